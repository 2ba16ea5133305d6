package equations

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/numeric/ols"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// The priors decide a coefficient that the history says little about. Spreads are in units of log load.
const (
	dailyLagMean, weeklyLagMean = 0.5, 0.25
	lagSpread                   = 0.3
	weekdaySpread               = 0.1
	annualSpread                = 0.02
	specialSpread               = 0.05
	degreeSpread                = 0.01
)

// errorLags are those of the moving average, in days.
var errorLags = []int{1, 7}

// layout is what decides the terms of every equation.
type layout struct {
	Equation  version `json:"equation"`
	Link      link    `json:"link"`
	Harmonics int     `json:"harmonics"`
	Knots     knots   `json:"knots"` // Empty without weather.
	Local     []int   `json:"local"` // The days of the year near which a holiday is local.
}

// role marks the terms that differ from one time of day to another in more than their values.
type role int

const (
	plain     role = iota
	lastOfDay      // It reads the last cell of the day before.
	previous       // It reads the cell before, on the same day.
	onHoliday      // Its prior is what a Sunday does,
	dayAfter       // and this one's undoes that in the daily lag.
)

// term is a regressor: a series some cells back, times a factor of the day. Either may be nil, for 1.
type term struct {
	name          string
	series, daily []float64
	back          int
	role          role
	prior         ols.Prior
}

// design is the terms on one grid. It reads its series when asked, so a recursion may fill them as it goes.
type design struct {
	terms   []term
	slots   int
	degrees [][]float64 // The series of the temperature's terms.
}

// newDesign takes log load, the series that links an interval to the one before, and the temperature.
// Holidays from the day calendarEnd on are ignored.
func (l layout) newDesign(grid load.Grid, loads, linked, temperatures []float64, calendarEnd int) design {
	byDay := func(factor func(day int) float64) []float64 {
		factors := make([]float64, grid.Days)
		for day := range factors {
			factors[day] = factor(day)
		}
		return factors
	}
	day, week := grid.Slots, 7*grid.Slots
	terms := []term{
		{name: "constant", prior: ols.Prior{Spread: math.Inf(1)}},
		{name: "load_1d", series: loads, back: day, prior: ols.Prior{Mean: dailyLagMean, Spread: lagSpread}},
		{name: "load_7d", series: loads, back: week, prior: ols.Prior{Mean: weeklyLagMean, Spread: lagSpread}},
	}
	if l.Equation >= seasonal {
		// These multiply log load, so they need smaller coefficients for the same effect.
		level := max(math.Abs(loads[0]), 1)
		for weekday := range time.Weekday(7) {
			terms = append(terms, term{
				name: "load_1d_" + strings.ToLower(weekday.String()), series: loads, back: day, prior: ols.Prior{Spread: weekdaySpread / level},
				daily: byDay(func(d int) float64 { return stats.Indicator(grid.Date(d).Weekday() == weekday) }),
			})
		}
		seasons := byDay(grid.Season)
		for q := 1; q <= l.Harmonics; q++ {
			for k, wave := range []func(float64) float64{math.Sin, math.Cos} {
				terms = append(terms, term{
					name: fmt.Sprintf("load_7d_%s_%d", [...]string{"sin", "cos"}[k], q), series: loads, back: week, prior: ols.Prior{Spread: annualSpread / level},
					daily: byDay(func(d int) float64 { return wave(float64(q) * seasons[d]) }),
				})
			}
		}
	}
	if l.Equation >= lastReading {
		terms = append(terms, term{name: "last_load_1d", series: loads, role: lastOfDay, prior: ols.Prior{Spread: lagSpread}})
	}
	if l.Equation >= recursive {
		terms = append(terms, term{name: "interval_before", series: linked, back: 1, role: previous, prior: ols.Prior{Spread: lagSpread}})
	}
	terms = append(terms, l.specialTerms(grid, calendarEnd)...)
	d := design{slots: grid.Slots}
	if len(l.Knots) > 0 {
		for j, degrees := range l.Knots.degrees(temperatures) {
			prior := ols.Prior{Spread: degreeSpread}
			d.degrees = append(d.degrees, degrees)
			terms = append(terms, term{name: degreeNames[j], series: degrees, prior: prior}, term{name: degreeNames[j] + "_1d", series: degrees, back: day, prior: prior})
		}
	}
	d.terms = terms
	return d
}

func (l layout) specialTerms(grid load.Grid, calendarEnd int) (terms []term) {
	// Entry d + 1 is for day d, so that the same flags serve the day after.
	var flags [ordinary][]float64
	for group := range flags {
		flags[group] = make([]float64, grid.Days+1)
	}
	for day := range calendarEnd {
		if group := groupOf(grid, day, l.Local); group != ordinary {
			flags[holiday][day+1], flags[group][day+1] = 1, 1
		}
	}
	for group, name := range specialNames {
		prior := ols.Prior{Spread: specialSpread}
		terms = append(terms, term{name: name, daily: flags[group][1:], prior: prior}, term{name: name + "_1d", daily: flags[group], prior: prior})
	}
	terms[0].role, terms[1].role = onHoliday, dayAfter
	return terms
}

// row sets dst to the terms' values at a time of day on a day, which is not among the first seven.
func (d design) row(dst []float64, day, slot int) {
	cell := day*d.slots + slot
	for j := range d.terms {
		t, value := &d.terms[j], 1.0
		switch {
		case t.role == previous && slot == 0, t.role == lastOfDay && slot == d.slots-1:
			// The first interval has none before it, and the last one's daily lag is the last load already.
			value = 0
		case t.role == lastOfDay:
			value = t.series[cell-slot-1]
		case t.series != nil:
			value = t.series[cell-t.back]
		}
		if t.daily != nil {
			value *= t.daily[day]
		}
		dst[j] = value
	}
}

// columns returns the terms' values at a time of day, on each day after the first seven.
func (d design) columns(slot, days int) [][]float64 {
	x, row := make([][]float64, len(d.terms)), make([]float64, len(d.terms))
	for j := range x {
		x[j] = make([]float64, days-firstDay)
	}
	for day := firstDay; day < days; day++ {
		d.row(row, day, slot)
		for j, value := range row {
			x[j][day-firstDay] = value
		}
	}
	return x
}

// names lists the coefficients of an equation.
func (d design) names() (names []string) {
	for _, t := range d.terms {
		names = append(names, t.name)
	}
	for _, lag := range errorLags {
		names = append(names, fmt.Sprintf("error_%dd", lag))
	}
	return names
}

// priors takes how far a Sunday's log load lies above a working day's, at the equation's time of day.
func (d design) priors(sunday float64) []ols.Prior {
	priors := make([]ols.Prior, len(d.terms))
	for j, t := range d.terms {
		switch priors[j] = t.prior; t.role {
		case onHoliday:
			priors[j].Mean = sunday
		case dayAfter:
			priors[j].Mean = -dailyLagMean * sunday
		}
	}
	return priors
}
