package ensemble

import (
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// row holds the features of one cell. The members explain the demand less base, in the fit's unit.
type row struct {
	base     float64 // The week's mean at this time of day.
	features []float64
	terms    []term // Filled only if not nil.
	group    string // Of the features being added.
}

// term describes a feature.
type term struct {
	name, group string
	// guess is the coefficient that a regression shrinks towards, and leeway how far it may well be from that.
	guess, leeway float64
}

// The groups of features that are no driver's.
const (
	sameTimeGroup = "demand at that time of day"
	recentGroup   = "demand of the last days"
	calendarGroup = "calendar"
)

func (r *row) add(name string, value, leeway float64) { r.addGuessed(name, value, 0, leeway) }

func (r *row) addGuessed(name string, value, guess, leeway float64) {
	if r.features = append(r.features, value); r.terms != nil {
		r.terms = append(r.terms, term{name: name, group: r.group, guess: guess, leeway: leeway})
	}
}

// The leeways of the kinds of term.
const (
	lagLeeway      = 0.1
	calendarLeeway = 1.0
	seasonLeeway   = 0.1
	degreeLeeway   = 0.2
	pastLeeway     = 0.11 // Of the degrees on earlier days.
)

// eve is what the days before one day have in common for all its cells. Demand is read from path, which may hold forecasts.
type eve struct {
	*frame
	sight
	path  []float64
	today int
	alike [3]int // The latest days of the same kind, as days back.
	daily row
}

// back returns the day so many before, or the first of the frame.
func (e *eve) back(days int) int { return max(e.today-days, 0) }

// set prepares a day, which must not be the frame's first.
func (e *eve) set(day int) {
	e.today = day
	found := 0
	for days := 1; days <= min(3*week, day) && found < len(e.alike); days++ {
		if e.calendar[day-days].kind() == e.calendar[day].kind() {
			e.alike[found] = days
			found++
		}
	}
	for ; found < len(e.alike); found++ {
		e.alike[found] = max(e.alike[0]*min(found, 1), 1)
	}
	e.daily.features = e.daily.features[:0]
	e.addCalendar(&e.daily)
	e.addRecent(&e.daily)
	if e.Weather {
		e.addDayDegrees(&e.daily)
	}
}

var weekdayNames = [...]string{"sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday"}

func (e *eve) addCalendar(r *row) {
	r.group = calendarGroup
	d, yesterday, lastWeek := &e.calendar[e.today], &e.calendar[e.back(1)], &e.calendar[e.back(week)]
	r.add("intercept", 1, calendarLeeway)
	for weekday, name := range weekdayNames {
		r.add(name, stats.Indicator(d.weekday == time.Weekday(weekday)), calendarLeeway/2)
	}
	lostInWeek, lullInWeek := 0.0, 0.0
	for days := 1; days <= week; days++ {
		lostInWeek, lullInWeek = lostInWeek+e.calendar[e.back(days)].lost, lullInWeek+e.calendar[e.back(days)].lull/week
	}
	r.add("holiday", d.lost, 2*calendarLeeway)
	r.add("holiday_day_1", yesterday.lost, 2*calendarLeeway)
	r.add("holiday_day_2", e.calendar[e.back(2)].lost, calendarLeeway/2)
	r.add("holiday_week_1", lastWeek.lost, calendarLeeway)
	r.add("holidays_in_week", lostInWeek, calendarLeeway/2)
	r.add("holiday_eve", d.eve, calendarLeeway/2)
	r.add("shut", d.shut, 2*calendarLeeway)
	r.add("shut_day_1", yesterday.shut, calendarLeeway)
	r.add("shut_week_1", lastWeek.shut, calendarLeeway/2)
	r.add("bridge", d.bridge, calendarLeeway)
	r.add("year_end", d.lull, 2*calendarLeeway)
	r.add("year_end_day_1", yesterday.lull, calendarLeeway)
	r.add("year_end_week", lullInWeek, calendarLeeway)
	r.add("clock_change_day_1", d.summerTime-yesterday.summerTime, calendarLeeway)
	r.add("clock_change_week_1", d.summerTime-lastWeek.summerTime, calendarLeeway)
	r.add("summer_time", d.summerTime, seasonLeeway)
	for k, name := range [...]string{"year", "half_year", "third_year"} {
		r.add(name+"_sin", d.sin[k], seasonLeeway)
		r.add(name+"_cos", d.cos[k], seasonLeeway)
	}
	r.add("rest_year_sin", d.rest()*d.sin[0], seasonLeeway)
	r.add("rest_year_cos", d.rest()*d.cos[0], seasonLeeway)
}

// addRecent adds how stretches of the last days stood against the same hours of their week.
func (e *eve) addRecent(r *row) {
	r.group = recentGroup
	level := func(firstBack, lastBack int, from, to time.Duration) float64 {
		sum, first, last := 0.0, e.back(firstBack), e.back(lastBack)
		for day := first; day <= last; day++ {
			cells := e.day(e.path, day)
			cells = cells[len(cells)-e.intervals(from) : len(cells)-int(to/e.Step)]
			sum += floats.Sum(cells) / float64(len(cells))
		}
		return sum / float64(last-first+1) / e.Unit
	}
	surprise := func(back int, from, to time.Duration) float64 {
		return level(back, back, from, to) - level(week, 1, from, to)
	}
	last := surprise(1, e.Step, 0)
	r.add("last", last, 8*lagLeeway)
	r.add("last_rise", last-surprise(1, e.Step+max(e.Step, 30*time.Minute), max(e.Step, 30*time.Minute)), 4*lagLeeway)
	r.add("last_hour", surprise(1, time.Hour, 0), 2*lagLeeway)
	r.add("late_evening", surprise(1, 3*time.Hour, time.Hour), 2*lagLeeway)
	r.add("evening", surprise(1, 7*time.Hour, 3*time.Hour), lagLeeway)
	r.add("afternoon", surprise(1, 12*time.Hour, 7*time.Hour), lagLeeway)
	r.add("morning", surprise(1, 18*time.Hour, 12*time.Hour), lagLeeway)
	r.add("night", surprise(1, market.Day, 19*time.Hour), lagLeeway)
	r.add("last_day_2", surprise(2, time.Hour, 0), lagLeeway)
	r.add("last_week_1", surprise(week+1, time.Hour, 0), lagLeeway)
	r.add("last_alike", surprise(e.alike[0]+1, time.Hour, 0), lagLeeway)
	r.add("mean_day_2", surprise(2, market.Day, 0), lagLeeway)
	r.add("mean_week_1", surprise(week, market.Day, 0), lagLeeway)
	r.add("last_month", level(month, 1, time.Hour, 0)-level(week, 1, time.Hour, 0), 2*lagLeeway)
	r.add("mean_month", level(month, 1, market.Day, 0)-level(week, 1, market.Day, 0), 2*lagLeeway)
}

// fill makes r the row of one of the day's slots.
func (e *eve) fill(r *row, slot int) {
	cell := e.today*e.Slots + slot
	r.features, r.base = append(r.features[:0], e.daily.features...), e.weekMean(e.path, cell)
	e.addSameTime(r, slot)
	if e.Weather {
		e.addDegrees(r, cell)
	}
	for k := range e.Drivers {
		e.addDriver(r, k, slot)
	}
}

// weeks returns the mean of at over the same weekday of up to four weeks, and over all their days.
func (e *eve) weeks(at func(days int) float64) (sameWeekday, allDays float64) {
	weeks := min(max(e.today/week, 1), month/week)
	for days := 1; days <= weeks*week; days++ {
		value := at(days) / float64(weeks)
		if allDays += value / week; days%week == 0 {
			sameWeekday += value
		}
	}
	return sameWeekday, allDays
}

// addDriver adds a driver on the days whose demand counts most, so that its part in them can be taken out.
func (e *eve) addDriver(r *row, k, slot int) {
	d, values := &e.Drivers[k], e.drivers[k].values
	add := func(suffix string, value, leeway float64) {
		// A faulty reading must not carry the forecast away.
		const bound = 4
		if r.group = d.Name; r.terms != nil {
			suffix = d.Name + suffix
		}
		r.add(suffix, min(max(value/d.Unit, -bound), bound), leeway)
	}
	usual := e.weekMean(values, e.today*e.Slots+slot)
	at := func(days int) float64 { return values[e.back(days)*e.Slots+slot] - usual }
	if d.Ahead && !e.Ahead {
		return
	}
	add("_day_1", at(1), 1)
	if d.Ahead {
		sameWeekday, allDays := e.weeks(at)
		last := e.today*e.Slots - 1
		add("", at(0), 5)
		add("_last", values[last]-e.weekMean(values, last+e.Slots), 2)
		add("_same_weekday", sameWeekday-allDays, 1)
		add("_alike_day", at(e.alike[0]), 1)
		add("_alike_days", (at(e.alike[1])+at(e.alike[2]))/2, 1)
	}
}

func (e *eve) addSameTime(r *row, slot int) {
	r.group = sameTimeGroup
	at := func(days int) float64 { return (e.path[e.back(days)*e.Slots+slot] - r.base) / e.Unit }
	around := func(days, by int) float64 {
		near := min(max(slot+by, 0), e.Slots-1)
		return (e.path[e.back(days)*e.Slots+near] - e.weekMean(e.path, e.today*e.Slots+near)) / e.Unit
	}
	sameWeekday, wholeMonth := e.weeks(at)
	d, hour := &e.calendar[e.today], e.intervals(time.Hour)
	r.addGuessed("day_1", at(1), 0.15, 2*lagLeeway)
	r.add("day_1_after_change", stats.Indicator(d.kind() != e.calendar[e.today-1].kind())*at(1), lagLeeway)
	r.add("day_1_hour_before", around(1, -hour), lagLeeway)
	r.add("day_1_hour_after", around(1, hour), lagLeeway)
	r.add("day_2", at(2), lagLeeway)
	r.add("day_3", at(3), lagLeeway)
	r.add("week_1", at(week), lagLeeway)
	r.add("week_1_day_1", at(week+1), lagLeeway)
	r.addGuessed("same_weekday", (1-d.lost)*(sameWeekday-wholeMonth), 0.25, 2*lagLeeway)
	r.add("month", wholeMonth, 2*lagLeeway)
	r.addGuessed("alike_day", at(e.alike[0]), 0.3, lagLeeway)
	r.addGuessed("alike_days", (at(e.alike[1])+at(e.alike[2]))/2, 0.2, lagLeeway)
}

// terms describes the features of a sight.
func (f *frame) terms(s sight) []term {
	e := eve{frame: f, sight: s, path: f.filled, daily: row{terms: []term{}}}
	e.set(1)
	r := row{terms: e.daily.terms}
	e.fill(&r, 0)
	return r.terms
}
