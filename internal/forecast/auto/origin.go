package auto

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// origin is the state of the market at the end of its latest price. Features
// read the frame only before index known, and drivers only before their own.
type origin struct {
	time     time.Time
	midnight bool // A day-ahead market's prices always end then.
	known    int  // The first interval that had not ended.

	// Finer prices can already cover a share of interval known; elapsedPrice is their mean.
	elapsedShare, elapsedPrice float64

	last, previous, lastHalfHour, lastHourMedian float64 // From the finest prices.
	lastHourLow, lastHourHigh, lastHourJitter    float64
	lastUsual                                    float64 // The week's median at the time of the last price.

	hour, threeHours, eightHours, day, threeDays float64 // Mean anomalies, with spikes squashed.
	recentSwing, daySwing, threeDaySwing         float64 // Their mean sizes.
	dayMean, dayHigh, dayLow, weekMean           float64
	restShare                                    float64 // Of the last 24 hours.

	drivers  []driverState
	operator market.Foresight
	wholeDay *wholeDay // Once asked for.
	wider    wider
}

type driverState struct {
	known       int
	latest, day float64 // Anomalies.
	runs        market.Foresight
}

// originAt returns the origin of a forecast made at t. It reports false if no price is recent enough.
func (f *frame) originAt(t time.Time) (origin, bool) {
	view := f.view.Rewind(t)
	latest, ok := view.Last(forecast.MaxSilence).Latest(market.Price)
	if !ok {
		return origin{}, false
	}
	o := origin{time: latest.End, known: f.grid.Index(latest.End), midnight: view.Region().Midnight(latest.End).Equal(latest.End), operator: f.operator.AsOf(t)}
	f.readFinest(&o, view.Rewind(latest.End).Past(market.Price, latest.Step, max(time.Hour, 2*latest.Step)))

	values, anomalies := f.prices.values, f.prices.anomalies
	last := func(series []float64, length time.Duration) []float64 {
		return between(series, o.known-f.intervals(length), o.known)
	}
	o.hour, _ = f.drift(last(anomalies, time.Hour))
	o.threeHours, o.recentSwing = f.drift(last(anomalies, 3*time.Hour))
	o.eightHours, _ = f.drift(last(anomalies, 8*time.Hour))
	o.day, o.daySwing = f.drift(last(anomalies, market.Day))
	o.threeDays, o.threeDaySwing = f.drift(last(anomalies, 3*market.Day))
	o.dayMean, o.weekMean = stats.Mean(last(values, market.Day)), stats.Mean(last(values, week*market.Day))
	o.dayLow, o.dayHigh = extremes(last(values, market.Day))
	o.lastUsual = or(f.usualReading(view, latest), f.usual(f.grid.Index(latest.End.Add(-latest.Step)), o.known))
	o.restShare = (f.rest(o.time.Add(-6*time.Hour)) + f.rest(o.time.Add(-18*time.Hour))) / 2

	for k, d := range f.Drivers {
		// A driver stored at a coarser step fills intervals that had ended before it was known.
		known := f.grid.Index(view.KnownUntil(d.Name))
		if reading, ok := view.Last(forecast.MaxSilence).Latest(d.Name); ok && !d.Ahead {
			known = min(known, f.grid.Index(reading.End))
		}
		past := min(known, o.known)
		o.drivers = append(o.drivers, driverState{
			known:  known,
			runs:   f.drivers[k].runs.AsOf(t),
			latest: stats.Mean(between(f.drivers[k].anomalies, past-f.intervals(time.Hour), past)),
			day:    stats.Mean(between(f.drivers[k].anomalies, o.known-f.perDay, past)),
		})
	}
	return o, true
}

// readFinest fills in what comes from the latest prices at their own step. The last of them is present.
func (f *frame) readFinest(o *origin, prices market.Series) {
	count := len(prices.Values)
	if elapsed := o.time.Sub(f.grid.Time(o.known)); elapsed >= prices.Step {
		o.elapsedShare = float64(elapsed) / float64(f.grid.Step)
		o.elapsedPrice = stats.Mean(prices.Values[count-int(elapsed/prices.Step):])
	}
	values := prices.Values
	for i, price := range values {
		values[i] = f.transform(price)
		if i > 0 {
			o.lastHourJitter += math.Abs(f.squash(or(values[i]-values[i-1], 0))) / float64(count-1)
		}
	}
	o.last, o.previous = values[count-1], or(values[count-2], values[count-1])
	o.lastHalfHour = stats.Mean(values[count-max(int(30*time.Minute/prices.Step), 1):])
	o.lastHourLow, o.lastHourHigh = extremes(values)
	o.lastHourMedian = median(values)
}

// usualReading returns the week's median at the time and step of a reading. Five-minute
// prices have a pattern within the half-hour, which is no news about the next one.
func (f *frame) usualReading(view market.View, reading market.Reading) float64 {
	var days [week]float64
	for k := range days {
		end := view.Region().AddDays(reading.End, -k-1)
		days[k] = view.Series(market.Price, reading.Step, market.Span{From: end.Add(-reading.Step), To: end}).Values[0]
	}
	return f.transform(median(days[:]))
}

// usual returns the median at the time of day of interval i over the last week known.
func (f *frame) usual(i, known int) float64 {
	var buffer [week]float64
	return median(f.sameTime(buffer[:], f.prices.values, i, f.firstKnownDay(i, known)))
}

// drift returns the mean and the mean size of the squashed anomalies.
func (f *frame) drift(anomalies []float64) (mean, size float64) {
	count := 0.0
	for _, anomaly := range anomalies {
		if !math.IsNaN(anomaly) {
			squashed := f.squash(anomaly)
			mean += squashed
			size += math.Abs(squashed)
			count++
		}
	}
	return or(mean/count, 0), or(size/count, f.Unit/2)
}

// extremes returns NaN if no value is present.
func extremes(values []float64) (low, high float64) {
	low, high = math.NaN(), math.NaN()
	for _, value := range values {
		if value < low || math.IsNaN(low) {
			low = value
		}
		if value > high || math.IsNaN(high) {
			high = value
		}
	}
	return low, high
}

// weekday follows the civil clock, and takes a holiday for a Sunday.
func (f *frame) weekday(t time.Time) time.Weekday {
	if f.view.Region().IsHoliday(t) {
		return time.Sunday
	}
	return f.view.Region().Civil(t).Weekday()
}

// rest is 1 on a weekend or holiday, and else 0.
func (f *frame) rest(t time.Time) float64 {
	return stats.Indicator(market.IsWeekend(f.weekday(t)))
}
