package schedule

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/numeric/milp"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// A CVaR is the highest mean that weights of at most 1 / ((1 − level) × paths) can give. So a plan's
// objective is its cost at the worst of the tilted prices that such weights make, and the least
// cost at any one tilt is a bound. The costs in this file's results are objectives.

// tilted returns the site without its paths, on prices that lean towards those with weight.
func (l *layout) tilted(weights []float64) *layout {
	part := *l
	part.risk, part.prices = nil, floats.ScaleTo(make([]float64, l.count), 1-l.risk.Weight, l.prices)
	for i, path := range l.risk.Paths {
		floats.AddScaled(part.prices, l.risk.Weight*weights[i], path)
	}
	return &part
}

// lowestTilt returns the least that each interval's price can be at any tilt.
func (l *layout) lowestTilt() []float64 {
	if !l.risk.averse() {
		return l.prices
	}
	lowest, negated := make([]float64, l.count), make([]float64, len(l.risk.Paths))
	for t, price := range l.prices {
		for i, path := range l.risk.Paths {
			negated[i] = -path[t]
		}
		lowest[t] = (1-l.risk.Weight)*price - l.risk.Weight*stats.TailOf(negated, l.risk.Level).Shortfall
	}
	return lowest
}

// trial is a plan's expected cost, and its surprise on each path.
type trial struct {
	cost      float64
	surprises []float64
}

// hedge turns the plan with the least expected cost into that with the least objective. Plans at one
// tilt after another often close the gap by themselves, and otherwise start branch and bound.
func (l *layout) hedge(ctx context.Context, neutral found, e effort) (found, error) {
	// A dynamic programme takes milliseconds. Branch and bound does better on the whole problem.
	rounds := 1
	if neutral.method == DynamicProgramme {
		rounds = 40
	}
	var (
		trials []trial
		best   = found{bound: NoBound}
		latest = neutral
		brief  = effort{deadline: time.Now().Add(time.Until(e.deadline) / 3), gap: max(e.gap, roughGap)}
	)
	for round := 0; ; round++ {
		intervals := l.assemble(latest.runs)
		b, err := l.check(intervals)
		if err != nil {
			return found{}, err
		}
		trials = append(trials, trial{b.costs.Total(), l.surprises(intervals)})
		latest.cost, latest.values = b.costs.Total()+l.premium(intervals), nil
		if best = better(best, latest); gapOf(best.cost, best.bound) <= e.gap {
			return best, nil
		}
		if round == rounds {
			break
		}
		weights, highest, err := l.worstTilt(ctx, trials, brief.deadline)
		if err != nil || gapOf(highest, best.bound) <= e.gap/10 {
			break
		}
		if latest, err = l.tilted(weights).search(ctx, brief); err != nil || latest.infeasible {
			break
		}
	}
	m := formulate(l, nil)
	e.start = m.startFrom(best)
	whole, err := m.search(ctx, e)
	if err != nil && !errors.Is(err, errNoPlan) {
		return found{}, err
	}
	if whole.infeasible {
		return best, nil
	}
	best = better(best, whole)
	best.method = BranchAndBound
	return best, nil
}

// worstTilt returns the weights at which the cheapest of trials costs most, and that cost, which no bound from a tilt can pass.
func (l *layout) worstTilt(ctx context.Context, trials []trial, deadline time.Time) (weights []float64, cost float64, err error) {
	var p milp.Problem
	shares := make([]milp.Term, len(l.risk.Paths))
	for i := range shares {
		shares[i] = term(1, p.Continuous("", 0, 1/l.risk.tailSize(), 0))
	}
	p.Equal("", 1, shares...)
	cheapest := p.Continuous("", math.Inf(-1), math.Inf(1), -1)
	for _, plan := range trials {
		row := []milp.Term{term(1, cheapest)}
		for i, share := range shares {
			row = append(row, term(-l.risk.Weight*plan.surprises[i], share.Var))
		}
		p.AtMost("", plan.cost, row...)
	}
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	solution, err := milp.Solve(ctx, &p, milp.Options{})
	if err != nil || solution.Values == nil {
		return nil, 0, cmp.Or(err, errNoPlan)
	}
	return solution.Values[:len(shares)], -solution.Objective, nil
}

func (r *Risk) tailSize() float64 { return (1 - r.Level) * float64(len(r.Paths)) }

// weighTail adds the CVaR of the surprises to the objective, as the least over a threshold of the
// threshold plus the mean excess over it (Rockafellar and Uryasev 2000).
func (m *model) weighTail(imports, exports []milp.Var) {
	exposed := make([]milp.Var, m.count)
	for t := range exposed {
		in, out := m.reach(t)
		marked := 1 + m.site.Tariff.ImportUplift
		exposed[t] = m.Continuous(label("risk", "exposure", t), -out, marked*in, 0)
		m.Equal(label("risk", "exposure", t), 0, term(1, exposed[t]), term(-marked, imports[t]), term(1, exports[t]))
	}
	threshold := m.Continuous("risk_threshold", math.Inf(-1), math.Inf(1), m.risk.Weight)
	for i, path := range m.risk.Paths {
		excess := m.Continuous(label("risk", "excess", i), 0, math.Inf(1), m.risk.Weight/m.risk.tailSize())
		row := slices.Grow([]milp.Term{term(-1, threshold), term(-1, excess)}, m.count)
		for t, price := range path {
			row = append(row, term(m.hours*(price-m.prices[t]), exposed[t]))
		}
		m.AtMost(label("risk", "path", i), 0, row...)
	}
}
