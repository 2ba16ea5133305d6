package seasonal

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/numeric/smoothing"
)

// HoltWinters is the thesis's equation 3.6.
var HoltWinters = newSpec("holt-winters", "Exponential smoothing of log load, with a daily cycle for each day of the week and autoregressive errors.",
	func() forecast.Model { return &holtWinters{defaults} })

type holtWinters struct{ settings }

type smoothingEstimate struct {
	Scale load.Scale      `json:"scale"`
	Model smoothing.Model `json:"model"`
}

func (m *holtWinters) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	return point.Fit(ctx, training, m, forecast.MaxHorizon)
}

func (m *holtWinters) Load(stored int, state []byte) (forecast.Predictor, error) {
	return point.Load(stored, format, state, m)
}

// series patches only what the starting state needs. The recursion steps over later gaps.
func series(t load.Timeline) smoothing.Series {
	patched := max(smoothing.Week*t.Slots, t.First)
	return smoothing.Series{Values: slices.Concat(t.Patched()[:patched], t.Cells[patched:]), Day: t.Slots, Weekday: int(t.Date(0).Weekday())}
}

func (m *holtWinters) Estimate(ctx context.Context, training forecast.Training) (*smoothingEstimate, forecast.Diagnostics, error) {
	t, scale, err := m.sample(training)
	if err != nil {
		return nil, forecast.Diagnostics{}, err
	}
	fit, err := smoothing.Fit(ctx, series(t))
	if err != nil {
		return nil, forecast.Diagnostics{}, err
	}
	described := describe(t, scale, fit.Variance, fit.Iterations, fit.Converged)
	described.Terms = []string{"level", "trend", "persistence"}
	described.Equations = []forecast.Equation{{Name: training.Series, Coefficients: []float64{fit.Model.Level, fit.Model.Trend, fit.Model.Persistence}}}
	table := forecast.Table{Name: "seasonal_smoothing"}
	for weekday, shares := range fit.Model.Season {
		name := strings.ToLower(time.Weekday(weekday).String())
		table.Columns, table.Rows = append(table.Columns, name), append(table.Rows, forecast.TableRow{Name: name, Values: forecast.Finite(shares[:]...)})
	}
	described.Tables = []forecast.Table{table}
	return &smoothingEstimate{Scale: scale, Model: fit.Model}, described, nil
}

func (*holtWinters) Points(_ context.Context, e *smoothingEstimate, question forecast.Question) (point.Points, error) {
	return answer(question, e.Scale, func(t load.Timeline) ([]float64, error) { return e.Model.Complete(series(t)) })
}
