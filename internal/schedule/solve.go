package schedule

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/milp"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

const optimalGap = 1e-4

// NoBound is the bound of a plan about which nothing is proven, as JSON has no infinity.
const NoBound = -1e15

// found is the result of a search. With no runs and not infeasible, it ran out of time.
type found struct {
	method      Method
	runs        [][]Operation // By asset.
	values      []float64     // Of branch and bound's variables.
	cost, bound float64
	infeasible  bool
}

// effort is how hard a search tries.
type effort struct {
	deadline time.Time
	gap      float64
	nodes    int // Zero for no limit.
	start    []float64
}

func gapOf(cost, bound float64) float64 { return (cost - bound) / max(math.Abs(cost), 1) }

func (o Options) check() error {
	if o.TimeLimit < 0 || o.TimeLimit > MaxTimeLimit {
		return market.Errorf(market.Invalid, "time_limit must be from 0 to %s", market.FormatDuration(MaxTimeLimit))
	}
	if math.IsNaN(o.Gap) || o.Gap < 0 || o.Gap > MaxGap {
		return market.Errorf(market.Invalid, "gap must be from 0 to %g", MaxGap)
	}
	return nil
}

func (o Options) effort() effort {
	return effort{deadline: time.Now().Add(cmp.Or(o.TimeLimit, DefaultTimeLimit)), gap: max(o.Gap, optimalGap)}
}

