// Package smoothing is the exponential smoothing of Gould et al. (2008) for a series with
// a daily cycle that differs between the days of the week, with Taylor's autoregressive errors:
//
//	r = y − level − trend − season[weekday][time of day]
//	r = φ r₋₁ + ε
//	level += trend + α r;  trend += β r;  season[k][time of day] += Γ[k][weekday] r
//
// A series starts at the beginning of a day, and its first week sets the starting
// state. After that week NaN is a missing value, whose ε is taken to be zero.
// No function changes or keeps its arguments.
package smoothing

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Week is the number of daily cycles.
const Week = 7

// Series is values at equal steps.
type Series struct {
	Values  []float64
	Day     int // The number of values in a day.
	Weekday int // Of the first day, from 0 to 6.
}

func (s Series) check() error {
	if s.Day < 1 || s.Weekday < 0 || s.Weekday >= Week || len(s.Values) < Week*s.Day {
		return errors.New("smoothing: the series needs a day's length, a weekday and a week of values")
	}
	if slices.ContainsFunc(s.Values[:Week*s.Day], math.IsNaN) || slices.ContainsFunc(s.Values, func(v float64) bool { return math.IsInf(v, 0) }) {
		return errors.New("smoothing: a value is infinite, or missing from the first week")
	}
	return nil
}

// Model holds the parameters. Stored models depend on the JSON names.
type Model struct {
	Level       float64 `json:"level"`       // α
	Trend       float64 `json:"trend"`       // β
	Persistence float64 `json:"persistence"` // φ
	// Season[d][k] is Γ[k][d]: what an error on weekday d teaches the cycle of weekday k.
	Season [Week][Week]float64 `json:"season"`
}

// Complete returns the values with each missing one replaced by its expectation given those
// before it. Missing values at the end thus become forecasts. It returns an error if the series is malformed.
func (m *Model) Complete(s Series) ([]float64, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	completed := slices.Clone(s.Values)
	m.filter(s, completed, make([]float64, len(completed)))
	return completed, nil
}

// filter sets r after the first week, and the missing values of completed. It returns Σ ε².
func (m *Model) filter(s Series, completed, r []float64) (sum float64) {
	first := Week * s.Day
	level, trend, season := stat.Mean(s.Values[:first], nil), 0.0, make([][Week]float64, s.Day)
	for t, value := range s.Values[:first] {
		season[t%s.Day][(s.Weekday+t/s.Day)%Week] = value - level
	}
	for start := first; start < len(s.Values); start += s.Day {
		weekday := (s.Weekday + start/s.Day) % Week
		for slot, value := range s.Values[start:min(start+s.Day, len(s.Values))] {
			t, cycles := start+slot, &season[slot]
			smooth, expected := level+trend+cycles[weekday], m.Persistence*r[t-1]
			residual := value - smooth
			if math.IsNaN(value) {
				residual, completed[t] = expected, smooth+expected
			}
			r[t], sum = residual, sum+(residual-expected)*(residual-expected)
			level, trend = level+trend+m.Level*residual, trend+m.Trend*residual
			for k, share := range &m.Season[weekday] {
				cycles[k] += share * residual
			}
		}
	}
	return sum
}

// slopes returns the derivative of Σ ε² by each parameter, given the r of filter. It runs
// the recursion backwards, and each variable holds the derivative by the state of its name.
func (m *Model) slopes(s Series, r []float64) (by Model) {
	var level, trend, passedBack float64
	season := make([][Week]float64, s.Day)
	for start := (len(s.Values) - 1) / s.Day * s.Day; start >= Week*s.Day; start -= s.Day {
		weekday := (s.Weekday + start/s.Day) % Week
		for t := min(start+s.Day, len(s.Values)) - 1; t >= start; t-- {
			cycles := &season[t-start]
			residual := passedBack + m.Level*level + m.Trend*trend
			by.Level, by.Trend = by.Level+level*r[t], by.Trend+trend*r[t]
			for k, share := range &m.Season[weekday] {
				residual += share * cycles[k]
				by.Season[weekday][k] += cycles[k] * r[t]
			}
			trend += level
			expected := residual
			if !math.IsNaN(s.Values[t]) {
				expected = -2 * (r[t] - m.Persistence*r[t-1])
				residual -= expected
				level, trend, cycles[weekday] = level-residual, trend-residual, cycles[weekday]-residual
			}
			by.Persistence, passedBack = by.Persistence+expected*r[t-1], m.Persistence*expected
		}
	}
	return by
}
