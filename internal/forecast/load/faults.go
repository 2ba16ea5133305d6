package load

import (
	"fmt"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// No region's demand is the same to the last digit for this long.
	stuckMeter = 3 * time.Hour
	// A leap that lasts longer than this is a new level.
	longestLeap = 3 * time.Hour
)

// fault is the readings that one check has blanked.
type fault struct {
	count int
	span  market.Span
}

func (f *fault) blank(series market.Series, from, to int) {
	for i := from; i < to; i++ {
		series.Values[i] = math.NaN()
	}
	f.count += to - from
	f.span = f.span.Union(market.Span{From: series.Time(from), To: series.Time(to)})
}

func (f *fault) describe(region *market.Region) string {
	return fmt.Sprintf("%d intervals between %s and %s", f.count, region.Stamp(f.span.From), region.Stamp(f.span.To))
}

// blankStuck blanks a value that holds for least or longer. A series
// that hardly ever moves, or that stands still every few days, is like that by nature.
func blankStuck(series market.Series, least time.Duration) (found fault) {
	var runs [][2]int
	values, repeats := series.Values, 0
	for from, to := 0, 0; from < len(values); from = to {
		for to = from + 1; to < len(values) && values[to] == values[from]; {
			to++
		}
		if time.Duration(to-from-1)*series.Step >= least {
			runs, repeats = append(runs, [2]int{from, to}), repeats+to-from
		}
	}
	present := series.Present()
	if days := present * int(series.Step) / int(market.Day); 10*repeats > 9*present || len(runs) > max(days/4, 2) {
		return fault{}
	}
	for _, run := range runs {
		found.blank(series, run[0], run[1])
	}
	return found
}

// wildLimit returns a move that demand does not make from one interval to the next:
// most of its range, and far more than its steepest ramps.
func wildLimit(values []float64) float64 {
	levels, moves := make([]float64, 0, len(values)), make([]float64, 0, len(values))
	for i := 1; i < len(values); i++ {
		if move := math.Abs(values[i] - values[i-1]); !math.IsNaN(move) {
			levels, moves = append(levels, values[i]), append(moves, move)
		}
	}
	if len(moves) == 0 {
		return math.Inf(1)
	}
	spread := stats.QuickQuantile(levels, 0.98) - stats.QuickQuantile(levels, 0.02)
	if spread == 0 {
		return math.Inf(1)
	}
	return max(0.75*spread, 4*stats.QuickQuantile(moves, 0.98))
}

// blankWild blanks values that leap by more than limit in one interval, until they come back.
func blankWild(series market.Series, limit float64) (found fault) {
	values, longest := series.Values, int(longestLeap/series.Step)
	for from := 1; from < len(values); from++ {
		away := func(i int) bool { return math.Abs(values[i]-values[from-1]) > limit }
		to := from
		for to < len(values) && to-from <= longest && away(to) {
			to++
		}
		if to > from && to-from <= longest {
			found.blank(series, from, to)
		}
	}
	return found
}
