package ensemble

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	week  = 7
	month = 28
)

// frame is a view laid out on the civil clock. Every slice of numbers has one for each cell.
type frame struct {
	inputs
	load.Grid
	actual   []float64 // NaN where the demand is missing.
	filled   []float64 // Has a value for each cell before known.
	known    int       // The cell after the latest demand.
	calendar []date

	temperature *track // Nil if the fit has none.
	degrees     [][]float64
	drivers     []*track

	faults func(since time.Time) []market.Warning
	demand load.Demand
}

// track is an input with its gaps filled.
type track struct {
	values   []float64
	foreseen []bool // By a weather forecast.
	whole    []bool // For each day, whether nearly all of it was known.
}

// newFrame lays out demand, and the inputs up to the end of the day that contains the instant before until.
func newFrame(view market.View, in inputs, demand load.Demand, until time.Time) *frame {
	known := demand.Trim()
	f := &frame{inputs: in, demand: demand, faults: demand.Warnings}
	f.Grid = load.NewGrid(view.Region(), known.Step, known.Span().Union(market.Span{From: known.Start, To: until}))
	f.actual = in.Scale.CompressAll(f.Lay(known))
	for f.known = len(f.actual); math.IsNaN(f.actual[f.known-1]); {
		f.known--
	}
	f.filled = f.fill(f.actual)
	f.calendar = newCalendar(f.Grid, view.Region())

	// A day beyond each end covers the grid, wherever its midnights lie.
	span := market.Span{From: known.Start.Add(-market.Day), To: until.Add(market.Day + time.Hour)}
	if in.Climate != nil {
		t := load.ReadTemperature(view, f.Step, span)
		removeLean(view, t)
		foreseen := make([]bool, len(t.Sources))
		for i, source := range t.Sources {
			foreseen[i] = source == load.Foreseen
		}
		f.setTemperature(f.newTrack(t.Series, foreseen))
		f.faults = func(since time.Time) []market.Warning { return append(demand.Warnings(since), t.Warnings(since)...) }
	}
	for _, d := range in.Drivers {
		f.drivers = append(f.drivers, f.newTrack(readDriver(view, d.Name, f.Step, span)))
	}
	return f
}

func (f *frame) newTrack(series market.Series, foreseen []bool) *track {
	cells := f.Lay(series)
	t := &track{values: f.fill(cells), foreseen: make([]bool, len(cells)), whole: make([]bool, f.Days)}
	for day := range t.whole {
		t.whole[day] = 8*market.Series{Values: f.day(cells, day)}.Present() >= 7*f.Slots
	}
	for i, is := range foreseen {
		if !is {
			continue
		}
		if cell := f.Cell(series.Time(i)); cell >= 0 && cell < len(cells) {
			t.foreseen[cell] = true
		}
	}
	return t
}

// isForeseen reports whether any value from a cell on is a weather forecast. The track may be nil.
func (t *track) isForeseen(from int) bool {
	return t != nil && slices.Contains(t.foreseen[from:], true)
}

// day returns a day's part of cells.
func (f *frame) day(cells []float64, day int) []float64 { return cells[day*f.Slots : (day+1)*f.Slots] }

// intervals returns how many intervals d holds, and at least one.
func (f *frame) intervals(d time.Duration) int { return max(int(d/f.Step), 1) }

// fill returns a copy in which a gap follows the week before, or else the day before, from where the series left off.
func (f *frame) fill(cells []float64) []float64 {
	filled := slices.Clone(cells)
	first := slices.IndexFunc(cells, func(value float64) bool { return !math.IsNaN(value) })
	if first < 0 {
		return make([]float64, len(cells))
	}
	fade, offset := math.Exp2(-float64(f.Step)/float64(12*time.Hour)), 0.0
	for i := first + 1; i < len(filled); i++ {
		if !math.IsNaN(filled[i]) {
			continue
		}
		back := week * f.Slots
		if i-back <= first {
			back = f.Slots
		}
		if i-back <= first {
			filled[i] = filled[i-1]
			continue
		}
		if !math.IsNaN(cells[i-1]) {
			offset = filled[i-1] - filled[i-1-back]
		}
		offset *= fade
		filled[i] = filled[i-back] + offset
	}
	for i := first - 1; i >= 0; i-- {
		filled[i] = filled[min(i+f.Slots, len(filled)-1)]
	}
	return filled
}

// weekMean returns the mean at a cell's time of day over the week before it, or as much of that as there is.
func (f *frame) weekMean(cells []float64, cell int) float64 {
	days := min(cell/f.Slots, week)
	if days == 0 {
		return cells[cell]
	}
	sum := 0.0
	for back := 1; back <= days; back++ {
		sum += cells[cell-back*f.Slots]
	}
	return sum / float64(days)
}
