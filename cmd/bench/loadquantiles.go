package main

import (
	"context"
	"path/filepath"
	"time"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load/quantiles"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
)

// loadQuantiles fits 48 times of day at three levels on three years of Queensland's demand and temperature.
func (b bench) loadQuantiles(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "201111", "201411")
	if err != nil {
		return nil, err
	}
	history, err := dataset.Preset(ctx, "QLD1", append(paths, filepath.Join(b.folder, "weather", "temperature_QLD1_half-hourly.csv")))
	if err != nil {
		return nil, err
	}
	view := history.AsOf(time.Date(2014, time.November, 24, 0, 0, 0, 0, market.NEMTime))
	table := report.New("Model | Fit | Peak memory | Equations | Unconverged | Least effective sample size")
	for _, spec := range []*forecast.Spec{quantiles.Laplace, quantiles.Mixture} {
		task, err := forecast.NewTask(spec, forecast.Load, forecast.DefaultStep, nil)
		if err != nil {
			return nil, err
		}
		began, peak := time.Now(), watchMemory()
		fit, err := task.Fit(ctx, view, nil, nil)
		took, memory := time.Since(began), peak()
		if err != nil {
			return nil, err
		}
		statistics := map[string]float64{}
		for _, statistic := range fit.Diagnostics.Statistics {
			statistics[statistic.Name] = statistic.Value
		}
		table.Addf("`%s` | %.0f s | %.0f MB | %d | %.0f | %.0f", spec.Name, took.Seconds(), memory/1e6,
			len(fit.Diagnostics.Equations), statistics["unconverged_equations"], statistics["least_effective_size"])
	}
	return table, nil
}
