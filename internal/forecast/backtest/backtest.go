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
	r, err := newRun(history, plan, observer.Row)
	if err != nil {
		return Result{}, err
	}
	if err := r.forecastEach(ctx, 0, len(r.origins), observer.Progress, r.score); err != nil {
		return Result{}, err
	}
	return r.result()
}

// entrant is one model's part in a run.
type entrant struct {
	forecast.Task
	refitter Refitter

	// What has been scored, wherever it was forecast.
	card   *scorecard
	warned []string // The codes of its own warnings.
	fits   Cutoffs
}

type run struct {
	Plan
	history  *market.History
	origins  []time.Time
	row      func(Row) error // May be nil.
	entrants []*entrant      // The plan's tasks, then naive if it is not among them.
	naive    int
	next     int // The origin after the last one that was forecast here.

	scored   int // How many origins, with those skipped.
	skipped  []time.Time
	unscored int
	warnings []market.Warning
}

func newRun(history *market.History, plan Plan, row func(Row) error) (*run, error) {
	r := &run{Plan: plan, history: history, origins: plan.origins(), row: row, warnings: []market.Warning{}}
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

// issue is what the entrants gave at one origin. It is the same in whichever process, and after whichever origins, it is made.
type issue struct {
	Skipped bool
	Entries []entry // A skipped origin's end with the entrant that lacked data.
}

type entry struct {
	Cutoff   time.Time // Of the entrant's latest fit.
	Warnings []market.Warning
	// Figures has, for each interval, the fixed figures and then the quantiles. In a struct, gob would turn −0 into 0.
	Figures []float64
}

const fixedFigures = 4

// forecastEach gives take the issues of the origins numbered from to before to. progress may be nil.
func (r *run) forecastEach(ctx context.Context, from, to int, progress func(float64), take func(issue) error) error {
	if from != r.next {
		for _, e := range r.entrants {
			e.refitter.Restart()
		}
	}
	for r.next = from; r.next < to; r.next++ {
		if err := ctx.Err(); err != nil {
			return err
		}
		issued, err := r.forecastAll(ctx, r.origins[r.next])
		if issued.Skipped = r.next > 0 && forecast.LacksData(err); err != nil && !issued.Skipped {
			return err
		}
		if err := take(issued); err != nil {
			return err
		}
		if progress != nil {
			progress(float64(r.next+1-from) / float64(to-from))
		}
	}
	return nil
}

func (r *run) forecastAll(ctx context.Context, origin time.Time) (issued issue, err error) {
	view := r.history.AsOf(origin, r.Hindsight...)
	for i := 0; i < len(r.entrants) && err == nil; i++ {
		var (
			e         = r.entrants[i]
			made      entry
			predicted forecast.Forecast
		)
		warn := func(warning market.Warning) { made.Warnings = append(made.Warnings, warning) }
		predicted, err = e.refitter.Forecast(ctx, e.Task, r.refitDays(e.Task), view, r.Horizon, warn)
		made.Cutoff, made.Figures = e.refitter.Cutoff(), make([]float64, 0, len(predicted.Distributions)*r.width())
		for _, distribution := range predicted.Distributions {
			f := r.Readout.Read(distribution)
			made.Figures = append(append(made.Figures, f.Mean, f.Median, f.Above, f.Negative), f.Quantiles...)
		}
		issued.Entries = append(issued.Entries, made)
	}
	return issued, err
}

// width is the number of figures for one interval.
func (r *run) width() int { return fixedFigures + len(r.Readout.Levels) }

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

// score takes the issue of each origin in turn.
func (r *run) score(issued issue) error {
	origin := r.origins[r.scored]
	r.scored++
	for k, made := range issued.Entries {
		e := r.entrants[k]
		e.fits.Add(made.Cutoff)
		for _, warning := range made.Warnings {
			r.warnOf(e, warning)
		}
	}
	if issued.Skipped {
		r.skipped = append(r.skipped, origin)
		return nil
	}
	task := r.Tasks[0]
	count, grid := task.Count(r.Horizon), forecast.Forecast{First: r.history.Region().Floor(origin, task.Step), Step: task.Step}
	actuals := r.history.Series(task.Target.Series(), task.Step, market.Span{From: grid.First, To: grid.Start(count)})
	r.unscored += count - actuals.Present()
	for k, e := range r.entrants {
		for i := range count {
			f := issued.Entries[k].Figures[i*r.width() : (i+1)*r.width()]
			row := Row{
				Figures: forecast.Figures{Mean: f[0], Median: f[1], Above: f[2], Negative: f[3], Quantiles: slices.Clip(f[fixedFigures:])},
				Model:   e.Spec.Name, Actual: forecast.RoundValue(actuals.Values[i]), Origin: origin, Start: grid.Start(i), End: grid.Start(i + 1),
			}
			if !math.IsNaN(row.Actual) {
				e.card.add(row, i)
			}
			if r.row != nil && k < len(r.Tasks) {
				if err := r.row(row); err != nil {
					return err
				}
			}
		}
		e.card.endOrigin()
	}
	return nil
}
