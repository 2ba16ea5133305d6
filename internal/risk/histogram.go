package risk

import (
	"math"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	histogramBins = 60
	// histogramTail is the share of paths at each end that may lie outside the bins. One spike would else squeeze all the rest into a few.
	histogramTail = 0.005
	// narrowestBin serves a book that earns the same on every path.
	narrowestBin = 0.01
)

// Histogram is the distribution of a book's earnings, in bins of one width. A bin holds its lower edge.
type Histogram struct {
	Edges  []float64 `json:"edges"`
	Shares []float64 `json:"shares"`
	Below  float64   `json:"below"`
	Above  float64   `json:"above"`
}

// histogramOf puts an edge at pivot, the earnings at the VaR, so that no bin lies on both sides of it.
func histogramOf(sorted []float64, pivot, level float64) Histogram {
	low, high := min(stats.Quantile(sorted, min(histogramTail, (1-level)/2)), pivot), max(stats.Quantile(sorted, 1-histogramTail), pivot)
	width := max((high-low)/histogramBins, narrowestBin)
	binOf := func(earnings float64) float64 { return math.Floor((earnings - pivot) / width) }
	first := binOf(low)
	count := int(binOf(high)-first) + 1
	// The first and last tallies are of the paths outside.
	tallies := make([]float64, count+2)
	for _, earnings := range sorted {
		tallies[int(min(max(binOf(earnings)-first, -1), float64(count)))+1]++
	}
	for i := range tallies {
		tallies[i] /= float64(len(sorted))
	}
	h := Histogram{Below: tallies[0], Shares: tallies[1 : count+1], Above: tallies[count+1]}
	for i := range count + 1 {
		h.Edges = append(h.Edges, tidy(pivot+(first+float64(i))*width))
	}
	return h
}
