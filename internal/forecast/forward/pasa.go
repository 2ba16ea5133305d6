package forward

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

const (
	// PASAWindow is how far back runs are read: a year, and the week that a run looks ahead.
	PASAWindow = 372 * market.Day

	pasaStep = 30 * time.Minute
	// MTPASA's demand changes weekly.
	staleMTPASA = 28 * market.Day
	// A shape from further away in the year than this is of another season.
	seasonDays = 45
	yearDays   = 365.2425
)

// pasaNames are the names that a view gives one report's series.
type pasaNames struct{ poe50, poe10, capacity string }

func namesOf(source, capacity string) pasaNames {
	return pasaNames{market.VintageName(source, market.Demand), market.VintageName(source, "demand_q90"), market.VintageName(source, capacity)}
}

var (
	stpasa = namesOf("stpasa", market.AvailableGeneration)
	// The weekly results fill in what the availability report lacks.
	mtpasa = []pasaNames{namesOf("mtpasa", "pasa_availability"), namesOf("mtpasa_result", "available_gen50")}
)

// PASASeries returns the vintages that a curve reads, each with the number of days whose last run it needs.
func PASASeries() map[string]int {
	series := map[string]int{}
	add := func(names pasaNames, days int) {
		series[names.poe50], series[names.poe10], series[names.capacity] = days, days, days
	}
	add(stpasa, int(PASAWindow/market.Day)+1)
	for _, names := range mtpasa {
		// A run starts up to two weeks ahead, and earlier ones cover the days between.
		add(names, 15)
	}
	return series
}

// pasa is what AEMO had published. Days are numbered as by [market.Region.DayNumber].
type pasa struct {
	region            *market.Region
	shortTerm         profile // The mean of the runs.
	shortTermCapacity market.Series
	shapeDays         []calendarDay // Those that shortTerm has whole.
	peaks             map[int]Levels
	peakDays          []calendarDay
	capacities        map[int]float64
	warnings          []market.Warning
}

func readPASA(view market.View, firstDay, lastDay int) pasa {
	view = view.Last(PASAWindow)
	region := view.Region()
	p := pasa{region: region, peaks: map[int]Levels{}, capacities: map[int]float64{}}
	p.shortTerm = profile{meanOfRuns(view.Foresight(stpasa.poe50)), meanOfRuns(view.Foresight(stpasa.poe10))}
	p.shortTermCapacity = meanOfRuns(view.Foresight(stpasa.capacity))
	if known := p.shortTerm.poe50; known.Values != nil {
		for day := region.DayNumber(known.Start); day <= region.DayNumber(known.Span().To); day++ {
			if p.wholeDay(known, day).Values != nil && p.wholeDay(p.shortTerm.poe10, day).Values != nil {
				p.shapeDays = append(p.shapeDays, newCalendarDay(region, day))
			}
		}
	}
	var newest time.Time
	unusable := map[int]bool{}
	for _, names := range slices.Backward(mtpasa) {
		poe50, poe10, capacity := view.Foresight(names.poe50), view.Foresight(names.poe10), view.Foresight(names.capacity)
		if poe50.Latest().After(newest) {
			newest = poe50.Latest()
		}
		for day := firstDay; day <= lastDay; day++ {
			noon := region.DayStart(day).Add(market.Day / 2)
			if peaks := (Levels{POE50: poe50.At(noon, pasaStep), POE10: poe10.At(noon, pasaStep)}); peaks.POE10 >= peaks.POE50 && peaks.POE50 > 0 {
				p.peaks[day] = peaks
			} else if !math.IsNaN(peaks.POE50 + peaks.POE10) {
				unusable[day] = true
			}
			if value := capacity.At(noon, pasaStep); value > 0 {
				p.capacities[day] = value
			}
		}
	}
	for day := firstDay; day <= lastDay; day++ {
		if _, ok := p.peaks[day]; ok {
			p.peakDays = append(p.peakDays, newCalendarDay(region, day))
		}
	}
	if len(unusable) > 0 {
		p.warnings = append(p.warnings, market.Warnf("bad_pasa", "MTPASA's levels for %d days are in the wrong order or not above zero, and the curve does without them", len(unusable)))
	}
	if len(p.peaks) > 0 && view.AsOf().Sub(newest) > staleMTPASA {
		p.warnings = append(p.warnings, market.Warnf("stale_pasa", "the latest MTPASA levels are from %s; import newer ones", region.Stamp(newest)))
	}
	return p
}

