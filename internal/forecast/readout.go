package forecast

import (
	"math"
	"slices"
	"strconv"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// MaxLevels is the most quantile levels in one request: every half percent.
const MaxLevels = 199

// Readout says which figures to read from each distribution.
type Readout struct {
	Levels    []float64 // Rising.
	Threshold float64
}

// NewReadout checks a request's levels and threshold. Either can be nil for its default.
func NewReadout(region *market.Region, levels []float64, threshold *float64) (Readout, error) {
	if len(levels) == 0 {
		levels = []float64{0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95}
	}
	if len(levels) > MaxLevels {
		return Readout{}, market.Errorf(market.Invalid, "quantiles has %d levels; the limit is %d", len(levels), MaxLevels)
	}
	for _, level := range levels {
		if !(level >= 1e-6 && level <= 1-1e-6) {
			return Readout{}, market.Errorf(market.Invalid, "quantiles: %g is not between 0.000001 and 0.999999; the 90th percentile is 0.9", level)
		}
	}
	if threshold == nil {
		threshold = region.SpikeThreshold
	}
	readout := Readout{Levels: slices.Compact(slices.Sorted(slices.Values(levels))), Threshold: *threshold}
	return readout, market.CheckMagnitude("threshold", *threshold)
}

// UsualThreshold returns the threshold for a request that gives none: the region's
// spike threshold, or for load the 99th percentile of the last 28 days.
func (t Task) UsualThreshold(view market.View) float64 {
	if t.Target == Price {
		return *view.Region().SpikeThreshold
	}
	recent := stats.Sorted(view.Past(t.Target.Series(), t.Step, Recent).Values)
	if len(recent) == 0 {
		latest, _ := view.Latest(t.Target.Series())
		return RoundValue(latest.Value)
	}
	return RoundValue(stats.Quantile(recent, 0.99))
}

// Figures are what users see of one distribution.
type Figures struct {
	Mean, Median float64
	Quantiles    []float64 // One for each level.
	Above        float64   // The probability of an outcome above the threshold.
	Negative     float64   // The probability of an outcome below zero.
}

// Read returns the figures of d, rounded so that JSON, CSV and scores all use the same numbers.
func (r Readout) Read(d Distribution) Figures {
	figures := Figures{
		Mean: RoundValue(d.Mean()), Median: RoundValue(d.Median()), Quantiles: make([]float64, len(r.Levels)),
		Above: RoundProbability(d.Above(r.Threshold)), Negative: RoundProbability(d.Below(0)),
	}
	for i, level := range r.Levels {
		figures.Quantiles[i] = RoundValue(d.Quantile(level))
	}
	return figures
}

// RoundValue keeps six decimals.
func RoundValue(value float64) float64 { return stats.Round(value, 6) }

// Defined returns nil for a figure that is not finite, since JSON has no such number.
func Defined(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}

// Finite is [Defined] for a row of a diagnostic.
func Finite(values ...float64) []*float64 {
	figures := make([]*float64, len(values))
	for i, value := range values {
		figures[i] = Defined(value)
	}
	return figures
}

// RoundProbability keeps eight decimals.
func RoundProbability(probability float64) float64 { return stats.Round(probability, 8) }

// FormatNumber writes a level or value as it appears in keys and CSV. A missing value is empty.
func FormatNumber(value float64) string {
	if math.IsNaN(value) {
		return ""
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// Columns names the cells of [Figures.Cells].
func (r Readout) Columns() []string {
	columns := []string{"mean", "median"}
	for _, level := range r.Levels {
		columns = append(columns, "q"+FormatNumber(level))
	}
	return append(columns, "p_above")
}

// Cells returns the figures as text for a table.
func (f Figures) Cells() []string {
	cells := make([]string, 0, len(f.Quantiles)+3)
	for _, value := range slices.Concat([]float64{f.Mean, f.Median}, f.Quantiles, []float64{f.Above}) {
		cells = append(cells, FormatNumber(value))
	}
	return cells
}
