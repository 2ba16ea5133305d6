package schedule

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

// paid is what a model's plans cost: as carried out, and had the first been kept all day.
type paid struct{ Replanned, First float64 }

// Replay is a backtest under way. No day depends on another, so they can be played
// in any order, and by several replays of one backtest. One of those adds them all in order.
type Replay struct {
	backtest  Backtest
	days      []day
	firstDate string

	added          int
	outcome        *Outcome
	costs          []paid // By model.
	unproven, kept int
	unforeseen     []string      // The dates on which a model lacked its input.
	lack           *market.Error // The first such lack.
}

// Played is what one day gave. It survives a trip through JSON.
type Played struct {
	End             time.Time
	Ideal, Baseline float64
	Costs           []paid // By model.
	Defaults        []site.Setting
	Warnings        []market.Warning
	Unproven, Kept  int           // Plans that the time limit cut short, and replans that failed.
	Lack            *market.Error // Why a model could not forecast the day, if one could not.
}

// Starts returns the start of each day that can be played.
func (r *Replay) Starts() []time.Time {
	starts := make([]time.Time, len(r.days))
	for i, d := range r.days {
		starts[i] = d.Start
	}
	return starts
}

// player goes through one day.
type player struct {
	Backtest
	Played
}

// Play replays the day that has that number among [Replay.Starts].
func (r *Replay) Play(ctx context.Context, number int) (Played, error) {
	p, stages := &player{Backtest: r.backtest}, len(r.backtest.Models)+1
	advance := func(stage int) {
		if p.Progress != nil {
			p.Progress(number*stages+stage, len(r.days)*stages)
		}
	}
	err := p.day(ctx, r.days[number], r.outcome.FlatPrice, advance)
	if code := market.CodeOf(err); code == market.InsufficientData || code == market.Unsupported {
		p.Lack = &market.Error{Code: code, Message: err.Error()}
		advance(stages)
	} else if err != nil {
		return Played{}, fmt.Errorf("replaying %s: %w", r.days[number].date, err)
	}
	return p.Played, nil
}

func (p *player) day(ctx context.Context, d day, flatPrice float64, advance func(stage int)) error {
	actual, err := lay(d.Problem, 0)
	if err != nil {
		return err
	}
	best, err := p.plan(ctx, actual)
	if err != nil {
		return err
	}
	p.End, p.Defaults, p.Warnings = actual.time(actual.count), best.Defaults, best.Warnings
	habitual, err := ignorePrices(ctx, d.Problem, flatPrice, p.Options)
	if err != nil {
		return err
	}
	if p.Baseline, err = actual.pay(habitual); err != nil {
		return err
	}
	advance(1)
	// Any plan is open to perfect foresight, so none may beat it by the solver's gap.
	p.Ideal = min(best.Cost, p.Baseline)
	for i, model := range p.Models {
		cost, err := p.live(ctx, d, actual, model)
		if err != nil {
			return fmt.Errorf("model %s: %w", model.Name, err)
		}
		p.Ideal, p.Costs = min(p.Ideal, cost.Replanned, cost.First), append(p.Costs, cost)
		advance(i + 2)
	}
	return nil
}

func (p *player) plan(ctx context.Context, l *layout) (*Plan, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	e := p.Options.effort()
	plan, err := l.solve(ctx, e)
	if err == nil && plan.Gap > e.gap {
		p.Unproven++
	}
	return plan, err
}

// Add takes each day in turn.
func (r *Replay) Add(played Played) error {
	d, o := r.days[r.added], r.outcome
	r.added++
	r.note(played)
	if played.Lack != nil {
		// A model that lacks its input on the first day has most likely been named by mistake.
		if d.date == r.firstDate || o.Days == 0 && r.added == len(r.days) {
			return fmt.Errorf("replaying %s: %w", d.date, played.Lack)
		}
		r.unforeseen, r.lack = append(r.unforeseen, d.date), cmp.Or(r.lack, played.Lack)
		return nil
	}
	ideal, baseline := played.Ideal, played.Baseline
	o.Days++
	o.IdealCost, o.BaselineCost = tidy(o.IdealCost+ideal), tidy(o.BaselineCost+baseline)
	for i, cost := range played.Costs {
		r.costs[i] = paid{r.costs[i].Replanned + cost.Replanned, r.costs[i].First + cost.First}
		o.Models[i].Days = append(o.Models[i].Days, DayOutcome{d.date, d.Start, played.End, ideal, baseline, score(cost.Replanned, ideal, baseline)})
	}
	return nil
}

