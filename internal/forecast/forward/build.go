package forward

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// MaxHorizon is two years with a leap day.
const MaxHorizon = 731 * market.Day

// Build returns the curve from the interval that contains the views' instant. view holds
// [DemandWindow] of demand, and published holds [PASASeries]; they can be the same view.
// A zero step is half an hour, or the demand's step if that is coarser. A zero horizon is two calendar years.
func Build(view, published market.View, step, horizon time.Duration) (Curve, error) {
	view = view.Last(DemandWindow)
	region := view.Region()
	latest, _ := view.Latest(market.Demand)
	if step = cmp.Or(step, max(forecast.DefaultStep, latest.Step)); step < latest.Step {
		return Curve{}, market.Errorf(market.Unsupported, "step %s is finer than the demand of %s, which has step %s", market.FormatDuration(step), region.ID, market.FormatDuration(latest.Step))
	}
	first := region.Floor(view.AsOf(), step)
	horizon = cmp.Or(horizon, first.AddDate(2, 0, 0).Sub(first))
	c := Curve{Region: region, First: first, Step: step, Intervals: make([]Interval, (horizon+step-1)/step)}

	// A daily level belongs to the day's peak, so the work is done on whole days.
	firstDay, lastDay := region.DayNumber(first), region.DayNumber(c.Start(len(c.Intervals)-1))
	whole := market.Span{From: region.DayStart(firstDay), To: region.DayStart(lastDay + 1)}
	usual, demandWarnings, err := fromDemand(view, step, whole)
	if err != nil {
		return Curve{}, err
	}
	b := builder{Curve: &c, pasa: readPASA(published, firstDay, lastDay), usual: usual}
	for day := firstDay; day <= lastDay; day++ {
		if !b.addDay(day) {
			return Curve{}, market.Errorf(market.InsufficientData, "a forward curve for %s needs %d days of demand at step %s in the %s before %s, or both STPASA and MTPASA; %s",
				region.ID, leastDays, market.FormatDuration(step), market.FormatDuration(DemandWindow), region.Stamp(view.AsOf()), forecast.HowToImport)
		}
	}
	b.warnOfSources()
	if slices.ContainsFunc(c.Intervals, func(i Interval) bool { return i.Source == FromDemand || i.Source == FromMTPASA }) {
		c.Warnings = append(c.Warnings, demandWarnings...)
	}
	c.warnOfFits()
	return c, nil
}

// profile is the two levels over a stretch of time.
type profile struct{ poe50, poe10 market.Series }

// builder fills a curve day by day.
type builder struct {
	*Curve
	pasa  pasa
	usual profile // From stored demand, and empty if there is too little.

	crossed, outOfSeason int // Days.
}

// addDay takes each interval from the best source that has it, and reports whether all had one.
func (b *builder) addDay(day int) bool {
	span := market.Span{From: b.Region.DayStart(day), To: b.Region.DayStart(day + 1)}
	peaks, covered := b.pasa.peaks[day]
	source := FromPASA
	if !covered && b.usual.poe50.Values == nil {
		source = FromExtended
		peaks, covered = b.pasa.likePeaks(day)
	}
	shape, capacity, seasonal := b.pasa.shape(day)
	if shape.poe50.Values == nil {
		shape, source = profile{within(b.usual.poe50, span), within(b.usual.poe10, span)}, FromMTPASA
	} else if covered && !seasonal {
		b.outOfSeason++
	}
	var stretched profile
	if covered {
		stretched = b.stretchLevels(shape, peaks)
	}
	choices := []struct {
		profile
		Source
	}{{stretched, source}, {b.pasa.shortTerm, FromSTPASA}, {b.usual, FromDemand}}
	if source == FromExtended {
		choices[0], choices[1] = choices[1], choices[0]
	}
	index := market.Series{Start: b.First, Step: b.Step}.Index
	for i, end := max(index(span.From), 0), min(index(span.To), len(b.Intervals)); i < end; i++ {
		start, interval := b.Start(i), &b.Intervals[i]
		for _, choice := range choices {
			levels := Levels{POE50: meanOver(choice.poe50, start, b.Step), POE10: meanOver(choice.poe10, start, b.Step)}
			if levels.POE10 >= levels.POE50 {
				if levels.Capacity = meanOver(capacity, start, b.Step); math.IsNaN(levels.Capacity) {
					levels.Capacity = meanOver(b.pasa.shortTermCapacity, start, b.Step)
				}
				*interval = newInterval(levels, choice.Source)
				break
			}
		}
		if interval.Source == "" {
			return false
		}
	}
	return true
}

