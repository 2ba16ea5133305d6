package smoothing

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/numeric/bfgs"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// flat is the slope of the log-posterior that ends a fit. With the prior, it leaves log-odds about that far out at most.
	flat = 0.02
	// priorSpread is that of each parameter's log-odds around its start. It decides those that a short series cannot.
	priorSpread = 1.0
)

// Result is a fitted model.
type Result struct {
	Model      Model
	Variance   float64 // Of ε.
	Iterations int
	Converged  bool
}

// parameters lists them in a fixed order.
func (m *Model) parameters() []*float64 {
	all := []*float64{&m.Level, &m.Trend, &m.Persistence}
	for d := range Week {
		for k := range Week {
			all = append(all, &m.Season[d][k])
		}
	}
	return all
}

// usual returns the start of a fit, for a day of so many values.
func usual(day int) Model {
	steps := float64(day + 1)
	m := Model{Level: 0.5 / steps, Trend: 1e-5 / (steps * steps), Persistence: math.Exp(-3 / steps)}
	for d := range Week {
		for k := range Week {
			m.Season[d][k] = 0.1 + 0.2*stats.Indicator(d == k)
		}
	}
	return m
}

// Fit maximises the normal likelihood of ε over parameters between 0 and 1, with a weak
// prior, by BFGS. It returns an error if the series is malformed or ctx ends.
// Running out of iterations is no error: Result.Converged reports it.
func Fit(ctx context.Context, s Series) (Result, error) {
	if err := s.check(); err != nil {
		return Result{}, err
	}
	model, count := usual(s.Day), 0.0
	for _, value := range s.Values[Week*s.Day:] {
		count += stats.Indicator(!math.IsNaN(value))
	}
	parameters, completed, r := model.parameters(), make([]float64, len(s.Values)), make([]float64, len(s.Values))
	centre := make([]float64, len(parameters))
	for i, parameter := range parameters {
		centre[i] = stats.Logit(*parameter)
	}
	squares := func(logOdds []float64) float64 {
		for i, parameter := range parameters {
			*parameter = stats.Logistic(logOdds[i])
		}
		return model.filter(s, completed, r)
	}
	best, iterations := slices.Clone(centre), 0
	// Where only rounding is left to explain, any parameters will do.
	if squares(best) > 1e-20*floats.Dot(s.Values[:Week*s.Day], s.Values[:Week*s.Day]) {
		_, iterations = bfgs.Descend(ctx, best, flat, func(gradient, logOdds []float64) float64 {
			sum := squares(logOdds)
			by, loss := model.slopes(s, r), count/2*math.Log(sum)
			for i, slope := range by.parameters() {
				p, away := *parameters[i], (logOdds[i]-centre[i])/priorSpread
				loss, gradient[i] = loss+away*away/2, *slope*p*(1-p)*count/2/sum+away/priorSpread
			}
			return loss
		})
	}
	variance := squares(best) / max(count, 1)
	return Result{Model: model, Variance: variance, Iterations: iterations, Converged: iterations < bfgs.MaxIterations}, ctx.Err()
}
