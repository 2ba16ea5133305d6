package load

import (
	"math"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Scale is a logarithm of demand that survives rooftop solar: log(demand + Shift),
// continued by its tangent where demand + Shift is below Knee. Shift is zero
// while the lowest demand is at least a third of the highest.
type Scale struct {
	Shift float64 `json:"shift"`
	Knee  float64 `json:"knee"`
}

// NewScale returns the scale for values, of which at least one is not missing.
func NewScale(values []float64) Scale {
	sorted := stats.Sorted(values)
	low, high := stats.Quantile(sorted, 0.001), stats.Quantile(sorted, 0.999)
	// The least keeps a series of zeros, or a constant below zero, off the logarithm's pole.
	const least = 1e-3
	lifted := max(low, (high-low)/2, least)
	return Scale{Shift: lifted - low, Knee: lifted / 2}
}

// Compress leaves a missing value missing.
func (s Scale) Compress(demand float64) float64 {
	if lifted := demand + s.Shift; lifted < s.Knee {
		return math.Log(s.Knee) + lifted/s.Knee - 1
	}
	return math.Log(demand + s.Shift)
}

// CompressAll compresses values in place, and returns them.
func (s Scale) CompressAll(values []float64) []float64 {
	for i, value := range values {
		values[i] = s.Compress(value)
	}
	return values
}

// Expand undoes Compress. Its result is finite whatever a recursion has run away to.
func (s Scale) Expand(compressed float64) float64 {
	lifted := math.Exp(compressed)
	if below := compressed - math.Log(s.Knee); below < 0 {
		lifted = s.Knee * (1 + below)
	}
	return min(max(lifted-s.Shift, -market.MaxMagnitude), market.MaxMagnitude)
}
