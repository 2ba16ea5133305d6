package rolling_test

import (
	"slices"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service/rolling"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestPricesAreThePriceBacktestsMeans(t *testing.T) {
	north := simulate.Markets()[0]
	region := north.Region
	history := market.HistoryOf(region, north.Batches(testkit.Span(t, region, "2025-01-01", "2025-02-08")))
	for _, name := range []string{"naive", "history", "dynamic-regression"} {
		task := testkit.Must(forecast.NewTask(testkit.Must(catalogue.Find(name, forecast.Price))(t), forecast.Price, time.Hour, nil))(t)
		plan := backtest.Plan{
			Region: region, Tasks: []forecast.Task{task}, Origins: testkit.Span(t, region, "2025-02-03", "2025-02-06"),
			Every: 6 * time.Hour, Horizon: market.Day, RefitDays: 2, Readout: testkit.Must(forecast.NewReadout(region, nil, nil))(t),
		}
		var rows []backtest.Row
		scored := testkit.Must(backtest.Run(t.Context(), history, plan, backtest.Observer{Row: func(row backtest.Row) error {
			rows = append(rows, row)
			return nil
		}}))(t)

		model := rolling.Model{Task: task, History: history, RefitDays: plan.RefitDays}
		for want := range slices.Chunk(rows, 24) {
			origin := want[0].Origin
			for i, got := range testkit.Must(model.Prices(t.Context(), origin, 24-origin.Hour()))(t) {
				if got != want[i].Mean {
					t.Fatalf("%s at %s, interval %d: got %v, want %v", name, origin, i, got, want[i].Mean)
				}
			}
		}
		if want := scored.Models[0].Fits; len(model.Fits) != want || want < 2 {
			t.Errorf("%s was fitted %d times, and %d in the price backtest", name, len(model.Fits), want)
		}
	}
}
