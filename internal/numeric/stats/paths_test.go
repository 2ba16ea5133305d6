package stats_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestScoresOfPathsAndTails(t *testing.T) {
	losses := []float64{7, 1, 10, 3, 5, 9, 2, 8, 4, 6}
	for name, tc := range map[string]struct{ got, want float64 }{
		// By hand: the paths lie 5 and 10 from the outcome, and 5 apart.
		"energy": {stats.EnergyScore([][]float64{{3, 4}, {6, 8}}, []float64{0, 0}), 7.5 - 2.5},
		"missed": {stats.EnergyScore([][]float64{{3, 4}, {3, 4}}, []float64{0, 0}), 5},
		// By hand: √16 against the mean of √1 and √9.
		"variogram": {stats.VariogramScore([][]float64{{0, 1}, {9, 0}}, []float64{20, 4}), 4},
		// By hand: with no breach the ratio is −2 × 100 × ln 0.95, whose chi-squared tail is an erfc.
		"no breach":   {stats.Kupiec(0, 100, 0.05), math.Erfc(math.Sqrt(-100 * math.Log(0.95)))},
		"as expected": {stats.Kupiec(5, 100, 0.05), 1},
		"twice":       {stats.Kupiec(10, 100, 0.05), math.Erfc(math.Sqrt(10*math.Log(2) + 90*math.Log(90.0/95)))},
		// By hand: the worst quarter of ten is 10, 9 and half of 8.
		"VaR":        {stats.TailOf(losses, 0.75).ValueAtRisk, 8},
		"shortfall":  {stats.TailOf(losses, 0.75).Shortfall, (10 + 9 + 4) / 2.5},
		"weights":    {floats.Dot(stats.TailOf(losses, 0.75).Weights, losses), (10 + 9 + 4) / 2.5},
		"whole rank": {stats.TailOf(losses, 0.7).ValueAtRisk, 7},
	} {
		if !testkit.Near(tc.got, tc.want, 1e-6) {
			t.Errorf("%s: got %v, want %v", name, tc.got, tc.want)
		}
	}
}

// For the unit exponential, by hand: VaR = ln 20 and shortfall = VaR + 1, with the variances 19/n and 39/n.
func TestTheErrorsOfATail(t *testing.T) {
	const count = 40_000
	random, losses := rand.New(rand.NewPCG(1, 1)), make([]float64, count)
	for i := range losses {
		losses[i] = random.ExpFloat64()
	}
	tail := stats.TailOf(losses, 0.95)
	if !testkit.Near(tail.ValueAtRisk, math.Log(20), 0.07) || !testkit.Near(tail.Shortfall, math.Log(20)+1, 0.1) ||
		!testkit.Near(tail.ValueAtRiskError/math.Sqrt(19.0/count), 1, 0.3) || !testkit.Near(tail.ShortfallError/math.Sqrt(39.0/count), 1, 0.1) {
		t.Errorf("got %v ± %v and %v ± %v", tail.ValueAtRisk, tail.ValueAtRiskError, tail.Shortfall, tail.ShortfallError)
	}
}

func TestLevelsShareTiesAndSkipGaps(t *testing.T) {
	values := []float64{5, math.NaN(), 1, 5, 9}
	if stats.Levels(values); !floats.Same(values, []float64{0.5, math.NaN(), 0.125, 0.5, 0.875}) {
		t.Errorf("got %v", values)
	}
}
