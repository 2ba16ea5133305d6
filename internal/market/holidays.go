package market

import (
	"slices"
	"time"
)

// firstHolidayYear is the first that the calendars describe.
const firstHolidayYear = 2000

// calendar is the holidays of one state or province.
type calendar []holiday

// holiday is a rule that gives one day a year. Its dates are midnights in UTC.
type holiday struct {
	date        func(year int) time.Time
	first, last int            // Years; zero leaves that end open.
	madeUpOn    []time.Weekday // On these, the next working day is a holiday too.
}

// dates returns the holidays from firstHolidayYear to [LastYear], in order, written like 2025-12-25.
func (c calendar) dates() []string {
	var dates []string
	for year := firstHolidayYear; year <= LastYear; year++ {
		for _, day := range c.year(year) {
			dates = append(dates, day.Format(time.DateOnly))
		}
	}
	return slices.Clip(dates)
}

func (c calendar) year(year int) []time.Time {
	var days, owed []time.Time
	for _, h := range c {
		if year < h.first || h.last != 0 && year > h.last {
			continue
		}
		day := h.date(year)
		if days = append(days, day); slices.Contains(h.madeUpOn, day.Weekday()) {
			owed = append(owed, day)
		}
	}
	// Substitutes come last, so that Christmas on a Sunday steps over Boxing Day.
	for _, day := range owed {
		for IsWeekend(day.Weekday()) || slices.ContainsFunc(days, day.Equal) {
			day = day.AddDate(0, 0, 1)
		}
		days = append(days, day)
	}
	slices.SortFunc(days, time.Time.Compare)
	return slices.CompactFunc(days, time.Time.Equal)
}

var weekend = []time.Weekday{time.Saturday, time.Sunday}

// IsWeekend reports whether day is a Saturday or a Sunday.
func IsWeekend(day time.Weekday) bool { return day == time.Saturday || day == time.Sunday }

func (h holiday) from(year int) holiday {
	h.first = year
	return h
}

func (h holiday) until(year int) holiday {
	h.last = year
	return h
}

func (h holiday) substituted(weekdays ...time.Weekday) holiday {
	h.madeUpOn = weekdays
	return h
}

// moved puts one year's holiday on another day.
func (h holiday) moved(year int, month time.Month, day int) holiday {
	usual := h.date
	h.date = func(asked int) time.Time {
		if asked == year {
			return annual(month, day).date(year)
		}
		return usual(asked)
	}
	return h
}

func annual(month time.Month, day int) holiday {
	return holiday{date: func(year int) time.Time { return time.Date(year, month, day, 0, 0, 0, 0, time.UTC) }}
}

func oneOff(year int, month time.Month, day int) holiday {
	return annual(month, day).from(year).until(year)
}

// weekdayFrom is the first such weekday from a day of the month on.
func weekdayFrom(weekday time.Weekday, month time.Month, day int) holiday {
	return holiday{date: func(year int) time.Time {
		earliest := annual(month, day).date(year)
		return earliest.AddDate(0, 0, int(weekday-earliest.Weekday()+7)%7)
	}}
}

func nthWeekday(n int, weekday time.Weekday, month time.Month) holiday {
	return weekdayFrom(weekday, month, 7*n-6)
}

// easter is so many days after Easter Sunday, which is the first Sunday after
// the Gregorian calendar's paschal full moon.
func easter(days int) holiday {
	return holiday{date: func(year int) time.Time {
		golden, century := year%19, year/100
		afterEquinox := (19*golden + 15 + century - century/4 - (8*century+13)/25) % 30
		// The calendar keeps the full moon off 19 April, and off 18 April late in its 19-year cycle.
		if afterEquinox == 29 || afterEquinox == 28 && golden > 10 {
			afterEquinox--
		}
		return weekdayFrom(time.Sunday, time.March, 22+afterEquinox).date(year).AddDate(0, 0, days)
	}}
}
