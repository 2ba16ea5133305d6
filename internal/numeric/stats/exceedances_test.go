package stats_test

import (
	"math"
	"testing"

	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

// The p-value is R's pchisq of loglin's likelihood ratio for the table.
func TestChristoffersen(t *testing.T) {
	if got := stats.Christoffersen([2][2]int{{230, 8}, {8, 4}}); !testkit.Near(got, 0.000910025906, 1e-11) {
		t.Errorf("got %v", got)
	}
	if !math.IsNaN(stats.Christoffersen([2][2]int{{9, 0}, {0, 0}})) {
		t.Error("a test with nothing to go on has a p-value")
	}
}
