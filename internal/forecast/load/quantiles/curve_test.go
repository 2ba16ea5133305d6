package quantiles

import (
	"math"
	"testing"

	"github.com/meritcast/meritcast/internal/testkit"
)

// By hand: the odds at 0.99 are 99 and at 0.9 are 9, so the first lies ln 99 / ln 9 times as far from the median.
func TestCurveIsStraightInTheLogOdds(t *testing.T) {
	far := math.Log(99) / math.Log(9)
	for _, tc := range []struct {
		levels, quantiles []float64
		want              map[float64]float64
	}{
		{[]float64{0.1, 0.5, 0.9}, []float64{90, 100, 130}, map[float64]float64{0.01: 100 - 10*far, 0.1: 90, 0.25: 95, 0.5: 100, 0.75: 115, 0.9: 130, 0.99: 100 + 30*far}},
		{[]float64{0.5, 0.9}, []float64{100, 130}, map[float64]float64{0.1: 70, 0.5: 100, 0.99: 100 + 30*far}},
		{[]float64{0.33, 0.5}, []float64{7, 8}, map[float64]float64{0.33: 7, 0.5: 8}},
	} {
		distribution := newCurve(tc.levels).through(tc.quantiles)
		for level, want := range tc.want {
			if got := distribution.Quantile(level); !testkit.Near(got, want, 1e-9) {
				t.Errorf("through %v, the %v quantile is %v, want %v", tc.quantiles, level, got, want)
			}
		}
	}
}
