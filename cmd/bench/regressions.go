package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/joint"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
	"github.com/meritcast/meritcast/internal/simulate"
)

// regressions fits fundamental to a simulated half-hourly year of five regions, with the naive load model so that the time is the regressions'.
func (bench) regressions(ctx context.Context) (report.Table, error) {
	end := time.Date(2025, time.January, 1, 0, 0, 0, 0, market.NEMTime)
	history, err := fiveRegions(market.Span{From: end.AddDate(0, 0, -365), To: end})
	if err != nil {
		return nil, err
	}
	task, err := forecast.NewTask(joint.Fundamental, forecast.Price, forecast.DefaultStep, []byte(`{"load_model": "naive"}`))
	if err != nil {
		return nil, err
	}
	began, peak := time.Now(), watchMemory()
	fit, err := task.Fit(ctx, history.AsOf(end), nil, nil)
	figures := map[string]float64{}
	for _, statistic := range fit.Diagnostics.Statistics {
		figures[statistic.Name] = statistic.Value
	}
	table := report.New("Work | Converged | Time | Peak memory")
	table.Addf("%.0f regressions on %d simulated half-hours | %.0f | %.0f s | %.0f MB",
		figures["regressions"], fit.Diagnostics.Observations, figures["converged_regressions"], time.Since(began).Seconds(), peak()/1e6)
	return table, err
}

// fiveRegions is shaped like the NEM. Each region is one of the two simulated ones in another year, and each flow runs towards the higher price.
func fiveRegions(span market.Span) (*market.History, error) {
	const step, year = forecast.DefaultStep, 364 * market.Day
	ends := [][2]int{{0, 1}, {0, 1}, {2, 0}, {2, 3}, {2, 3}, {4, 2}}
	var (
		regions market.Regions
		prices  []market.Series
		batches []market.Batch
		links   []market.Interconnector
		flows   []market.Flow
	)
	ids := []string{"SIM1", "SIM2", "SIM3", "SIM4", "SIM5"}
	for i, id := range ids {
		m := simulate.Markets()[i%2]
		region, err := market.NewRegion(id, m.Region.With(market.Settings{Neighbours: ids}))
		if err != nil {
			return nil, err
		}
		price, demand := market.NewSeries(span, step), market.NewSeries(span, step)
		for t := range price.Values {
			interval := m.At(price.Time(t).Add(-time.Duration(i/2) * year))
			price.Values[t], demand.Values[t] = interval.Price, interval.Demand
		}
		regions, prices = append(regions, region), append(prices, price)
		batches = append(batches, price.Batch(id, market.Price, market.Observed), demand.Batch(id, market.Demand, market.Observed))
	}
	for k, pair := range ends {
		link := market.Interconnector{ID: fmt.Sprint("SIMLINK", k), From: ids[pair[0]], To: ids[pair[1]]}
		links = append(links, link)
		for t, from := range prices[pair[0]].Values {
			// Parallel links differ in their limits and in how soon they fill.
			target := float64(200+100*k) * math.Tanh((prices[pair[1]].Values[t]-from)/float64(40+40*(k%2)))
			flows = append(flows, market.Flow{Interconnector: link.ID, Start: prices[0].Time(t), Step: step, Target: target})
		}
	}
	return market.HistoryOf(regions[0], batches).InNetwork(market.NetworkOf(regions[0], regions, batches, links, flows)), nil
}
