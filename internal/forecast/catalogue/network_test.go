package catalogue_test

import (
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

func needsFlows(spec *forecast.Spec) bool { return slices.Contains(spec.Needs, market.NetworkFlows) }

// quickFlowParams keep the suite short, with one round of draws and a load model that takes no time.
const quickFlowParams = `{"window_days": 14, "draws": 20, "rounds": 1, "load_model": "naive"}`

// twinNetwork links region by a steady flow to another with the same series. Where batches have no demand, it follows the price.
func twinNetwork(region *market.Region, batches []market.Batch) market.Network {
	const twinID = "TWIN"
	// The settings are those of a region that exists.
	home, _ := market.NewRegion(region.ID, region.With(market.Settings{Neighbours: []string{twinID}}))
	twin, _ := market.NewRegion(twinID, region.Settings)
	batches = slices.Clone(batches)
	if !slices.ContainsFunc(batches, func(batch market.Batch) bool { return batch.Name == market.Demand }) {
		demand := batches[0]
		demand.Name, demand.Values = market.Demand, slices.Clone(demand.Values)
		for i := range demand.Values {
			demand.Values[i] += 5000
		}
		batches = append(batches, demand)
	}
	var flows []market.Flow
	for _, batch := range batches {
		for i := 0; batch.Name == market.Price && i < len(batch.Starts); i++ {
			flows = append(flows, market.Flow{Interconnector: "LINK", Start: time.Unix(batch.Starts[i], 0), Step: batch.Step, Target: 100})
		}
		batch.Region = twinID
		batches = append(batches, batch)
	}
	return market.NetworkOf(home, market.Regions{twin}, batches, []market.Interconnector{{ID: "LINK", From: region.ID, To: twinID}}, flows)
}
