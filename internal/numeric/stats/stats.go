// Package stats holds sample statistics, forecast scores and their tests.
package stats

import (
	"math"
	"slices"
)

// Quantile returns a sample quantile of sorted, with linear interpolation
// between order statistics: type 7 of Hyndman and Fan (1996), the default of R
// and NumPy, which gonum lacks. It is NaN for an empty sample.
func Quantile(sorted []float64, level float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	position := min(max(level, 0), 1) * float64(len(sorted)-1)
	i := int(position)
	if i == len(sorted)-1 {
		return sorted[i]
	}
	return sorted[i] + (position-float64(i))*(sorted[i+1]-sorted[i])
}

// Sorted returns a sorted copy of the values that are not NaN.
func Sorted(values []float64) []float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(sorted)
	return sorted
}

// Mean returns the mean of the values that are not NaN, or NaN if there are none.
func Mean(values []float64) float64 {
	sum, count := 0.0, 0.0
	for _, value := range values {
		if !math.IsNaN(value) {
			sum += value
			count++
		}
	}
	return sum / count
}

// Interpolate reads the broken line through (xs[i], ys[i]) at x, and is level
// beyond its ends. xs must not fall; where it repeats, the last point counts.
// A missing x gives a missing value.
func Interpolate(xs, ys []float64, x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	// The number of points at or before x.
	i, _ := slices.BinarySearchFunc(xs, x, func(point, x float64) int {
		if point <= x {
			return -1
		}
		return 1
	})
	switch i {
	case 0:
		return ys[0]
	case len(xs):
		return ys[i-1]
	}
	value := ys[i-1] + (x-xs[i-1])/(xs[i]-xs[i-1])*(ys[i]-ys[i-1])
	// Rounding must not carry the value past the next point.
	return min(max(value, min(ys[i-1], ys[i])), max(ys[i-1], ys[i]))
}

// Hash scrambles a key into 64 well-mixed bits with the SplitMix64 finaliser.
// It gives random draws that depend on a position rather than on earlier draws.
func Hash(seed, key uint64) uint64 {
	bits := seed + (key+1)*0x9e3779b97f4a7c15
	bits = (bits ^ bits>>30) * 0xbf58476d1ce4e5b9
	bits = (bits ^ bits>>27) * 0x94d049bb133111eb
	return bits ^ bits>>31
}

// Uniform turns [Hash] into a number strictly between 0 and 1.
func Uniform(seed, key uint64) float64 {
	return (float64(Hash(seed, key)>>12) + 0.5) / (1 << 52)
}
