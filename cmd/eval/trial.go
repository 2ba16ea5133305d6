package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
)

// trial is a backtest of models.
type trial struct {
	period
	target    forecast.Target // The default is the price.
	hindsight []string
	refitDays int // Zero for each model's live schedule.
	// models are names, each followed by a space and its parameters if it has any. The default is auto and history.
	models               []string
	step, horizon, every time.Duration // Zero for the defaults: a day ahead from each midnight.
	levels               []float64
	// observe, if set, sees each of the first model's rows that has an outcome.
	observe func(backtest.Row, *market.History)
}

var standardLevels = []float64{0.1, 0.25, 0.5, 0.75, 0.9}

func (t trial) run(ctx context.Context, folder string) (backtest.Result, error) {
	history, err := t.load(ctx, folder)
	if err != nil {
		return backtest.Result{}, err
	}
	region := history.Region()
	plan := backtest.Plan{Region: region, Every: cmp.Or(t.every, market.Day), Horizon: cmp.Or(t.horizon, market.Day), Hindsight: t.hindsight, RefitDays: t.refitDays}
	target := cmp.Or(t.target, forecast.Price)
	if t.levels == nil {
		t.levels = standardLevels
	}
	if t.models == nil {
		t.models = []string{"auto", "history"}
	}
	var failures [3]error
	plan.Readout, failures[0] = forecast.NewReadout(region, t.levels, nil)
	plan.Origins.From, failures[1] = region.ParseTime("from", t.from)
	plan.Origins.To, failures[2] = region.ParseEnd("to", t.to)
	if err := cmp.Or(failures[:]...); err != nil {
		return backtest.Result{}, err
	}
	latest, _ := history.AsOf(plan.Origins.From).Latest(target.Series())
	for _, model := range t.models {
		name, params, _ := strings.Cut(model, " ")
		spec, err := catalogue.Find(name, target)
		if err != nil {
			return backtest.Result{}, err
		}
		task, err := forecast.NewTask(spec, target, cmp.Or(t.step, max(forecast.DefaultStep, latest.Step)), []byte(params))
		if err != nil {
			return backtest.Result{}, err
		}
		if model == "auto" && target == forecast.Price && !t.dayAhead {
			task.Model = sharedFits{Model: task.Model, scope: fmt.Sprint(t.region, t.since, t.files, t.foreseen)}
		}
		plan.Tasks = append(plan.Tasks, task)
	}
	return backtest.Run(ctx, history, plan, backtest.Observer{Row: func(row backtest.Row) error {
		if t.observe != nil && row.Model == plan.Tasks[0].Spec.Name && !math.IsNaN(row.Actual) {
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
