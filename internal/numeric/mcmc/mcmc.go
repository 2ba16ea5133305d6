// Package mcmc summarises the draws of Markov chains and judges whether they converged.
//
// The draws of one quantity are a slice of chains of equal length, each in the
// order drawn and without its burn-in. One chain is enough, as every chain is
// split in two. No function changes or keeps its arguments.
package mcmc

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// The bounds within which draws count as converged.
const (
	MaxRHat          = 1.1
	MinEffectiveSize = 20
)

// Summary describes the posterior of one quantity.
type Summary struct {
	Mean         float64
	Lower, Upper float64 // The ends of the equal-tailed credible interval.
	// RHat is the split potential scale reduction, which falls to 1 as the chains
	// mix. It is NaN for chains of under four draws and for draws that are all
	// equal, and +Inf for chains that are stuck in different places.
	RHat float64
	// EffectiveSize is how many independent draws would give the mean as precisely.
	// It is at most the number of draws, and NaN where RHat is.
	EffectiveSize float64
}

// Converged reports whether RHat and EffectiveSize are known and within their bounds.
func (s Summary) Converged() bool {
	return s.RHat <= MaxRHat && s.EffectiveSize >= MinEffectiveSize
}

// Summarise describes draws, with a credible interval that holds the given
// probability, such as 0.95. R-hat and the effective size are those of Gelman et
// al. (2013), with autocovariances for variograms. Chains that mix badly take time in the
// square of their length, so thin long ones to a few thousand draws.
func Summarise(chains [][]float64, probability float64) Summary {
	pooled := slices.Concat(chains...)
	summary := Summary{
		Mean:  stats.Mean(pooled),
		Lower: math.NaN(), Upper: math.NaN(), RHat: math.NaN(), EffectiveSize: math.NaN(),
	}
	if len(pooled) == 0 || floats.HasNaN(pooled) {
		return summary
	}
	summary.Lower = stats.QuickQuantile(pooled, (1-probability)/2)
	summary.Upper = stats.QuickQuantile(pooled, (1+probability)/2)
	if len(chains[0]) >= 4 && floats.Min(pooled) < floats.Max(pooled) {
		h := split(chains)
		summary.RHat, summary.EffectiveSize = math.Sqrt(h.total/h.within), h.effectiveSize()
	}
	return summary
}

// halves are the first and second halves of chains, each less its own mean.
type halves struct {
	centred [][]float64
	within  float64 // W, the mean of their variances.
	total   float64 // var⁺, which adds the variance between their means.
}

func split(chains [][]float64) halves {
	var h halves
	var means []float64
	length := len(chains[0]) / 2
	for _, chain := range chains {
		for _, half := range [][]float64{chain[:length], chain[len(chain)-length:]} {
			mean, variance := stat.MeanVariance(half, nil)
			half = slices.Clone(half)
			floats.AddConst(-mean, half)
			h.centred, means = append(h.centred, half), append(means, mean)
			h.within += variance / float64(2*len(chains))
		}
	}
	h.total = h.within*float64(length-1)/float64(length) + stat.Variance(means, nil)
	return h
}

// effectiveSize sums autocorrelations in pairs for as long as these are positive,
// and lets no pair exceed the one before (Geyer 1992).
func (h halves) effectiveSize() float64 {
	length := len(h.centred[0])
	time, pair := -1.0, math.Inf(1)
	for lag := 0; lag+1 < length; lag += 2 {
		pair = min(pair, h.autocorrelation(lag)+h.autocorrelation(lag+1))
		if pair <= 0 {
			break
		}
		time += 2 * pair
	}
	return float64(len(h.centred)*length) / max(time, 1)
}

func (h halves) autocorrelation(lag int) float64 {
	length, sum := len(h.centred[0]), 0.0
	for _, half := range h.centred {
		sum += floats.Dot(half[lag:], half[:length-lag])
	}
	return 1 - (h.within-sum/float64(len(h.centred)*(length-1)))/h.total
}
