package schedule

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// MaxAverseSize bounds paths × intervals where the paths steer the plan.
const MaxAverseSize = 500_000

// Risk gives the ways in which prices may turn out. The plan, which is the same on all
// of them, minimises (1 − Weight) × its expected cost + Weight × its CVaR at Level.
type Risk struct {
	// Paths are equally likely, and each has a price for every interval. Their mean must be the problem's prices.
	Paths  [][]float64
	Level  float64
	Weight float64 // Zero only asks for the cost's distribution.
}

// Exposure is the distribution of a plan's cost over the paths.
type Exposure struct {
	Level     float64 `json:"level"`
	Weight    float64 `json:"weight"`
	Paths     int     `json:"paths"`
	Objective float64 `json:"objective"` // What the plan minimises.
	Spread
	// Neutral is that of the plan with the least expected cost. It is nil at a weight of zero.
	Neutral *Spread `json:"neutral"`
}

// Spread sums up a plan's costs.
type Spread struct {
	ExpectedCost      float64            `json:"expected_cost"`
	StandardDeviation float64            `json:"standard_deviation"`
	VaR               float64            `json:"var"`  // The cost's quantile at the level.
	CVaR              float64            `json:"cvar"` // The mean of the costs beyond it.
	Quantiles         map[string]float64 `json:"quantiles"`
}

// Check refuses settings that are out of range for so many paths and intervals. It does not read Paths.
func (r *Risk) Check(paths, intervals int) error {
	switch {
	case !(r.Level >= 0.5 && r.Level < 1):
		return market.Errorf(market.Invalid, "risk.level is %g; it must be at least 0.5 and below 1, and 0.95 means the worst 5%% of paths", r.Level)
	case !(r.Weight >= 0 && r.Weight <= 1):
		return market.Errorf(market.Invalid, "risk.weight is %g; it must be from 0, for the expected cost alone, to 1, for the CVaR alone", r.Weight)
	case float64(paths)*(1-r.Level) < 1-tolerance:
		return market.Errorf(market.Invalid, "none of %d paths lies beyond risk.level %g; lower it, or raise risk.paths", paths, r.Level)
	case r.Weight > 0 && paths*intervals > MaxAverseSize:
		return market.Errorf(market.Invalid, "%d paths × %d intervals is over the limit of %d for a risk-averse plan; lower risk.paths, or use a longer step or a shorter horizon",
			paths, intervals, MaxAverseSize)
	}
	return nil
}

func (r *Risk) checkPaths(intervals int) error {
	if r == nil {
		return nil
	}
	for i, path := range r.Paths {
		if len(path) != intervals || r.averse() && slices.ContainsFunc(path, unusablePrice) {
			return market.Errorf(market.Invalid, "path %d must have %d prices, each within ±%.0f", i, intervals, MaxPrice)
		}
	}
	return r.Check(len(r.Paths), intervals)
}

func (r *Risk) averse() bool { return r != nil && r.Weight > 0 }

// surprises returns what a plan costs on each path beyond its cost at the problem's prices.
func (l *layout) surprises(intervals []Interval) []float64 {
	exposed := make([]float64, l.count)
	for t, interval := range intervals {
		exposed[t] = l.hours * ((1+l.site.Tariff.ImportUplift)*interval.ImportMW - interval.ExportMW)
	}
	expected, extra := floats.Dot(exposed, l.prices), make([]float64, len(l.risk.Paths))
	for i, path := range l.risk.Paths {
		extra[i] = floats.Dot(exposed, path) - expected
	}
	return extra
}

// premium returns what aversion to risk adds to a plan's expected cost.
func (l *layout) premium(intervals []Interval) float64 {
	if !l.risk.averse() {
		return 0
	}
	return l.risk.Weight * stats.TailOf(l.surprises(intervals), l.risk.Level).Shortfall
}

func (l *layout) spreadOf(intervals []Interval, cost float64) Spread {
	costs := l.surprises(intervals)
	floats.AddConst(cost, costs)
	tail := stats.TailOf(costs, l.risk.Level)
	s := Spread{
		ExpectedCost: tidy(cost), StandardDeviation: tidy(math.Sqrt(max(stat.PopVariance(costs, nil), 0))),
		VaR: tidy(tail.ValueAtRisk), CVaR: tidy(tail.Shortfall), Quantiles: map[string]float64{},
	}
	slices.Sort(costs)
	for _, level := range []float64{0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99} {
		s.Quantiles[strconv.FormatFloat(level, 'f', -1, 64)] = tidy(stats.Quantile(costs, level))
	}
	return s
}
