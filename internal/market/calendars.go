package market

import (
	"sync"
	"time"
)

// presetHolidays is worked out once, since regions are made anew whenever they
// are read. docs/calendars.md gives the sources.
var presetHolidays = sync.OnceValue(func() map[string][]string {
	return map[string][]string{
		"NSW1": newSouthWalesCalendar().dates(), "QLD1": queenslandCalendar().dates(), "SA1": southAustraliaCalendar().dates(),
		"TAS1": tasmaniaCalendar().dates(), "VIC1": victoriaCalendar().dates(), ontario: ontarioCalendar().dates(),
	}
})

// presetHolidaySets are shared by all regions that keep their preset's holidays.
var presetHolidaySets = sync.OnceValue(func() map[string]map[string]bool {
	sets := map[string]map[string]bool{}
	for id, dates := range presetHolidays() {
		sets[id] = setOf(dates)
	}
	return sets
})

func setOf(dates []string) map[string]bool {
	set := make(map[string]bool, len(dates))
	for _, date := range dates {
		set[date] = true
	}
	return set
}

var (
	newYear        = annual(time.January, 1).substituted(weekend...)
	goodFriday     = easter(-2)
	easterSaturday = easter(-1)
	easterSunday   = easter(0)
	anzacDay       = annual(time.April, 25)
	christmas      = annual(time.December, 25).substituted(weekend...)
	boxingDay      = annual(time.December, 26).substituted(weekend...)

	secondMondayOfMarch  = nthWeekday(2, time.Monday, time.March)
	firstMondayOfMay     = nthWeekday(1, time.Monday, time.May)
	secondMondayOfJune   = nthWeekday(2, time.Monday, time.June)
	firstMondayOfOctober = nthWeekday(1, time.Monday, time.October)
)

// australianCalendar adds a state's own holidays to those of every state.
func australianCalendar(own ...holiday) calendar {
	return append(calendar{
		newYear, goodFriday, easter(1), anzacDay, christmas, boxingDay,
		annual(time.January, 26).substituted(weekend...), // Australia Day.
		oneOff(2011, time.April, 26),                     // Anzac Day fell on Easter Monday.
		oneOff(2022, time.September, 22),                 // Mourning for Elizabeth II.
	}, own...)
}

// newSouthWalesCalendar leaves out August's bank holiday, on which most people work.
func newSouthWalesCalendar() calendar {
	return australianCalendar(
		easterSaturday, easterSunday.from(2011),
		anzacDay.substituted(time.Sunday).until(2010),
		anzacDay.substituted(weekend...).from(2026).until(2027),
		secondMondayOfJune,              // The sovereign's birthday.
		firstMondayOfOctober,            // Labour Day.
		oneOff(2007, time.September, 7), // APEC, in Sydney.
	)
}

// queenslandCalendar includes Brisbane's own holidays.
func queenslandCalendar() calendar {
	return australianCalendar(
		easterSaturday, easterSunday.from(2017), anzacDay.substituted(time.Sunday),
		// Labour Day was in October from 2013 to 2015.
		firstMondayOfMay.until(2012), firstMondayOfMay.from(2016),
		// The sovereign's birthday, but in 2012 the Diamond Jubilee.
		secondMondayOfJune.until(2015),
		// The sovereign's birthday in 2012 and from 2016, and Labour Day between.
		firstMondayOfOctober.from(2012),
		// The Royal Queensland Show.
		weekdayFrom(time.Wednesday, time.August, 10).moved(2005, time.August, 17).moved(2011, time.August, 17).
			moved(2020, time.August, 14).moved(2021, time.October, 29),
		oneOff(2014, time.November, 14), // The G20.
	)
}

// southAustraliaCalendar keeps Proclamation Day on the date of Boxing Day.
func southAustraliaCalendar() calendar {
	return australianCalendar(
		easterSaturday, easterSunday.from(2024), anzacDay.substituted(time.Sunday).until(2023),
		nthWeekday(3, time.Monday, time.May).until(2005), secondMondayOfMarch.from(2006), // The Adelaide Cup.
		secondMondayOfJune,   // The sovereign's birthday.
		firstMondayOfOctober, // Labour Day.
	)
}

// tasmaniaCalendar leaves out the days that only part of the island or the public service takes.
func tasmaniaCalendar() calendar {
	return australianCalendar(
		secondMondayOfMarch, // Eight Hours Day.
		secondMondayOfJune,  // The sovereign's birthday.
	)
}

// victoriaCalendar takes the AFL Grand Final to be on September's last Saturday, unless it is known to have moved.
func victoriaCalendar() calendar {
	return australianCalendar(
		easterSaturday.from(2003), easterSunday.from(2016),
		oneOff(2010, time.April, 26), // Anzac Day fell on a Sunday.
		secondMondayOfMarch,          // Labour Day.
		secondMondayOfJune,           // The sovereign's birthday.
		// The Friday before the Grand Final.
		weekdayFrom(time.Friday, time.September, 23).from(2015).
			moved(2015, time.October, 2).moved(2016, time.September, 30).moved(2020, time.October, 23),
		nthWeekday(1, time.Tuesday, time.November), // The Melbourne Cup.
	)
}

// ontarioCalendar has the days that its electricity contracts count as off-peak.
func ontarioCalendar() calendar {
	return calendar{
		newYear, goodFriday, christmas, boxingDay,
		nthWeekday(3, time.Monday, time.February).from(2008), // Family Day.
		weekdayFrom(time.Monday, time.May, 18),               // Victoria Day.
		annual(time.July, 1).substituted(weekend...),         // Canada Day.
		nthWeekday(1, time.Monday, time.August),              // The Civic Holiday.
		nthWeekday(1, time.Monday, time.September),           // Labour Day.
		nthWeekday(2, time.Monday, time.October),             // Thanksgiving.
	}
}
