package schedule

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func onPaths(t *testing.T, text string, risk Risk) Problem {
	means := make([]float64, len(risk.Paths[0]))
	for _, path := range risk.Paths {
		for i, price := range path {
			means[i] += price / float64(len(risk.Paths))
		}
	}
	p := hourly(t, text, means...)
	p.Risk = &risk
	return p
}

// By hand: 1 MWh is due over two hours. The first costs 0 or 80 and the second 90 or 10, so half in each
// costs 45 for certain. A share x in the first has the mean 50 − 10x, and above a half the worst case 10 + 70x.
func TestAversionSpreadsALoad(t *testing.T) {
	const load = `{"assets": [{"type": "flexible_load", "name": "mill", "energy_mwh": 1, "power_mw": 1, "window": {"from": "00:00", "to": "02:00"}}]}`
	for weight, want := range map[float64]string{0: "[1 0] 40 80 40", 0.1: "[1 0] 40 80 44", 0.2: "[0.5 0.5] 45 45 45", 1: "[0.5 0.5] 45 45 45"} {
		plan := solved(t, onPaths(t, load, Risk{Paths: [][]float64{{0, 90}, {80, 10}}, Level: 0.5, Weight: weight}))
		if got := fmt.Sprint(column(t, plan, "mill", "power_mw"), plan.Cost, plan.Risk.CVaR, plan.Risk.Objective); got != want || plan.Status != Optimal {
			t.Errorf("weight %v: got %s, want %s", weight, got, want)
		}
		if neutral := plan.Risk.Neutral; (neutral == nil) != (weight == 0) || neutral != nil && (neutral.ExpectedCost != 40 || neutral.CVaR != 80) {
			t.Errorf("weight %v: the neutral plan has %+v", weight, neutral)
		}
	}
}

// objectiveOf works from each path's costs alone. The worst fifth of ten paths is the two dearest.
func objectiveOf(costs []float64, weight float64) float64 {
	slices.Sort(costs)
	return (1-weight)*stats.Mean(costs) + weight*(costs[8]+costs[9])/2
}

func randomPaths(random *rand.Rand, hours int) [][]float64 {
	paths := make([][]float64, 10)
	for i := range paths {
		for range hours {
			paths[i] = append(paths[i], math.Round(90*random.ExpFloat64()-50))
		}
	}
	return paths
}

// An engine and a pump are on or off, so every plan can be tried. Without the engine, the dynamic programme takes part.
func TestAnAversePlanMatchesEnumeration(t *testing.T) {
	const (
		hours = 6
		pump  = `{"type": "pump_station", "name": "lift", "demand_m3_per_hour": 5, "pumps": [{"name": "p", "power_mw": 2, "m3_per_hour": 10}],
			"reservoir": {"area_m2": 10, "min_level_m": 1, "max_level_m": 3, "initial_level_m": 2, "final_level_m": 2}}`
		engine = `, {"type": "generator", "name": "engine", "min": {"power_mw": 3}, "max": {"power_mw": 3}, "cost_per_mwh": 45, "start_cost": 20}`
	)
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 40 {
		engines, risk := trial%2, Risk{Paths: randomPaths(random, hours), Level: 0.8, Weight: []float64{0.3, 0.7, 1}[trial%3]}
		best := math.Inf(1)
	plans:
		for plan := range 1 << (hours + hours*engines) {
			costs, level, was := make([]float64, len(risk.Paths)), 2.0, 0.0
			for h := range hours {
				pumping, running := float64(plan>>h&1), float64(plan>>(hours+h)&1)
				if level += pumping - 0.5; level < 1 || level > 3 || h == hours-1 && level < 2 {
					continue plans
				}
				net := 0.5 + 2*pumping - 3*running
				for i, path := range risk.Paths {
					costs[i] += net*path[h] + max(net, 0)*0.5*path[h] + 3*45*running + 20*max(running-was, 0)
				}
				was = running
			}
			best = min(best, objectiveOf(costs, risk.Weight))
		}
		text := `{"electric_demand_mw": 0.5, "tariff": {"import_uplift": 0.5}, "assets": [` + pump + strings.Repeat(engine, engines) + `]}`
		plan := solved(t, onPaths(t, text, risk))
		if !testkit.Near(plan.Risk.Objective, best, 1e-4*math.Abs(best)+1e-4) || plan.Bound > best+1e-6 || plan.Status != Optimal {
			t.Errorf("trial %d: got %v (%s) with the bound %v, want %v", trial, plan.Risk.Objective, plan.Status, plan.Bound, best)
		}
	}
}

// A lossy battery could gain by wasting power on paths with negative prices, even where the mean is positive.
func TestAnAverseBatteryBeatsAGridOfPlans(t *testing.T) {
	const battery = `{"tariff": {"import_uplift": 0.2}, "assets": [{"type": "battery", "name": "cell", "power_mw": 2, "capacity_mwh": 1,
		"charge_efficiency": 0.5, "discharge_efficiency": 0.5, "initial_mwh": 0.5, "final_mwh": 0}]}`
	const steps = 20
	random := rand.New(rand.NewPCG(2, 2))
	for trial := range 20 {
		risk, best := Risk{Paths: randomPaths(random, 3), Level: 0.8, Weight: 0.8}, math.Inf(1)
		for plan := range (steps + 1) * (steps + 1) * (steps + 1) {
			costs, before := make([]float64, len(risk.Paths)), 0.5
			for h := range 3 {
				level := float64(plan%(steps+1)) / steps
				for i, path := range risk.Paths {
					costs[i] += path[h] * (1.2*max(level-before, 0)/0.5 - max(before-level, 0)*0.5)
				}
				before, plan = level, plan/(steps+1)
			}
			best = min(best, objectiveOf(costs, risk.Weight))
		}
		if plan := solved(t, onPaths(t, battery, risk)); plan.Risk.Objective > best+0.01 || plan.Risk.Objective < best-2 || plan.Status != Optimal {
			t.Errorf("trial %d: got %v (%s), and the grid's best is %v", trial, plan.Risk.Objective, plan.Status, best)
		}
	}
}

func TestAnAversePlanCanBeImpossibleOrStartOutsideItsLimits(t *testing.T) {
	risk := Risk{Paths: randomPaths(rand.New(rand.NewPCG(3, 3)), 4), Level: 0.8, Weight: 0.5}
	_, err := Solve(t.Context(), onPaths(t, `{"electric_demand_mw": 3, "tariff": {"import_limit_mw": 2}}`, risk), Options{})
	wantText(t, fmt.Sprint(err), "import_limit_mw")
	plan := solved(t, onPaths(t, `{"tariff": {"import_limit_mw": 0.5}, "assets": [{"type": "battery", "name": "cell", "power_mw": 2, "capacity_mwh": 4,
		"min_mwh": 1, "initial_mwh": 0}]}`, risk))
	if levels := column(t, plan, "cell", "level_mwh"); levels[0] < 0.47 || levels[2] < 1-1e-5 || plan.Status != Optimal {
		t.Errorf("got the levels %v (%s)", levels, plan.Status)
	}
}
