package stats_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestByHand(t *testing.T) {
	sorted := stats.Sorted([]float64{40, math.NaN(), 10, 100, 20})
	for name, tc := range map[string][2]float64{
		"quantile 0.9 lies 0.7 of the way from 40 to 100": {stats.Quantile(sorted, 0.9), 82},
		"quantile 1":                  {stats.Quantile(sorted, 1), 100},
		"mean without the NaN":        {stats.Mean([]float64{1, math.NaN(), 4}), 2.5},
		"20 too low, weighted 0.9":    {stats.Pinball(0.9, 120, 100), 18},
		"40 too high, weighted 0.1":   {stats.Pinball(0.9, -30, 10), 4},
		"between two points":          {stats.Interpolate([]float64{0, 4}, []float64{10, 2}, 1), 8},
		"the last of repeated points": {stats.Interpolate([]float64{0, 1, 1, 2}, []float64{0, 1, 5, 6}, 1), 5},
		"before the first point":      {stats.Interpolate([]float64{0, 4}, []float64{10, 2}, -1), 10},
	} {
		if !testkit.Near(tc[0], tc[1], 1e-12) {
			t.Errorf("%s: got %v, want %v", name, tc[0], tc[1])
		}
	}
}

func TestInterpolateKeepsAGapAGap(t *testing.T) {
	if got := stats.Interpolate([]float64{0, 4}, []float64{10, 2}, math.NaN()); !math.IsNaN(got) {
		t.Errorf("got %v", got)
	}
}

func TestAUC(t *testing.T) {
	// From scikit-learn's roc_auc_score.
	if got := stats.AUC([]float64{0.9, 0.4, 0.2}, []float64{0.4, 0.1, 0.2, 0.7}); !testkit.Near(got, 2.0/3, 1e-12) {
		t.Errorf("got %v", got)
	}
	if got := stats.AUC(nil, []float64{0.1}); !math.IsNaN(got) {
		t.Errorf("with no event: got %v", got)
	}
}

func TestDieboldMariano(t *testing.T) {
	differences := []float64{1, -6, 3, -7, 3, 1, 1, -2, 3, -5, 1, -1.5}
	// From dm.test of R's forecast 8.20, with power 1, h = lags + 1 and the Bartlett estimator.
	for lags, want := range map[int][2]float64{0: {-0.684797942792, 0.507644007650}, 2: {-0.893317387149, 0.390812611433}} {
		if statistic, p := stats.DieboldMariano(differences, lags); !testkit.Near(statistic, want[0], 1e-9) || !testkit.Near(p, want[1], 1e-9) {
			t.Errorf("%d lags: got %v and %v, want %v", lags, statistic, p, want)
		}
	}
	for _, useless := range [][]float64{{1, 2}, {0, 0, 0, 0}, {0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1}} {
		if statistic, _ := stats.DieboldMariano(useless, 0); !math.IsNaN(statistic) {
			t.Errorf("%v: got %v", useless, statistic)
		}
	}
}

func TestUniformIsUniformAndIndependentOfItsNeighbour(t *testing.T) {
	draws := make([]float64, 40000)
	for i := range draws {
		draws[i] = stats.Uniform(7, uint64(i))
	}
	mean, variance := stat.MeanVariance(draws, nil)
	if correlation := stat.Correlation(draws[1:], draws[:len(draws)-1], nil); !testkit.Near(mean, 0.5, 0.005) || !testkit.Near(variance, 1.0/12, 0.002) || !testkit.Near(correlation, 0, 0.02) {
		t.Errorf("mean %v, variance %v, correlation %v", mean, variance, correlation)
	}
}