// note keeps the first day's defaults, and the first of each kind of warning.
func (r *Replay) note(played Played) {
	r.unproven, r.kept = r.unproven+played.Unproven, r.kept+played.Kept
	if r.outcome.Defaults == nil {
		r.outcome.Defaults = played.Defaults
	}
	seen := r.outcome.Warnings
	for _, warning := range played.Warnings {
		if warning.Code != "time_limit" && !market.HasWarning(seen, warning.Code) {
			r.outcome.Warnings = append(r.outcome.Warnings, warning)
		}
	}
}

// pay checks what was carried out against the whole day's rules, and returns its cost.
func (l *layout) pay(intervals []Interval) (float64, error) {
	b, err := l.check(intervals)
	return tidy(b.costs.Total()), err
}

// live goes through a day on one model's forecasts. Nothing that it plans on comes from the actual prices.
func (p *player) live(ctx context.Context, d day, actual *layout, model Forecaster) (cost paid, err error) {
	every := actual.count
	if p.Replan > 0 {
		every = int(p.Replan / p.Step)
	}
	var carried []Interval
	for done := 0; done < actual.count; done += every {
		rest := Problem{Site: d.Site, Start: actual.time(done), Step: d.Step}
		if rest.Prices, err = model.Prices(ctx, rest.Start, actual.count-done); err != nil {
			return cost, err
		}
		if len(rest.Prices) != actual.count-done {
			return cost, fmt.Errorf("its forecast has %d prices, not %d", len(rest.Prices), actual.count-done)
		}
		if done > 0 {
			rest.Site = actual.after(carried[:done])
		}
		l, err := lay(rest, done)
		if err != nil {
			return cost, err
		}
		plan, err := p.plan(ctx, l)
		switch code := market.CodeOf(err); {
		case err == nil:
			carried = append(carried[:done], plan.Intervals...)
		case done > 0 && (code == NoPlan || code == Infeasible):
			p.Kept++
		default:
			return cost, err
		}
		if done == 0 {
			if cost.First, err = actual.pay(carried); err != nil {
				return cost, err
			}
		}
	}
	cost.Replanned, err = actual.pay(carried)
	return cost, err
}

// Conclude returns the outcome, once every day is added.
func (r *Replay) Conclude() *Outcome {
	o := r.outcome
	for i, cost := range r.costs {
		if o.Models[i].Score = score(cost.Replanned, o.IdealCost, o.BaselineCost); r.backtest.Replan > 0 {
			o.Models[i].WithoutReplanning = new(score(cost.First, o.IdealCost, o.BaselineCost))
		}
	}
	warn := func(applies bool, code, format string, args ...any) {
		if applies {
			o.Warnings = append(o.Warnings, market.Warnf(code, format, args...))
		}
	}
	warn(len(o.Skipped) > 0, "skipped_days", "days that lack an actual price are left out: %s", market.SomeOf(o.Skipped, 5))
	warn(r.lack != nil, "skipped_origins", "days that a model could not forecast are left out for all models: %s; on the first, %v", market.SomeOf(r.unforeseen, 5), r.lack)
	o.Skipped = append(o.Skipped, r.unforeseen...)
	slices.Sort(o.Skipped)
	warn(r.unproven > 0, "time_limit", "the time limit ended %d searches before they proved their plan the best", r.unproven)
	warn(r.kept > 0, "kept_plan", "%d attempts to plan again found no plan, and the one before was kept", r.kept)
	warn(r.backtest.Site.Tariff.DemandCharge.PerMW > 0, "daily_demand_charge",
		"each day pays the demand charge on its own rise above peak_so_far_mw, which a bill would charge only once")
	return o
}
