package forecast_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestStrata(t *testing.T) {
	// By hand: the upper half is 60 on average to the level 0.75, and 550 beyond.
	means := make([]float64, 2)
	if forecast.FromQuantiles([]float64{0, 0.5, 0.75, 1}, []float64{0, 20, 100, 1000}).Strata(means); !floats.EqualApprox(means, []float64{10, 305}, 1e-12) {
		t.Errorf("got %v", means)
	}
	testkit.CheckProperty(t, func(t *rapid.T) {
		d := forecast.FromSample(rapid.SliceOfN(rapid.Float64Range(-100, 100), 1, 20).Draw(t, "sample")).Bound(market.Bounds{Floor: -30, Cap: 50})
		means := make([]float64, rapid.IntRange(1, 40).Draw(t, "count"))
		d.Strata(means)
		if !slices.IsSorted(means) || means[0] < -30 || means[len(means)-1] > 50 || !testkit.Near(stats.Mean(means), d.Mean(), 1e-9) {
			t.Fatalf("got %v for the mean %v", means, d.Mean())
		}
	})
}
