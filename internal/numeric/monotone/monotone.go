// Package monotone fits a sum of rising curves with errors from a mixture of three normals:
//
//	y = f₁(x₁) + f₂(x₂) + … + ε
//
// It is the Bayesian regression of Smith and Shively (2018, section 4.1). Each curve is a quadratic
// spline on [0, 1] that starts at zero, and the sampler chooses among its 25 evenly spaced knots.
// The priors suit a y that lies within ±100 and varies by a few units at most, such as a logarithm.
// No function changes or keeps its arguments.
package monotone

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/numeric/mcmc"
	"github.com/meritcast/meritcast/internal/numeric/ols"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// Credibility is the probability that each interval of a [Result] holds.
	Credibility = 0.9
	// MinDraws is the fewest draws from which convergence can be judged.
	MinDraws = 20

	chainCount = 2
	// partedRHat is beyond what slow mixing within one mode gives.
	partedRHat = 1.5
	minRows    = 10
	maxY       = 100
)

// Options control the sampler.
type Options struct {
	Draws int // How many each chain keeps.
	// Rounds is the most times that they are drawn. While they have not converged, they are drawn anew, twice as far apart.
	Rounds int
	Seed   uint64
}

// The components of the errors. Low and High have at least twice the deviation of Baseline, and their means lie below and above its mean.
const (
	Baseline = iota
	Low
	High
	components
)

// Component is one normal of the mixture. Its mean includes the intercept.
type Component struct{ Weight, Mean, Deviation float64 }

// Draw is one state of the sampler.
type Draw struct {
	Curves  []Curve // One for each column of x.
	Mixture [components]Component
	Knots   int // The terms in use, over all curves.
}

// Result is a sample from the posterior.
type Result struct {
	Chains [][]Draw
	// RHat and EffectiveSize are the worst over the weights, the baseline's deviation and three points of each curve.
	RHat, EffectiveSize float64
	Sweeps              int // Of each chain, with its burn-in.
	Converged           bool
}

// Summarise describes the posterior of a quantity.
func (r Result) Summarise(quantity func(Draw) float64) mcmc.Summary {
	values := make([][]float64, len(r.Chains))
	for c, draws := range r.Chains {
		for _, draw := range draws {
			values[c] = append(values[c], quantity(draw))
		}
	}
	return mcmc.Summarise(values, Credibility)
}

// Mean returns the posterior mean of the curve of column j, which rises as each draw does.
func (r Result) Mean(j int) (mean Curve) {
	draws := slices.Concat(r.Chains...)
	for _, draw := range draws {
		for i, value := range draw.Curves[j] {
			mean[i] += value / float64(len(draws))
		}
	}
	return mean
}

// Fit samples the posterior. x is a slice of columns, whose values lie between 0 and 1. It returns
// an error if the input is out of range or ctx ends. Chains that fail to converge are no error.
func Fit(ctx context.Context, x [][]float64, y []float64, options Options) (Result, error) {
	if err := check(x, y, options); err != nil {
		return Result{}, err
	}
	leader, err := pilot(ctx, newSample(x, y), options)
	if err != nil {
		return Result{}, err
	}
	var (
		chains  [chainCount]*chain
		result  = Result{Chains: make([][]Draw, chainCount), RHat: math.Inf(1)}
		watched = watchedIn(x)
	)
	for round := 0; round < options.Rounds && !result.Converged; round++ {
		// Chains that have parted into different modes would seldom meet again, so both go on from the better one.
		parted, burnIn := !(result.RHat <= partedRHat), 0
		if parted && round > 0 {
			leader = slices.MaxFunc(chains[:], func(a, b *chain) int { return cmp.Compare(a.logEvidence(), b.logEvidence()) })
		}
		for c := range chains {
			if parted {
				chains[c], burnIn = leader.fork(options.Seed, uint64(len(starts)+round*chainCount+c)), options.Draws/4
			}
			draws, err := chains[c].run(ctx, burnIn+options.Draws, 1<<round)
			if err != nil {
				return Result{}, err
			}
			result.Chains[c] = draws[burnIn:]
		}
		result.Sweeps += (burnIn + options.Draws) << round
		result.judge(watched)
	}
	return result, nil
}

func check(x [][]float64, y []float64, options Options) error {
	if err := ols.Check(x, y); err != nil {
		return err
	}
	switch {
	case len(y) < minRows || options.Draws < MinDraws || options.Rounds < 1:
		return errors.New("monotone: there are too few rows, draws or rounds")
	case slices.Min(y) < -maxY || slices.Max(y) > maxY:
		return errors.New("monotone: y is too large for the priors")
	case slices.ContainsFunc(x, func(column []float64) bool { return slices.Min(column) < 0 || slices.Max(column) > 1 }):
		return errors.New("monotone: x must lie between 0 and 1")
	}
	return nil
}

// watchedIn leaves out the means and deviations of Low and High, which follow their vague priors while they are empty.
func watchedIn(x [][]float64) []func(Draw) float64 {
	watched := []func(Draw) float64{func(d Draw) float64 { return d.Mixture[Baseline].Deviation }}
	for l := range components {
		watched = append(watched, func(d Draw) float64 { return d.Mixture[l].Weight })
	}
	medians := make([]float64, len(x))
	for j, column := range x {
		sorted := stats.Sorted(column)
		medians[j] = stats.Quantile(sorted, 0.5)
		for _, level := range []float64{0.1, 0.5, 0.9} {
			at := stats.Quantile(sorted, level)
			watched = append(watched, func(d Draw) float64 {
				value := d.Mixture[Baseline].Mean + d.Curves[j].At(at) - d.Curves[j].At(medians[j])
				for k, median := range medians {
					value += d.Curves[k].At(median)
				}
				return value
			})
		}
	}
	return watched
}

func (r *Result) judge(watched []func(Draw) float64) {
	r.RHat, r.EffectiveSize, r.Converged = 0, math.Inf(1), true
	for _, quantity := range watched {
		summary := r.Summarise(quantity)
		r.RHat, r.EffectiveSize = max(r.RHat, summary.RHat), min(r.EffectiveSize, summary.EffectiveSize)
		r.Converged = r.Converged && summary.Converged()
	}
}
