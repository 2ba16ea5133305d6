package schedule

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

// layout is a site laid on a horizon, with a value of everything for each interval.
type layout struct {
	clock
	site                     *site.Site
	risk                     *Risk
	prices, network          []float64
	demand, heat             []float64
	importLimit, exportLimit []float64
	peakCounts               []bool // Whether the demand charge applies.
	assets                   []asset
	defaults                 []site.Setting
	warnings                 []market.Warning
	// habit is the weight, in money per MWh, of the small preferences that settle the ties of a flat price.
	habit float64
}

// asset is one of a site's assets on a horizon.
type asset interface {
	site.Asset
	// reach returns the most power that it can draw and supply in interval t.
	reach(t int) (draw, supply float64)
	// formulate adds it to a programme, and returns how to read its operation from a solution.
	formulate(m *model) func(values []float64) []Operation
	// after returns its description once it has carried out the start of a plan.
	after(l *layout, run []Operation) site.Asset
}

// lay checks p and lays it out. done is as in clock.
func lay(p Problem, done int) (*layout, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	s := p.Site
	l := &layout{
		clock: newClock(p.Start, p.Step, len(p.Prices), done, cmp.Or(s.Zone, p.Start.Location())),
		site:  s, prices: p.Prices, risk: p.Risk, defaults: slices.Clone(s.Defaults),
	}
	if s.Zone == nil {
		l.assume("", "timezone", cmp.Or(l.zone.String(), p.Start.Format("-07:00")))
	}
	if uplift := s.Tariff.ImportUplift; uplift > 1 {
		l.warnings = append(l.warnings, market.Warnf("large_uplift", "tariff.import_uplift of %s adds %s%% to the price of imports; for %[1]s%%, write %[3]s",
			site.Figure(uplift), site.Figure(100*uplift), site.Figure(uplift/100)))
	}
	var faults [4]error
	l.demand, faults[0] = l.spread(s.ElectricDemand)
	l.heat, faults[1] = l.spread(s.HeatDemand)
	l.importLimit, faults[2] = l.spread(s.Tariff.ImportLimit)
	l.exportLimit, faults[3] = l.spread(s.Tariff.ExportLimit)
	if err := cmp.Or(faults[:]...); err != nil {
		return nil, err
	}
	l.network, l.peakCounts = make([]float64, l.count), make([]bool, l.count)
	for _, charge := range s.Tariff.NetworkCharges {
		l.noteReading(charge.PerMWh)
		rates, err := l.spreadWithin(charge.PerMWh, charge.Hours)
		if err != nil {
			return nil, err
		}
		for t, rate := range rates {
			l.network[t] += rate
		}
	}
	for t := range l.peakCounts {
		l.peakCounts[t] = s.Tariff.DemandCharge.PerMW > 0 && l.touches(t, s.Tariff.DemandCharge.Hours)
	}
	for _, described := range s.Assets {
		a, err := l.layAsset(described)
		if err != nil {
			return nil, err
		}
		l.assets = append(l.assets, a)
	}
	return l, nil
}

func (l *layout) layAsset(described site.Asset) (asset, error) {
	switch a := described.(type) {
	case site.Unit:
		return unit{a}, nil
	case site.Station:
		return layStation(l, a)
	case site.Battery:
		return layBattery(l, a), nil
	case site.FlexibleLoad:
		return layFlexible(l, a), nil
	case site.Solar:
		available, err := l.spread(a.Available)
		return solar{a, available}, err
	}
	return nil, errors.New("schedule: an asset type has no layout")
}

func (l *layout) assume(asset, field, value string) {
	l.defaults = append(l.defaults, site.Setting{Asset: asset, Field: field, Value: value})
}

// buy returns what an imported MWh costs in interval t. An exported one earns the price.
func (l *layout) buy(t int) float64 { return l.buyAt(t, l.prices[t]) }

func (l *layout) buyAt(t int, price float64) float64 {
	return price*(1+l.site.Tariff.ImportUplift) + l.network[t]
}

// neutral returns the site with no regard to risk.
func (l *layout) neutral() *layout {
	part := *l
	part.risk = nil
	return &part
}

// reach returns the most that the site could import and export in interval t, but for its limits.
func (l *layout) reach(t int) (imports, exports float64) {
	imports, exports = l.demand[t], -l.demand[t]
	for _, a := range l.assets {
		draw, supply := a.reach(t)
		imports, exports = imports+draw, exports+supply
	}
	return max(imports, 0), max(exports, 0)
}

// drawOf returns the power that an asset takes from the site, which is negative if it supplies power.
func drawOf(a asset, o Operation) float64 {
	switch a.(type) {
	case *station, flexible:
		return o.PowerMW
	}
	return -o.PowerMW
}

// assemble joins each asset's run into intervals, and trades what is left with the grid.
func (l *layout) assemble(runs [][]Operation) []Interval {
	intervals := make([]Interval, l.count)
	for t := range intervals {
		net, operations := l.demand[t], make(map[string]Operation, len(l.assets))
		for i, a := range l.assets {
			operations[a.Identify().Name] = runs[i][t]
			net += drawOf(a, runs[i][t])
		}
		intervals[t] = Interval{l.time(t), l.time(t + 1), l.prices[t], tidy(max(net, 0)), tidy(max(-net, 0)), operations}
	}
	return intervals
}

// runOf returns one asset's part of a plan.
func runOf(a site.Asset, intervals []Interval) []Operation {
	run := make([]Operation, len(intervals))
	for t, interval := range intervals {
		run[t] = interval.Assets[a.Identify().Name]
	}
	return run
}

// after returns the site as it stands once the first intervals of a plan, but not all, have been carried out.
func (l *layout) after(done []Interval) *site.Site {
	next := *l.site
	next.Assets = make([]site.Asset, len(l.assets))
	for i, a := range l.assets {
		next.Assets[i] = a.after(l, runOf(a, done))
	}
	next.Tariff.DemandCharge.PeakSoFar = l.peakAfter(done)
	return &next
}

// peakAfter returns the demand charge's peak once the first intervals of a plan have been carried out.
func (l *layout) peakAfter(done []Interval) float64 {
	peak := l.site.Tariff.DemandCharge.PeakSoFar
	for t, interval := range done {
		if l.peakCounts[t] {
			peak = max(peak, interval.ImportMW)
		}
	}
	return peak
}

// describe names a field for a message.
func describe(s site.Setting) string {
	if s.Asset == "" {
		return fmt.Sprintf("%s (%s)", s.Field, s.Value)
	}
	return fmt.Sprintf("%s of %s (%s)", s.Field, market.Quote(s.Asset), s.Value)
}
