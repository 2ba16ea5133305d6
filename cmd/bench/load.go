package main

import (
	"context"
	"path/filepath"
	"time"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/load/ensemble"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
)

// load times the load's auto on Queensland, without the database.
func (b bench) load(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "200001", "201311")
	if err != nil {
		return nil, err
	}
	history, err := dataset.Preset(ctx, "QLD1", append(paths, filepath.Join(b.folder, "weather", "temperature_QLD1_half-hourly.csv")))
	if err != nil {
		return nil, err
	}
	task, err := forecast.NewTask(ensemble.Auto, forecast.Load, forecast.DefaultStep, nil)
	if err != nil {
		return nil, err
	}
	region := history.Region()
	origins := market.Span{From: time.Date(2003, time.January, 8, 0, 0, 0, 0, region.Zone), To: time.Date(2013, time.November, 28, 0, 0, 0, 0, region.Zone)}
	table, view := report.New("Work | Time | Peak memory"), history.AsOf(origins.To)

	began, peak := time.Now(), watchMemory()
	fit, err := task.Fit(ctx, view, nil, nil)
	table.Addf("Fit on four years, with and without weather | %.1f s | %.0f MB", time.Since(began).Seconds(), peak()/1e6)
	if err != nil {
		return nil, err
	}
	predictor, err := task.Model.Load(fit.Format, fit.State)
	if err != nil {
		return nil, err
	}
	times, err := timings(101, func() error {
		_, err := task.Predict(ctx, predictor, view, market.Day)
		return err
	})
	if err != nil {
		return nil, err
	}
	table.Addf("Forecast a day: median | %.1f ms | ", times[len(times)/2].Seconds()*1000)

	plan := backtest.Plan{Region: region, Tasks: []forecast.Task{task}, Origins: origins, Every: market.Day, Horizon: market.Day, Hindsight: []string{market.Temperature}}
	if plan.Readout, err = forecast.NewReadout(region, nil, nil); err != nil {
		return nil, err
	}
	began, peak = time.Now(), watchMemory()
	_, err = backtest.Run(ctx, history, plan, backtest.Observer{})
	table.Addf("Backtest a day ahead for eleven years | %.0f s | %.0f MB", time.Since(began).Seconds(), peak()/1e6)
	return table, err
}
