package main

import (
	"context"
	"fmt"
	"math"
	"sort"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
)

type study struct {
	name string
	run  func(ctx context.Context, folder string) (report.Table, error)
}

var studies = []study{
	{"day-ahead", dayAhead("auto", "history", "naive")},
	{"calibration", calibration},
	{"spikes", spikes},
	{"horizons", horizons},
	{"five-minutes", fiveMinutes},
	{"elsewhere", compare(elsewhere)},
	{"short-history", compare(shortHistories)},
	{"models", dayAhead("trees", "lear", "arima", "dynamic-regression", "transfer-function", "mars", "mlp", "regime-switching")},
	{"benchmark", benchmark("auto")},
	{"benchmark-lear", benchmark(`lear {"windows": [1456]}`, "lear")},
	{"ontario", ontario},
	{"predispatch", predispatch},
	{"regimes", regimes},
	{"load", loadElevenYears},
	{"load-elsewhere", loadElsewhere},
	{"load-weather", loadWeather},
	{"load-horizons", loadHorizons},
	{"load-driver", loadDriver},
	{"forward-load", forwardLoad},
	{"copula", copulaValidation},
	{"supply-curves", supplyCurves},
	{"fundamentals", fundamentals},
	{"schedules", schedules},
	{"scenarios", scenarios},
	{"load-equations", loadEquations},
	{"load-quantiles", loadQuantiles},
}

var testYears = []period{queensland, southWales}

// coverageError returns the largest distance, in points, between a level and its coverage.
func coverageError(scores backtest.Scores, levels []float64) (worst float64) {
	for _, level := range levels {
		worst = max(worst, 100*math.Abs(scores.Coverage[forecast.FormatNumber(level)]-level))
	}
	return worst
}

// dayAhead returns a study of models on the test years.
func dayAhead(models ...string) func(context.Context, string) (report.Table, error) {
	return func(ctx context.Context, folder string) (report.Table, error) {
		table := report.New("Region | Model | MAE | Pinball | Brier | AUC | Bias of the mean | Coverage error")
		for _, p := range testYears {
			result, err := trial{period: p, models: models}.run(ctx, folder)
			if err != nil {
				return nil, err
			}
			for _, model := range result.Models {
				s := model.Overall
				table.Addf("%s | `%s` | %.2f | %.2f | %.5f | %.3f | %+.1f | %.2f", p.region, model.Name, s.MAE, s.Pinball, s.Brier, *s.AUC, s.Bias, coverageError(s, standardLevels))
			}
		}
		return table, nil
	}
}

func calibration(ctx context.Context, folder string) (report.Table, error) {
	levels := []float64{0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999}
	percentages := func(share func(level float64) float64) string {
		var cells []string
		for _, level := range levels {
			cells = append(cells, fmt.Sprintf("%.1f", 100*share(level)))
		}
		return strings.Join(cells, " | ")
	}
	table := report.New("Level (%) | " + percentages(func(level float64) float64 { return level }))
	for _, p := range testYears {
		result, err := trial{period: p, levels: levels}.run(ctx, folder)
		if err != nil {
			return nil, err
		}
		table.Addf("%s | %s", p.region, percentages(func(level float64) float64 { return result.Models[0].Overall.Coverage[forecast.FormatNumber(level)] }))
	}
	return table, nil
}

func spikes(ctx context.Context, folder string) (report.Table, error) {
	edges := []float64{0, 0.01, 0.1, 0.3, 1}
	table := report.New("Region | `p_above` | Half-hours | Spikes expected | Spikes | Mean forecast | Mean price")
	for _, p := range testYears {
		bins := make([]struct{ count, expected, spikes, forecast, price float64 }, len(edges)-1)
		_, err := trial{period: p, observe: func(row backtest.Row, history *market.History) {
			bin := &bins[sort.SearchFloat64s(edges[1:], row.Above)]
			bin.count++
			bin.expected += row.Above
			bin.forecast += row.Mean
			if bin.price += row.Actual; row.Actual > *history.Region().SpikeThreshold {
				bin.spikes++
			}
		}}.run(ctx, folder)
		if err != nil {
			return nil, err
		}
		for i, bin := range bins {
			table.Addf("%s | %g to %g | %.0f | %.0f | %.0f | %.0f | %.0f", p.region, edges[i], edges[i+1], bin.count, bin.expected, bin.spikes, bin.forecast/bin.count, bin.price/bin.count)
		}
	}
	return table, nil
}

// horizons spaces its origins so that they drift round the clock.
func horizons(ctx context.Context, folder string) (report.Table, error) {
	table := report.New("Region | Step | Ahead | MAE: `auto` | last price | `history` | Pinball: `auto` | `history` | Coverage error")
	for _, p := range testYears {
		for _, tc := range []struct {
			trial
			leads []time.Duration
		}{
			{trial{step: 5 * time.Minute, horizon: time.Hour, every: 125 * time.Minute}, []time.Duration{5 * time.Minute, time.Hour}},
			{trial{step: 30 * time.Minute, horizon: 7 * market.Day, every: 510 * time.Minute}, []time.Duration{time.Hour, 6 * time.Hour, market.Day, 7 * market.Day}},
		} {
			lastPriceErrors := make([]float64, tc.horizon/tc.step)
			tc.period, tc.observe = p, func(row backtest.Row, history *market.History) {
				latest, _ := history.AsOf(row.Origin).Latest(market.Price)
				lastPriceErrors[row.Start.Sub(row.Origin)/tc.step] += math.Abs(row.Actual - latest.Value)
			}
			result, err := tc.run(ctx, folder)
			if err != nil {
				return nil, err
			}
			for _, lead := range tc.leads {
				i := lead/tc.step - 1
				auto, history := result.Models[0].ByHorizon[i], result.Models[1].ByHorizon[i]
				table.Addf("%s | %s | %s | %.2f | %.2f | %.2f | %.2f | %.2f | %.1f", p.region, result.Step, auto.Horizon,
					auto.MAE, lastPriceErrors[i]/float64(auto.Count), history.MAE, auto.Pinball, history.Pinball, coverageError(auto.Scores, standardLevels))
			}
		}
	}
	return table, nil
}

// compare returns a day-ahead study of auto against history.
func compare(periods []period) func(context.Context, string) (report.Table, error) {
	return func(ctx context.Context, folder string) (report.Table, error) {
		table := report.New("Period | MAE: `auto` | `history` | Pinball: `auto` | `history` | Brier: `auto` | `history` | Bias of the mean | Coverage error")
		for _, p := range periods {
			result, err := trial{period: p}.run(ctx, folder)
			if err != nil {
				return nil, err
			}
			auto, history := result.Models[0].Overall, result.Models[1].Overall
			table.Addf("%s | %.2f | %.2f | %.2f | %.2f | %.5f | %.5f | %+.1f | %.1f", p, auto.MAE, history.MAE, auto.Pinball, history.Pinball,
				auto.Brier, history.Brier, auto.Bias, coverageError(auto, standardLevels))
		}
		return table, nil
	}
}
