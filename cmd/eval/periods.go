package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/ingest"
	"github.com/meritcast/meritcast/internal/market"
)

// period is a region's test days, and the month from which the models get history.
type period struct {
	region, since, from, to string
	// For a file of the open day-ahead benchmark: its price column and then its drivers.
	columns []string
}

var (
	queensland = period{region: "QLD1", since: "2023-01", from: "2024-05-01", to: "2025-04-30"}
	southWales = period{region: "NSW1", since: "2020-01", from: "2022-07-01", to: "2023-06-27"}

	// No setting was chosen on these.
	elsewhere = []period{
		{region: "NSW1", since: "2025-01", from: "2025-03-01", to: "2025-12-31"},
		{region: "NSW1", since: "2012-01", from: "2014-07-01", to: "2015-06-30"},
		{region: "QLD1", since: "2012-01", from: "2015-01-01", to: "2015-12-31"},
		{region: "TAS1", since: "2009-01", from: "2010-07-01", to: "2011-06-30"},
		{region: "DE", from: "2017-01-01", to: "2017-12-31", columns: []string{"Price", "Ampirion Load Forecast", "PV+Wind Forecast"}},
	}
	shortHistories = []period{
		{region: "QLD1", since: "2025-01", from: "2025-01-15", to: "2025-02-28"},
		{region: "NSW1", since: "2025-06", from: "2025-06-15", to: "2025-07-31"},
		{region: "TAS1", since: "2017-03", from: "2017-03-15", to: "2017-04-30"},
	}
)

func (p period) String() string { return fmt.Sprintf("%s %s to %s", p.region, p.from, p.to) }

func (p period) load(ctx context.Context, folder string) (*market.History, error) {
	if p.columns != nil {
		region, err := market.NewRegion(p.region, market.Settings{Timezone: "UTC", Currency: "EUR", SpikeThreshold: new(60.0)})
		if err != nil {
			return nil, err
		}
		options := ingest.Options{Region: p.region, Price: p.columns[0], Ahead: p.columns[1:]}
		return dataset.Read(ctx, region, options, []string{filepath.Join(folder, "day-ahead", p.region+".csv")})
	}
	month := func(date string) string { return strings.ReplaceAll(date, "-", "")[:len("YYYYMM")] }
	paths, err := dataset.MonthlyFiles(folder, p.region, month(p.since), month(p.to))
	if err != nil {
		return nil, err
	}
	return dataset.NEM(ctx, p.region, paths)
}

// trial is a backtest of auto, history and naive, in that order, on their live schedules.
type trial struct {
	period
	step, horizon, every time.Duration // Zero for the defaults: a day ahead from each midnight.
	levels               []float64
	// observe, if set, sees each of auto's rows that has an outcome.
	observe func(backtest.Row, *market.History)
}

var standardLevels = []float64{0.1, 0.25, 0.5, 0.75, 0.9}

func (t trial) run(ctx context.Context, folder string) (backtest.Result, error) {
	history, err := t.load(ctx, folder)
	if err != nil {
		return backtest.Result{}, err
	}
	region := history.Region()
	plan := backtest.Plan{Region: region, Every: cmp.Or(t.every, market.Day), Horizon: cmp.Or(t.horizon, market.Day)}
	if t.levels == nil {
		t.levels = standardLevels
	}
	var failures [3]error
	plan.Readout, failures[0] = forecast.NewReadout(region, t.levels, nil)
	plan.Origins.From, failures[1] = region.ParseTime("from", t.from)
	plan.Origins.To, failures[2] = region.ParseEnd("to", t.to)
	if err := cmp.Or(failures[:]...); err != nil {
		return backtest.Result{}, err
	}
	latest, _ := history.AsOf(plan.Origins.From).Latest(market.Price)
	for _, name := range []string{"auto", "history", "naive"} {
		spec, err := catalogue.Find(name, forecast.Price)
		if err != nil {
			return backtest.Result{}, err
		}
		plan.Tasks = append(plan.Tasks, forecast.Task{Spec: spec, Model: sharedFits{Model: spec.New(), scope: fmt.Sprint(name, t.region, t.since)}, Target: forecast.Price, Step: cmp.Or(t.step, max(forecast.DefaultStep, latest.Step))})
	}
	return backtest.Run(ctx, history, plan, backtest.Observer{Row: func(row backtest.Row) error {
		if t.observe != nil && row.Model == "auto" && !math.IsNaN(row.Actual) {
			t.observe(row, history)
		}
		return nil
	}})
}

// estimates spares the studies that share a period from repeating its fits.
var estimates = map[string]forecast.Estimate{}

type sharedFits struct {
	forecast.Model
	scope string
}

func (s sharedFits) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	key := fmt.Sprint(s.scope, training.Step, training.View.AsOf())
	if estimate, ok := estimates[key]; ok {
		return estimate, nil
	}
	estimate, err := s.Model.Fit(ctx, training)
	if err == nil {
		estimates[key] = estimate
	}
	return estimate, err
}
