package market_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestThinningKeepsEveryIntervalAndNothingSpare(t *testing.T) {
	const hours = 12
	start := time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)
	run := rapid.Custom(func(t *rapid.T) market.Series {
		return market.Series{
			Start: start.Add(time.Duration(rapid.IntRange(0, hours/2).Draw(t, "offset")) * time.Hour), Step: time.Hour,
			Values: rapid.SliceOfN(rapid.SampledFrom([]float64{1, 1, math.NaN()}), 0, hours/2).Draw(t, "values"),
		}
	})
	covered := func(earlier market.Series, runs []market.Series) (has [hours]bool) {
		for _, series := range append(slices.Clone(runs), earlier) {
			for i := range has {
				has[i] = has[i] || series.At(start.Add(time.Duration(i)*time.Hour)) == 1
			}
		}
		return has
	}
	testkit.CheckProperty(t, func(t *rapid.T) {
		earlier, runs := run.Draw(t, "earlier"), rapid.SliceOf(run).Draw(t, "runs")
		redundant := market.Redundant(earlier, runs)
		var kept []market.Series
		for i, series := range runs {
			if !slices.Contains(redundant, i) {
				kept = append(kept, series)
			}
		}
		if slices.Contains(redundant, len(runs)-1) || covered(earlier, kept) != covered(earlier, runs) {
			t.Fatalf("deleting %v loses something", redundant)
		}
		for i := range max(len(kept)-1, 0) {
			if covered(earlier, slices.Delete(slices.Clone(kept), i, i+1)) == covered(earlier, runs) {
				t.Fatalf("deleting %v leaves a run too many", redundant)
			}
		}
	})
}
