package ols_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/numeric/ols"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func normals(seed uint64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = distuv.UnitNormal.Quantile(stats.Uniform(seed, uint64(i)))
	}
	return values
}

// planted returns the columns 1, a, b, a − 2b, 7, d, e and g, and y = 1 + 2a − b + 0.3d + noise.
func planted(count int) (x [][]float64, y []float64) {
	a, b, d, y := normals(1, count), normals(2, count), normals(3, count), normals(6, count)
	for i := range y {
		y[i] += 1 + 2*a[i] - b[i] + 0.3*d[i]
	}
	combined := floats.AddScaledTo(make([]float64, count), a, -2, b)
	return [][]float64{slices.Repeat([]float64{1}, count), a, b, combined, slices.Repeat([]float64{7}, count), d, normals(4, count), normals(5, count)}, y
}

// From R 4.2.2: summary, logLik and AIC of lm(y ~ a + b + I(a-2*b) + seven + d).
func TestFitAgreesWithR(t *testing.T) {
	x, y := planted(80)
	fit := testkit.Must(ols.Fit(x[:6], y))(t)
	nan := math.NaN()
	for j, want := range [][2]float64{
		{0.97562600645, 0.12045801806}, {1.97671760679, 0.12582096240}, {-1.18965797025, 0.13394063016}, {0, nan}, {0, nan}, {0.46187443346, 0.15489453548},
	} {
		if se := fit.StandardErrors[j]; !testkit.Near(fit.Coefficients[j], want[0], 1e-10) || math.IsNaN(se) != math.IsNaN(want[1]) || math.Abs(se-want[1]) > 1e-10 {
			t.Errorf("column %d: got %v ± %v, want %v", j, fit.Coefficients[j], se, want)
		}
	}
	if fit.Rank != 4 || !testkit.Near(fit.LogLikelihood(), -116.93520881, 1e-7) {
		t.Errorf("rank %d, log-likelihood %v", fit.Rank, fit.LogLikelihood())
	}
}

func TestFitRecoversPlantedCoefficients(t *testing.T) {
	if fit := testkit.Must(ols.Fit(planted(20000)))(t); !floats.EqualApprox(fit.Coefficients, []float64{1, 2, -1, 0, 0, 0.3, 0, 0}, 0.025) {
		t.Errorf("got %v", fit.Coefficients)
	}
}

// R 4.2.2's step(lm(y ~ 1), ~ a + b + d + e + g, k) keeps a, b and d at both penalties.
func TestStepwiseAgreesWithR(t *testing.T) {
	x, y := planted(80)
	for _, penalty := range []float64{2, math.Log(80)} {
		for _, start := range [][]int{{0}, {0, 1, 2, 3, 4, 5, 6, 7}} {
			subset := testkit.Must(ols.NewSubset(x, y))(t)
			subset.Enter(start...)
			if subset.Stepwise([][]int{{1}, {2}, {4}, {5, 6}, {7}}, penalty); !slices.Equal(subset.Columns(), []int{0, 1, 2, 5}) {
				t.Errorf("penalty %v from %v: got %v", penalty, start, subset.Columns())
			}
		}
	}
	// By drop1 of that model, AIC is 21.6915 without d and 14.8403 with it.
	subset := testkit.Must(ols.NewSubset(x, y))(t)
	if subset.Enter(0, 1, 2); !testkit.Near(subset.Gain([]int{5}, 2), 21.6915-14.8403, 2e-4) {
		t.Errorf("d gains %v", subset.Gain([]int{5}, 2))
	}
}

func TestMalformedDataIsRefused(t *testing.T) {
	for _, tc := range [][2][]float64{{{}, {}}, {{1}, {1, 2}}, {{1, math.NaN()}, {1, 2}}, {{1, 2}, {math.Inf(1), 2}}} {
		if _, err := ols.Fit(tc[:1], tc[1]); err == nil {
			t.Errorf("Fit took %v", tc)
		}
		if _, err := ols.NewSubset(tc[:1], tc[1]); err == nil {
			t.Errorf("NewSubset took %v", tc)
		}
	}
}

// Few rows of small whole numbers make constant and collinear columns, and perfect fits, common.
func TestResidualsAreOrthogonalToAnyColumns(t *testing.T) {
	testkit.CheckProperty(t, func(t *rapid.T) {
		rows := rapid.IntRange(1, 8).Draw(t, "rows")
		column := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, -1, 2}), rows, rows)
		x, y := rapid.SliceOfN(column, 0, 6).Draw(t, "x"), column.Draw(t, "y")
		fit, err := ols.Fit(x, y)
		if err != nil {
			t.Fatal(err)
		}
		subset, _ := ols.NewSubset(x, y)
		rebuilt := slices.Clone(fit.Residuals)
		for j := range x {
			subset.Enter(j)
			if floats.AddScaled(rebuilt, fit.Coefficients[j], x[j]); !testkit.Near(floats.Dot(x[j], fit.Residuals), 0, 1e-9) {
				t.Fatalf("column %d of %+v", j, fit)
			}
		}
		if !floats.EqualApprox(rebuilt, y, 1e-9) || len(subset.Columns()) != fit.Rank {
			t.Fatalf("%+v beside the subset %v", fit, subset.Columns())
		}
	})
}
