package schedule

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

// Validate gives the error with which [Solve] would refuse p before any search.
func Validate(p Problem) error {
	_, err := lay(p, 0)
	return err
}

func checkStep(step time.Duration) error {
	if step < time.Minute || step%time.Minute != 0 || market.Day%step != 0 {
		return market.Errorf(market.Invalid, "step %s must be whole minutes that divide a day, such as 5m, 30m or 1h", market.FormatDuration(step))
	}
	return nil
}

func (p Problem) check() error {
	if p.Site == nil {
		return market.Errorf(market.Invalid, "the site is required")
	}
	if err := checkStep(p.Step); err != nil {
		return err
	}
	count := len(p.Prices)
	switch {
	case p.Start.Year() < 1900 || p.Start.Year() > 2200 || !p.Start.Truncate(time.Minute).Equal(p.Start):
		return market.Errorf(market.Invalid, "start must be a whole minute in the years 1900 to 2200")
	case count == 0:
		return market.Errorf(market.Invalid, "prices is empty; give a price for each interval")
	case count > MaxIntervals:
		return market.Errorf(market.Invalid, "the horizon has %d intervals, and the limit is %d; use a longer step or a shorter horizon", count, MaxIntervals)
	case time.Duration(count)*p.Step > MaxHorizon:
		return market.Errorf(market.Invalid, "%d intervals of %s are more than the limit of 7 days", count, market.FormatDuration(p.Step))
	}
	if t := slices.IndexFunc(p.Prices, unusablePrice); t >= 0 {
		return market.Errorf(market.Invalid, "prices[%d] must be a number within ±%.0f", t, MaxPrice)
	}
	return cmp.Or(p.Risk.checkPaths(count), p.checkSize())
}

func unusablePrice(price float64) bool { return math.IsNaN(price) || math.Abs(price) > MaxPrice }

func (p Problem) checkSize() error {
	// A minimum time puts a term for each of its intervals into a row for every interval.
	const mostHeld = 2_000_000
	count, parts, held := len(p.Prices), 0, 0
	hold := func(c site.Commitment) {
		held += count * (min(int(c.MinOn/p.Step), count) + min(int(c.MinOff/p.Step), count))
	}
	for _, a := range p.Site.Assets {
		parts++
		switch a := a.(type) {
		case site.Unit:
			hold(a.Commitment)
		case site.Station:
			parts += len(a.Pumps) - 1
			for _, pump := range a.Pumps {
				hold(pump.Commitment)
			}
		}
	}
	if parts*count > MaxSize {
		return market.Errorf(market.Invalid, "%d assets and pumps times %d intervals is over the limit of %d; use a longer step or a shorter horizon", parts, count, MaxSize)
	}
	if held > mostHeld {
		return market.Errorf(market.Invalid, "the intervals in all min_on and min_off times, times the horizon's %d, are over the limit of %d; use a longer step or a shorter horizon", count, mostHeld)
	}
	return nil
}
