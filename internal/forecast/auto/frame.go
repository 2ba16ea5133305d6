package auto

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	week  = 7
	month = 28
	// featureWindow is how far before an interval its features can reach.
	featureWindow = month*market.Day + forecast.MaxHorizon + 2*market.Day
)

// frame is a view laid out for building features, with one index for all series.
type frame struct {
	scaling
	view     market.View
	grid     market.Series // Gives times and indices; it has no values.
	perDay   int
	clock    []int // The market's offset in intervals; nil if it never changes.
	prices   column
	drivers  []column
	pressure pressure
	operator market.Foresight
}

// column is one series of a frame.
type column struct {
	values []float64
	// anomalies are the values less the median of that time of day over the week before.
	anomalies []float64
	runs      market.Foresight // Of a series of vintages, whose values are those of the last run before each interval.
}

// newFrame serves origins from firstOrigin to the view's instant, and intervals that end by until.
func newFrame(view market.View, step time.Duration, scale scaling, firstOrigin, until time.Time) *frame {
	region := view.Region()
	// Features look at the usual price up to an hour after an interval.
	until = until.Add(time.Hour)
	span := market.Span{From: region.Floor(firstOrigin.Add(-featureWindow), step), To: until}
	if scale.Load != nil {
		view = scale.Load.extend(view, span.From, firstOrigin)
	}
	prices := view.Series(market.Price, step, span)
	f := &frame{scaling: scale, view: view, grid: market.Series{Start: prices.Start, Step: step}, perDay: int(market.Day / step)}
	if _, change := region.Local(span.From).ZoneBounds(); !change.IsZero() && change.Before(until) {
		f.clock = make([]int, len(prices.Values))
		for i := range f.clock {
			f.clock[i] = int((region.Offset(prices.Time(i)) - region.Offset(span.From)) / step)
		}
	}
	for i, price := range prices.Values {
		prices.Values[i] = scale.transform(price)
	}
	firstAnomaly := f.grid.Index(firstOrigin) - 3*f.perDay - 1
	f.prices = f.newColumn(prices.Values, firstAnomaly)
	for _, d := range scale.Drivers {
		values := readDriver(view, d, step, span)
		for i := 0; d.Priced && i < len(values); i++ {
			values[i] = scale.transform(values[i])
		}
		c := f.newColumn(values, firstAnomaly)
		c.runs = view.Foresight(d.Name)
		f.drivers = append(f.drivers, c)
	}
	f.pressure, f.operator = f.newPressure(), view.Foresight(forecast.PredispatchPrice)
	return f
}

func readDriver(view market.View, d driver, step time.Duration, span market.Span) []float64 {
	if d.Issued {
		return view.Foreseen(d.Name, step, span, step).Values
	}
	return forecast.Held(view, d.Name, step, span).Values
}

func (f *frame) newColumn(values []float64, firstAnomaly int) column {
	c := column{values: values, anomalies: slices.Repeat([]float64{math.NaN()}, len(values))}
	var buffer [week]float64
	for i := max(firstAnomaly, 0); i < len(values); i++ {
		if !math.IsNaN(values[i]) {
			c.anomalies[i] = values[i] - median(f.sameTime(buffer[:], values, i, 1))
		}
	}
	return c
}

// daysBefore returns the index of the same time on the market's clock so many days before i.
func (f *frame) daysBefore(i, days int) int {
	j := i - days*f.perDay
	if f.clock != nil && j >= 0 {
		j += f.clock[i] - f.clock[j]
	}
	return j
}

// firstKnownDay returns how many days before i that time of day last lay before index known.
func (f *frame) firstKnownDay(i, known int) int {
	days := max((i-known)/f.perDay, 1)
	for f.daysBefore(i, days) >= known {
		days++
	}
	return days
}

// sameTime fills dst with the values at the time of day of i, from firstDay days before it backwards.
func (f *frame) sameTime(dst, values []float64, i, firstDay int) []float64 {
	for k := range dst {
		dst[k] = at(values, f.daysBefore(i, firstDay+k))
	}
	return dst
}

// intervals returns how many intervals d holds, and at least one.
func (f *frame) intervals(d time.Duration) int { return max(int(d/f.grid.Step), 1) }

func at(values []float64, i int) float64 { return market.Series{Values: values}.Value(i) }

// between returns values[from:to], cut to what exists.
func between(values []float64, from, to int) []float64 {
	to = min(max(to, 0), len(values))
	return values[min(max(from, 0), to):to]
}

// sortPresent sorts values in place and returns those that are not missing.
func sortPresent(values []float64) []float64 {
	values = slices.DeleteFunc(values, math.IsNaN)
	slices.Sort(values)
	return values
}

// median reorders values.
func median(values []float64) float64 { return stats.Quantile(sortPresent(values), 0.5) }

// or returns fallback in place of a missing value.
func or(value, fallback float64) float64 {
	if math.IsNaN(value) {
		return fallback
	}
	return value
}
