package schedule

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/testkit"
)

// simulatedPrices swing once a day, with noise.
func simulatedPrices(count int, step time.Duration) []float64 {
	r, prices := rand.New(rand.NewPCG(3, 4)), make([]float64, count)
	for t := range prices {
		prices[t] = 70 + 90*math.Sin(2*math.Pi*float64(t)*step.Hours()/24) + 25*r.NormFloat64()
	}
	return prices
}

// The pumps have too many states for their programme, and the tank holds four hours of the demand.
const stiffPumps = `{"electric_demand_mw": 0.1, "tariff": {"demand_charge": {"per_mw": 300}}, "assets": [
	{"type": "battery", "name": "b", "power_mw": 0.5, "capacity_mwh": 1.5},
	{"type": "pump_station", "name": "s", "demand_m3_per_hour": 1290,
		"reservoir": {"area_m2": 1000, "min_level_m": 1, "max_level_m": 6, "initial_level_m": 4}, "pumps": [
		{"name": "a", "m3_per_hour": 1093, "power_mw": 0.39, "min_on": "4h", "min_off": "3h", "max_starts_per_day": 1},
		{"name": "b", "m3_per_hour": 871, "power_mw": 0.3, "min_on": "3h", "min_off": "2h", "max_starts_per_day": 2},
		{"name": "c", "m3_per_hour": 652, "power_mw": 0.25, "min_on": "4h", "max_starts_per_day": 1, "start_cost": 9}]}]}`

func TestStiffPumpsGetAPlanWithoutBranching(t *testing.T) {
	const step = 30 * time.Minute
	p := Problem{Site: parse(t, stiffPumps), Start: monday.Add(13 * time.Hour), Step: step, Prices: simulatedPrices(3*48, step)}
	l := testkit.Must(lay(p, 0))(t)
	result := testkit.Must(formulate(l, nil).rough(t.Context(), effort{deadline: time.Now().Add(testkit.Patience), gap: roughGap}, 0))(t)
	if costs := testkit.Must(checkPlan(p, l.assemble(result.runs)))(t); !testkit.Near(costs.Total(), result.cost, 0.01) || result.values != nil {
		t.Errorf("got %g with %d values from a search, and the checker has %g", result.cost, len(result.values), costs.Total())
	}
}

// A draft is given only once it has passed the checker, so each asset's state has crossed midnight intact.
func TestADraftCarriesEveryAssetFromDayToDay(t *testing.T) {
	for _, hour := range []time.Duration{0, 3, 15} {
		p := example(t, "industrial-park.json")
		p.Start, p.Step, p.Prices = monday.Add(hour*time.Hour), time.Hour, simulatedPrices(72, time.Hour)
		if _, ok := testkit.Must(lay(p, 0))(t).draft(t.Context(), time.Now().Add(testkit.Patience)); !ok {
			t.Errorf("no draft from hour %d", hour)
		}
	}
}

func TestADraftComesNearTheExactProgramme(t *testing.T) {
	p := example(t, "town-water.json")
	p.Step, p.Prices = 30*time.Minute, simulatedPrices(96, 30*time.Minute)
	l := testkit.Must(lay(p, 0))(t)
	exact, solved := programme(t.Context(), l)
	drafted, ok := l.draft(t.Context(), time.Now().Add(testkit.Patience))
	if excess := gapOf(drafted.cost, exact.cost); !solved || !ok || excess < -tolerance || excess > 0.02 {
		t.Errorf("got %g (%t), and the least is %g (%t)", drafted.cost, ok, exact.cost, solved)
	}
}

func TestAnImpossibleSiteHasNoDraft(t *testing.T) {
	for _, text := range []string{
		with("", smallStation, 300, "", `"initial_level_m": 3`),
		fmt.Sprintf(`{"tariff": {"import_limit_mw": 0.5}, "assets": [%s]}`, fmt.Sprintf(smallStation, 100, "", `"initial_level_m": 3`)),
	} {
		l := testkit.Must(lay(hourly(t, text, 1, 2, 3, 4), 0))(t)
		if _, ok := l.draft(t.Context(), time.Now().Add(testkit.Patience)); ok {
			t.Errorf("got a draft for %s", text)
		}
	}
}
