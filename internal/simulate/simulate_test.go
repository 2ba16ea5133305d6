package simulate_test

import (
	"slices"
	"testing"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestAStretchDoesNotDependOnWhereItStarts(t *testing.T) {
	m := simulate.Markets()[0]
	whole := m.Batches(testkit.Span(t, m.Region, "2025-01-01", "2025-01-03T00:04"))
	for i, part := range m.Batches(testkit.Span(t, m.Region, "2025-01-01T23:58", "2025-01-03")) {
		if !slices.Equal(part.Values, whole[i].Values[288:]) || !slices.Equal(part.Starts, whole[i].Starts[288:]) {
			t.Errorf("%s differs", part.Name)
		}
	}
}

func TestEverySeasonHasSpikesAndNegativePricesAtTheStatedRate(t *testing.T) {
	for _, m := range simulate.Markets() {
		var (
			spikes, negatives [4]int
			all, expected     float64
		)
		span := testkit.Span(t, m.Region, "2024-01-01", "2027-01-01")
		for start := span.From; start.Before(span.To); start = start.Add(simulate.Step) {
			interval, quarter := m.At(start), (start.Month()-1)/3
			if interval.Price != m.Region.Bounds(market.Price, start).Clamp(interval.Price) {
				t.Fatalf("%s: the price is %v", start, interval.Price)
			}
			if expected += interval.SpikeProbability; interval.Price > *m.Region.SpikeThreshold {
				spikes[quarter]++
				all++
			} else if interval.Price < 0 {
				negatives[quarter]++
			}
		}
		// Spikes come in about 150 runs, so a quarter is three standard errors.
		if slices.Min(spikes[:]) < 30 || slices.Min(negatives[:]) < 30 || !testkit.Near(all/expected, 1, 0.25) {
			t.Errorf("%s: %v spikes where %.0f are expected in all, and %v negative prices", m.Region.ID, spikes, expected, negatives)
		}
	}
}
