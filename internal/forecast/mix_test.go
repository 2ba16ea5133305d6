package forecast_test

import (
	"testing"

	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/testkit"
)

// Small whole numbers make values repeat, within a part and between parts.
func TestAMixtureAveragesChancesAndMeans(t *testing.T) {
	whole := rapid.Map(rapid.IntRange(-4, 4), func(i int) float64 { return float64(i) })
	testkit.CheckProperty(t, func(t *rapid.T) {
		parts := rapid.SliceOfN(rapid.Map(rapid.SliceOfN(whole, 1, 6), forecast.FromSample), 1, 5).Draw(t, "parts")
		mixed, at := forecast.Mix(parts), whole.Draw(t, "at")/2
		mean, above, below := mixed.Mean(), mixed.Above(at), mixed.Below(at)
		for _, part := range parts {
			share := 1 / float64(len(parts))
			mean, above, below = mean-share*part.Mean(), above-share*part.Above(at), below-share*part.Below(at)
		}
		if !testkit.Near(mean, 0, 1e-9) || !testkit.Near(above, 0, 1e-9) || !testkit.Near(below, 0, 1e-9) {
			t.Fatalf("the mean is out by %v, and the chances by %v and %v", mean, above, below)
		}
	})
}
