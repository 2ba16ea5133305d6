// Package lognormal fits a shifted lognormal distribution, plain or cut off above, to a median and a 0.9 quantile.
package lognormal

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	highLevel = 0.9
	// HighScore is the standard normal's 0.9 quantile.
	HighScore = 1.2815515655446004
	// rootTolerance is relative. A step of Halley's method from this near triples the digits.
	rootTolerance = 1e-5
	// Whether there is a root depends on b/a alone, and from this ratio on there is one.
	sureRatio = 1.5
	// Bisection alone reaches the tolerance in fewer steps.
	maxSteps = 100
)

var normal = distuv.UnitNormal

// below is Φ. It spares the work where the answer rounds to one, as it does for every plain distribution.
func below(score float64) float64 {
	if score > 8.3 {
		return 1
	}
	return math.Erfc(-score/math.Sqrt2) / 2
}

// Distribution is that of Floor + Scale·exp(Sigma·Z), where Z is standard normal and may be cut off above.
type Distribution struct {
	Floor, Scale, Sigma float64

	cut  float64 // The largest Z.
	mass float64 // The probability of Z below cut, before the cut.
}

// Plain returns the uncut distribution with that median and 0.9 quantile. It needs
// floor < median < high, or high = median, which gives a single value.
func Plain(floor, median, high float64) Distribution {
	d := Distribution{Floor: floor, Scale: median - floor, cut: math.Inf(1), mass: 1}
	if high > median {
		d.Sigma = math.Log1p((high-median)/d.Scale) / HighScore
	}
	return d
}

// Truncate cuts a plain distribution off at limit. It keeps Floor and Scale, and widens
// Sigma until the 0.9 quantile is where it was. With a and b the logarithms of that
// quantile and of limit, above Floor and in units of Scale, v = 1/Sigma solves
//
//	G(v) = Φ(a·v) − 0.9·Φ(b·v) = 0.
//
// G is positive at both ends and has at most one minimum, so it has two roots or none.
// Truncate takes the smaller Sigma. With no root it returns d and false.
func (d Distribution) Truncate(limit float64) (Distribution, bool) {
	if d.Sigma == 0 {
		return d, limit >= d.Floor+d.Scale
	}
	a, b := d.Sigma*HighScore, math.Log((limit-d.Floor)/d.Scale)
	if !(highLevel*b > a) {
		return d, false
	}
	gap := func(v float64) float64 { return below(a*v) - highLevel*below(b*v) }
	// The root lies between G's minimum and the plain distribution's v.
	low, high := math.Sqrt(2*math.Log(highLevel*b/a)/(b*b-a*a)), 1/d.Sigma
	if math.IsNaN(low) || b < sureRatio*a && gap(low) > 0 {
		return d, false
	}
	v := high
	for range maxSteps {
		value := gap(v)
		if value > 0 {
			high = v
		} else {
			low = v
		}
		// Halley's step, from G′ and G″ = −v·bend.
		left, right := a*normal.Prob(a*v), highLevel*b*normal.Prob(b*v)
		slope, bend := left-right, a*a*left-b*b*right
		step := value / (slope + value*v*bend/(2*slope))
		if v -= step; math.Abs(value) <= rootTolerance*v*slope {
			break
		}
		if !(v > low && v < high) {
			v = (low + high) / 2
		}
	}
	d.Sigma, d.cut, d.mass = 1/v, b*v, below(b*v)
	return d, true
}

// Moments returns the mean and the standard deviation. They follow from
// E[exp(k·σ·Z)] = exp(k²σ²/2)·Φ(cut − k·σ)/Φ(cut).
func (d Distribution) Moments() (mean, deviation float64) {
	variance, first, second := d.Sigma*d.Sigma, below(d.cut-d.Sigma)/d.mass, below(d.cut-2*d.Sigma)/d.mass
	mean = d.Scale * math.Exp(variance/2) * first
	return d.Floor + mean, mean * math.Sqrt(max(math.Expm1(variance+math.Log(second/(first*first))), 0))
}

// Mean returns the expected value.
func (d Distribution) Mean() float64 {
	mean, _ := d.Moments()
	return mean
}

// Quantile returns the value with that probability below it. level lies strictly between 0 and 1.
func (d Distribution) Quantile(level float64) float64 {
	return d.Floor + d.Scale*math.Exp(d.Sigma*normal.Quantile(level*d.mass))
}