// stretchLevels gives each level of a day's shape its own peak. That can take the
// 10% level below the 50%, and there the shape's own gap is kept.
func (b *builder) stretchLevels(shape profile, peaks Levels) profile {
	stretched := profile{stretch(shape.poe50, peaks.POE50), stretch(shape.poe10, peaks.POE10)}
	crossed := false
	for i, median := range stretched.poe50.Values {
		if stretched.poe10.Value(i) < median {
			stretched.poe10.Values[i], crossed = median+math.Abs(shape.poe10.Values[i]-shape.poe50.Values[i]), true
		}
	}
	if crossed {
		b.crossed++
	}
	return stretched
}

func (b *builder) warnOfSources() {
	from := func(source Source) func(*Interval) bool { return func(i *Interval) bool { return i.Source == source } }
	code, cause := "no_pasa", "no MTPASA levels were known at as_of"
	if len(b.pasa.peaks) > 0 {
		code, cause = "partial_pasa", "MTPASA covers only part of the curve"
	}
	b.warn(code, cause+", so shape and levels come from stored demand in %s", from(FromDemand))
	b.warn("stpasa_levels", cause+", so STPASA gives the levels too in %s", from(FromSTPASA))
	b.warn("extended_pasa", cause+" and too little demand is stored, so MTPASA's levels for a like day serve in %s", from(FromExtended))
	b.warn("no_stpasa", "no whole day of STPASA was known at as_of, so the shape comes from stored demand in %s", from(FromMTPASA))
	b.Warnings = append(b.Warnings, b.pasa.warnings...)
	if b.outOfSeason > 0 {
		b.Warnings = append(b.Warnings, market.Warnf("short_stpasa", "%d days take their shape from another season; import a year of STPASA", b.outOfSeason))
	}
	if b.crossed > 0 {
		b.Warnings = append(b.Warnings, market.Warnf("crossed_levels", "stretching took the 10%% POE level below the 50%% on %d days; there the shape's own gap between them is kept", b.crossed))
	}
}

// stretch scales a day so that its highest value is peak. It is empty if the day never rises above zero.
func stretch(day market.Series, peak float64) market.Series {
	if len(day.Values) == 0 {
		return market.Series{}
	}
	highest := slices.Max(day.Values)
	if !(highest > 0) {
		return market.Series{}
	}
	day.Values = slices.Clone(day.Values)
	for i := range day.Values {
		day.Values[i] = day.Values[i] / highest * peak
	}
	return day
}

// within returns the part of a series in span. It is empty unless the series covers all of span.
func within(series market.Series, span market.Span) market.Series {
	if series.Values == nil || series.Index(span.From) < 0 || series.Index(span.To) > len(series.Values) {
		return market.Series{}
	}
	return market.Series{Start: span.From, Step: series.Step, Values: series.Values[series.Index(span.From):series.Index(span.To)]}
}

// meanOver reads an interval from a series of any step.
func meanOver(series market.Series, start time.Time, step time.Duration) float64 {
	if series.Values == nil {
		return math.NaN()
	}
	first, parts, sum := series.Index(start), max(int(step/series.Step), 1), 0.0
	for part := range parts {
		sum += series.Value(first + part)
	}
	return sum / float64(parts)
}
