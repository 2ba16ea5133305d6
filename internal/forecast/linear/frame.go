package linear

import (
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
)

// frame has a row for each interval on the market's clock. An hour that the
// clock skips borrows its neighbour's values, and one that comes twice has one set of rows.
type frame struct {
	view   market.View
	step   time.Duration
	origin time.Time
	past   int // Rows before the origin.
	span   market.Span
	source []int // For each row, its interval in span.
}

// newFrame reaches back length from the view's instant, and forward over count intervals.
func newFrame(view market.View, step, length time.Duration, count int) *frame {
	region := view.Region()
	f := &frame{view: view, step: step, origin: region.Floor(view.AsOf(), step), past: int(length / step)}
	f.span = market.Span{From: f.origin.Add(-length), To: f.origin.Add(time.Duration(count) * step)}
	rows := f.past
	for i := range count {
		rows = max(rows, f.row(f.origin.Add(time.Duration(i)*step))+1)
	}
	f.source = make([]int, rows)
	for row := range f.source {
		f.source[row] = int(region.AddOnClock(f.origin, time.Duration(row-f.past)*step).Sub(f.span.From) / step)
	}
	return f
}

func (f *frame) day() int { return int(market.Day / f.step) }

// row returns that of the interval that begins at start.
func (f *frame) row(start time.Time) int {
	region := f.view.Region()
	return f.past + int((start.Sub(f.origin)+(region.Offset(start)-region.Offset(f.origin)).Truncate(time.Hour))/f.step)
}

// stretch is a run of rows. It does not include to.
type stretch struct{ from, to int }

// column is one series in a frame.
type column struct {
	values        []float64 // With no gap, to the last known row. Zeros if none is known.
	known         stretch
	present, gaps int // Stored and missing values within known.
}

// read lays out a series. lead is for a series of vintages.
func (f *frame) read(name string, lead time.Duration) column {
	series := f.series(name, lead)
	c := column{present: series.Present(), known: stretch{f.past, f.past}}
	if c.present == 0 {
		c.values = make([]float64, f.past)
		return c
	}
	stored := series.Trim()
	first := series.Index(stored.Start)
	series.Values, c.gaps = series.Values[:first+len(stored.Values)], len(stored.Values)-c.present
	point.Fill(f.view.Region(), series)
	c.known = stretch{max(slices.IndexFunc(f.source, func(i int) bool { return i >= first }), 0), len(f.source)}
	for c.known.to > 1 && f.source[c.known.to-1] >= len(series.Values) {
		c.known.to--
	}
	c.values = make([]float64, c.known.to)
	for row := range c.values {
		c.values[row] = series.Values[min(max(f.source[row], 0), len(series.Values)-1)]
	}
	return c
}

// series reads the span. A driver that is stored only at a coarser step gives the value of the interval around.
func (f *frame) series(name string, lead time.Duration) market.Series {
	if forecast.IsVintage(name) {
		return f.view.Foreseen(name, f.step, f.span, lead)
	}
	return forecast.Held(f.view, name, f.step, f.span)
}

// rows returns the known stretch, lengthened if need be until it leaves a value after differencing.
func (c *column) rows(differences []int) stretch {
	least := 1
	for _, lag := range differences {
		least += lag
	}
	for len(c.values) < least {
		c.values = append(c.values, c.values[len(c.values)-1])
	}
	return stretch{min(c.known.from, len(c.values)-least), len(c.values)}
}
