package testkit

import (
	"math"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Berlin returns a region that changes its clocks and has no price limits.
func Berlin(t testing.TB) *market.Region {
	return Region(t, "DE", market.Settings{Timezone: "Europe/Berlin", Currency: "EUR"})
}

// Time reads a time in the region's time or fails the test.
func Time(t testing.TB, region *market.Region, text string) time.Time {
	t.Helper()
	return Must(region.ParseTime("time", text))(t)
}

// Span reads a span in the region's time or fails the test. to is not included.
func Span(t testing.TB, region *market.Region, from, to string) market.Span {
	t.Helper()
	return market.Span{From: Time(t, region, from), To: Time(t, region, to)}
}

// Must fails the test on an error: Must(f())(t) is f's value.
func Must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// Batch returns an observed series over span. Where value gives NaN there is a gap.
func Batch(region *market.Region, name string, step time.Duration, span market.Span, value func(start time.Time) float64) market.Batch {
	batch := market.Batch{Region: region.ID, Key: market.Key{Name: name, Step: step, Timing: market.Observed}}
	for start := region.Local(span.From); start.Before(span.To); start = start.Add(step) {
		if v := value(start); !math.IsNaN(v) {
			batch.Starts, batch.Values = append(batch.Starts, start.Unix()), append(batch.Values, v)
		}
	}
	return batch
}

// Near reports whether got is within tolerance of want. NaN is near nothing.
func Near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance }
