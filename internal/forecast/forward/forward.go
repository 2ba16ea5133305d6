// Package forward builds the forward load curve: a lognormal distribution of demand for
// each interval of the next two years, after "A lognormal model for demand forecasting
// in the national electricity market" (2016, doi:10.1017/S1446181115000322).
//
// Values are in MW, and NaN is a missing one. The 10% POE level, which has that
// probability of being exceeded, is the 0.9 quantile.
package forward

import (
	"fmt"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/lognormal"
)

// clearance is the least distance from a lognormal's lower end to its median, in units of the
// gap between the two levels. Nearer to zero, the end moves below it. That holds σ to 0.142.
const clearance = 5

// Source says where an interval's levels came from.
type Source string

// The sources of levels.
const (
	FromPASA     Source = "pasa"          // STPASA's shape at MTPASA's levels.
	FromMTPASA   Source = "mtpasa"        // Stored demand's shape at MTPASA's levels.
	FromSTPASA   Source = "stpasa"        // STPASA's own values.
	FromExtended Source = "pasa_extended" // STPASA's shape at MTPASA's levels for a like day.
	FromDemand   Source = "demand"        // Stored demand's shape and levels.
	FromPosted   Source = "posted"
)

// Levels are what an interval's distribution is fitted to.
type Levels struct {
	POE50, POE10 float64
	Capacity     float64 // NaN if there is none.
}

// Interval is one interval's demand. Its distribution is the truncated lognormal if there is one, else the plain.
type Interval struct {
	lognormal.Distribution
	Levels
	Truncated bool
	Source    Source
}

// newInterval needs POE10 to be no lower than POE50.
func newInterval(levels Levels, source Source) Interval {
	gap := levels.POE10 - levels.POE50
	floor := min(0, levels.POE50-clearance*gap)
	// Published and posted levels keep the paper's lognormal as far as it makes sense.
	if source != FromDemand && levels.POE50 >= gap {
		floor = 0
	}
	i := Interval{Levels: levels, Source: source}
	i.Distribution, i.Truncated = lognormal.Plain(floor, levels.POE50, levels.POE10).Truncate(levels.Capacity)
	return i
}

// Plain returns the lognormal that takes no notice of the capacity.
func (i Interval) Plain() lognormal.Distribution { return lognormal.Plain(i.Floor, i.POE50, i.POE10) }

// Curve is a run of intervals. Each distribution is that of one interval alone.
type Curve struct {
	Region    *market.Region
	First     time.Time
	Step      time.Duration
	Intervals []Interval
	Warnings  []market.Warning
}

// Start returns the start of interval i, which is the end of the one before.
func (c Curve) Start(i int) time.Time { return c.Region.Local(c.First.Add(time.Duration(i) * c.Step)) }

// Span returns the time that the curve covers.
func (c Curve) Span() market.Span {
	return market.Span{From: c.Start(0), To: c.Start(len(c.Intervals))}
}

// warn adds a warning if any interval matches. format has one %s, for those intervals.
func (c *Curve) warn(code, format string, matches func(*Interval) bool) {
	first, count := 0, 0
	for i := len(c.Intervals) - 1; i >= 0; i-- {
		if matches(&c.Intervals[i]) {
			first, count = i, count+1
		}
	}
	if count > 0 {
		which := fmt.Sprintf("%d of %d intervals, the first at %s", count, len(c.Intervals), c.Region.Stamp(c.Start(first)))
		c.Warnings = append(c.Warnings, market.Warnf(code, format, which))
	}
}

func (c *Curve) warnOfFits() {
	c.warn("no_root", "no truncated lognormal fits %s, because the capacity is below or too near the 10%% POE level; they use the plain lognormal, which can exceed the capacity",
		func(i *Interval) bool { return !i.Truncated && !math.IsNaN(i.Capacity) })
	c.warn("shifted", "demand is too near zero for a lognormal in %s; theirs starts below zero, at floor, and keeps both POE levels",
		func(i *Interval) bool { return i.Floor < 0 })
}

// Posted fits a curve to a user's levels. It refuses the first interval whose levels cannot be right.
func Posted(region *market.Region, first time.Time, step time.Duration, levels []Levels) (Curve, error) {
	c := Curve{Region: region, First: first, Step: step, Intervals: make([]Interval, len(levels))}
	for i, l := range levels {
		if fault := l.fault(); fault != "" {
			return Curve{}, market.Errorf(market.Invalid, "the interval that starts at %s (index %d): %s", region.Stamp(c.Start(i)), i, fault)
		}
		c.Intervals[i] = newInterval(l, FromPosted)
	}
	c.warnOfFits()
	return c, nil
}

func (l Levels) fault() string {
	switch {
	case math.IsNaN(l.POE50) || math.IsNaN(l.POE10):
		return "poe50 and poe10 must both be given"
	case max(math.Abs(l.POE50), math.Abs(l.POE10)) > market.MaxMagnitude || math.Abs(l.Capacity) > market.MaxMagnitude:
		return fmt.Sprintf("poe50, poe10 and capacity must lie within ±%g", market.MaxMagnitude)
	case l.POE10 <= l.POE50:
		return fmt.Sprintf("poe10 (%g) is not above poe50 (%g); the 10%% POE level is the higher, since it is exceeded less often", l.POE10, l.POE50)
	case l.POE10 > l.Capacity:
		return fmt.Sprintf("poe10 (%g) is above the capacity (%g); raise the capacity, or make it null for a plain lognormal", l.POE10, l.Capacity)
	}
	return ""
}
