package seasonal

import (
	"context"
	"fmt"
	"slices"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/numeric/arma"
)

// ARIMA is the thesis's equation 3.5.
var ARIMA = newSpec("arima", "Double seasonal ARIMA of log load, with daily and weekly differences, autoregressions and moving averages.",
	func() forecast.Model { return &arima{defaults} })

// A seasonal autoregression is told from the moving average at its lag only after this many cycles.
const leastCycles = 8

type arima struct{ settings }

type arimaEstimate struct {
	Scale load.Scale `json:"scale"`
	Terms arma.Model `json:"terms"`
}

func (m *arima) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	return point.Fit(ctx, training, m, forecast.MaxHorizon)
}

func (m *arima) Load(stored int, state []byte) (forecast.Predictor, error) {
	return point.Load(stored, format, state, m)
}

func differences(t load.Timeline) []int { return []int{t.Slots, 7 * t.Slots} }

// levels returns the cells up to the last known one, with no gap, and long enough to be differenced.
func levels(t load.Timeline) []float64 { return t.Patched()[:max(t.End, 8*t.Slots+1)] }

func (m *arima) Estimate(ctx context.Context, training forecast.Training) (*arimaEstimate, forecast.Diagnostics, error) {
	t, scale, err := m.sample(training)
	if err != nil {
		return nil, forecast.Diagnostics{}, err
	}
	changes := arma.Difference(levels(t), differences(t))
	start := arma.Model{{Kind: arma.AR, Lag: 1, Value: 0.9}, {Kind: arma.MA, Lag: 1}}
	for i, lag := range differences(t) {
		if len(changes) >= leastCycles*lag {
			start = append(start, arma.Term{Kind: arma.AR, Group: i + 1, Lag: lag})
		}
		start = append(start, arma.Term{Kind: arma.MA, Group: i + 1, Lag: lag, Value: -0.7})
	}
	fit, err := arma.Fit(ctx, arma.Data{Y: changes}, start, arma.Conditional)
	if err != nil {
		return nil, forecast.Diagnostics{}, err
	}
	described := describe(t, scale, fit.Variance, fit.Iterations, fit.Converged)
	equation := forecast.Equation{Name: training.Series, StandardErrors: forecast.Finite(fit.StandardErrors...)}
	for _, term := range fit.Model {
		described.Terms = append(described.Terms, fmt.Sprintf("%s_%s", term.Kind, [...]string{"interval", "day", "week"}[term.Group]))
		equation.Coefficients = append(equation.Coefficients, term.Value)
	}
	described.Equations = []forecast.Equation{equation}
	return &arimaEstimate{Scale: scale, Terms: fit.Model}, described, nil
}

func (*arima) Points(_ context.Context, e *arimaEstimate, question forecast.Question) (point.Points, error) {
	return answer(question, e.Scale, func(t load.Timeline) ([]float64, error) {
		past := levels(t)
		changes := e.Terms.ForecastConditional(arma.Data{Y: arma.Difference(past, differences(t))}, len(t.Cells)-len(past))
		return slices.Concat(past, arma.Integrate(past, changes, differences(t))), nil
	})
}
