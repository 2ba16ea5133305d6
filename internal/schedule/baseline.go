package schedule

import (
	"context"
	"fmt"
	"slices"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// flatPrice returns the mean of prices, but at least 1: someone who ignores prices does not expect to be paid for using power.
func flatPrice(prices []float64) float64 { return tidy(max(stats.Mean(prices), 1)) }

// ignorePrices returns the plan that costs least under the tariff at one flat
// price. Of the many that do, it takes one that runs loads and generators early and keeps stores still.
func ignorePrices(ctx context.Context, p Problem, flat float64, o Options) ([]Interval, error) {
	// Ties make proof slow, and a yardstick needs none.
	const gap, nodes = 1e-3, 200
	p.Prices, p.Risk = slices.Repeat([]float64{flat}, len(p.Prices)), nil
	l, err := lay(p, 0)
	if err != nil {
		return nil, err
	}
	l.habit = flat / 100
	e := o.effort()
	e.gap, e.nodes = max(e.gap, gap), nodes
	result, err := l.find(ctx, e)
	if market.CodeOf(err) == NoPlan {
		e.gap, e.nodes = MaxGap, 0
		result, err = l.find(ctx, e)
	}
	if err != nil {
		return nil, err
	}
	if result.infeasible {
		return nil, market.Errorf(Infeasible, "the site has no plan at a flat price")
	}
	return l.assemble(result.runs), nil
}

// compare sets the baseline beside a plan, and takes its place if a search that ended early did worse.
func (l *layout) compare(plan *Plan, habitual []Interval, flat float64) error {
	if habitual == nil {
		plan.Warnings = append(plan.Warnings, market.Warnf("no_baseline", "no plan that ignores prices was found in time, so the saving is not known"))
		return nil
	}
	bill, err := l.check(habitual)
	if err != nil {
		return fmt.Errorf("schedule: the baseline fails its check: %w", err)
	}
	cost := tidy(bill.costs.Total())
	if cost < plan.Cost && !l.risk.averse() && plan.Method == BranchAndBound && len(l.strays()) == 0 {
		for t := range habitual {
			habitual[t].Price = l.prices[t]
		}
		if err := l.adopt(plan, habitual); err != nil {
			return err
		}
	}
	plan.Baseline = &Baseline{FlatPrice: flat, Cost: cost, Saving: tidy(cost - plan.Cost)}
	return nil
}
