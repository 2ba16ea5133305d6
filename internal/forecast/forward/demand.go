package forward

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/lognormal"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	weeksYear = 364 // Days, so that a year before is the same weekday.
	// The season is estimated at this many places in the year, and read between them.
	knots = 52
	// leastDays is the fewest values from which a time of day, or its season, is estimated.
	leastDays = 7
)

// docs/accuracy.md says on which years these were chosen.
const (
	// DemandWindow is the most demand that a curve reads.
	DemandWindow = 3 * weeksYear * market.Day

	seasonReach = 21   // Days on either side of a knot.
	growthShare = 0.75 // Of the past growth, which is taken to go on.

	// Standard deviations: of the level after a year and of a season never seen, as shares
	// of mean demand, and of the growth, as a share of itself.
	levelDoubt  = 0.02
	seasonDoubt = 0.10
	growthDoubt = 0.5
)

// The kinds of day, after the seven of the week.
const (
	holiday = 7 + iota
	yearEndWork
	yearEndRest
	kinds
)

// calendar is what all times of day share. Days are the grid's.
type calendar struct {
	kind  []int
	place []float64    // In the year, in knots.
	near  [knots][]int // The past days within reach of each knot.
	past  int          // The number of days up to the latest demand.
	scale float64      // The mean size of demand.
}

func newCalendar(grid load.Grid, past int) calendar {
	c := calendar{kind: make([]int, grid.Days), place: make([]float64, grid.Days), past: past}
	for day := range grid.Days {
		c.kind[day], c.place[day] = kindOf(grid, day), math.Mod(grid.Season(day)/(2*math.Pi)+1, 1)*knots
		for knot := 0; day < past && knot < knots; knot++ {
			if apart := math.Abs(c.place[day] - float64(knot)); min(apart, knots-apart)*yearDays/knots <= seasonReach {
				c.near[knot] = append(c.near[knot], day)
			}
		}
	}
	return c
}

func kindOf(grid load.Grid, day int) int {
	date := grid.Date(day)
	yearEnd := date.Month() == time.December && date.Day() >= 24 || date.YearDay() <= 3
	switch weekend, isHoliday := market.IsWeekend(date.Weekday()), grid.IsHoliday(day); {
	case yearEnd && (weekend || isHoliday):
		return yearEndRest
	case yearEnd:
		return yearEndWork
	case isHoliday && !weekend:
		return holiday
	}
	return int(date.Weekday())
}

// fromDemand projects both levels over span from past demand alone. The profile is empty if there is too little.
func fromDemand(view market.View, step time.Duration, span market.Span) (profile, []market.Warning, error) {
	demand, err := load.PastDemand(view, step, DemandWindow)
	if forecast.LacksData(err) {
		return profile{}, nil, nil
	}
	known := demand.Trim()
	grid := load.NewGrid(view.Region(), step, span.Union(known.Span()))
	cells, days := grid.Lay(known), newCalendar(grid, grid.Cell(known.Time(len(known.Values)-1))/grid.Slots+1)
	for _, value := range known.Values {
		if !math.IsNaN(value) {
			days.scale += math.Abs(value)
		}
	}
	days.scale /= float64(known.Present())

	slots := make([]*slot, grid.Slots)
	err = parallel.For(grid.Slots, func(s int) error {
		values := make([]float64, days.past)
		for day := range values {
			values[day] = cells[day*grid.Slots+s]
		}
		slots[s] = days.fit(values)
		return nil
	})
	if err != nil || slices.Contains(slots, nil) {
		return profile{}, nil, err
	}
	usual := profile{market.NewSeries(span, step), market.NewSeries(span, step)}
	for i := range usual.poe50.Values {
		cell := grid.Cell(usual.poe50.Time(i))
		usual.poe50.Values[i], usual.poe10.Values[i] = days.project(slots[cell%grid.Slots], cell/grid.Slots)
	}
	warnings := demand.FitWarnings()
	if slices.ContainsFunc(slots, func(s *slot) bool { return s.unseen }) {
		warnings = append(warnings, market.Warnf("short_history",
			"the stored demand does not cover every season; the others are taken to be like the rest, with wider quantiles. Import a year or more"))
	}
	return usual, warnings, nil
}

