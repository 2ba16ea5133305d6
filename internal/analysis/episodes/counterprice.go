package episodes

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Border is two regions and all the links between them. Its series are of the same five-minute intervals.
type Border struct {
	Home, Away             *market.Region
	HomePrices, AwayPrices market.Series
	exports                []float64 // From Home, net over the links.
}

// Add nets one link's flows with those of the others. A half-hourly flow serves where there is no five-minute one.
func (b *Border) Add(link market.Interconnector, flows []market.Flow) {
	sign, own := 1.0, market.NewSeries(b.HomePrices.Span(), market.DispatchStep)
	if link.To == b.Home.ID {
		sign = -1
	}
	for _, flow := range flows {
		for i := max(own.Index(flow.Start), 0); i < min(own.Index(flow.Start.Add(flow.Step)), len(own.Values)); i++ {
			if !math.IsNaN(flow.Target) && (flow.Step == market.DispatchStep || math.IsNaN(own.Values[i])) {
				own.Values[i] = sign * flow.Target
			}
		}
	}
	for i, others := range b.exports {
		own.Values[i] += others
	}
	b.exports = own.Values
}

// Counterflow is power that went from a dearer region to a cheaper one.
type Counterflow struct {
	Exporter  string  `json:"exporter"`
	Importer  string  `json:"importer"`
	Minutes   int     `json:"minutes"`
	EnergyMWh float64 `json:"energy_mwh"`
	Residue   float64 `json:"residue"` // What the importer paid less what the exporter was paid, before losses.
	PeakMW    float64 `json:"peak_mw"`
}

func (c *Counterflow) add(mw, priceGap float64) {
	energy := mw * market.DispatchStep.Hours()
	c.Minutes += int(market.DispatchStep / time.Minute)
	c.EnergyMWh, c.Residue, c.PeakMW = c.EnergyMWh+energy, c.Residue-energy*priceGap, max(c.PeakMW, mw)
}

func (c *Counterflow) round() {
	c.EnergyMWh, c.Residue, c.PeakMW = forecast.RoundValue(c.EnergyMWh), stats.Round(c.Residue, 2), forecast.RoundValue(c.PeakMW)
}

// CounterEpisode is an unbroken run of it in one direction.
type CounterEpisode struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	Counterflow
}

// CounterPrice returns the episodes in order of time, the totals of the two
// directions, and how many intervals lack a price or the flow of a link.
func (b *Border) CounterPrice() (found []CounterEpisode, totals [2]Counterflow, lacking int) {
	directions := [2]Counterflow{{Exporter: b.Home.ID, Importer: b.Away.ID}, {Exporter: b.Away.ID, Importer: b.Home.ID}}
	totals = directions
	for i, export := range b.exports {
		// Both have one sign when the exporter is dearer.
		mw, gap := forecast.RoundValue(export), forecast.RoundValue(b.HomePrices.Values[i]-b.AwayPrices.Values[i])
		if math.IsNaN(mw * gap) {
			lacking++
		}
		if !(mw*gap > 0) {
			continue
		}
		direction, start := 0, b.Home.Local(b.HomePrices.Time(i))
		if mw < 0 {
			direction, mw, gap = 1, -mw, -gap
		}
		if n := len(found); n == 0 || !found[n-1].End.Equal(start) || found[n-1].Exporter != directions[direction].Exporter {
			found = append(found, CounterEpisode{Start: start, Counterflow: directions[direction]})
		}
		episode := &found[len(found)-1]
		episode.End = start.Add(market.DispatchStep)
		episode.add(mw, gap)
		totals[direction].add(mw, gap)
	}
	for i := range found {
		found[i].round()
	}
	totals[0].round()
	totals[1].round()
	return found, totals, lacking
}
