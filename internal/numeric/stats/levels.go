package stats

import (
	"math"
	"slices"
)

// Levels replaces each value that is not NaN by (its rank − ½) / their number. Ties share their mean rank.
func Levels(values []float64) {
	sorted := Sorted(values)
	for i, value := range values {
		if !math.IsNaN(value) {
			below, _ := slices.BinarySearch(sorted, value)
			notAbove, _ := slices.BinarySearch(sorted, math.Nextafter(value, math.Inf(1)))
			values[i] = float64(below+notAbove) / float64(2*len(sorted))
		}
	}
}
