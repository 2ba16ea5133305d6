package stats

import "math"

// Round keeps so many decimals. It never gives −0, which JSON would show.
func Round(value float64, decimals int) float64 {
	unit := math.Pow10(decimals)
	return math.Round(value*unit)/unit + 0
}
