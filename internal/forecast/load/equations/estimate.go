package equations

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/ols"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// firstDay is the first of a grid that has every lag.
	firstDay = 7
	// Each year of history supports two annual harmonics, up to the thesis's four.
	daysPerPair, maxHarmonics = 350, 4
	// A season of weather is worth more than the years of demand that have none.
	enoughWeatherDays = 120
	// recentDays give the usual temperature, and must have some.
	recentDays = 28
)

// Estimate is a fitted system.
type Estimate struct {
	layout
	Correction bool       `json:"correction"`
	Scale      load.Scale `json:"scale"`
	Equations  []equation `json:"equations"` // One for each time of day.
}

type equation struct {
	Coefficients []float64 `json:"coefficients"` // Of the terms, and then of the lagged errors.
	// Carry is the share of the interval before's error that this one repeats, where the link is its forecast.
	Carry float64 `json:"carry"`
	Usual float64 `json:"usual"` // The temperature of late.
}

// sample is what a system is estimated from.
type sample struct {
	load.Timeline
	targets      []float64 // Log load, NaN where it or what explains it is unknown.
	patched      []float64
	temperatures []float64 // With no gap, or nil.
	warnings     []market.Warning
}

// Estimate implements [point.Method].
func (m *Method) Estimate(ctx context.Context, training forecast.Training) (*Estimate, forecast.Diagnostics, error) {
	e, s, err := m.prepare(training)
	if err != nil {
		return nil, forecast.Diagnostics{}, err
	}
	forecasts := make([]float64, len(s.Cells))
	d := e.newDesign(s.Grid, s.patched, forecasts, s.temperatures, s.Days)
	var fits []ols.Iterated
	for slot := range s.Slots {
		if err := ctx.Err(); err != nil {
			return nil, forecast.Diagnostics{}, err
		}
		y := s.column(slot)
		fit, err := ols.MovingAverage{X: d.columns(slot, s.Days), Y: y, Priors: d.priors(s.sunday(y)), Lags: errorLags, Spread: lagSpread}.Fit()
		if err != nil {
			return nil, forecast.Diagnostics{}, err
		}
		for i, fitted := range fit.Fitted {
			cell := (firstDay+i)*s.Slots + slot
			if forecasts[cell] = fitted; e.Link == observedLink {
				forecasts[cell] = s.patched[cell]
			}
		}
		found := equation{Coefficients: fit.Coefficients, Usual: s.usual(slot)}
		if slot > 0 && e.Equation == recursive && e.Link == forecastLink {
			found.Carry = carry(fits[slot-1].Residuals, fit.Residuals)
		}
		e.Equations, fits = append(e.Equations, found), append(fits, fit)
	}
	return e, e.describe(s, d, fits), nil
}

// prepare returns an estimate that lacks only its equations, and what they learn from.
func (m *Method) prepare(training forecast.Training) (*Estimate, *sample, error) {
	timeline, err := load.NewTimeline(training.View, training.Step, m.Reach().Training, 0)
	if err != nil {
		return nil, nil, err
	}
	e := &Estimate{layout: layout{Equation: m.Equation, Link: m.Link}, Correction: m.Correction, Scale: load.NewScale(timeline.Demand.Values)}
	s := &sample{Timeline: timeline, targets: slices.Clone(e.Scale.CompressAll(timeline.Cells)), patched: timeline.Patched(), warnings: timeline.Demand.FitWarnings()}
	if known := s.addWeather(training.View); known != nil {
		if e.Knots = m.Knots; len(e.Knots) == 0 {
			e.Knots = fitKnots(s.Cells, known, 7*s.Slots)
		}
	}
	e.Harmonics, e.Local = min(2*(present(s.targets)/s.Slots/daysPerPair), maxHarmonics), findLocal(timeline)
	if e.Equation < seasonal {
		e.Harmonics = 0
	}
	return e, s, nil
}

func present(values []float64) int { return market.Series{Values: values}.Present() }

// addWeather returns the known temperature of each cell, and drops the targets that have none.
// If that would leave too few, it warns and returns nil.
func (s *sample) addWeather(view market.View) (known []float64) {
	temperature := load.ReadTemperature(view, s.Step, s.Span)
	s.warnings = append(s.warnings, temperature.Warnings(s.Span.From)...)
	known, kept := s.Lay(temperature.Series), slices.Clone(s.targets)
	for i, value := range known {
		if math.IsNaN(value) {
			kept[i] = value
		}
	}
	recent := known[max(len(known)-recentDays*s.Slots, 0):]
	if present(recent) == 0 || present(kept) <= min(present(s.targets)/2, enoughWeatherDays*s.Slots) {
		s.warnings = append(s.warnings, load.NoWeather(view.Region()))
		return nil
	}
	s.targets, s.temperatures = kept, layFilled(s.Grid, temperature)
	return known
}

// layFilled returns a temperature for every cell, or nil if none is known.
func layFilled(grid load.Grid, temperature load.Temperature) []float64 {
	filled, ok := temperature.Filled()
	if !ok {
		return nil
	}
	// The grid's first and last days reach beyond the readings.
	cells, last := grid.Lay(filled), filled.Values[0]
	for i, value := range cells {
		if !math.IsNaN(value) {
			last = value
		}
		cells[i] = last
	}
	return cells
}

// column returns the targets of one time of day. A day whose daily lag is a patch is left out.
func (s *sample) column(slot int) []float64 {
	y, patches := make([]float64, s.Days-firstDay), make([]float64, s.Days-firstDay)
	for i := range y {
		cell := (firstDay+i)*s.Slots + slot
		if y[i], patches[i] = s.targets[cell], s.patched[cell]; math.IsNaN(s.Cells[cell-s.Slots]) {
			y[i] = math.NaN()
		}
	}
	// A time of day that is never metered still needs an equation, for the others to lean on.
	if present(y) == 0 {
		return patches
	}
	return y
}

// sunday returns how far a column lies above its working days on Sundays, or zero if that is unknown.
func (s *sample) sunday(y []float64) float64 {
	var sundays, working []float64
	for i, value := range y {
		if date := s.Date(firstDay + i); date.Weekday() == time.Sunday {
			sundays = append(sundays, value)
		} else if !market.IsWeekend(date.Weekday()) {
			working = append(working, value)
		}
	}
	if gap := stats.Mean(sundays) - stats.Mean(working); !math.IsNaN(gap) {
		return gap
	}
	return 0
}

func (s *sample) usual(slot int) (mean float64) {
	days := min(recentDays, s.Days)
	for day := s.Days - days; day < s.Days && s.temperatures != nil; day++ {
		mean += s.temperatures[day*s.Slots+slot] / float64(days)
	}
	return mean
}

// carry regresses errors on those of the interval before.
func carry(before, errors []float64) float64 {
	square := floats.Dot(before, before)
	if square == 0 {
		return 0
	}
	return floats.Dot(before, errors) / square
}
