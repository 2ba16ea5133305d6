// Package backtest replays forecasts over past origins and scores them.
package backtest

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/market"
)

// Row is one model's forecast of one interval from one origin.
type Row struct {
	forecast.Figures
	Model              string
	Origin, Start, End time.Time
	Actual             float64 // NaN if it is not stored.
}

// Observer follows a run. Either function may be nil.
type Observer struct {
	Row      func(Row) error
	Progress func(done float64)
}

// Run carries out plan on history, which must cover [Plan.Span].
func Run(ctx context.Context, history *market.History, plan Plan, observer Observer) (Result, error) {
	r, err := newRun(history, plan, observer)
	if err != nil {
		return Result{}, err
	}
	origins := plan.origins()
	var skipped []time.Time
	for i, origin := range origins {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		forecasts, err := r.forecastAll(ctx, origin)
		switch {
		case err == nil:
			if err := r.score(origin, forecasts); err != nil {
				return Result{}, err
			}
		case i > 0 && forecast.LacksData(err):
			skipped = append(skipped, origin)
		default:
			return Result{}, err
		}
		if observer.Progress != nil {
			observer.Progress(float64(i+1) / float64(len(origins)))
		}
	}
	if len(skipped) > 0 {
		r.warn(market.Warnf("skipped_origins", "%d origins between %s and %s have too little history before them, and no model is scored on them",
			len(skipped), plan.Region.Stamp(skipped[0]), plan.Region.Stamp(skipped[len(skipped)-1])))
	}
	return r.result(len(origins) - len(skipped))
}

// entrant is one model's part in a run.
type entrant struct {
	forecast.Task
	Refitter
	card   *scorecard
	warned []string // The codes of its own warnings.
}

type run struct {
	Plan
	history  *market.History
	observer Observer
	entrants []*entrant // The plan's tasks, then naive if it is not among them.
	naive    int
	unscored int
	warnings []market.Warning
}

func newRun(history *market.History, plan Plan, observer Observer) (*run, error) {
	r := &run{Plan: plan, history: history, observer: observer, warnings: []market.Warning{}}
	tasks := plan.Tasks
	if r.naive = slices.IndexFunc(tasks, func(task forecast.Task) bool { return task.Spec.Name == baseline.Naive.Name }); r.naive < 0 {
		naive, err := forecast.NewTask(baseline.NaiveFor(tasks[0].Target), tasks[0].Target, tasks[0].Step, nil)
		if err != nil {
			return nil, err
		}
		r.naive, tasks = len(tasks), append(slices.Clone(tasks), naive)
	}
	for _, task := range tasks {
		r.entrants = append(r.entrants, &entrant{Task: task, card: newScorecard(plan.Readout, task.Count(plan.Horizon), task.Step)})
	}
	return r, nil
}

func (r *run) forecastAll(ctx context.Context, origin time.Time) ([]forecast.Forecast, error) {
	view := r.history.AsOf(origin, r.Hindsight...)
	forecasts := make([]forecast.Forecast, len(r.entrants))
	for i, e := range r.entrants {
		var err error
		forecasts[i], err = e.Forecast(ctx, e.Task, r.refitDays(e.Task), view, r.Horizon, func(warning market.Warning) { r.warnOf(e, warning) })
		if err != nil {
			return nil, err
		}
	}
	return forecasts, nil
}

func (r *run) warnOf(e *entrant, warning market.Warning) {
	// These concern the model and not the data, so one model's must not hide another's.
	if own := warning.Code == "missing_input" || warning.Code == forecast.Unconverged; !own {
		r.warn(warning)
	} else if !slices.Contains(e.warned, warning.Code) {
		e.warned, r.warnings = append(e.warned, warning.Code), append(r.warnings, warning)
	}
}

// warn keeps the first warning of each kind.
func (r *run) warn(warning market.Warning) {
	if !market.HasWarning(r.warnings, warning.Code) {
		r.warnings = append(r.warnings, warning)
	}
}

func (r *run) score(origin time.Time, forecasts []forecast.Forecast) error {
	first := forecasts[0]
	count := len(first.Distributions)
	actuals := r.history.Series(r.Tasks[0].Target.Series(), first.Step, market.Span{From: first.First, To: first.Start(count)})
	r.unscored += count - actuals.Present()
	for k, e := range r.entrants {
		for i, distribution := range forecasts[k].Distributions {
			row := Row{
				Figures: r.Readout.Read(distribution), Model: e.Spec.Name, Actual: forecast.RoundValue(actuals.Values[i]),
				Origin: origin, Start: first.Start(i), End: first.Start(i + 1),
			}
			if !math.IsNaN(row.Actual) {
				e.card.add(row, i)
			}
			if r.observer.Row != nil && k < len(r.Tasks) {
				if err := r.observer.Row(row); err != nil {
					return err
				}
			}
		}
		e.card.endOrigin()
	}
	return nil
}
