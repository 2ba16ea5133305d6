package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/auto"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/schedule/scheduletest"
	"github.com/meritcast/meritcast/internal/service/rolling"
)

// scenarios times the built binary on the five regions' half-hours from November 2010 to June 2011, which fill the window of past errors.
func (b bench) scenarios(ctx context.Context) (report.Table, error) {
	regions := []string{"NSW1", "QLD1", "SA1", "TAS1", "VIC1"}
	var files []string
	for _, id := range regions {
		paths, err := dataset.MonthlyFiles(b.folder, id, "201011", "201106")
		if err != nil {
			return nil, err
		}
		files = append(files, paths...)
	}
	return b.install("Warm request | Median | Slowest of 21", func(site installation, table *report.Table) error {
		if err := site.importFiles(files); err != nil {
			return err
		}
		peak, err := site.serve(func(url string) error { return timePaths(ctx, url, regions, table) })
		table.Addf("The service's peak memory, with its fits | %.0f MB | ", peak/1e6)
		return err
	})
}

func timePaths(ctx context.Context, url string, regions []string, table *report.Table) error {
	api, err := client.NewClientWithResponses(url)
	if err != nil {
		return err
	}
	var positions []string
	for _, id := range regions {
		positions = append(positions, fmt.Sprintf(`{"type": "retail_load", "region": %q, "share": 0.01, "tariff": 60}, {"type": "cap", "region": %[1]q, "mw": 50, "strike": 300}`, id))
	}
	assess := func(horizon string) func() error {
		return func() error {
			body := fmt.Sprintf(`{"horizon": %q, "positions": [%s]}`, horizon, strings.Join(positions, ","))
			answer, err := api.AssessRiskWithBodyWithResponse(ctx, nil, "application/json", strings.NewReader(body))
			if err == nil && answer.JSON200 == nil {
				err = fmt.Errorf("the book was refused: %s", answer.Body)
			}
			return err
		}
	}
	for _, request := range []struct {
		name string
		send func() error
	}{
		{"1,000 day-long paths of price and load for five regions", func() error {
			return fetch(url + "/v1/forecast/scenarios?wait=10m&paths=1000&regions=" + strings.Join(regions, ","))
		}},
		{"A day's spike forecast", afresh(url + "/v1/forecast/spike?region=QLD1")},
		{"Ten positions in five regions on 4,000 paths: a day", assess("24h")},
		{"The same over two years", assess("730d")},
	} {
		// The first request waits for the fits.
		if err := request.send(); err != nil {
			return err
		}
		times, err := timings(21, request.send)
		if err != nil {
			return err
		}
		table.Addf("%s | %.0f ms | %.0f ms", request.name, milliseconds(times[10]), milliseconds(times[20]))
	}
	return nil
}

// averse plans each example and reference site against 200 of auto's paths, on every fourth day of QLD1's February 2024.
func (b bench) averse(ctx context.Context) (report.Table, error) {
	days, err := b.riskyDays(ctx)
	if err != nil {
		return nil, err
	}
	examples, _ := filepath.Glob(filepath.Join("examples", "sites", "*.json"))
	references, _ := filepath.Glob(filepath.Join(b.folder, "..", "reference", "sites", "*.json"))
	table := report.New("Site | Problems | Optimal | Widest gap | Total | Worst | Peak memory")
	for i, file := range append(examples, references...) {
		described, err := scheduletest.ReadSite(file)
		if err != nil {
			return nil, err
		}
		var month solves
		peak := watchMemory()
		for d := 0; d < len(days) && err == nil; d++ {
			days[d].Site = described
			_, err = month.add(ctx, days[d], schedule.Options{TimeLimit: schedule.AverseTimeLimit})
		}
		name := "`" + strings.TrimSuffix(filepath.Base(file), ".json") + "`"
		if i < len(examples) {
			name = "Example " + name
		}
		if table.Addf("%s | %v | %.0f MB", name, month, peak()/1e6); err != nil {
			return nil, err
		}
	}
	return table, nil
}

// riskyDays returns problems that lack only a site.
func (b bench) riskyDays(ctx context.Context) (days []schedule.Problem, err error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "202310", "202402")
	if err != nil {
		return nil, err
	}
	history, err := dataset.Preset(ctx, "QLD1", paths)
	if err != nil {
		return nil, err
	}
	task, err := forecast.NewTask(auto.Price, forecast.Price, forecast.DefaultStep, nil)
	if err != nil {
		return nil, err
	}
	var model backtest.Refitter
	for day := 1; day <= 29; day += 4 {
		view := history.AsOf(time.Date(2024, time.February, day, 0, 0, 0, 0, history.Region().Zone))
		f, err := model.Forecast(ctx, task, 28, view, market.Day, func(market.Warning) {})
		if err != nil {
			return nil, err
		}
		margin := scenario.Margin{Name: "QLD1 price", Forecast: f, Errors: scenario.PastErrors(view, market.Price, f.Step, len(f.Distributions))}
		drawn, err := scenario.Join(margin).Draw(ctx, 200, 0)
		if err != nil {
			return nil, err
		}
		days = append(days, schedule.Problem{Start: f.First, Step: f.Step, Prices: rolling.Means(f), Risk: &schedule.Risk{Paths: drawn[0], Level: 0.95, Weight: 0.5}})
	}
	return days, nil
}
