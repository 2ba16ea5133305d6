package schedule

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/internal/testkit"
)

const checkedSite = `{"electric_demand_mw": 1, "heat_demand_mw": 2, "tariff": {"import_limit_mw": 90, "export_limit_mw": 91}, "assets": [
	{"type": "generator", "name": "g", "min": {"power_mw": 1}, "max": {"power_mw": 3}, "cost_per_mwh": 50, "min_on": "1h", "min_off": "0m",
		"initially_on": false, "time_in_state": "0m", "max_starts_per_day": 9, "co2_t_per_mwh": 1, "co2_t_per_day": 92},
	{"type": "boiler", "name": "h", "max": {"heat_mw": 4}},
	{"type": "battery", "name": "b", "power_mw": 1.5, "capacity_mwh": 1, "initial_mwh": 0, "final_mwh": 0, "charge_efficiency": 1},
	{"type": "pump_station", "name": "s", "demand_m3_per_hour": 1, "pumps": [{"name": "p", "m3_per_hour": 2, "power_mw": 1, "max_starts_per_day": 8}],
		"reservoir": {"area_m2": 1, "min_level_m": 0, "max_level_m": 5, "initial_level_m": 1}},
	{"type": "flexible_load", "name": "f", "energy_mwh": 2, "power_mw": 1, "window": {"to": "04:00"}, "one_block": false},
	{"type": "solar", "name": "v", "available_mw": 0.5, "curtailable": true}]}`

func TestTheCheckerCatchesBrokenPlans(t *testing.T) {
	prices := []float64{-10, 200, 5, 300}
	p := hourly(t, checkedSite, prices...)
	plan := solved(t, p)
	if costs, err := checkPlan(p, plan.Intervals); err != nil || costs != plan.Costs {
		t.Fatalf("got %+v, %v", costs, err)
	}
	caught := func(p Problem, intervals []Interval, rule string) {
		t.Helper()
		if _, err := checkPlan(p, intervals); err == nil || !strings.Contains(err.Error(), rule) {
			t.Errorf("got %v, want %q", err, rule)
		}
	}
	// The same plan under a stricter site.
	for _, c := range [][3]string{
		{`"import_limit_mw": 90`, `"import_limit_mw": 1`, "import_limit_mw in the interval from 2024-11-04T00:00"},
		{`"export_limit_mw": 91`, `"export_limit_mw": 1`, "export_limit_mw in the interval from 2024-11-04T01:00"},
		{`"heat_demand_mw": 2`, `"heat_demand_mw": 2.1`, "heat_demand_mw"},
		{`"electric_demand_mw": 1`, `"electric_demand_mw": 1.001`, "balance of power"},
		{`"max": {"power_mw": 3}`, `"max": {"power_mw": 2.9}`, "line from min to max"},
		{`"min_on": "1h"`, `"min_on": "61m"`, `"g" breaks min_on`},
		{`"min_off": "0m"`, `"min_off": "2h"`, `"g" breaks min_off`},
		{`"max_starts_per_day": 9`, `"max_starts_per_day": 2, "starts_today": 1`, `"g" breaks max_starts_per_day`},
		{`"max_starts_per_day": 8`, `"max_starts_per_day": 1`, `"s: p" breaks max_starts_per_day`},
		{`"co2_t_per_day": 92`, `"co2_t_per_day": 7, "co2_t_today": 2`, "co2_t_per_day"},
		{`"power_mw": 1.5`, `"power_mw": 0.9`, `"b" breaks power_mw`},
		{`"capacity_mwh": 1`, `"capacity_mwh": 0.9`, "highest level"},
		{`"capacity_mwh": 1`, `"capacity_mwh": 1, "min_mwh": 0.5`, "lowest level"},
		{`"final_mwh": 0`, `"final_mwh": 0.1`, "final level"},
		{`"charge_efficiency": 1`, `"charge_efficiency": 0.9`, "balance of energy"},
		{`"demand_m3_per_hour": 1`, `"demand_m3_per_hour": 1.1`, "balance of water"},
		{`"m3_per_hour": 2`, `"m3_per_hour": 3`, "pumps' flow"},
		{`"energy_mwh": 2`, `"energy_mwh": 2.5`, "energy_mwh"},
		{`"energy_mwh": 2, "power_mw": 1, "window": {`, `"energy_mwh": 1, "power_mw": 1, "window": {"from": "01:00", `, "its window"},
		{`"one_block": false`, `"one_block": true`, "one_block"},
		{`"available_mw": 0.5`, `"available_mw": 0.4`, "available_mw"},
		{`"curtailable": true`, `"curtailable": false`, "curtailable"},
	} {
		caught(hourly(t, strings.Replace(checkedSite, c[0], c[1], 1), prices...), plan.Intervals, c[2])
	}
	// A changed plan under the same site.
	for rule, change := range map[string]func(*Interval){
		"importing and exporting":  func(i *Interval) { i.ImportMW, i.ExportMW = i.ImportMW+1, 1 },
		"charging and discharging": func(i *Interval) { i.Assets["b"].ChargeMW, i.Assets["b"].DischargeMW = 1.2, 0.2 },
		"balance of energy":        func(i *Interval) { i.Assets["b"].LevelMWh = math.NaN() },
		"line from min to max":     func(i *Interval) { i.Assets["g"] = Operation{On: true, PowerMW: 0.5, Burning: &Burning{}} },
		"form of its type":         func(i *Interval) { i.Assets["s"] = Operation{} },
		"list of assets":           func(i *Interval) { delete(i.Assets, "v") },
		"start and end":            func(i *Interval) { i.End = i.Start },
	} {
		var copied []Interval
		if err := json.Unmarshal(testkit.Must(json.Marshal(plan.Intervals))(t), &copied); err != nil {
			t.Fatal(err)
		}
		change(&copied[0])
		caught(p, copied, rule)
	}
	caught(p, plan.Intervals[1:], "3 intervals")
}

func checkPlan(p Problem, intervals []Interval) (Costs, error) {
	l, err := lay(p, 0)
	if err != nil {
		return Costs{}, err
	}
	b, err := l.check(intervals)
	return b.costs, err
}
