package market_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

const settlement = 30 * time.Minute

// minutes makes each value its own start, in minutes after midnight, so that any shift shows.
func minutes(start time.Time) float64 { return float64(start.Hour()*60 + start.Minute()) }

func TestSeriesPrefersItsOwnStepAndNeedsEveryFinerValue(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	fine := testkit.Batch(region, market.Price, 5*time.Minute, testkit.Span(t, region, "2024-01-01T00:00", "2024-01-01T02:10"), func(start time.Time) float64 {
		if minutes(start) == 70 {
			return math.NaN()
		}
		return minutes(start)
	})
	coarse := testkit.Batch(region, market.Price, settlement, testkit.Span(t, region, "2023-12-31T23:30", "2024-01-01T00:30"), func(time.Time) float64 { return 7 })
	history := market.HistoryOf(region, []market.Batch{fine, coarse})

	// By hand: two stored half-hours, the mean of 30 to 55, a gap, the mean of 90 to 115, a part.
	got := history.Series(market.Price, settlement, testkit.Span(t, region, "2023-12-31T23:00", "2024-01-01T02:30"))
	if want := "[NaN 7 7 42.5 NaN 102.5 NaN]"; fmt.Sprint(got.Values) != want {
		t.Errorf("got %v, want %s", got.Values, want)
	}
}

// A feed can change its step part way through an hour.
func TestSeriesJoinsStepsWithinAnInterval(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	history := market.HistoryOf(region, []market.Batch{
		testkit.Batch(region, market.Price, settlement, testkit.Span(t, region, "2024-01-01T00:00", "2024-01-01T00:30"), func(time.Time) float64 { return 10 }),
		testkit.Batch(region, market.Price, 5*time.Minute, testkit.Span(t, region, "2024-01-01T00:30", "2024-01-01T01:00"), func(time.Time) float64 { return 20 }),
	})
	if got := history.Series(market.Price, time.Hour, testkit.Span(t, region, "2024-01-01T00:00", "2024-01-01T01:00")); got.Values[0] != 15 {
		t.Errorf("got %v", got.Values)
	}
}

func TestViewShowsOnlyWhatWasKnown(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	span := testkit.Span(t, region, "2024-01-01", "2024-01-06")
	wind := testkit.Batch(region, "wind", time.Hour, span, minutes)
	wind.Timing = market.Ahead
	history := market.HistoryOf(region, []market.Batch{
		testkit.Batch(region, market.Price, 5*time.Minute, span, minutes), testkit.Batch(region, market.Demand, settlement, span, minutes), wind,
	})
	asOf := testkit.Time(t, region, "2024-01-02T10:12")
	view := history.AsOf(asOf)

	for _, tc := range []struct {
		view     market.View
		series   string
		step     time.Duration
		from, to string
	}{
		{view, market.Price, 5 * time.Minute, "2024-01-01", "2024-01-02T10:10"},
		{view, market.Price, settlement, "2024-01-01", "2024-01-02T10:00"},
		{view, "wind", time.Hour, "2024-01-01", "2024-01-04"}, // Tomorrow's is known.
		{view.Rewind(span.To), market.Price, time.Hour, "2024-01-01", "2024-01-02T10:00"},
		{view.Last(time.Hour), market.Price, settlement, "2024-01-02T09:30", "2024-01-02T10:00"},
		{history.AsOf(asOf, market.Demand), market.Demand, settlement, "2024-01-01", "2024-01-06"},
		{history.AsOf(asOf, market.Demand), market.Price, settlement, "2024-01-01", "2024-01-02T10:00"},
	} {
		got, want := tc.view.Series(tc.series, tc.step, span).Trim().Span(), testkit.Span(t, region, tc.from, tc.to)
		if !got.From.Equal(want.From) || !got.To.Equal(want.To) {
			t.Errorf("%s at %s: got %v, want %v", tc.series, tc.step, got, want)
		}
	}
	if latest, _ := view.Latest(market.Price); latest.Value != 605 || latest.Step != 5*time.Minute {
		t.Errorf("the latest price is %+v", latest)
	}
	if keys := history.AsOf(span.From).Keys(); len(keys) != 0 {
		t.Errorf("series that had not begun are listed: %v", keys)
	}
}
