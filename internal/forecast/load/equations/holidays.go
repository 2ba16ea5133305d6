package equations

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// special is a group of special days.
type special int

const (
	holiday special = iota // Any. The others are what a group adds to it.
	goodFriday
	easterMonday
	christmasDay
	newYearsDay
	localHoliday
	ordinary
)

var specialNames = [ordinary]string{"holiday", "good_friday", "easter_monday", "christmas_day", "new_years_day", "local_holiday"}

// A holiday that is tied to a weekday comes back within this many days of its date.
const drift = 7

func near(yearDay, other int) bool { return max(yearDay-other, other-yearDay) <= drift }

// groupOf tells the feasts by their dates, since a calendar has no names. local lists days of the year.
func groupOf(grid load.Grid, day int, local []int) special {
	date := grid.Date(day)
	if market.IsWeekend(date.Weekday()) || !grid.IsHoliday(day) {
		return ordinary
	}
	mayBeGoodFriday := func(friday time.Time) bool {
		return friday.Weekday() == time.Friday && (friday.Month() == time.March && friday.Day() >= 20 || friday.Month() == time.April && friday.Day() <= 23)
	}
	switch {
	case date.Month() == time.December && date.Day() == 25:
		return christmasDay
	case date.YearDay() == 1:
		return newYearsDay
	case mayBeGoodFriday(date):
		return goodFriday
	case mayBeGoodFriday(grid.Date(day-3)) && grid.IsHoliday(day-3):
		return easterMonday
	case slices.ContainsFunc(local, func(yearDay int) bool { return near(yearDay, date.YearDay()) }):
		return localHoliday
	}
	return holiday
}

// findLocal returns the days of the year of holidays that only part of the region keeps: those
// that twice or more lowered the working hours' load, on average, by under half of what a holiday does.
func findLocal(t load.Timeline) (local []int) {
	working := func(day int) float64 {
		if day < 0 || day >= t.Days {
			return math.NaN()
		}
		return stats.Mean(t.Cells[day*t.Slots:][t.Slots*8/24 : t.Slots*18/24])
	}
	var (
		yearDays []int
		dips     []float64
	)
	for day := range t.Days {
		if groupOf(t.Grid, day, nil) != holiday {
			continue
		}
		if dip := stats.Mean([]float64{working(day - 7), working(day + 7)}) - working(day); !math.IsNaN(dip) {
			yearDays, dips = append(yearDays, t.Date(day).YearDay()), append(dips, dip)
		}
	}
	for _, yearDay := range yearDays {
		var own []float64
		for i, other := range yearDays {
			if near(yearDay, other) {
				own = append(own, dips[i])
			}
		}
		if usual := stats.Quantile(stats.Sorted(dips), 0.5); len(own) > 1 && usual > 0 && stats.Mean(own) < usual/2 {
			local = append(local, yearDay)
		}
	}
	return local
}
