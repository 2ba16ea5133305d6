package main

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/report"
)

// fiveMinutes compares dispatch-quantile with auto and with the mean of their quantiles, from every interval of a week that one fit serves.
func fiveMinutes(ctx context.Context, folder string) (report.Table, error) {
	table := report.New("Week | Pinball: `auto` | `dispatch-quantile` | their mean | p of the mean against `auto`")
	for _, p := range []period{
		{region: "QLD1", since: "2024-07", from: "2025-01-16", to: "2025-01-22"},
		{region: "NSW1", since: "2022-09", from: "2023-03-02", to: "2023-03-08"},
	} {
		var rows [2][]backtest.Row
		for m, model := range []string{"auto", "dispatch-quantile"} {
			t := trial{period: p, models: []string{model}, step: market.DispatchStep, horizon: market.DispatchStep, every: market.DispatchStep}
			t.observe = func(row backtest.Row, _ *market.History) { rows[m] = append(rows[m], row) }
			if _, err := t.run(ctx, folder); err != nil {
				return nil, err
			}
		}
		// losses gives dispatch-quantile a share of each quantile.
		losses := func(share float64) []float64 {
			all := make([]float64, len(rows[0]))
			for i, row := range rows[0] {
				for k, level := range standardLevels {
					all[i] += stats.Pinball(level, row.Actual, (1-share)*row.Quantiles[k]+share*rows[1][i].Quantiles[k]) / float64(len(standardLevels))
				}
			}
			return all
		}
		alone, mixed := losses(0), losses(0.5)
		_, pValue := stats.DieboldMariano(floats.SubTo(make([]float64, len(alone)), mixed, alone), int(math.Cbrt(float64(len(alone)))))
		table.Addf("%s | %.2f | %.2f | %.2f | %.3f", p, stats.Mean(alone), stats.Mean(losses(1)), stats.Mean(mixed), pValue)
	}
	return table, nil
}
