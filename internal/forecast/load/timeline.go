package load

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	// leastTimeline leaves room for a daily and a weekly lag, however little demand is known.
	leastTimeline = 15 * market.Day
	// overshoot is how far a recursion may leave the range of recent demand, as a share of that range.
	overshoot = 0.5
)

// Timeline is demand on a grid, for models that step from each cell to the next.
type Timeline struct {
	Grid
	Demand Demand
	Span   market.Span
	Cells  []float64 // Demand, until a model compresses it.
	// The cells from First and before End hold all that is known.
	First, End int
}

// NewTimeline reaches back at most length from the view's instant, and forward over count intervals.
func NewTimeline(view market.View, step, length time.Duration, count int) (Timeline, error) {
	demand, err := PastDemand(view, step, length)
	if err != nil {
		return Timeline{}, err
	}
	known, origin := demand.Trim(), view.Region().Floor(view.AsOf(), step)
	t := Timeline{Demand: demand, Span: known.Span().Union(market.Span{From: origin.Add(-leastTimeline), To: origin.Add(time.Duration(count) * step)})}
	t.Grid = NewGrid(view.Region(), step, t.Span)
	t.Cells = t.Lay(known)
	t.First, t.End = slices.IndexFunc(t.Cells, func(value float64) bool { return !math.IsNaN(value) }), len(t.Cells)
	for math.IsNaN(t.Cells[t.End-1]) {
		t.End--
	}
	return t, nil
}

// Patched returns the cells with no gap. A missing one repeats the week before, or else
// the day before, and carries on the latest departure from it, which fades in about a day.
func (t Timeline) Patched() []float64 {
	cells, fade := slices.Clone(t.Cells), math.Exp(-1/float64(t.Slots))
	period := func(room int) int {
		for _, length := range [...]int{7 * t.Slots, t.Slots} {
			if length <= room {
				return length
			}
		}
		return 1
	}
	for i := t.First + 1; i < len(cells); i++ {
		if math.IsNaN(cells[i]) {
			back := period(i - t.First)
			if cells[i] = cells[i-back]; back > 1 && i-back > t.First {
				cells[i] += fade * (cells[i-1] - cells[i-1-back])
			}
		}
	}
	for i := t.First - 1; i >= 0; i-- {
		cells[i] = cells[i+period(t.End-1-i)]
	}
	return cells
}

// Limits returns the bounds that keep a recursion near the known cells.
func (t Timeline) Limits() market.Bounds {
	low, high := math.Inf(1), math.Inf(-1)
	for _, value := range t.Cells {
		if !math.IsNaN(value) {
			low, high = min(low, value), max(high, value)
		}
	}
	margin := overshoot * (high - low)
	return market.Bounds{Floor: low - margin, Cap: high + margin}
}

// Answer returns the demand in each interval asked for, from a compressed value for every cell.
func (t Timeline) Answer(question forecast.Question, path []float64, scale Scale) []float64 {
	values, limits := make([]float64, question.Count), t.Limits()
	for i := range values {
		values[i] = scale.Expand(limits.Clamp(path[t.Cell(question.Start(i))]))
	}
	return values
}
