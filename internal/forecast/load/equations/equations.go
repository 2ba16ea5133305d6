// Package equations is the multiple equation load model of Li (2016, chapter 3):
// a regression with moving-average errors for each time of day on the civil clock.
package equations

import (
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	format = 1
	// lookback lets the weekly moving average forget its start.
	lookback = 56 * market.Day
)

// Spec is the model's entry in the catalogue.
var Spec = &forecast.Spec{
	Name:    "multi-equation",
	Summary: "A regression for each time of day on lagged load, holidays and temperature, with moving-average errors, by iterated least squares.",
	Target:  forecast.Load, Needs: []string{market.Demand},
	Steps: market.Steps(), MaxHorizon: forecast.MaxHorizon, RefitDays: 7, Format: format,
	Params: []forecast.Param{
		{Name: "equation", Type: "number", Description: "Which of the thesis's equations: 3.1, 3.2 (weekday and annual coefficients), 3.3 (and the last load of the day before) or 3.4 (and the interval before)."},
		{Name: "link", Type: "string", Description: "What 3.4 is fitted on for the interval before: its forecast, or the observed load as in the thesis."},
		{Name: "correction", Type: "boolean", Description: "Whether each equation adds its mean error of the last seven weeks, which the thesis does not."},
		{Name: "knots", Type: "array", Description: "Six rising temperatures in °C, three for heating and three for cooling. The thesis has [9, 15, 20, 22, 26, 30]. Empty to fit them to the climate."},
		{Name: "training_days", Type: "integer", Description: "Days of history that a fit learns from, 28 to 3660."},
	},
	New: func() forecast.Model { return Default() },
}

// version is the number of an equation in the thesis. Each adds terms to the one before.
type version float64

const (
	prototype   version = 3.1
	seasonal    version = 3.2
	lastReading version = 3.3
	recursive   version = 3.4
)

// link is what stands for the interval before in a fit of the recursive system.
type link string

const (
	forecastLink link = "forecast"
	observedLink link = "observed"
)

// Method is the model, and its [point.Method].
type Method struct {
	Equation   version `json:"equation"`
	Link       link    `json:"link"`
	Correction bool    `json:"correction"`
	Settings
}

// Default returns the method with its default parameters.
func Default() *Method {
	return &Method{Equation: recursive, Link: forecastLink, Correction: true, Settings: Settings{Knots: knots{}, TrainingDays: 1095}}
}

// Check implements [forecast.Model].
func (m *Method) Check() error {
	if !slices.Contains([]version{prototype, seasonal, lastReading, recursive}, m.Equation) {
		return market.Errorf(market.Invalid, "params: equation is %v and must be 3.1, 3.2, 3.3 or 3.4", m.Equation)
	}
	if m.Link != forecastLink && m.Link != observedLink {
		return market.Errorf(market.Invalid, "params: link is %s and must be forecast or observed", market.Quote(string(m.Link)))
	}
	return m.Settings.Check()
}

// Reach implements [point.Method].
func (m *Method) Reach() forecast.Windows {
	return forecast.Windows{Minimum: 28 * market.Day, Training: time.Duration(m.TrainingDays) * market.Day, Lookback: lookback}
}

// Windows implements [forecast.Model].
func (m *Method) Windows() forecast.Windows { return point.Windows(m.Reach()) }

// Inputs implements [forecast.Model].
func (*Method) Inputs(_ *market.Region, stored []market.Key) []string {
	return load.Stored(stored, market.Temperature, load.TemperatureForecast)
}

// Fit implements [forecast.Model].
func (m *Method) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	return point.Fit(ctx, training, m, forecast.MaxHorizon)
}

// Load implements [forecast.Model].
func (m *Method) Load(stored int, state []byte) (forecast.Predictor, error) {
	return point.Load(stored, format, state, m)
}
