package load

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Grid lays time out as days of equal length on the civil clock, which people's
// routines follow. Cell number day × Slots + slot is a time of day on a day.
type Grid struct {
	Days, Slots int
	Step        time.Duration

	region *market.Region
	first  time.Time // The first day's midnight, read off the civil clock as if that were UTC.
}

// NewGrid returns the civil days that overlap span, which must not be empty.
func NewGrid(region *market.Region, step time.Duration, span market.Span) Grid {
	g := Grid{Slots: int(market.Day / step), Step: step, region: region}
	g.first = g.onClock(span.From).Truncate(market.Day)
	// The last hour can come twice, and so lie after the span's end on the clock.
	g.Days = max(g.Cell(span.To.Add(-time.Nanosecond)), g.Cell(span.To.Add(-time.Hour)))/g.Slots + 1
	return g
}

func (g Grid) onClock(t time.Time) time.Time {
	_, offset := g.region.Civil(t).Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}

// Cell returns the cell that contains t. An hour that the clock repeats shares its cells.
func (g Grid) Cell(t time.Time) int { return int(g.onClock(t).Sub(g.first) / g.Step) }

// Lay returns a value for every cell, from a series at the grid's step. A repeated
// hour keeps its later values, and a skipped one repeats the value before it.
func (g Grid) Lay(series market.Series) []float64 {
	cells := make([]float64, g.Days*g.Slots)
	for i := range cells {
		cells[i] = math.NaN()
	}
	cell, changes := 0, 0
	for i, value := range series.Values {
		// Between changes of the clock, cells follow each other.
		if cell++; i >= changes {
			skipped, start := cell, series.Time(i)
			cell, changes = g.Cell(start), len(series.Values)
			if _, end := g.region.Civil(start).ZoneBounds(); !end.IsZero() {
				changes = series.Index(end)
			}
			for ; i > 0 && skipped > 0 && skipped < min(cell, len(cells)); skipped++ {
				cells[skipped] = series.Values[i-1]
			}
		}
		if cell >= 0 && cell < len(cells) && !math.IsNaN(value) {
			cells[cell] = value
		}
	}
	return cells
}

// Date returns a day's date as a midnight in UTC. The day may lie outside the grid.
func (g Grid) Date(day int) time.Time { return g.first.Add(time.Duration(day) * market.Day) }

// IsHoliday reports whether a day is one of the region's holidays. The day may lie outside the grid.
func (g Grid) IsHoliday(day int) bool {
	year, month, date := g.Date(day).Date()
	return g.region.IsHoliday(time.Date(year, month, date, 12, 0, 0, 0, g.region.CivilZone))
}

// Season returns the angle of a day in the solar year, in radians.
func (g Grid) Season(day int) float64 {
	const year = 365.2425
	return 2 * math.Pi * math.Mod(float64(g.Date(day).Unix())/market.Day.Seconds(), year) / year
}
