package episodes_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/episodes"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

// Every expected value is worked by hand.
var (
	noon = time.Date(2025, time.January, 22, 12, 0, 0, 0, market.NEMTime)
	nan  = math.NaN()
)

func fiveMinutely(values ...float64) market.Series {
	return market.Series{Start: noon, Step: market.DispatchStep, Values: values}
}

func flows(targets ...float64) (list []market.Flow) {
	for i, target := range targets {
		list = append(list, market.Flow{
			Start: fiveMinutely().Time(i), Step: market.DispatchStep, Target: target, ExportLimit: 120, ImportLimit: -240, ExportConstraint: "OUT", ImportConstraint: "IN",
		})
	}
	return list
}

func TestSpikes(t *testing.T) {
	prices := fiveMinutely(300, 400, 1000, nan, 200, 1000, 0, 0, 0, 301)
	for gap, want := range map[time.Duration]string{
		0:                "12:05 10 10 1000 12:10 700;12:25 5 5 1000 12:25 1000;12:45 5 5 301 12:45 301;",
		10 * time.Minute: "12:05 25 15 1000 12:10 650;12:45 5 5 301 12:45 301;",
	} {
		got := ""
		for _, s := range episodes.Spikes(testkit.Region(t, "QLD1", market.Settings{}), prices, 300, gap) {
			got += fmt.Sprintf("%s %d %d %v %s %v;", s.Start.Format("15:04"), s.Minutes, s.MinutesAbove, s.Peak, s.PeakStart.Format("15:04"), s.MeanPrice)
		}
		if got != want {
			t.Errorf("gap %v: %s", gap, got)
		}
	}
}

func TestCounterPriceNetsParallelLinks(t *testing.T) {
	border := episodes.Border{
		Home: testkit.Region(t, "QLD1", market.Settings{}), Away: testkit.Region(t, "NSW1", market.Settings{}),
		HomePrices: fiveMinutely(100, 150, -20, 100, 50, nan), AwayPrices: fiveMinutely(50, 50, 10, 50, 50, 50),
	}
	// Queensland's net exports are 120, 240, −60, −12, 120 and 120 MW.
	border.Add(market.Interconnector{From: "NSW1", To: "QLD1"}, flows(-100, -220, 80, 32, -100, -100))
	border.Add(market.Interconnector{From: "QLD1", To: "NSW1"}, []market.Flow{{Start: noon, Step: 30 * time.Minute, Target: 20}})
	found, totals, lacking := border.CounterPrice()
	if got := fmt.Sprint(len(found), found[1].Start.Format(" 15:04 "), totals, lacking); got != "2 12:10 [{QLD1 NSW1 10 30 -2500 240} {NSW1 QLD1 5 5 -150 60}] 1" {
		t.Error(got)
	}
	if found[0].Counterflow != totals[0] || found[1].Counterflow != totals[1] {
		t.Error(found)
	}
}

func TestUseOfALinkFromEitherEnd(t *testing.T) {
	link := market.Interconnector{ID: "L", From: "A", To: "B"}
	for region, want := range map[string]string{"B": "{L A 4 30 4 2 1 [OUT IN]}", "A": "{L B 4 -30 4 1 2 [OUT IN]}"} {
		if got := fmt.Sprint(episodes.UseOf(link, region, flows(119.5, 140.5, 100, nan, -240))); got != want {
			t.Errorf("%s: %s", region, got)
		}
	}
}

func TestBindings(t *testing.T) {
	got := episodes.Bindings([]market.Constraint{{ID: "A", MarginalValue: 5}, {ID: "B", MarginalValue: -9}, {ID: "B", MarginalValue: -2}})
	if fmt.Sprint(got) != "[{B 2 -9} {A 1 5}]" {
		t.Error(got)
	}
}
