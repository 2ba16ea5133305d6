package schedule

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/schedule/site"
	"github.com/meritcast/meritcast/internal/testkit"
)

// A site that is read can be stored and read again, and gets a checked plan or the reason why it has none.
func FuzzSite(f *testing.F) {
	for _, path := range testkit.Must(filepath.Glob(filepath.Join(testkit.Root(), "examples", "sites", "*.json")))(f) {
		f.Add(string(testkit.Must(os.ReadFile(path))(f)))
	}
	f.Add(with(`"timezone": "+9:30", "tariff": {"export_limit_mw": 0.5, "demand_charge": {"per_mw": 9, "from": "22:00", "to": "6:00", "days": ["thu"]}},`, smallBattery, `"final_mwh": 3`))
	f.Add(with(`"electric_demand_mw": [1, 2, 3, 4],`, smallEngine, `"min_on": "2h", "start_cost": 5, "co2_t_per_mwh": 1, "co2_t_per_day": 4`))
	f.Add(with("", smallStation, 100, `, "max_starts_per_day": 1`, `"initial_level_m": 3`))
	f.Add(with("", `{"type": "flexible_load", "name": "f", "energy_mwh": 2, "power_mw": 1, "one_block": true, "window": {"from": %q, "to": %q}}`, "2025-05-01T22:00:00Z", "2025-05-02T01:30:00Z"))
	f.Fuzz(func(t *testing.T, text string) {
		var (
			s   *site.Site
			err error
		)
		if testkit.Frugally(t, len(text), func() { s, err = site.Parse([]byte(text)) }); testkit.Refused(t, err) {
			return
		}
		again := testkit.Must(site.Parse(testkit.Must(s.MarshalJSON())(t)))(t)
		if got, want := fmt.Sprint(again.Tariff, again.Assets, again.Defaults), fmt.Sprint(s.Tariff, s.Assets, s.Defaults); got != want {
			t.Fatalf("%s reads back as %s", want, got)
		}
		p := Problem{Site: s, Start: time.Date(2025, time.May, 1, 22, 0, 0, 0, time.UTC), Step: time.Hour, Prices: []float64{80, -40, 900, 30}}
		plan, err := Solve(t.Context(), p, Options{TimeLimit: time.Second})
		if !testkit.Refused(t, err) {
			testkit.Must(json.Marshal(plan))(t) // JSON takes only finite numbers.
		}
	})
}
