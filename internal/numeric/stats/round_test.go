package stats_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

func TestRoundByHand(t *testing.T) {
	got := fmt.Sprint(stats.Round(0.1+0.2, 8), stats.Round(-1.125, 2), stats.Round(-1e-12, 8), stats.Round(math.NaN(), 2))
	if want := "0.3 -1.13 0 NaN"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
