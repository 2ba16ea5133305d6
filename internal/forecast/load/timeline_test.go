package load_test

import (
	"math"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestPatchesRepeatTheWeekOrTheDay(t *testing.T) {
	region := testkit.Berlin(t)
	for _, tc := range []struct {
		from string
		want float64 // At 05:00 on the last day.
	}{
		{"2025-01-01", 1000 + 5 + 13 + 7*math.Exp(-1.0/24)},
		{"2025-01-18", 1000 + 5 + 19 + math.Exp(-1.0/24)},
	} {
		span := testkit.Span(t, region, tc.from, "2025-01-20T05:00")
		batch := testkit.Batch(region, market.Demand, time.Hour, span, func(s time.Time) float64 { return float64(1000 + s.Hour() + s.Day()) })
		line := testkit.Must(load.NewTimeline(market.HistoryOf(region, []market.Batch{batch}).AsOf(span.To), time.Hour, 30*market.Day, 3))(t)
		cells := line.Patched()
		if line.End != line.Cell(span.To) || !testkit.Near(cells[line.End], tc.want, 1e-9) || (market.Series{Values: cells}).Present() != len(cells) {
			t.Errorf("from %s: got %v, want %v", tc.from, cells[line.End], tc.want)
		}
	}
}
