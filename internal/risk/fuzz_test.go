package risk_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/risk"
	"github.com/meritcast/meritcast/internal/testkit"
)

// A book that is read has finite measures, to which its positions add up.
func FuzzBook(f *testing.F) {
	f.Add(`{"region": "qld", "positions": [{"type": "retail_load", "share": 0.01, "tariff": 150, "cost_per_mwh": 20}, {"type": "swap", "mw": [1, 2, 3, 4], "strike": 90, "period": "peak"}]}`)
	f.Add(`{"peak": {"from": "21:30", "to": "24:00", "every_day": true}, "positions": [
		{"name": "c", "region": "QLD1", "type": "cap", "mw": 10, "strike": 300, "premium": 12, "side": "sell", "from": "2025-05-02T21:10", "to": "2025-05-02"},
		{"region": "QLD1", "type": "generation", "mw": 8, "cost_per_mwh": 150, "dispatchable": true}]}`)
	var price scenario.Paths
	for path := range 100 {
		price = append(price, []float64{float64(path), 500 - 7*float64(path), -40, float64(path * path)})
	}
	paths := risk.OnPaths([]scenario.Paths{price}, []scenario.Paths{always(6000, 7000, 5000, 4000)})
	f.Fuzz(func(t *testing.T, text string) {
		var book risk.Book
		if json.Unmarshal([]byte(text), &book) != nil {
			return
		}
		book, err := book.Checked()
		if regions, _ := book.Regions(); testkit.Refused(t, err) || !slices.Equal(regions, []string{"QLD1"}) {
			return
		}
		valuation, err := risk.Lay(book, horizonOf(t, "2025-05-02T21:00", 30*time.Minute, 4, "QLD1"), 0.95, len(price))
		if testkit.Refused(t, err) {
			return
		}
		report := testkit.Must(valuation.Assess(t.Context(), paths))(t)
		testkit.Must(json.Marshal(report))(t) // JSON takes only finite numbers.
		var earnings, shortfall, size float64
		for _, p := range report.Positions {
			earnings, shortfall = earnings+p.Contribution.ExpectedEarnings, shortfall+p.Contribution.ExpectedShortfall
			size += math.Abs(p.Alone.ExpectedEarnings) + math.Abs(p.Alone.ExpectedShortfall)
		}
		if slack := 1e-6 * (1 + size); !testkit.Near(earnings, report.ExpectedEarnings, slack) || !testkit.Near(shortfall, report.ExpectedShortfall, slack) || report.VaR > report.ExpectedShortfall+slack {
			t.Errorf("the positions come to %v and %v, and the book to %+v", earnings, shortfall, report.Measures)
		}
	})
}
