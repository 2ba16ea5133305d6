package schedule

import (
	"fmt"
	"math"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

// tolerance is how far a figure may pass a limit, as a share of one more than the limit. It is ten times the solver's.
const tolerance = 1e-5

// atMost and near are false for NaN.
func atMost(value, limit float64) bool { return value <= limit+tolerance*(1+math.Abs(limit)) }
func near(value, want float64) bool    { return atMost(value, want) && atMost(-value, -want) }

// bill is what the checker works out from a plan.
type bill struct {
	costs  Costs
	assets []AssetTotals
	peak   float64
}

// checker walks through a plan as the site would live it. It shares the
// layout's profiles with the solvers, and none of their reasoning.
type checker struct {
	*layout
	bill
	netDraw, heatMade []float64
	fault             error
}

// check tests intervals against every rule of the site, and returns their cost
// at its prices. Its error names the first broken rule that it meets.
func (l *layout) check(intervals []Interval) (bill, error) {
	if len(intervals) != l.count {
		return bill{}, fmt.Errorf("the plan has %d intervals, not %d", len(intervals), l.count)
	}
	c := &checker{layout: l, netDraw: make([]float64, l.count), heatMade: make([]float64, l.count)}
	c.bill.assets = make([]AssetTotals, len(l.assets))
	for t, interval := range intervals {
		c.require(interval.Start.Equal(l.time(t)) && interval.End.Equal(l.time(t+1)), "", t, "start and end")
		c.require(len(interval.Assets) == len(l.assets), "", t, "the list of assets")
	}
	for i, a := range l.assets {
		totals, run := &c.bill.assets[i], runOf(a, intervals)
		totals.Identity = a.Identify()
		switch a := a.(type) {
		case unit:
			c.unit(a.Unit, run, totals)
		case *battery:
			c.battery(a.Battery, a.store.Store, run, totals)
		case *station:
			c.station(a, run, totals)
		case flexible:
			c.flexible(a, run, totals)
		case solar:
			c.solar(a, run, totals)
		}
		tidyAll(&totals.ProducedMWh, &totals.ConsumedMWh, &totals.HeatMWh, &totals.CO2Tonnes, &totals.Cost)
	}
	c.grid(intervals)
	k := &c.costs
	tidyAll(&k.Imports, &k.Uplift, &k.Network, &k.DemandCharge, &k.Exports, &k.Fuel, &k.Operation, &k.Starts)
	return c.bill, c.fault
}

func tidyAll(values ...*float64) {
	for _, value := range values {
		*value = tidy(*value)
	}
}

// size returns the money that changes hands, which is the scale of a total's rounding.
func (c Costs) size() float64 {
	return math.Abs(c.Imports) + math.Abs(c.Uplift) + math.Abs(c.Network) + c.DemandCharge + math.Abs(c.Exports) + math.Abs(c.Fuel) + math.Abs(c.Operation) + c.Starts
}

// require notes the first rule that is not kept, and returns kept.
func (c *checker) require(kept bool, asset string, t int, rule string) bool {
	if !kept && c.fault == nil {
		owner := "the site"
		if asset != "" {
			owner = market.Quote(asset)
		}
		c.fault = fmt.Errorf("%s breaks %s in the interval from %s", owner, rule, c.stamp(t))
	}
	return kept
}

// exchange books the power that an asset draws, or supplies if it is negative.
func (c *checker) exchange(t int, draw float64, totals *AssetTotals) {
	c.netDraw[t] += draw
	totals.ConsumedMWh += max(draw, 0) * c.hours
	totals.ProducedMWh += max(-draw, 0) * c.hours
}

func (c *checker) grid(intervals []Interval) {
	tariff, charged := c.site.Tariff, 0.0
	for t, interval := range intervals {
		in, out := interval.ImportMW, interval.ExportMW
		c.require(in >= 0 && out >= 0 && in*out == 0, "", t, "the ban on importing and exporting at once")
		c.require(near(in-out, c.demand[t]+c.netDraw[t]), "", t, "the balance of power")
		c.require(near(c.heatMade[t], c.heat[t]), "", t, "heat_demand_mw")
		c.require(atMost(in, c.importLimit[t]), "", t, "import_limit_mw")
		c.require(atMost(out, c.exportLimit[t]), "", t, "export_limit_mw")
		c.costs.Imports += in * c.hours * c.prices[t]
		c.costs.Network += in * c.hours * c.network[t]
		c.costs.Exports -= out * c.hours * c.prices[t]
		if c.peak = max(c.peak, in); c.peakCounts[t] {
			charged = max(charged, in)
		}
	}
	c.costs.Uplift = tariff.ImportUplift * c.costs.Imports
	c.costs.DemandCharge = tariff.DemandCharge.PerMW * max(charged-tariff.DemandCharge.PeakSoFar, 0)
}

func (c *checker) switching(asset string, rules site.Commitment, on func(t int) bool, totals *AssetTotals) {
	was, since, starts := rules.InitiallyOn, rules.TimeInState, rules.StartsToday
	for t := range c.count {
		if t > 0 && c.day[t] != c.day[t-1] {
			starts = 0
		}
		switch {
		case was && !on(t):
			c.require(since >= rules.MinOn, asset, t, "min_on")
			since = 0
		case !was && on(t):
			starts++
			c.require(since >= rules.MinOff, asset, t, "min_off")
			c.require(starts <= rules.MaxStartsPerDay, asset, t, "max_starts_per_day")
			since, totals.Starts, totals.Cost = 0, totals.Starts+1, totals.Cost+rules.StartCost
			c.costs.Starts += rules.StartCost
		}
		was, since = on(t), since+c.step
	}
}

// levels lets a store that starts outside its limits stay there only until it first returns.
func (c *checker) levels(asset string, s site.Store, levels []float64) {
	below, above := s.Initial < s.Min, s.Initial > s.Max
	for t, level := range levels {
		below, above = below && level < s.Min, above && level > s.Max
		c.require(atMost(0, level) && (below || atMost(s.Min, level)), asset, t, "its lowest level")
		c.require(above || atMost(level, s.Max), asset, t, "its highest level")
	}
	c.require(atMost(s.Final, levels[len(levels)-1]), asset, len(levels)-1, "its final level")
}
