package service

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/service/rolling"
)

// ScheduleBacktestRequest describes a backtest of plans. Site, Region, From and To are required.
type ScheduleBacktestRequest struct {
	Site      json.RawMessage `json:"site"` // A description, or the name of a stored one.
	Region    string          `json:"region"`
	Models    []string        `json:"models"`
	From      string          `json:"from"`
	To        string          `json:"to"`
	Step      string          `json:"step"`
	Replan    string          `json:"replan"`
	Refit     string          `json:"refit"`
	TimeLimit string          `json:"time_limit"`
	Gap       float64         `json:"gap"`
}

// queuedReplay is the stored request of a job. Its site is text, because jsonb refuses some valid JSON.
type queuedReplay struct {
	ScheduleBacktestRequest
	Site string `json:"site"`
}

// ScheduleBacktest is the result of a backtest of plans. It is stored as JSON, and openapi.yaml documents each field.
type ScheduleBacktest struct {
	Region    string    `json:"region"`
	Currency  string    `json:"currency"`
	Simulated bool      `json:"simulated"`
	From      time.Time `json:"from"`
	To        time.Time `json:"to"`
	Step      string    `json:"step"`
	Replan    *string   `json:"replan"`
	schedule.Outcome
	Models []ScheduleScores `json:"models"` // In place of the outcome's.
}

// ScheduleScores is how the plans on one model's forecasts fared.
type ScheduleScores struct {
	Name  string `json:"name"`
	Refit string `json:"refit"`
	Fits  int    `json:"fits"`
	schedule.Score
	WithoutReplanning *schedule.Score       `json:"without_replanning"`
	Days              []schedule.DayOutcome `json:"days"`
}

// replay is a checked backtest of plans.
type replay struct {
	schedule.Backtest
	forecasts backtest.Plan
	models    rolling.Models
	history   *market.History // Nil until it is loaded.
}

// StartScheduleBacktest checks a request and queues it, with a copy of the site as it is now.
func (s *Service) StartScheduleBacktest(ctx context.Context, request ScheduleBacktestRequest) (Job, error) {
	r, err := s.planReplay(ctx, request)
	if err != nil {
		return Job{}, err
	}
	text, err := r.Site.MarshalJSON()
	if err != nil {
		return Job{}, err
	}
	encoded, err := json.Marshal(queuedReplay{ScheduleBacktestRequest: request, Site: string(text)})
	if err != nil {
		return Job{}, err
	}
	return s.queue.Submit(ctx, ScheduleBacktestJob, "", encoded)
}

// BacktestSchedules runs a backtest of plans in the caller, with no job.
func (s *Service) BacktestSchedules(ctx context.Context, request ScheduleBacktestRequest, progress func(float64)) (ScheduleBacktest, error) {
	r, err := s.loadReplay(ctx, request)
	if err != nil {
		return ScheduleBacktest{}, err
	}
	r.Progress = func(done, total int) { progress(float64(done) / float64(total)) }
	outcome, err := r.Run(ctx)
	if err != nil {
		return ScheduleBacktest{}, withDayAndModel(err)
	}
	return r.result(*outcome, r.models.Logs()), nil
}

// withDayAndModel keeps the whole message of a replay's error. Users see only that of a coded error itself.
func withDayAndModel(err error) error {
	if code := market.CodeOf(err); code != market.Internal {
		return market.Errorf(code, "%v", err)
	}
	return err
}

// loadReplay plans a backtest of plans and reads all of its history.
func (s *Service) loadReplay(ctx context.Context, request ScheduleBacktestRequest) (r replay, err error) {
	if r, err = s.planReplay(ctx, request); err != nil {
		return r, err
	}
	// The days follow the site's clock, which can be over a day from the market's.
	const margin = 2
	r.forecasts.Origins = market.Span{From: r.Region.AddDays(r.Span.From, -margin), To: r.Region.AddDays(r.Span.To, margin)}
	if r.history, err = s.historyFor(ctx, r.forecasts); err != nil {
		return r, err
	}
	for _, model := range r.models {
		model.History = r.history
	}
	r.Actual = r.history.Series(market.Price, r.Step, r.forecasts.Origins)
	return r, nil
}

// ScheduleBacktestResult returns the result of a backtest of plans that has succeeded.
func (s *Service) ScheduleBacktestResult(ctx context.Context, id string) (result ScheduleBacktest, err error) {
	job, err := s.succeeded(ctx, id, ScheduleBacktestJob, "days")
	if err == nil {
		err = json.Unmarshal(job.Result, &result)
	}
	return result, err
}

// planReplay takes the models, step and cut-offs from the price backtest of the same days.
func (s *Service) planReplay(ctx context.Context, request ScheduleBacktestRequest) (r replay, err error) {
	if r.Site, err = s.findSite(ctx, request.Site); err != nil {
		return r, err
	}
	var failures [4]error
	failures[0], failures[1] = checkDate("from", request.From), checkDate("to", request.To)
	r.Replan, failures[2] = durationOr("replan", request.Replan, 0)
	r.Options, failures[3] = parseSearch(request.TimeLimit, request.Gap)
	if err := cmp.Or(failures[:]...); err != nil {
		return r, err
	}
	r.forecasts, err = s.planTasks(ctx, BacktestRequest{
		Region: request.Region, Models: request.Models, From: request.From, To: request.To, Step: request.Step, Refit: request.Refit,
	})
	if err != nil {
		return r, err
	}
	r.Region, r.Span, r.Step = r.forecasts.Region, r.forecasts.Origins, r.forecasts.Tasks[0].Step
	for _, task := range r.forecasts.Tasks {
		if err := task.CheckHorizon(market.Day); err != nil {
			return r, err
		}
		model := &rolling.Model{Task: task, RefitDays: cmp.Or(r.forecasts.RefitDays, task.Spec.RefitDays)}
		r.models, r.Models = append(r.models, model), append(r.Models, model.Forecaster())
	}
	return r, r.Validate()
}

func checkDate(field, text string) error {
	if _, err := time.Parse(time.DateOnly, text); err != nil {
		return market.Errorf(market.Invalid, "%s must be a date such as 2025-01-31, not %s; whole days are replayed", field, market.Quote(text))
	}
	return nil
}

func (r replay) result(outcome schedule.Outcome, logs []rolling.Log) ScheduleBacktest {
	result := ScheduleBacktest{
		Region: r.Region.ID, Currency: r.Region.Currency, Simulated: r.Region.Simulated,
		From: r.Region.Local(r.Span.From), To: r.Region.Local(r.Span.To), Step: market.FormatDuration(r.Step), Outcome: outcome,
	}
	if r.Replan > 0 {
		result.Replan = new(market.FormatDuration(r.Replan))
	}
	for i, scores := range outcome.Models {
		model := r.models[i]
		result.Models = append(result.Models, ScheduleScores{
			Name: scores.Model, Refit: market.FormatDuration(time.Duration(model.RefitDays) * market.Day), Fits: len(logs[i].Fits),
			Score: scores.Score, WithoutReplanning: scores.WithoutReplanning, Days: scores.Days,
		})
		result.Warnings = append(result.Warnings, logs[i].Warnings...)
	}
	result.Warnings = append(result.Warnings, r.Region.Caveats()...)
	return result
}
