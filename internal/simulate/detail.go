package simulate

import (
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Rooftop solar is estimated for each half hour, and known half an hour after it.
const (
	rooftopStep  = 30 * time.Minute
	rooftopDelay = 30 * time.Minute
)

// Detail returns what lies behind the prices of [Markets] from the first trading day on, as far
// as it became known after since and by now. The units and the interconnector are known from that day's start.
func Detail(first market.TradingDay, since, now time.Time) ([]market.Batch, market.Records) {
	markets := Markets()
	var records market.Records
	if since.Before(first.Start()) {
		since = first.Start()
		records.Interconnectors = market.Listed([]market.Interconnector{Link()})
		records.Units = market.Listed(registrations(markets))
	}
	batches := addIntervals(&records, markets, market.Span{From: since.Truncate(Step), To: now.Truncate(Step)})
	for day := max(first, market.LastDisclosed(since)+1); day <= market.LastDisclosed(now); day++ {
		addTradingDay(&records, markets, day)
	}
	estimated := market.Span{From: since.Add(-rooftopDelay).Truncate(rooftopStep), To: now.Add(-rooftopDelay).Truncate(rooftopStep)}
	for _, m := range markets {
		batches = append(batches, m.rooftop(estimated.Intersect(market.Span{From: first.Start(), To: now})))
	}
	return batches, records
}

func registrations(markets []Market) (units []market.Unit) {
	for _, m := range markets {
		for _, p := range m.fleet() {
			units = append(units, p.Unit)
		}
	}
	return units
}

// addIntervals adds the flows and constraints of span, and returns its series.
func addIntervals(records *market.Records, markets []Market, span market.Span) []market.Batch {
	names := [...]string{market.AvailableGeneration, market.WindAvailability, market.SolarAvailability, market.NetInterchange}
	var (
		batches []market.Batch
		flows   []market.Flow
		runs    []market.ConstraintRun
		binding []market.Constraint
	)
	for _, m := range markets {
		for _, name := range names {
			batches = append(batches, market.Batch{Region: m.Region.ID, Key: market.Key{Name: name, Step: Step, Timing: market.Observed}})
		}
	}
	g := gridBefore(markets, span.From)
	for start := span.From.In(market.NEMTime); start.Before(span.To); start = start.Add(Step) {
		g.solve(start)
		flows, runs = append(flows, g.flow), append(runs, market.ConstraintRun{Start: start, Simulated: true, Reported: constraintCount})
		if g.binding != nil {
			binding = append(binding, *g.binding)
		}
		for i, b := range g.books {
			for j, value := range [len(names)]float64{b.available(nil), b.available(wind), b.available(solar), g.exports[i]} {
				batch := &batches[i*len(names)+j]
				batch.Starts, batch.Values = append(batch.Starts, start.Unix()), append(batch.Values, value)
			}
		}
	}
	records.Flows, records.ConstraintRuns, records.Constraints = market.Listed(flows), market.Listed(runs), market.Listed(binding)
	return batches
}

// addTradingDay adds a day's bids and unit dispatch.
func addTradingDay(records *market.Records, markets []Market, day market.TradingDay) {
	g := gridBefore(markets, day.Start())
	units := g.appendUnits(nil)
	count := len(units)
	runs := make([][]market.BidQuantities, len(g.positions()))
	for start := day.Start(); start.Before(day.Span().To); start = start.Add(Step) {
		g.solve(start)
		units = g.appendUnits(units)
		for i, p := range g.positions() {
			next := market.BidQuantities{BidKey: p.bid.BidKey, During: market.Span{From: start, To: start.Add(Step)}, Quantities: p.quantities}
			if len(runs[i]) == 0 || !runs[i][len(runs[i])-1].Extend(&next) {
				runs[i] = append(runs[i], next)
			}
		}
	}
	for i := count; i < len(units); i++ {
		units[i].Initial = units[i-count].Target
	}
	var prices []market.BidPrices
	for _, p := range g.positions() {
		prices = append(prices, market.BidPrices{BidKey: p.bid.BidKey, Prices: p.bid.Prices})
	}
	records.UnitDispatch = market.Joined(records.UnitDispatch, market.Listed(units[count:]))
	records.BidPrices = market.Joined(records.BidPrices, market.Listed(prices))
	records.BidQuantities = market.Joined(records.BidQuantities, market.Listed(slices.Concat(runs...)))
}

func (m Market) rooftop(span market.Span) market.Batch {
	batch := market.Batch{Region: m.Region.ID, Key: market.Key{Name: market.RooftopSolar, Step: rooftopStep, Timing: market.Delayed}}
	for start := span.From; start.Before(span.To); start = start.Add(rooftopStep) {
		sun := 0.0
		for part := time.Duration(0); part < rooftopStep; part += Step {
			sun += m.At(start.Add(part)).sun / float64(rooftopStep/Step)
		}
		batch.Starts, batch.Values = append(batch.Starts, start.Unix()), append(batch.Values, round(m.roof*sun))
	}
	return batch
}
