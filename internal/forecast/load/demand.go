package load

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// Demand is past demand without its faulty readings.
type Demand struct {
	market.Series

	region      *market.Region
	stuck, wild fault
}

// PastDemand returns the intervals that ended within length before the view's instant.
// It is an error if none has a value.
func PastDemand(view market.View, step, length time.Duration) (Demand, error) {
	d := Demand{Series: view.Past(market.Demand, step, length), region: view.Region()}
	d.stuck = blankStuck(d.Series, stuckMeter)
	d.wild = blankWild(d.Series, wildLimit(d.Values))
	if d.Present() == 0 {
		return d, market.Errorf(market.InsufficientData, "%s has no recent demand at step %s; %s", d.region.ID, market.FormatDuration(step), forecast.HowToImport)
	}
	return d, nil
}

// Warnings flag the faulty readings, if any ended after since.
func (d Demand) Warnings(since time.Time) (warnings []market.Warning) {
	if d.stuck.span.To.After(since) {
		warnings = append(warnings, market.Warnf("stuck_meter", "the demand stands still for %s or more, in %s; the model does without them",
			market.FormatDuration(stuckMeter), d.stuck.describe(d.region)))
	}
	if d.wild.span.To.After(since) {
		warnings = append(warnings, market.Warnf("wild_demand", "the demand leaps by most of its whole range, in %s; the model does without them", d.wild.describe(d.region)))
	}
	return warnings
}

// FitWarnings flag all faulty readings, and gaps that add up to a day or more.
func (d Demand) FitWarnings() []market.Warning {
	warnings, known := d.Warnings(d.Start), d.Trim()
	if gaps := len(known.Values) - known.Present() - d.stuck.count - d.wild.count; time.Duration(gaps)*d.Step >= market.Day {
		warnings = append(warnings, market.Warnf("training_gaps", "%d intervals of demand are missing since %s, and the fit does without them; /v1/coverage lists them",
			gaps, d.region.Stamp(known.Start)))
	}
	return warnings
}

// LastKnown returns the index of the latest value.
func (d Demand) LastKnown() int {
	last := len(d.Values) - 1
	for math.IsNaN(d.Values[last]) {
		last--
	}
	return last
}
