package analysis

import (
	"context"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/joint"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

// Limits of the event studies.
const (
	maxShockMW         = 1e6
	maxImpulseDuration = market.Day
)

// Contrast is a price without and with an event.
type Contrast struct{ Before, After forecast.Figures }

// Change returns what the event adds to the expected price.
func (c Contrast) Change() float64 { return forecast.RoundValue(c.After.Mean - c.Before.Mean) }

func contrast(readout forecast.Readout, region *market.Region, start time.Time, before, after forecast.Distribution) Contrast {
	bounds := region.Bounds(market.Price, start)
	return Contrast{readout.Read(before.Bound(bounds)), readout.Read(after.Bound(bounds))}
}

// Shock is a loss of supply in a fit's first region (Smith and Shively 2018, section 6.3.1).
type Shock struct{ MW float64 }

// Check refuses a shock that is out of range.
func (s Shock) Check() error {
	if s.MW == 0 || !(math.Abs(s.MW) <= maxShockMW) {
		return market.Errorf(market.Invalid, "mw is required: the MW lost, or below zero the MW gained, which must be within ±%.0f and not 0", maxShockMW)
	}
	return nil
}

// ShockResult is every region's price in one interval.
type ShockResult struct {
	Interval market.Span
	Supply   float64
	Regions  []ShockedRegion
	Warnings []market.Warning
}

// ShockedRegion is one of them.
type ShockedRegion struct {
	Contrast
	Region *market.Region
	Actual float64 // NaN if it is not stored.
}

// Study shifts the supply curve in the latest interval that has its supply and flows in view. fit must have regressions.
func (s Shock) Study(fit *joint.Fit, view market.View, readout forecast.Readout) (ShockResult, error) {
	views, err := fit.Views(view)
	if err != nil {
		return ShockResult{}, err
	}
	m, err := fit.Latest(view)
	if err != nil {
		return ShockResult{}, err
	}
	result := ShockResult{Interval: market.Span{From: m.Start, To: m.Start.Add(fit.Step)}, Supply: forecast.RoundValue(m.Supply)}
	for j, other := range views {
		result.Regions = append(result.Regions, ShockedRegion{
			Contrast: contrast(readout, other.Region(), m.Start, m.Price(j, m.Supply), m.Price(j, m.Supply+s.MW)),
			Region:   other.Region(), Actual: forecast.RoundValue(m.Prices[j]),
		})
	}
	if seen, from, to := fit.Members[0].Supply, min(m.Supply, m.Supply+s.MW), max(m.Supply, m.Supply+s.MW); from < seen.Least || to > seen.Most {
		result.Warnings = append(result.Warnings, market.Warnf("extrapolated",
			"the shock reads the curves from %.0f to %.0f MW, and the fit saw supplies of %.0f to %.0f MW; beyond those a curve keeps its last slope, which is a guess", from, to, seen.Least, seen.Most))
	}
	return result, nil
}

// Impulse is a change to the latest prices of a fit's first region (section 6.3.2).
type Impulse struct {
	Amount   float64
	Duration time.Duration
}

// Check refuses an impulse that is out of range.
func (p Impulse) Check() error {
	if p.Amount == 0 {
		return market.Errorf(market.Invalid, "amount is required: what to add to the price, which must not be 0")
	}
	if p.Duration < forecast.MinHorizon || p.Duration > maxImpulseDuration {
		return market.Errorf(market.Invalid, "duration must lie between %s and %s", market.FormatDuration(forecast.MinHorizon), market.FormatDuration(maxImpulseDuration))
	}
	return market.CheckMagnitude("amount", p.Amount)
}

// ImpulseResult is every region's forecast.
type ImpulseResult struct {
	During   market.Span // Where the prices were changed.
	First    time.Time   // The start of the first interval forecast.
	Regions  []Response
	Warnings []market.Warning
}

// Response is one region's.
type Response struct {
	Region    *market.Region
	Intervals []Contrast
}

// Study forecasts count intervals without and with the impulse. fit must have a copula.
func (p Impulse) Study(ctx context.Context, fit *joint.Fit, view market.View, count int, readout forecast.Readout) (ImpulseResult, error) {
	views, err := fit.Views(view)
	if err != nil {
		return ImpulseResult{}, err
	}
	before, err := fit.Project(ctx, view, count)
	if err != nil {
		return ImpulseResult{}, err
	}
	after, err := before.Shocked(p.Amount, p.Duration)
	if err != nil {
		return ImpulseResult{}, err
	}
	result := ImpulseResult{During: after.During, First: view.Region().Floor(view.AsOf(), fit.Step), Regions: make([]Response, len(views)), Warnings: before.Warnings}
	if after.Saturated {
		result.Warnings = append(result.Warnings, market.Warnf("saturated",
			"the impulse takes a price beyond anything in the fit's training window, and counts as the most extreme there; a larger one would change little or nothing"))
	}
	return result, parallel.For(len(views), func(j int) error {
		r := &result.Regions[j]
		r.Region = views[j].Region()
		for t := 0; t < count && ctx.Err() == nil; t++ {
			r.Intervals = append(r.Intervals, contrast(readout, r.Region, result.First.Add(time.Duration(t)*fit.Step), before.Price(j, t), after.Price(j, t)))
		}
		return ctx.Err()
	})
}
