package constraints

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/quantreg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// refits is how often a backtest estimates anew, over the later half of the days.
const refits = 6

// ValueAtRisk is a quantile of the price that follows an interval in some state.
type ValueAtRisk struct {
	State string `json:"state"`
	// Method is historical, the quantile of all such prices, or regression, which also knows the interval's price and change of demand.
	Method   string   `json:"method"`
	Level    float64  `json:"level"`
	Price    *float64 `json:"price"` // For a regression, with the values of the range's last interval.
	Lower    *float64 `json:"lower"`
	Upper    *float64 `json:"upper"`
	Backtest Backtest `json:"backtest"`
}

// Backtest counts the prices above a value at risk that was estimated on earlier days alone.
type Backtest struct {
	Intervals     int      `json:"intervals"`
	Exceedances   int      `json:"exceedances"`
	Rate          *float64 `json:"rate"`
	CoverageP     *float64 `json:"coverage_p"`
	IndependenceP *float64 `json:"independence_p"`
}

// estimator gives coefficients from the first rows of a state. A shorter list leaves out the last regressors.
type estimator func(ctx context.Context, part state, rows int, level float64) ([]float64, error)

func historical(ctx context.Context, part state, rows int, level float64) ([]float64, error) {
	return []float64{stats.QuickQuantile(slices.Clone(part.y[:rows]), level)}, ctx.Err()
}

func regression(ctx context.Context, part state, rows int, level float64) ([]float64, error) {
	fit, err := quantreg.Fit(ctx, part.head(rows), part.y[:rows], level, quantreg.Options{})
	if errors.Is(err, quantreg.ErrRankDeficient) {
		return historical(ctx, part, rows, level)
	}
	return fit.Coefficients, err
}

func (s *study) measureRisk(ctx context.Context, states []state) error {
	in := s.in
	next, _ := in.newSample(states, func(i int) float64 { return in.Price.Value(i + 1) },
		regressor{"price", in.Price.Value}, regressor{"demand_change", in.DemandChange})
	days, last := next.days(), len(in.Price.Values)-1
	for last > 0 && math.IsNaN(in.Price.Values[last]) {
		last--
	}
	for _, part := range next.states {
		draws := s.resampleQuantiles(ctx, part, days)
		for _, method := range []struct {
			name     string
			estimate estimator
		}{{"historical", historical}, {"regression", regression}} {
			risks := make([]ValueAtRisk, len(s.Levels))
			err := parallel.For(len(risks), func(k int) error {
				risk := &risks[k]
				*risk = ValueAtRisk{State: part.name, Method: method.name, Level: s.Levels[k]}
				coefficients, err := method.estimate(ctx, part, len(part.y), risk.Level)
				if err != nil {
					return err
				}
				risk.Price = forecast.Defined(s.quantileAfter(last, next.regressors, coefficients))
				if method.name == "historical" {
					risk.Lower, risk.Upper = band(draws[k])
				}
				risk.Backtest, err = s.backtest(ctx, next, part, risk.Level, method.estimate)
				return err
			})
			if err != nil {
				return err
			}
			s.ValueAtRisk = append(s.ValueAtRisk, risks...)
		}
	}
	return nil
}

// quantileAfter is the value at risk of the interval after i, within the market's limits.
func (s *study) quantileAfter(i int, regressors []regressor, coefficients []float64) (price float64) {
	for j, coefficient := range coefficients {
		price += coefficient * regressors[j].value(i)
	}
	return s.in.Region.Bounds(forecast.Price.Series(), s.in.Price.Time(i+1)).Clamp(price)
}

// resampleQuantiles returns the quantiles of a state's outcomes on resampled days, by level and then by draw.
func (s *study) resampleQuantiles(ctx context.Context, part state, days []int) [][]float64 {
	draws, order := make([][]float64, len(s.Levels)), make([]int, len(part.y))
	if len(part.days()) < fewestDays {
		return draws
	}
	for row := range order {
		order[row] = row
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(part.y[a], part.y[b]) })
	var sorted []float64
	for draw := 0; draw < s.Draws && ctx.Err() == nil; draw++ {
		counts := pickDays(days, s.Seed, draw)
		sorted = sorted[:0]
		for _, row := range order {
			for range counts[part.day[row]] {
				sorted = append(sorted, part.y[row])
			}
		}
		for k, level := range s.Levels {
			draws[k] = append(draws[k], stats.Quantile(sorted, level))
		}
	}
	return draws
}

// backtest walks through the later half of the days, and estimates each stretch from all the days before it.
func (s *study) backtest(ctx context.Context, next sample, part state, level float64, estimate estimator) (Backtest, error) {
	// A price that repeats the quantile must not exceed it by rounding.
	const slack = 1e-6
	var (
		result   Backtest
		pairs    [2][2]int
		previous int
	)
	days := next.days()
	later := days[len(days)/2:]
	for stretch := range slices.Chunk(later, max((len(later)+refits-1)/refits, 1)) {
		from, _ := slices.BinarySearch(part.day, stretch[0])
		to, _ := slices.BinarySearch(part.day, stretch[len(stretch)-1]+1)
		if from < fewestRows || from == to {
			continue
		}
		coefficients, err := estimate(ctx, part, from, level)
		if err != nil {
			return result, err
		}
		for row := from; row < to; row++ {
			hit := 0
			if part.y[row] > s.quantileAfter(part.at[row], next.regressors, coefficients)+slack {
				hit = 1
			}
			if result.Intervals > 0 && part.at[row-1]+1 == part.at[row] {
				pairs[previous][hit]++
			}
			result.Intervals, result.Exceedances, previous = result.Intervals+1, result.Exceedances+hit, hit
		}
	}
	if result.Intervals == 0 {
		return result, nil
	}
	result.Rate = forecast.Defined(float64(result.Exceedances) / float64(result.Intervals))
	result.CoverageP, result.IndependenceP = forecast.Defined(stats.Kupiec(result.Exceedances, result.Intervals, 1-level)), forecast.Defined(stats.Christoffersen(pairs))
	return result, nil
}
