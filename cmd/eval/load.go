package main

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
)

func temperatures(region string) []string {
	return []string{"weather/temperature_" + region + "_*.csv"}
}

// The periods that have temperatures.
var (
	elevenYears     = period{region: "QLD1", since: "2000-01", from: "2003-01-08", to: "2013-11-27", files: temperatures("QLD1")}
	southWalesYears = period{region: "NSW1", since: "2009-01", from: "2012-01-08", to: "2015-02-27", files: temperatures("NSW1")}
	foreseenYear    = period{region: "NSW1", since: "2009-01", from: "2014-03-01", to: "2015-02-20", files: temperatures("NSW1"), foreseen: true}
)

// loadCase is a trial of load models, with what it knows of the weather.
type loadCase struct {
	trial
	weather string
}

func observed(p period) loadCase {
	return loadCase{trial{period: p, models: []string{"auto"}, hindsight: []string{market.Temperature}}, "Observed"}
}

// loadStudy scores load models a day ahead.
func loadStudy(cases ...loadCase) func(context.Context, string) (report.Table, error) {
	return func(ctx context.Context, folder string) (report.Table, error) {
		table := report.New("Period | Temperature | Model | MAPE | Pinball | Coverage error")
		for _, c := range cases {
			c.target = forecast.Load
			result, err := c.run(ctx, folder)
			if err != nil {
				return nil, err
			}
			for _, model := range result.Models {
				s := model.Overall
				table.Addf("%s | %s | `%s` | %.3f | %.2f | %.2f", c.period, c.weather, model.Name, *s.MAPE, s.Pinball, coverageError(s, standardLevels))
			}
		}
		return table, nil
	}
}

var (
	loadElevenYears = loadStudy(observed(elevenYears))
	loadElsewhere   = loadStudy(
		observed(southWalesYears),
		loadCase{trial{period: queensland, models: []string{"auto", "trees", "history", "naive"}}, "None"},
		loadCase{trial{period: period{region: "SA1", since: "2009-01", from: "2010-07-01", to: "2011-06-30"}, models: []string{"auto", "naive"}}, "None"},
		loadCase{trial{period: shortHistories[0], models: []string{"auto", "naive"}}, "None"},
	)
)

// foreseenRefit keeps the studies of that year short.
const foreseenRefit = 56

// loadWeather shows what knowing the weather is worth.
func loadWeather(ctx context.Context, folder string) (report.Table, error) {
	cases := []loadCase{observed(foreseenYear), {weather: "Simulated forecasts"}, {weather: "Unknown"}}
	for i := range cases {
		cases[i].period, cases[i].models, cases[i].refitDays = foreseenYear, []string{"auto"}, foreseenRefit
		cases[i].foreseen = i == 1
	}
	return loadStudy(cases...)(ctx, folder)
}

// loadHorizons spaces its origins so that they drift round the clock.
func loadHorizons(ctx context.Context, folder string) (report.Table, error) {
	result, err := trial{
		period: foreseenYear, target: forecast.Load, models: []string{"auto", "naive"}, refitDays: foreseenRefit, horizon: forecast.MaxHorizon, every: 1110 * time.Minute,
	}.run(ctx, folder)
	if err != nil {
		return nil, err
	}
	table := report.New("Ahead | MAPE: `auto` | `naive` | In the 80% band")
	for _, lead := range []time.Duration{30 * time.Minute, 2 * time.Hour, 6 * time.Hour, market.Day, 3 * market.Day, forecast.MaxHorizon} {
		i := lead/forecast.DefaultStep - 1
		auto := result.Models[0].ByHorizon[i]
		table.Addf("%s | %.2f | %.2f | %.0f%%", auto.Horizon, *auto.MAPE, *result.Models[1].ByHorizon[i].MAPE, 100*(auto.Coverage["0.9"]-auto.Coverage["0.1"]))
	}
	return table, nil
}

// loadDriver shows what the load forecast adds to the price's auto.
func loadDriver(ctx context.Context, folder string) (report.Table, error) {
	summer := period{region: "QLD1", since: "2012-01", from: "2013-11-01", to: "2014-03-31", files: temperatures("QLD1"), foreseen: true}
	result, err := trial{period: summer, models: []string{"auto", `auto {"load_forecast": false}`}, refitDays: 28}.run(ctx, folder)
	if err != nil {
		return nil, err
	}
	table := report.New("Load forecast | MAE | Pinball | Brier")
	for i, name := range []string{"With", "Without"} {
		s := result.Models[i].Overall
		table.Addf("%s | %.2f | %.3f | %.5f", name, s.MAE, s.Pinball, s.Brier)
	}
	return table, nil
}
