package risk_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast/scenario"
)

// The price is 1 to 999 and once 17,500, and the book earns minus the price. By hand, 50 paths lose more than the VaR of 950.
func TestHistogram(t *testing.T) {
	price := scenario.Paths{{17500}}
	for path := 1; path < 1000; path++ {
		price = append(price, []float64{float64(path)})
	}
	hour := horizonOf(t, "2025-05-02", time.Hour, 1, "QLD1")
	h := assess(t, `{"type": "retail_load", "mw": 1, "tariff": 0}`, "", hour, price, nil).Histogram
	atVaR := slices.Index(h.Edges, -950)
	if atVaR < 0 || math.Abs(h.Below+floats.Sum(h.Shares[:atVaR])-0.05) > 1e-12 || h.Edges[0] < -1020 {
		t.Fatalf("got %+v", h)
	}
	for i, share := range h.Shares {
		want := 0.0
		for _, path := range price {
			if -path[0] >= h.Edges[i] && -path[0] < h.Edges[i+1] {
				want++
			}
		}
		if share != want/1000 {
			t.Errorf("from %v: got %v, want %v", h.Edges[i], share, want/1000)
		}
	}
	if total := h.Below + floats.Sum(h.Shares) + h.Above; math.Abs(total-1) > 1e-12 {
		t.Errorf("the shares add up to %v", total)
	}

	flat := assess(t, `{"type": "retail_load", "mw": 1, "tariff": 7}, {"type": "swap", "mw": 1, "strike": 0}`, "", hour, price, nil).Histogram
	if !slices.Equal(flat.Edges, []float64{7, 7.01}) || !slices.Equal(flat.Shares, []float64{1}) {
		t.Errorf("a perfect hedge: got %+v", flat)
	}
}
