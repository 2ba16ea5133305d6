package scenario

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// pastDays is how many origins lend their errors.
	pastDays = 182
	// Lookback is the history that [PastErrors] reads. The first five weeks only train the reference forecaster.
	Lookback = (pastDays + 35) * market.Day
	// smoothing is the weight in each score of the one before. The reference copies noise from earlier days, which the served models average away.
	smoothing = 0.3
)

// Errors are the ranks of a series' past forecast errors, as normal scores. They do not change once made.
type Errors struct {
	// scores[i][d] is for interval i of the forecast made d+1 days before the origin. It is NaN if the outcome is not known.
	scores [][]float64
	known  []bool // Whether each of those days has most of its first 24 hours.
}

// PastErrors replays a reference forecaster from the same time on each earlier day, for count intervals.
// Each of its forecasts is out of sample. Days are 24 hours long, so that they line up across time zones.
func PastErrors(view market.View, series string, step time.Duration, count int) *Errors {
	r := newReference(view.Past(series, step, Lookback))
	e := &Errors{scores: make([][]float64, count), known: make([]bool, pastDays)}
	for i := range e.scores {
		e.scores[i] = normalScores(r.replay(i))
		for d := 0; i > 0 && d < pastDays; d++ {
			if before := e.scores[i-1][d]; !math.IsNaN(before) {
				e.scores[i][d] += smoothing * (before - e.scores[i][d])
			}
		}
	}
	first := e.scores[:min(count, r.day)]
	for d := range e.known {
		present := 0
		for _, scores := range first {
			if !math.IsNaN(scores[d]) {
				present++
			}
		}
		e.known[d] = 2*present > len(first)
	}
	return e
}

// normalScores replaces each value that is present by the normal quantile of its rank.
func normalScores(values []float64) []float64 {
	stats.Levels(values)
	for i, level := range values {
		if !math.IsNaN(level) {
			values[i] = distuv.UnitNormal.Quantile(level)
		}
	}
	return values
}
