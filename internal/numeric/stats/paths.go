package stats

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// EnergyScore returns E‖X − y‖ − E‖X − X′‖/2 for the outcome y (Gneiting and Raftery 2007).
// The second mean pairs each path with the next, so the order of the paths must be random.
func EnergyScore(paths [][]float64, outcome []float64) (score float64) {
	for i, path := range paths {
		score += floats.Distance(path, outcome, 2) - floats.Distance(path, paths[(i+1)%len(paths)], 2)/2
	}
	return score / float64(len(paths))
}

// VariogramScore returns the mean over pairs of coordinates of (√|yᵢ − yⱼ| − E√|Xᵢ − Xⱼ|)²:
// the score of order 0.5 with equal weights (Scheuerer and Hamill 2015).
func VariogramScore(paths [][]float64, outcome []float64) (score float64) {
	expected := make([]float64, len(outcome)*(len(outcome)-1)/2)
	add := func(weight float64, values []float64) {
		pair := 0
		for i, value := range values {
			for _, other := range values[:i] {
				expected[pair] += weight * math.Sqrt(math.Abs(value-other))
				pair++
			}
		}
	}
	for _, path := range paths {
		add(1/float64(len(paths)), path)
	}
	add(-1, outcome)
	return floats.Dot(expected, expected) / float64(len(expected))
}

// Kupiec returns the p-value of the likelihood-ratio test that each of count trials
// was a breach with the given chance (Kupiec 1995).
func Kupiec(breaches, count int, chance float64) float64 {
	term := func(seen int, chance float64) float64 {
		if seen == 0 {
			return 0
		}
		return 2 * float64(seen) * math.Log(float64(seen)/(float64(count)*chance))
	}
	return distuv.ChiSquared{K: 1}.Survival(max(term(breaches, chance)+term(count-breaches, 1-chance), 0))
}