// Solve returns the plan that costs least, once the checker has passed it. An
// impossible site gives an [InfeasibleError]. Reaching the time limit with a
// plan is not an error: the plan's status and gap report it.
func Solve(ctx context.Context, p Problem, o Options) (*Plan, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	l, err := lay(p, 0)
	if err != nil {
		return nil, err
	}
	if o.NoBaseline {
		return l.solve(ctx, o.effort())
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var (
		flat     = flatPrice(p.Prices)
		habitual []Interval
		crash    error
		aside    sync.WaitGroup
	)
	aside.Go(func() {
		// No caller could recover from a panic here.
		defer func() {
			if cause := recover(); cause != nil {
				crash = fmt.Errorf("schedule: finding the baseline: %v\n%s", cause, debug.Stack())
			}
		}()
		habitual, _ = ignorePrices(ctx, p, flat, o) // A plan without its baseline is still of use.
	})
	plan, err := l.solve(ctx, o.effort())
	if err != nil {
		cancel()
	}
	aside.Wait()
	if err := cmp.Or(err, crash, ctx.Err()); err != nil {
		return nil, err
	}
	if err := l.compare(plan, habitual, flat); err != nil {
		return nil, err
	}
	return plan, nil
}

// solve finds and checks a plan, or says why there is none.
func (l *layout) solve(ctx context.Context, e effort) (*Plan, error) {
	first := e
	if l.risk.averse() {
		first.deadline = time.Now().Add(time.Until(e.deadline) / 3)
	}
	neutral, err := l.neutral().find(ctx, first)
	if errors.Is(err, errNoPlan) && l.risk.averse() {
		neutral, err = l.neutral().find(ctx, effort{deadline: e.deadline, gap: MaxGap})
	}
	if err != nil {
		return nil, err
	}
	if neutral.infeasible {
		return nil, l.neutral().diagnose(ctx, e.deadline)
	}
	result := neutral
	if l.risk.averse() {
		if result, err = l.hedge(ctx, neutral, e); err != nil {
			return nil, err
		}
	}
	plan := &Plan{Method: result.method, Bound: result.bound, Defaults: append([]site.Setting{}, l.defaults...), Warnings: append([]market.Warning{}, l.warnings...)}
	if err := l.adopt(plan, l.assemble(result.runs)); err != nil {
		return nil, err
	}
	if l.risk.averse() {
		plan.Risk.Neutral = new(l.spreadOf(l.assemble(neutral.runs), neutral.cost))
	}
	// The checker knows nothing of how the plan was found, so a fault in either shows as a difference.
	premium := l.premium(plan.Intervals)
	if cost, margin := plan.Cost+premium, tolerance*(1+plan.Costs.size()+premium); cost > result.cost+margin || cost < result.bound-margin {
		return nil, fmt.Errorf("schedule: the checker's cost of %g is outside the solver's range of %g to %g", cost, result.bound, result.cost)
	}
	for _, i := range l.strays() {
		s := l.assets[i].(storer)
		plan.Warnings = append(plan.Warnings, s.stored().warning(l.clock, levelsOf(s, result.runs[i])))
	}
	if plan.Gap > e.gap {
		plan.Warnings = append(plan.Warnings, market.Warnf("time_limit", "the time limit ended the search before it proved this plan the best; gap says by how much another could beat it"))
	}
	return plan, nil
}

// adopt makes intervals the plan, if they pass the checker.
func (l *layout) adopt(plan *Plan, intervals []Interval) error {
	bill, err := l.check(intervals)
	if err != nil {
		return fmt.Errorf("schedule: the plan that was found fails its check: %w", err)
	}
	plan.Intervals, plan.Costs, plan.Assets, plan.PeakImportMW = intervals, bill.costs, bill.assets, bill.peak
	plan.Cost = tidy(bill.costs.Total())
	objective := tidy(plan.Cost + l.premium(intervals))
	if r := l.risk; r != nil {
		plan.Risk = &Exposure{Level: r.Level, Weight: r.Weight, Paths: len(r.Paths), Objective: objective, Spread: l.spreadOf(intervals, plan.Cost)}
	}
	if plan.Bound = tidy(min(plan.Bound, objective)); plan.Method == DynamicProgramme && !l.risk.averse() {
		plan.Bound = plan.Cost
	}
	plan.Status, plan.Gap = Feasible, tidy(gapOf(objective, plan.Bound))
	if plan.Gap <= optimalGap {
		plan.Status = Optimal
	}
	return nil
}

// find searches for a plan. Where the rest of the site keeps a store from
// returning inside its limits at full speed, it first finds how fast it can.
func (l *layout) find(ctx context.Context, e effort) (found, error) {
	result, err := l.search(ctx, e)
	if err != nil || !result.infeasible || len(l.strays()) == 0 {
		return result, err
	}
	half := effort{deadline: time.Now().Add(time.Until(e.deadline) / 2), gap: optimalGap}
	way, err := formulate(l, &probe{count: l.count, returning: true}).search(ctx, half)
	if err != nil {
		return result, err
	}
	if way.infeasible {
		// The conflict lies elsewhere, and the way back is not to be blamed for it.
		for _, i := range l.strays() {
			l.assets[i].(storer).stored().stray()
		}
		return way, nil
	}
	// The way back lies on the edge of what is possible, and rounding can put it beyond.
	for _, margin := range []float64{0, tolerance / 10} {
		for _, i := range l.strays() {
			s := l.assets[i].(storer)
			s.stored().returnBy(levelsOf(s, way.runs[i]), margin)
		}
		if result, err = l.search(ctx, e); err != nil || !result.infeasible {
			break
		}
	}
	return result, err
}

func (l *layout) search(ctx context.Context, e effort) (found, error) {
	timed, cancel := context.WithDeadline(ctx, e.deadline)
	defer cancel()
	if result, ok := programme(timed, l); ok {
		return result, nil
	}
	if result, ok := lowerPeaks(ctx, l, e.deadline); ok {
		return result, nil
	}
	if slices.ContainsFunc(l.assets, stores) {
		return formulate(l, nil).alternate(ctx, e)
	}
	return formulate(l, nil).search(ctx, e)
}

var errNoPlan = market.Errorf(NoPlan, "the time limit ended the search before it found a plan; raise time_limit, or use a longer step or a shorter horizon")

// search gives the bound that it has proven even with errNoPlan.
func (m *model) search(ctx context.Context, e effort) (found, error) {
	left := time.Until(e.deadline)
	if left <= 0 {
		return found{bound: NoBound}, cmp.Or(ctx.Err(), errNoPlan)
	}
	// Rounding must not carry a gap that has met the target back over it.
	gap := 0.95 * e.gap
	solution, err := milp.Solve(ctx, &m.Problem, milp.Options{TimeLimit: left, NodeLimit: e.nodes, RelativeGap: gap, AbsoluteGap: gap, Start: e.start})
	switch {
	case errors.Is(err, milp.ErrInvalid):
		return found{}, market.Errorf(market.Invalid, "the site's figures are too far apart in size to be solved (%v); check their units", err)
	case err != nil:
		return found{}, err
	case solution.Status == milp.Infeasible:
		return found{infeasible: true}, nil
	case solution.Values == nil:
		return found{bound: max(solution.Bound, NoBound)}, errNoPlan
	}
	return found{method: BranchAndBound, runs: m.read(solution.Values), values: solution.Values, cost: solution.Objective, bound: max(solution.Bound, NoBound)}, nil
}
