// Package rolling feeds a schedule's backtest with the forecasts that a price backtest would make.
package rolling

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule"
)

// Model goes through a history origin by origin, and is fitted again at each new cut-off.
type Model struct {
	Task      forecast.Task
	History   *market.History
	RefitDays int
	Hindsight []string // Series whose real future values the model may see.

	backtest.Refitter
	Log
}

// Log is what a model did over a run of origins.
type Log struct {
	Fits     backtest.Cutoffs
	Warnings []market.Warning // The first of each kind.
}

// Append adds the log of the origins that follow.
func (l *Log) Append(later Log) {
	for _, cutoff := range later.Fits {
		l.Fits.Add(cutoff)
	}
	for _, warning := range later.Warnings {
		l.note(warning)
	}
}

func (l *Log) note(warning market.Warning) {
	if !market.HasWarning(l.Warnings, warning.Code) {
		l.Warnings = append(l.Warnings, warning)
	}
}

// Models are those of one backtest.
type Models []*Model

// Logs returns what each has done since the last call.
func (models Models) Logs() []Log {
	logs := make([]Log, len(models))
	for i, m := range models {
		logs[i], m.Log = m.Log, Log{}
	}
	return logs
}

// Forecaster returns the model as a backtest of schedules takes it.
func (m *Model) Forecaster() schedule.Forecaster {
	return schedule.Forecaster{Name: m.Task.Spec.Name, Prices: m.Prices}
}

// Prices returns the means of count intervals from origin on, from what was known at origin.
func (m *Model) Prices(ctx context.Context, origin time.Time, count int) ([]float64, error) {
	// Asking for the usual horizon keeps the forecast the same however little of the day is left.
	horizon := max(forecast.DefaultHorizon, time.Duration(count)*m.Task.Step)
	predicted, err := m.Forecast(ctx, m.Task, m.RefitDays, m.History.AsOf(origin, m.Hindsight...), horizon, m.note)
	m.Fits.Add(m.Cutoff())
	if err != nil {
		return nil, err
	}
	return Means(predicted)[:count], nil
}

// Means returns the prices on which a plan is made: each interval's mean, rounded as a forecast shows it.
func Means(f forecast.Forecast) []float64 {
	means := make([]float64, len(f.Distributions))
	for i, distribution := range f.Distributions {
		means[i] = forecast.RoundValue(distribution.Mean())
	}
	return means
}
