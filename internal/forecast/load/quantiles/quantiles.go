// Package quantiles is the Bayesian quantile load models of Li (2016, chapter 4):
// a regression with lagged residuals for each time of day and each level.
//
// Loads, quantiles and residuals are on the compressed scale until they are served.
package quantiles

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/load/equations"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/bayesqr"
	"github.com/meritcast/meritcast/internal/numeric/mcmc"
)

const (
	format = 1
	// lookback lets the weekly residual, whose coefficient can be near −1, forget its start.
	lookback = 182 * market.Day

	median                    = 0.5
	lowestLevel, highestLevel = 0.01, 0.99
	maxLevels                 = 9
	maxDraws                  = 50000
	// maxEffectiveSize is within reach of the thinned draws that a sampler judges.
	maxEffectiveSize = 1000
)

// The models' entries in the catalogue.
var (
	Laplace = newSpec("bayes-quantile", "A Bayesian quantile regression for each time of day and level, with asymmetric Laplace errors, by Gibbs sampling.",
		bayesqr.Laplace, 20000, 7)
	Mixture = newSpec("bayes-quantile-dp", "The same quantile regressions with errors from a Dirichlet process mixture of uniform kernels, by adaptive Metropolis.",
		bayesqr.Mixture, 1000, 28)
)

func newSpec(name, summary string, sample sampler, draws, refitDays int) *forecast.Spec {
	return &forecast.Spec{
		Name: name, Summary: summary, Target: forecast.Load, Needs: []string{market.Demand},
		Steps: []time.Duration{30 * time.Minute, time.Hour}, MaxHorizon: forecast.MaxHorizon, RefitDays: refitDays, Format: format,
		Params: []forecast.Param{
			{Name: "levels", Type: "array", Description: fmt.Sprintf("The levels to fit: 2 to %d, from %v to %v. The median is added if it is absent.", maxLevels, lowestLevel, highestLevel)},
			{Name: "draws", Type: "integer", Description: fmt.Sprintf("The most draws that each of an equation's two chains keeps, %d to %d.", bayesqr.MinDraws, maxDraws)},
			{Name: "effective_size", Type: "integer", Description: fmt.Sprintf("Chains that have converged stop once every parameter has this effective sample size, %d to %d.", mcmc.MinEffectiveSize, maxEffectiveSize)},
			{Name: "correction", Type: "boolean", Description: "Whether every quantile moves by the median's mean residual of late. The thesis has no such correction."},
			{Name: "knots", Type: "array", Description: "Six rising temperatures in °C, as for multi-equation. Empty to fit them to the climate."},
			{Name: "training_days", Type: "integer", Description: "Days of history that a fit learns from, 28 to 3660."},
		},
		New: func() forecast.Model {
			return &model{Levels: defaultLevels(), Draws: draws, EffectiveSize: 100, Correction: true, Settings: equations.Default().Settings, sample: sample}
		},
	}
}

func defaultLevels() []float64 { return []float64{0.1, median, 0.9} }

type sampler func(context.Context, bayesqr.Problem, bayesqr.Options) (bayesqr.Posterior, error)

type model struct {
	Levels        []float64 `json:"levels"`
	Draws         int       `json:"draws"`
	EffectiveSize int       `json:"effective_size"`
	Correction    bool      `json:"correction"`
	equations.Settings

	sample sampler
}

// Check also puts the levels in order, with the median among them.
func (m *model) Check() error {
	if m.Levels == nil {
		m.Levels = defaultLevels()
	}
	m.Levels = slices.Compact(slices.Sorted(slices.Values(append(m.Levels, median))))
	for _, level := range m.Levels {
		if level < lowestLevel || level > highestLevel {
			return market.Errorf(market.Invalid, "params: one of levels is %v and must lie between %v and %v", level, lowestLevel, highestLevel)
		}
	}
	return cmp.Or(
		forecast.CheckRange("the number of levels, with the median,", len(m.Levels), 2, maxLevels),
		forecast.CheckRange("draws", m.Draws, bayesqr.MinDraws, maxDraws),
		forecast.CheckRange("effective_size", m.EffectiveSize, mcmc.MinEffectiveSize, maxEffectiveSize),
		m.Settings.Check(),
	)
}

func (m *model) Windows() forecast.Windows {
	return forecast.Windows{Minimum: 28 * market.Day, Training: time.Duration(m.TrainingDays) * market.Day, Lookback: lookback}
}

func (*model) Inputs(_ *market.Region, stored []market.Key) []string {
	return load.Stored(stored, market.Temperature, load.TemperatureForecast)
}

func (*model) Load(stored int, encoded []byte) (forecast.Predictor, error) {
	s := &system{}
	return s, forecast.DecodeState(stored, format, encoded, s)
}
