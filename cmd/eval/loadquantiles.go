package main

import (
	"context"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/report"
)

// loadQuantiles scores the part of Li's test period (2016, chapter 4) that has temperatures.
func loadQuantiles(ctx context.Context, folder string) (report.Table, error) {
	// Days between fits. The mixture takes minutes, so it has only the first of the others' three.
	const seldom, once = 63, 182
	levels := []float64{0.1, 0.5, 0.9}
	summer := period{region: "QLD1", since: "2010-10", from: "2014-11-24", to: "2015-03-31", files: []string{"weather/temperature_QLD1_*"}}
	table := report.New("Model | Refit | Pinball at 0.1 | 0.5 | 0.9 | Coverage at 0.1 | 0.5 | 0.9 | Converged")
	for _, entry := range []struct {
		name, model string
		refitDays   int
	}{
		{"`auto`", "auto", 0},
		{"`auto`", "auto", seldom},
		{"`bayes-quantile`", "bayes-quantile", seldom},
		{"`bayes-quantile`, no `correction`", `bayes-quantile {"correction": false}`, seldom},
		{"`bayes-quantile`", "bayes-quantile", once},
		{"`bayes-quantile-dp`", "bayes-quantile-dp", once},
	} {
		var losses, covered [3]float64
		result, err := trial{
			period: summer, target: forecast.Load, hindsight: []string{market.Temperature}, models: []string{entry.model}, refitDays: entry.refitDays, levels: levels,
			observe: func(row backtest.Row, _ *market.History) {
				for k, level := range levels {
					losses[k] += stats.Pinball(level, row.Actual, row.Quantiles[k])
					covered[k] += 100 * stats.Indicator(row.Actual <= row.Quantiles[k])
				}
			},
		}.run(ctx, folder)
		if err != nil {
			return nil, err
		}
		count, converged := float64(result.Models[0].Overall.Count), "Yes"
		if market.HasWarning(result.Warnings, forecast.Unconverged) {
			converged = "No"
		}
		table.Addf("%s | %s | %.2f | %.2f | %.2f | %.1f | %.1f | %.1f | %s", entry.name, result.Models[0].Refit,
			losses[0]/count, losses[1]/count, losses[2]/count, covered[0]/count, covered[1]/count, covered[2]/count, converged)
	}
	// The thesis's Table 4.1.
	table.Addf("Published: asymmetric Laplace | 7d | 22.58 | 49.09 | 23.54 | 8.4 | 43.3 | 86.0 | -")
	table.Addf("Published: Dirichlet process | 7d | 24.99 | 49.09 | 26.99 | 14.1 | 43.3 | 78.9 | -")
	table.Addf("Published: AEMO | - | 26.20 | 53.95 | 24.60 | 4.9 | 38.5 | 89.3 | -")
	return table, nil
}
