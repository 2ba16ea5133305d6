// Package bayesqr samples the posterior of a linear quantile regression, which
// may include its own lagged residuals (Li 2016, chapter 4):
//
//	y[i] = x[i]·β + θ₁·ε[i−1] + θ₂·ε[i−season] + ε[i],  P(ε < 0) = level
//
// A design matrix is a slice of columns and includes any intercept. A seed gives
// the same draws on every run. No function changes or keeps its arguments.
package bayesqr

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/numeric/mcmc"
)

const (
	// Chains is how many chains run, each from its own start.
	Chains = 2
	// Credibility is the probability that a summary's interval holds.
	Credibility = 0.95
	// MinDraws is the fewest draws that have an R-hat.
	MinDraws = 4
)

// ErrRankDeficient reports columns that repeat each other and have a flat prior.
var ErrRankDeficient = errors.New("bayesqr: the columns are linearly dependent")

// Problem is a regression and its prior.
type Problem struct {
	X [][]float64
	// Y is NaN in a row to be left out. That row's X is not read, and its residual counts as zero.
	Y     []float64
	Level float64
	// Season is the longer lag of the residuals, at least 2. Zero gives a regression
	// with no lagged residuals. The prior of θ is normal with deviation 0.3, within
	// |θ₁| + |θ₂| < 1, where residuals cannot explode.
	Season int
	Prior  Prior
}

// Prior is independent normal for β and inverse gamma for the scale. Its zero value is flat.
type Prior struct {
	Means, Deviations []float64 // Both nil, or one for each column.
	// The scale is as if ScaleWeight more rows had a mean pinball loss of Scale.
	Scale, ScaleWeight float64
}

// Options say how long the chains run.
type Options struct {
	Draws int // The most that each chain keeps, after its burn-in.
	// EffectiveSize, if positive, ends the chains once they have converged and every parameter has reached it.
	// Each chain is thinned to at most 2,000 draws to be judged.
	EffectiveSize float64
	Seed          uint64
}

// Posterior summarises the draws. Running out of draws is not an error: Converged reports it.
type Posterior struct {
	Coefficients []mcmc.Summary // β.
	Lagged       []mcmc.Summary // θ₁ and θ₂, if the problem has a season.
	// Scale is the Laplace law's σ, or the mixture's mean pinball loss of the residuals.
	Scale mcmc.Summary
	// Freedom is the effective number of parameters: each counts by the share of its prior variance that the data removed.
	Freedom    float64
	Draws      int     // Kept by each chain.
	Acceptance float64 // The share of Metropolis proposals taken after the burn-in; NaN if none was made.
}

// Parameters returns β, θ and the scale, in that order.
func (p Posterior) Parameters() []mcmc.Summary {
	return slices.Concat(p.Coefficients, p.Lagged, []mcmc.Summary{p.Scale})
}

// Converged reports whether the draws of every parameter have.
func (p Posterior) Converged() bool { return p.reaches(0) }

func (p Posterior) reaches(effectiveSize float64) bool {
	return !slices.ContainsFunc(p.Parameters(), func(s mcmc.Summary) bool { return !s.Converged() || s.EffectiveSize < effectiveSize })
}

