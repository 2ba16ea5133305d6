package quantiles

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load/equations"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/bayesqr"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	week = 7
	// scaleWeight is the number of days that the prior of the scale counts as.
	scaleWeight = 2
	// leastScale keeps the sampler's weights within rounding where load hardly moves.
	leastScale = 2e-5
	// storedDigits are more than the draws determine.
	storedDigits = 7
)

// system is a fit's state, and its predictor.
type system struct {
	Regressors equations.Regressors `json:"regressors"`
	Levels     []float64            `json:"levels"`
	Correction bool                 `json:"correction"`
	Equations  []equation           `json:"equations"` // One for each time of day.
}

type equation struct {
	// Coefficients has the posterior means at each level: of the terms, and then of the residuals a day and a week before.
	Coefficients [][]float64 `json:"coefficients"`
	// Widths multiply each quantile's distance from the median, by days ahead. BlindWidths are for an unknown temperature.
	Widths      []float64 `json:"widths"`
	BlindWidths []float64 `json:"blind_widths"`
}

// outcome is what the sampler made of one time of day at one level.
type outcome struct {
	bayesqr.Posterior
	sampled []int // The terms that have a posterior. The others keep their prior means.
	days    int
	// coefficients are as an equation stores them. The posterior's constant differs: it is for terms at their means.
	coefficients []float64
}

func (m *model) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	history, err := m.NewHistory(training)
	if err != nil {
		return forecast.Estimate{}, err
	}
	var (
		outcomes = make([]outcome, history.Slots*len(m.Levels))
		mutex    sync.Mutex
		done     int
	)
	err = parallel.For(len(outcomes), func(i int) (err error) {
		if err := ctx.Err(); err != nil {
			return err
		}
		options := bayesqr.Options{Draws: m.Draws, EffectiveSize: float64(m.EffectiveSize), Seed: stats.Hash(training.Seed(), uint64(i))}
		outcomes[i], err = m.estimate(ctx, history.Regression(i/len(m.Levels)), m.Levels[i%len(m.Levels)], options)
		mutex.Lock()
		defer mutex.Unlock()
		done++
		training.Progress(float64(done) / float64(len(outcomes)))
		return err
	})
	if err != nil {
		return forecast.Estimate{}, err
	}
	s := system{Regressors: history.Regressors, Levels: m.Levels, Correction: m.Correction, Equations: make([]equation, history.Slots)}
	for i, found := range outcomes {
		own := &s.Equations[i/len(m.Levels)]
		own.Coefficients = append(own.Coefficients, rounded(found.coefficients, storedDigits))
	}
	s.setWidths(history.Frame, outcomes)
	state, err := json.Marshal(s)
	return forecast.Estimate{State: state, Diagnostics: m.describe(history, outcomes)}, err
}

// estimate centres the terms after the constant, whose prior is flat, and samples those that vary.
func (m *model) estimate(ctx context.Context, regression equations.Regression, level float64, options bayesqr.Options) (outcome, error) {
	y := regression.Y
	found := outcome{days: market.Series{Values: y}.Present(), coefficients: make([]float64, len(regression.X))}
	problem := bayesqr.Problem{Y: y, Level: level, Season: week, Prior: bayesqr.Prior{Scale: priorScale(y, level, found.days), ScaleWeight: scaleWeight}}
	centres := make([]float64, len(regression.X))
	for j, column := range regression.X {
		used := make([]float64, 0, len(y))
		for i, value := range column {
			if !math.IsNaN(y[i]) {
				used = append(used, value)
			}
		}
		prior := regression.Priors[j]
		if found.coefficients[j] = prior.Mean; j > 0 {
			if centres[j] = stats.Mean(used); slices.Min(used) == slices.Max(used) {
				continue
			}
			floats.AddConst(-centres[j], column)
		} else {
			// A flat prior's mean is only where the chains start.
			prior.Mean = stats.Mean(y)
		}
		found.sampled, problem.X = append(found.sampled, j), append(problem.X, column)
		problem.Prior.Means, problem.Prior.Deviations = append(problem.Prior.Means, prior.Mean), append(problem.Prior.Deviations, prior.Spread)
	}
	var err error
	if found.Posterior, err = m.sample(ctx, problem, options); err != nil {
		return outcome{}, err
	}
	for k, j := range found.sampled {
		found.coefficients[j] = found.Coefficients[k].Mean
	}
	found.coefficients[0] -= floats.Dot(centres, found.coefficients)
	found.coefficients = append(found.coefficients, found.Lagged[0].Mean, found.Lagged[1].Mean)
	return found, nil
}

// priorScale is the pinball loss of normal errors that are about half the size of a week's change.
func priorScale(y []float64, level float64, days int) float64 {
	changes := make([]float64, max(len(y)-week, 0))
	for i := range changes {
		changes[i] = math.Abs(y[i+week] - y[i])
	}
	least := leastScale * float64(days) / scaleWeight
	if scale := stats.Mean(changes) / 2 * distuv.UnitNormal.Prob(distuv.UnitNormal.Quantile(level)); scale > least {
		return scale
	}
	return least
}
