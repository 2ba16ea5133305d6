package load

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	// No inhabited place has been outside this range.
	coldest, hottest = -70.0, 57.0
	// The sharpest cool changes take about 20 °C off in an hour, and do not come back.
	wildTemperature  = 20.0
	stuckThermometer = market.Day
	// longestBridge is the longest gap that a straight line fills.
	longestBridge = 6 * time.Hour
	// usualDays are those whose mean stands in for an unknown temperature.
	usualDays = 14
	// persistence is the share of a day's departure from the usual that the next day keeps.
	persistence = 0.55
)

// Source says where a temperature came from.
type Source uint8

// The sources of a temperature.
const (
	Unknown  Source = iota
	Observed        // Or seen in hindsight.
	Foreseen        // By the newest weather forecast that was known.
)

// Temperature is what a view knows of the temperature, past and future.
type Temperature struct {
	market.Series // NaN where the source is Unknown.
	Sources       []Source

	region     *market.Region
	impossible fault
}

// ReadTemperature returns the intervals that overlap span: observed where that is
// known, and else foreseen. Coarser readings are interpolated, and short gaps bridged.
func ReadTemperature(view market.View, step time.Duration, span market.Span) Temperature {
	region := view.Region()
	t := Temperature{Series: market.NewSeries(market.Span{From: region.Floor(span.From, step), To: region.Ceil(span.To, step)}, step), region: region}
	t.Sources = make([]Source, len(t.Values))
	var steps []time.Duration
	for _, key := range view.Keys() {
		if key.Name == market.Temperature {
			steps = append(steps, max(key.Step, step))
		}
	}
	slices.Sort(steps)
	for _, stored := range slices.Compact(steps) {
		readings := view.Series(market.Temperature, stored, span)
		t.blankImpossible(readings)
		t.take(bridge(readings), Observed)
	}
	if known := view.Foresight(TemperatureForecast); !known.Latest().IsZero() {
		hours := market.NewSeries(market.Span{From: region.Floor(span.From, time.Hour), To: region.Ceil(span.To, time.Hour)}, time.Hour)
		for i := range hours.Values {
			// An hour's neighbours are needed too, to interpolate between them.
			if start := hours.Time(i); math.IsNaN(t.At(start.Add(-step)) + t.At(start) + t.At(start.Add(time.Hour))) {
				hours.Values[i] = known.At(start, time.Hour)
			}
		}
		t.blankImpossible(hours)
		t.take(bridge(hours), Foreseen)
	}
	return t
}

// PossibleTemperature reports whether the air can have a temperature.
func PossibleTemperature(value float64) bool { return value >= coldest && value <= hottest }

func (t *Temperature) blankImpossible(readings market.Series) {
	for i, value := range readings.Values {
		if !math.IsNaN(value) && !PossibleTemperature(value) {
			t.impossible.blank(readings, i, i+1)
		}
	}
	for _, found := range []fault{blankStuck(readings, stuckThermometer), blankWild(readings, wildTemperature)} {
		t.impossible = fault{count: t.impossible.count + found.count, span: t.impossible.span.Union(found.span)}
	}
}

// bridge fills short gaps in place.
func bridge(series market.Series) market.Series {
	values, last := series.Values, -1
	for i, value := range values {
		if math.IsNaN(value) {
			continue
		}
		for k := last + 1; last >= 0 && k < i && time.Duration(i-last-1)*series.Step <= longestBridge; k++ {
			values[k] = values[last] + (value-values[last])*float64(k-last)/float64(i-last)
		}
		last = i
	}
	return series
}

// take fills what is still unknown from readings, along straight lines between their midpoints.
func (t *Temperature) take(readings market.Series, source Source) {
	parts, offset := int(readings.Step/t.Step), int(t.Start.Sub(readings.Start)/t.Step)
	for i := range t.Values {
		k := (i + offset) / parts
		value := readings.Value(k)
		if t.Sources[i] != Unknown || math.IsNaN(value) {
			continue
		}
		away := (float64((i+offset)%parts)+0.5)/float64(parts) - 0.5
		if neighbour := readings.Value(k + int(math.Copysign(1, away))); !math.IsNaN(neighbour) {
			value += math.Abs(away) * (neighbour - value)
		}
		t.Values[i], t.Sources[i] = value, source
	}
}

// Filled returns a copy in which each unknown value is the usual one at that time of day,
// plus a part of how far the day before was from it. ok is false if no value is known.
func (t Temperature) Filled() (filled market.Series, ok bool) {
	filled = market.Series{Start: t.Start, Step: t.Step, Values: slices.Clone(t.Values)}
	values, day := filled.Values, int(market.Day/t.Step)
	first := slices.IndexFunc(t.Sources, func(source Source) bool { return source != Unknown })
	if first < 0 {
		return filled, false
	}
	for i := first + 1; i < len(values); i++ {
		if !math.IsNaN(values[i]) {
			continue
		}
		values[i] = values[i-1]
		if days := min((i-first)/day, usualDays); days > 0 {
			usual := 0.0
			for back := range days {
				usual += values[i-(back+1)*day] / float64(days)
			}
			values[i] = usual + persistence*(values[i-day]-usual)
		}
	}
	for i := first - 1; i >= 0; i-- {
		values[i] = values[min(i+day, len(values)-1)]
	}
	return filled, true
}

// Warnings flag impossible readings, if any ended after since.
func (t Temperature) Warnings(since time.Time) []market.Warning {
	if !t.impossible.span.To.After(since) {
		return nil
	}
	return []market.Warning{market.Warnf("impossible_temperature", "the temperature is outside %g to %g °C, leaps by %g °C and back, or stands still for a day, in %s; the model does without them",
		coldest, hottest, wildTemperature, t.impossible.describe(t.region))}
}

// Unforeseen warns if the temperature is unknown for any of the intervals asked for.
func (t Temperature) Unforeseen(question forecast.Question) []market.Warning {
	for i := range question.Count {
		if math.IsNaN(t.At(question.Start(i))) {
			return []market.Warning{market.Warnf("missing_input", "no weather forecast gives the temperature from %s, so the forecast does without it; %s",
				t.region.Stamp(question.Start(i)), forecast.HowToGet(TemperatureForecast))}
		}
	}
	return nil
}

// NoWeather is the warning on a fit that had too few temperatures to learn from.
func NoWeather(region *market.Region) market.Warning {
	return market.Warnf("no_weather", "%s has too few temperatures beside its demand, so the model does without weather and will miss hot and cold days; "+
		"fetch it with `meritcast sync --source open-meteo`, or import a table with a temperature column", region.ID)
}