// meanOfRuns averages all that the runs say of each half hour. It is empty if there is none.
func meanOfRuns(known market.Foresight) market.Series {
	runs := slices.DeleteFunc(known.Runs(), func(run market.Run) bool { return run.Step != pasaStep })
	if len(runs) == 0 {
		return market.Series{}
	}
	var span market.Span
	for _, run := range runs {
		span = span.Union(run.Span())
	}
	mean := market.Series{Start: span.From, Step: pasaStep, Values: make([]float64, span.To.Sub(span.From)/pasaStep)}
	counts := make([]float64, len(mean.Values))
	for _, run := range runs {
		first := mean.Index(run.Start)
		for i, value := range run.Values {
			if !math.IsNaN(value) {
				mean.Values[first+i] += value
				counts[first+i]++
			}
		}
	}
	for i, count := range counts {
		mean.Values[i] /= count
	}
	return mean
}

// wholeDay is empty unless the day has every value, and one above zero.
func (p pasa) wholeDay(series market.Series, day int) market.Series {
	start := p.region.DayStart(day)
	part := within(series, market.Span{From: start, To: start.Add(market.Day)})
	if part.Values == nil || !(slices.Max(part.Values) > 0) {
		return market.Series{}
	}
	return part
}

// shape returns STPASA's levels on the day most like day, and MTPASA's capacity in the shape
// of STPASA's. Either can be empty. seasonal says that the like day is of the same season.
func (p pasa) shape(day int) (levels profile, capacity market.Series, seasonal bool) {
	start := p.region.DayStart(day)
	if like, ok := likeDay(p.region, p.shapeDays, day); ok {
		levels = profile{p.wholeDay(p.shortTerm.poe50, like), p.wholeDay(p.shortTerm.poe10, like)}
		capacity, seasonal = p.wholeDay(p.shortTermCapacity, like), apartInYear(like, day) <= seasonDays
		levels.poe50.Start, levels.poe10.Start, capacity.Start = start, start, start
	}
	peak, ok := p.capacities[day]
	switch {
	case !ok:
		return levels, market.Series{}, seasonal
	case capacity.Values == nil:
		return levels, market.Series{Start: start, Step: market.Day, Values: []float64{peak}}, seasonal
	}
	return levels, stretch(capacity, peak), seasonal
}

// likePeaks returns MTPASA's levels on the day most like day.
func (p pasa) likePeaks(day int) (Levels, bool) {
	like, ok := likeDay(p.region, p.peakDays, day)
	return p.peaks[like], ok
}

// calendarDay is what makes one day's demand like another's.
type calendarDay struct {
	number  int
	weekday time.Weekday // Sunday for a holiday.
	offset  int          // Of the civil clock.
}

func newCalendarDay(region *market.Region, day int) calendarDay {
	noon := region.Civil(region.DayStart(day).Add(market.Day / 2))
	d := calendarDay{number: day, weekday: noon.Weekday()}
	if _, d.offset = noon.Zone(); region.IsHoliday(noon) {
		d.weekday = time.Sunday
	}
	return d
}

// likeDay returns the candidate that is nearest in the year to day, counting each difference in the calendar as so many days.
func likeDay(region *market.Region, candidates []calendarDay, day int) (like int, ok bool) {
	const otherWeekday, otherClock, workAgainstRest = 10, 30, 365
	if len(candidates) == 0 {
		return 0, false
	}
	wanted, least := newCalendarDay(region, day), math.Inf(1)
	for _, candidate := range candidates {
		distance := apartInYear(candidate.number, day)
		if candidate.weekday != wanted.weekday {
			distance += otherWeekday
		}
		if candidate.offset != wanted.offset {
			distance += otherClock
		}
		if market.IsWeekend(candidate.weekday) != market.IsWeekend(wanted.weekday) {
			distance += workAgainstRest
		}
		if distance < least {
			like, least = candidate.number, distance
		}
	}
	return like, true
}

// apartInYear returns the days between two days' places in the year.
func apartInYear(a, b int) float64 {
	days := float64(a - b)
	return math.Abs(days - yearDays*math.Round(days/yearDays))
}