func (p Problem) check(options Options) error {
	finite := func(value float64) bool { return math.Abs(value) <= math.MaxFloat64 }
	prior := p.Prior
	switch {
	case !(p.Level > 0 && p.Level < 1):
		return fmt.Errorf("bayesqr: level %v is not between 0 and 1", p.Level)
	case p.Season < 0 || p.Season == 1:
		return fmt.Errorf("bayesqr: season %d is neither 0 nor at least 2", p.Season)
	case options.Draws < MinDraws:
		return fmt.Errorf("bayesqr: %d draws are fewer than %d", options.Draws, MinDraws)
	case len(p.X) == 0 || !slices.ContainsFunc(p.Y, finite):
		return errors.New("bayesqr: there is no column or no row")
	case len(prior.Means) != len(prior.Deviations) || prior.Means != nil && len(prior.Means) != len(p.X):
		return fmt.Errorf("bayesqr: the prior has %d means and %d deviations for %d columns", len(prior.Means), len(prior.Deviations), len(p.X))
	case !(prior.Scale >= 0 && prior.ScaleWeight >= 0 && finite(prior.Scale+prior.ScaleWeight)):
		return errors.New("bayesqr: the prior's scale or its weight is negative or not finite")
	}
	for j, column := range p.X {
		if len(column) != len(p.Y) {
			return fmt.Errorf("bayesqr: column %d has %d rows and y has %d", j, len(column), len(p.Y))
		}
		if prior.Means != nil && !(finite(prior.Means[j]) && prior.Deviations[j] > 0) {
			return fmt.Errorf("bayesqr: the prior of column %d needs a finite mean and a positive deviation", j)
		}
		for i, y := range p.Y {
			if !math.IsNaN(y) && !finite(y+column[i]) {
				return fmt.Errorf("bayesqr: row %d is not finite", i)
			}
		}
	}
	return nil
}

// sampler is one chain.
type sampler interface {
	// advance makes one draw. tuning counts the burn-in's draws from 1, and is 0 after it.
	advance(tuning int) error
	position() *chain
}

// sample burns the chains in, and then extends them until they suffice.
func sample(ctx context.Context, samplers []sampler, burnIn int, options Options) (Posterior, error) {
	// The first check waits for enough draws that a slow drift would show.
	const firstCheck = 300
	for _, s := range samplers {
		if err := burn(ctx, s, burnIn); err != nil {
			return Posterior{}, err
		}
	}
	trace := make([][Chains][]float64, len(samplers[0].position().parameters)+1)
	for kept := 0; ; {
		goal := min(max(firstCheck, kept+kept/4), options.Draws)
		for c, s := range samplers {
			at := s.position()
			for range goal - kept {
				if err := errors.Join(ctx.Err(), s.advance(0)); err != nil {
					return Posterior{}, err
				}
				for j, value := range at.parameters {
					trace[j][c] = append(trace[j][c], value)
				}
				trace[len(trace)-1][c] = append(trace[len(trace)-1][c], at.scale)
			}
		}
		kept = goal
		if posterior := summarise(samplers, trace); kept == options.Draws || options.EffectiveSize > 0 && posterior.reaches(options.EffectiveSize) {
			return posterior, nil
		}
	}
}

func burn(ctx context.Context, s sampler, draws int) error {
	for i := range draws {
		if err := errors.Join(ctx.Err(), s.advance(i+1)); err != nil {
			return err
		}
	}
	s.position().proposed, s.position().accepted = 0, 0
	return nil
}

func summarise(samplers []sampler, trace [][Chains][]float64) Posterior {
	// Thinning to this many draws bounds the time that a summary takes.
	const most = 2000
	data, posterior := samplers[0].position().data, Posterior{Draws: len(trace[0][0])}
	summaries, stride := make([]mcmc.Summary, len(trace)), (posterior.Draws+most-1)/most
	for j, chains := range trace {
		thinned := make([][]float64, Chains)
		for c, draws := range chains {
			thinned[c] = make([]float64, len(draws)/stride)
			for i := range thinned[c] {
				thinned[c][i] = draws[i*stride]
			}
		}
		summaries[j] = mcmc.Summarise(thinned, Credibility)
		if j < len(data.precisions) {
			posterior.Freedom += max(1-data.precisions[j]*stat.Variance(slices.Concat(thinned...), nil), 0)
		}
	}
	last := len(trace) - 1
	posterior.Lagged, posterior.Coefficients, posterior.Scale = summaries[:data.lags], summaries[data.lags:last], summaries[last]
	var accepted, proposed float64
	for _, s := range samplers {
		accepted, proposed = accepted+s.position().accepted, proposed+s.position().proposed
	}
	posterior.Acceptance = accepted / proposed
	return posterior
}
