package lognormal_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/numeric/lognormal"
	"github.com/meritcast/meritcast/internal/testkit"
)

// The values are SciPy's: brentq for the first root above the plain σ, quad for the moments, and lognorm.ppf.
func TestTruncateAgreesWithSciPy(t *testing.T) {
	for _, tc := range []struct{ floor, median, high, limit, sigma, mean, deviation, q05, q999 float64 }{
		{0, 9000, 9600, 10000, 0.057135765, 8973.81463, 471.06498, 8185.21880, 9992.50797},
		{0, 9000, 9600, 9880, 0.078879837, 8860.36796, 568.51505, 7867.31503, 9876.54415},
		{0, 1200, 1500, 2000, 0.175369140, 1217.00231, 212.19248, 899.16623, 1951.07110},
		{0, 100, 180, 400, 0.461078812, 110.75477, 52.61260, 46.82736, 368.90026},
		{0, 5000, 5005, 5010, 0.000799425, 4999.93090, 3.90703, 4993.41756, 5009.78790},
		{-1300, -50, 200, 600, 0.143254840, -38.35659, 179.48759, -312.53105, 561.05288},
	} {
		d, ok := lognormal.Plain(tc.floor, tc.median, tc.high).Truncate(tc.limit)
		mean, deviation := d.Moments()
		if !ok || !testkit.Near(d.Sigma, tc.sigma, 1e-9) || !testkit.Near(mean, tc.mean, 1e-5) || !testkit.Near(deviation, tc.deviation, 1e-5) ||
			!testkit.Near(d.Quantile(0.05), tc.q05, 1e-5) || !testkit.Near(d.Quantile(0.999), tc.q999, 1e-5) {
			t.Errorf("%+v: got %+v with mean %v and deviation %v", tc, d, mean, deviation)
		}
	}
}

// SciPy finds no change of sign for 9,700 or 9,800 over 4,000 values of σ.
func TestNoRootLeavesThePlainDistribution(t *testing.T) {
	plain := lognormal.Plain(0, 9000, 9600)
	for _, limit := range []float64{-1, 0, 8000, 9600, 9700, 9800, math.NaN()} {
		if d, ok := plain.Truncate(limit); ok || d != plain {
			t.Errorf("limit %v: got %+v", limit, d)
		}
	}
}

func TestEqualLevelsGiveOneValue(t *testing.T) {
	for _, value := range []float64{0, 7} {
		d, ok := lognormal.Plain(0, value, value).Truncate(10)
		if mean, deviation := d.Moments(); !ok || mean != value || deviation != 0 || d.Quantile(0.01) != value {
			t.Errorf("%v: got %+v", value, d)
		}
	}
}

func TestTruncationKeepsTheQuantileAndTheLimit(t *testing.T) {
	testkit.CheckProperty(t, func(t *rapid.T) {
		median := rapid.Float64Range(1, 1e5).Draw(t, "median")
		high := median * (1 + rapid.Float64Range(1e-5, 1).Draw(t, "gap"))
		room := rapid.Float64Range(1, 20).Draw(t, "room")
		limit, plain := median*math.Pow(high/median, room), lognormal.Plain(0, median, high)
		d, ok := plain.Truncate(limit)
		if !ok && room > 1.5 || !testkit.Near(d.Quantile(0.9), high, 1e-9*high) {
			t.Fatalf("%+v, %v has the quantile %v", d, ok, d.Quantile(0.9))
		}
		// The high-volatility root is more than twice the plain σ.
		if ok && (d.Quantile(1-1e-9) > limit || d.Sigma < plain.Sigma*(1-1e-12) || room > 1.5 && d.Sigma > 2*plain.Sigma) {
			t.Fatalf("%+v from %+v", d, plain)
		}
	})
}
