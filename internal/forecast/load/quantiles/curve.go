package quantiles

import (
	"slices"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// lowerKnots and their complements join the fitted levels as a distribution's knots. The first stands for 0.
var lowerKnots = []float64{0.0001, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4}

// curve continues fitted quantiles to a whole distribution. They are joined by straight lines in the
// log-odds of the level, and the outermost lines run on, which gives the tails of a logistic law.
type curve struct {
	levels []float64
	// Knot i lies shares[i] of the way from fitted level lower[i] to the next.
	lower  []int
	shares []float64
}

// newCurve takes two or more rising levels.
func newCurve(fitted []float64) curve {
	c := curve{levels: slices.Concat(fitted, lowerKnots)}
	for _, level := range lowerKnots {
		c.levels = append(c.levels, 1-level)
	}
	slices.Sort(c.levels)
	c.levels = slices.Compact(c.levels)
	for _, level := range c.levels {
		k, _ := slices.BinarySearch(fitted[1:len(fitted)-1], level)
		from, to := stats.Logit(fitted[k]), stats.Logit(fitted[k+1])
		c.lower, c.shares = append(c.lower, k), append(c.shares, (stats.Logit(level)-from)/(to-from))
	}
	c.levels[0], c.levels[len(c.levels)-1] = 0, 1
	return c
}

// through takes a rising quantile for each fitted level.
func (c curve) through(quantiles []float64) forecast.Distribution {
	values := make([]float64, len(c.levels))
	for i, k := range c.lower {
		values[i] = quantiles[k] + c.shares[i]*(quantiles[k+1]-quantiles[k])
	}
	return forecast.FromQuantiles(c.levels, values)
}
