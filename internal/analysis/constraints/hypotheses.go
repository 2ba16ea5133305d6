package constraints

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The null hypotheses about a term, each over all the levels tested.
const (
	NoEffect       = "no_effect"
	ConstantEffect = "constant_effect"
	PositiveEffect = "positive_effect" // That it is nowhere below zero.
)

// testLevels are always tested, and so is any level asked for that lies between them.
var testLevels = []float64{0.1, 0.25, 0.5, 0.75, 0.9}

// leastSpread stands in for the spread of a coefficient that every draw fits alike, where only rounding is left.
const leastSpread = 1e-6

// Test is a Kolmogorov–Smirnov test of one term.
type Test struct {
	Hypothesis    string  `json:"hypothesis"`
	Term          string  `json:"term"`
	Statistic     float64 `json:"statistic"`
	CriticalValue float64 `json:"critical_value"`
	PValue        float64 `json:"p_value"`
	Rejected      bool    `json:"rejected"`
}

func withTestLevels(levels []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(levels, testLevels))))
}

// testTerm tests column j after Chernozhukov and Fernández-Val (2005). The statistic is the largest departure from the
// hypothesis over the levels, in bootstrap standard errors. Its distribution is that of the draws about the estimate.
func testTerm(term string, j int, levels []float64, estimate surface, draws []surface) (tests []Test) {
	first, last := slices.Index(levels, testLevels[0]), slices.Index(levels, testLevels[len(testLevels)-1])
	for _, hypothesis := range []string{NoEffect, ConstantEffect, PositiveEffect} {
		departures := func(s surface) (values []float64) {
			for _, coefficients := range s[first : last+1] {
				values = append(values, coefficients[j])
			}
			if hypothesis == ConstantEffect {
				floats.AddConst(-stat.Mean(values, nil), values)
			}
			return values
		}
		observed, noise := departures(estimate), make([][]float64, len(draws))
		spreads := make([]float64, len(observed))
		for b, draw := range draws {
			noise[b] = departures(draw)
			floats.Sub(noise[b], observed)
			for k, value := range noise[b] {
				spreads[k] += value * value / float64(len(draws))
			}
		}
		largest := func(values []float64) float64 {
			most := math.Inf(-1)
			for k, value := range values {
				size := math.Abs(value)
				if hypothesis == PositiveEffect {
					size = -value
				}
				most = max(most, size/max(math.Sqrt(spreads[k]), leastSpread))
			}
			return most
		}
		test, beyond, null := Test{Hypothesis: hypothesis, Term: term, Statistic: largest(observed)}, 1.0, make([]float64, len(draws))
		for b := range draws {
			if null[b] = largest(noise[b]); null[b] >= test.Statistic {
				beyond++
			}
		}
		test.CriticalValue, test.PValue = drawQuantile(null, 1-significance), beyond/float64(len(draws)+1)
		// Under one standard error, a statistic can beat its draws only by rounding.
		test.Rejected = test.Statistic > max(test.CriticalValue, 1)
		tests = append(tests, test)
	}
	return tests
}