// slot is the demand at one time of day: a season, an effect of the kind of day, and growth.
type slot struct {
	centre, spread season // The median as of the latest day, and half the distance from the 0.1 to the 0.9 quantile.
	effect         [kinds]float64
	growth         float64 // MW a year.
	unseen         bool    // Some season has too few values.
}

type season [knots]float64

func (s *season) at(place float64) float64 {
	knot := int(place)
	return s[knot%knots] + (place-float64(knot))*(s[(knot+1)%knots]-s[knot%knots])
}

// fit takes one value for each past day, and changes them. It returns nil if too few are present.
func (c *calendar) fit(values []float64) *slot {
	if (market.Series{Values: values}).Present() < leastDays {
		return nil
	}
	s := &slot{growth: yearlyGrowth(values)}
	for day := range values {
		values[day] += s.growth * float64(c.past-1-day) / weeksYear
	}
	c.fitSeason(s, values)
	c.fitEffects(s, values)
	for day := range values {
		values[day] -= s.effect[c.kind[day]]
	}
	c.fitSeason(s, values)
	return s
}

// yearlyGrowth trusts the changes from a year before as far as they cover the seasons.
func yearlyGrowth(values []float64) float64 {
	var changes []float64
	for day := weeksYear; day < len(values); day++ {
		changes = appendKnown(changes, values[day]-values[day-weeksYear])
	}
	return shrunkMedian(changes, weeksYear/4)
}

func (c *calendar) fitSeason(s *slot, values []float64) {
	var sample []float64
	for knot, days := range c.near {
		sample = sample[:0]
		for _, day := range days {
			sample = appendKnown(sample, values[day])
		}
		doubt := 0.0
		if len(sample) < leastDays {
			sample, doubt, s.unseen = stats.Sorted(values), seasonDoubt*c.scale*lognormal.HighScore, true
		}
		// These levels leave a tenth of new values outside on each side, however small the sample.
		tail := max(0.1*float64(len(sample)+1)-1, 0) / float64(len(sample)-1)
		s.centre[knot] = stats.QuickQuantile(sample, 0.5)
		s.spread[knot] = math.Hypot((stats.QuickQuantile(sample, 1-tail)-stats.QuickQuantile(sample, tail))/2, doubt)
	}
}

// fitEffects lets a kind of day that was seldom seen lean on the weekday that is most like it.
func (c *calendar) fitEffects(s *slot, values []float64) {
	var departures [kinds][]float64
	for day, value := range values {
		departures[c.kind[day]] = appendKnown(departures[c.kind[day]], value-s.centre.at(c.place[day]))
	}
	for kind, sample := range departures {
		prior := 0.0
		if kind == holiday || kind == yearEndRest {
			prior = s.effect[time.Sunday]
		}
		for i := range sample {
			sample[i] -= prior
		}
		s.effect[kind] = prior + shrunkMedian(sample, 1)
	}
}

func (c *calendar) project(s *slot, day int) (poe50, poe10 float64) {
	years := max(float64(day-c.past+1), 0) / weeksYear
	poe50 = s.centre.at(c.place[day]) + s.effect[c.kind[day]] + growthShare*s.growth*years
	// The level wanders, and is already half a year old when it is measured.
	level, growth, spread := levelDoubt*c.scale, growthDoubt*s.growth*years, s.spread.at(c.place[day])
	drift := lognormal.HighScore * lognormal.HighScore * (level*level*(years+0.5) + growth*growth)
	return poe50, poe50 + math.Sqrt(spread*spread+drift)
}

// shrunkMedian draws the median towards zero, which counts as weight values. It reorders sample.
func shrunkMedian(sample []float64, weight int) float64 {
	if len(sample) == 0 {
		return 0
	}
	return stats.QuickQuantile(sample, 0.5) * float64(len(sample)) / float64(len(sample)+weight)
}

func appendKnown(sample []float64, value float64) []float64 {
	if math.IsNaN(value) {
		return sample
	}
	return append(sample, value)
}
