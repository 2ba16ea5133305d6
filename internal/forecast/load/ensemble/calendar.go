package ensemble

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// date is what the calendar says of a day.
type date struct {
	number  int // Days since 1970.
	weekday time.Weekday
	holiday bool
	// lost is the share of a working day that a holiday takes: all on a weekday, some on a Saturday.
	lost float64
	// shut marks the holidays on which shops close too: Christmas Day, New Year's Day and Good Friday.
	shut float64
	// lull is how deep the day lies in the break around the end of the year.
	lull       float64
	bridge     float64 // A working day between a holiday and a weekend.
	eve        float64 // Of a holiday.
	summerTime float64 // Hours.
	sin, cos   [3]float64
}

func newCalendar(grid load.Grid, region *market.Region) []date {
	dates := make([]date, grid.Days)
	for day := range dates {
		at := grid.Date(day)
		d := date{number: int(at.Unix() / int64(market.Day.Seconds())), weekday: at.Weekday(), holiday: grid.IsHoliday(day), eve: stats.Indicator(grid.IsHoliday(day + 1))}
		if d.holiday {
			d.lost = [...]float64{0.1, 1, 1, 1, 1, 1, 0.4}[d.weekday]
			d.shut = stats.Indicator(at.Month() == time.December && at.Day() == 25 || at.YearDay() == 1 || d.weekday == time.Friday && grid.IsHoliday(day+3))
		} else {
			d.bridge = stats.Indicator(d.weekday == time.Monday && grid.IsHoliday(day+1) || d.weekday == time.Friday && grid.IsHoliday(day-1))
			if sinceNewYear := float64(at.AddDate(0, 0, 30).YearDay() - 31); sinceNewYear < 30 {
				d.lull = stats.Interpolate([]float64{-13, -8, -5, 1, 6, 14}, []float64{0, 0.6, 1, 0.9, 0.4, 0}, sinceNewYear)
			}
			if d.kind() != time.Monday {
				d.lull /= 2
			}
		}
		d.summerTime = stats.Indicator(time.Date(at.Year(), at.Month(), at.Day(), 12, 0, 0, 0, region.CivilZone).IsDST())
		for k := range d.sin {
			d.sin[k], d.cos[k] = math.Sincos(float64(k+1) * grid.Season(day))
		}
		dates[day] = d
	}
	return dates
}

// kind is Monday for any working day, and Sunday for a holiday.
func (d *date) kind() time.Weekday {
	switch {
	case d.holiday:
		return time.Sunday
	case market.IsWeekend(d.weekday):
		return d.weekday
	}
	return time.Monday
}

// rest is 1 on a weekend or holiday, and else 0.
func (d *date) rest() float64 { return stats.Indicator(d.kind() != time.Monday) }
