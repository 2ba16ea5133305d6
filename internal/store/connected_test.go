package store_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/testkit"
)

func (f fixture) putIn(region, name string, values ...float64) {
	batch := f.batch(name, values...)
	batch.Region = region
	f.put(batch)
}

func (f fixture) putFlows(link string, targets ...float64) {
	var flows []market.Flow
	for i, target := range targets {
		flows = append(flows, market.Flow{Interconnector: link, Start: f.span(i).To, Step: settlement, Target: target, Losses: 1})
	}
	testkit.Must(f.Import(f.t.Context(), nil, market.Records{Flows: market.Listed(flows)}, time.Now(), false))(f.t)
}

func TestANetworkIsCutLikeItsView(t *testing.T) {
	f := newFixture(t)
	f.putIn("SA1", market.Price, 5, 6, 7)
	f.putIn("SA1", "wind", 1)
	f.putFlows("V-SA", 10, -20, 30)
	_, history, err := f.History(t.Context(), "QLD1", f.span(4), func(store.Region) []string { return []string{market.NetworkPrices, market.NetworkFlows} })
	view := testkit.Must(history, err)(t).AsOf(f.span(2).To)
	var ids []string
	for _, other := range view.Connected() {
		ids = append(ids, other.Region().ID)
	}
	f.expect("the regions and links", fmt.Sprint(ids, len(view.Links())), "[QLD1 NSW1 VIC1 SA1 TAS1] 6")
	south := view.Connected()[3]
	f.expect("a far price", fmt.Sprint(south.Series(market.Price, settlement, f.span(3)).Values, len(south.Keys()), view.Keys()), "[5 6 NaN] 1 []")
	flows := func(v market.View, step time.Duration) string {
		flow, losses := v.Flow("V-SA", step, f.span(4))
		return fmt.Sprint(flow.Values, losses.Values[0])
	}
	f.expect("flows", flows(view, settlement), "[10 -20 NaN NaN] 1")
	f.expect("hourly", flows(view, time.Hour), "[-5 NaN] 1")
	f.expect("the last half-hour", flows(view.Last(settlement), settlement), "[NaN -20 NaN NaN] NaN")
	f.expect("in hindsight", flows(history.AsOf(f.start, market.NetworkFlows), settlement), "[10 -20 30 NaN] 1")
}

func TestAChangeAnywhereInANetworkOutdatesOnlyTheFitsThatReadIt(t *testing.T) {
	f := newFixture(t)
	putRegion := func(id string, settings market.Settings) func() {
		return func() { testkit.Must(f.PutRegion(t.Context(), id, settings))(t) }
	}
	for _, tc := range []struct {
		name   string
		change func()
		want   string // For its own series, the network's prices and its flows.
	}{
		{"a far price", func() { f.putIn("TAS1", market.Price, 1) }, "[false true false]"},
		{"the same again", func() { f.putIn("TAS1", market.Price, 1) }, "[false false false]"},
		{"a far demand", func() { f.putIn("TAS1", market.Demand, 1) }, "[false false true]"},
		{"another series", func() { f.putIn("TAS1", "wind", 1) }, "[false false false]"},
		{"another market", func() { f.putIn("ON", market.Price, 1) }, "[false false false]"},
		{"a far flow", func() { f.putFlows("V-SA", 1) }, "[false false true]"},
		{"a later flow", func() { f.putFlows("V-SA", 1, 2) }, "[false false false]"},
		{"a stranger's flow", func() { f.putFlows("ELSEWHERE", 1) }, "[false false false]"},
		{"a far name", putRegion("SA1", market.Settings{Name: "South"}), "[false false false]"},
		{"far neighbours", putRegion("SA1", market.Settings{Neighbours: []string{"VIC1", "WA"}}), "[false true false]"},
		{"a new region among them", putRegion("WA", market.Settings{Timezone: "+08:00", Currency: "AUD"}), "[false true false]"},
	} {
		region, _ := f.read(market.Price, 1)
		fit := store.Fit{Line: store.Line{Region: "QLD1"}, Revision: region.Revision, ReadFrom: f.start, Cutoff: f.span(1).To}
		tc.change()
		var outdated []bool
		for _, input := range []string{market.Price, market.NetworkPrices, market.NetworkFlows} {
			outdated = append(outdated, testkit.Must(f.Outdated(t.Context(), fit, []string{input}))(t))
		}
		f.expect(tc.name, fmt.Sprint(outdated), tc.want)
	}
}
