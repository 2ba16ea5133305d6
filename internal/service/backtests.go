package service

import (
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"io"
	"slices"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// BacktestRequest describes a backtest, and is the stored request of its job. Region, From and To are required.
type BacktestRequest struct {
	Region    string          `json:"region"`
	Target    forecast.Target `json:"target"`
	Models    []string        `json:"models"`
	From      string          `json:"from"`
	To        string          `json:"to"`
	Horizon   string          `json:"horizon"`
	Step      string          `json:"step"`
	Every     string          `json:"every"`
	Refit     string          `json:"refit"`
	Levels    []float64       `json:"quantiles"`
	Threshold *float64        `json:"threshold"`
	Hindsight []string        `json:"hindsight"`
}

// StartBacktest checks a request and queues it.
func (s *Service) StartBacktest(ctx context.Context, request BacktestRequest) (Job, error) {
	if _, err := s.plan(ctx, request); err != nil {
		return Job{}, err
	}
	encoded, err := json.Marshal(request)
	if err != nil {
		return Job{}, err
	}
	return s.queue.Submit(ctx, BacktestJob, "", encoded)
}

// Backtest runs a backtest in the caller, with no job. forecasts gets its rows as CSV. It and progress may be nil.
func (s *Service) Backtest(ctx context.Context, request BacktestRequest, forecasts io.Writer, progress func(float64)) (backtest.Result, error) {
	plan, err := s.plan(ctx, request)
	if err != nil {
		return backtest.Result{}, err
	}
	history, err := s.historyFor(ctx, plan)
	if err != nil {
		return backtest.Result{}, err
	}
	observer := backtest.Observer{Progress: progress}
	if forecasts == nil {
		return backtest.Run(ctx, history, plan, observer)
	}
	table := backtest.NewCSV(forecasts, plan.Readout)
	observer.Row = table.Write
	result, err := backtest.Run(ctx, history, plan, observer)
	return result, cmp.Or(err, table.Flush())
}

func (s *Service) historyFor(ctx context.Context, plan backtest.Plan) (*market.History, error) {
	_, history, err := s.store.History(ctx, plan.Region.ID, plan.Span(), func(region store.Region) (series []string) {
		for _, task := range plan.Tasks {
			series = append(series, task.Reads(region.Region, region.Keys())...)
		}
		return series
	})
	return history, err
}

// BacktestForecasts returns the CSV of a backtest that has succeeded.
func (s *Service) BacktestForecasts(ctx context.Context, id string) (io.Reader, error) {
	job, err := s.succeeded(ctx, id, BacktestJob, "forecasts")
	if err != nil {
		return nil, err
	}
	return gzip.NewReader(s.store.OutputReader(ctx, job))
}

func (s *Service) plan(ctx context.Context, request BacktestRequest) (backtest.Plan, error) {
	plan, err := s.planTasks(ctx, request)
	if err != nil {
		return backtest.Plan{}, err
	}
	return plan, plan.Check()
}

// planTasks makes a plan whose every model can answer at the first origin. It does not check the plan's limits.
func (s *Service) planTasks(ctx context.Context, request BacktestRequest) (backtest.Plan, error) {
	region, _, err := s.cache.region(ctx, request.Region)
	if err != nil {
		return backtest.Plan{}, err
	}
	plan, err := parsePlan(region, request)
	if err != nil {
		return backtest.Plan{}, err
	}
	models := request.Models
	if len(models) == 0 {
		models = []string{"", baseline.Naive.Name, baseline.History.Name}
	}
	subject := Subject{Region: region.ID, Target: cmp.Or(request.Target, forecast.Price), Step: request.Step, AsOf: region.Stamp(plan.Origins.From)}
	for _, subject.Model = range models {
		spec, err := catalogue.Find(subject.Model, subject.Target)
		if err != nil {
			return backtest.Plan{}, err
		}
		if slices.ContainsFunc(plan.Tasks, func(task forecast.Task) bool { return task.Spec == spec }) {
			return backtest.Plan{}, market.Errorf(market.Invalid, "models names %s twice", spec.Name)
		}
		first, err := s.resolve(ctx, subject, nil)
		if err != nil {
			return backtest.Plan{}, err
		}
		if _, err := first.Cutoff(first.view, cmp.Or(plan.RefitDays, spec.RefitDays)); err != nil {
			return backtest.Plan{}, err
		}
		if request.Threshold == nil {
			plan.Readout.Threshold = first.UsualThreshold(first.view)
		}
		plan.Tasks, subject.Step = append(plan.Tasks, first.Task), market.FormatDuration(first.Step)
	}
	return plan, nil
}

// parsePlan fills in all but the tasks.
func parsePlan(region store.Region, request BacktestRequest) (plan backtest.Plan, err error) {
	plan.Region = region.Region
	if request.From == "" || request.To == "" {
		return plan, market.Errorf(market.Invalid, "from and to are required: the first and last day of the origins")
	}
	var failures [6]error
	plan.Origins.From, failures[0] = region.ParseTime("from", request.From)
	plan.Origins.To, failures[1] = region.ParseEnd("to", request.To)
	plan.Horizon, failures[2] = durationOr("horizon", request.Horizon, forecast.DefaultHorizon)
	plan.Every, failures[3] = durationOr("every", request.Every, market.Day)
	plan.Readout, failures[4] = forecast.NewReadout(region.Region, request.Levels, request.Threshold)
	plan.RefitDays, failures[5] = parseRefit(request.Refit)
	if err := cmp.Or(failures[:]...); err != nil {
		return plan, err
	}
	if plan.Origins.Empty() {
		return plan, market.Errorf(market.Invalid, "to must not be before from")
	}
	for _, name := range request.Hindsight {
		series := market.SeriesName(name)
		if region.Span(series).Empty() && (series == "flows" || name == market.NetworkFlows) {
			series = market.NetworkFlows
		} else if region.Span(series).Empty() {
			return plan, market.Errorf(market.Invalid, "hindsight: %s has no series %s; /v1/coverage lists them", region.ID, market.Quote(name))
		}
		if !slices.Contains(plan.Hindsight, series) {
			plan.Hindsight = append(plan.Hindsight, series)
		}
	}
	return plan, nil
}

func parseRefit(text string) (days int, err error) {
	refit, err := durationOr("refit", text, 0)
	if err == nil && text != "" && (refit == 0 || refit%market.Day != 0 || refit > backtest.MaxRefitDays*market.Day) {
		return 0, market.Errorf(market.Invalid, "refit must be a whole number of days from 1d to %dd", backtest.MaxRefitDays)
	}
	return int(refit / market.Day), err
}
