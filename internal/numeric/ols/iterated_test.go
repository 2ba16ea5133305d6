package ols_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/numeric/ols"
	"github.com/meritcast/meritcast/internal/testkit"
)

var flat = ols.Prior{Spread: math.Inf(1)}

// From R 4.2.2: lm on the same values, repeated 200 times on its own lagged residuals, with zero for the missing one.
func TestMovingAverageAgreesWithR(t *testing.T) {
	const n = 400
	scatter := func(i, k int) float64 {
		if i < 0 {
			return 0
		}
		return float64((i*i*k+i*7919)%1009)/1009 - 0.5
	}
	x, y := make([]float64, n), make([]float64, n)
	for i := range y {
		x[i] = scatter(i, 37)
		y[i] = 2 + 3*x[i] + scatter(i, 101) + 0.5*scatter(i-1, 101) - 0.3*scatter(i-7, 101)
	}
	y[100] = math.NaN()
	fit := testkit.Must(ols.MovingAverage{X: [][]float64{slices.Repeat([]float64{1}, n), x}, Y: y, Priors: []ols.Prior{flat, flat}, Lags: []int{1, 7}, Spread: flat.Spread}.Fit())(t)
	if !fit.Converged || !testkit.Near(fit.Variance, 0.0778558164, 1e-7) ||
		!floats.EqualApprox(fit.Coefficients, []float64{2.0166743930, 3.0342097325, 0.4782267808, -0.3863603448}, 2e-6) ||
		!floats.EqualApprox(fit.StandardErrors, []float64{0.01398302815, 0.04807127043, 0.05058292951, 0.05111990531}, 1e-7) {
		t.Errorf("got %v ± %v with variance %v", fit.Coefficients, fit.StandardErrors, fit.Variance)
	}
}

func TestPriorDecidesWhatTheDataCannot(t *testing.T) {
	x := normals(1, 200)
	y := floats.AddScaledTo(make([]float64, len(x)), normals(2, len(x)), 10, x)
	priors := []ols.Prior{flat, {Mean: 4, Spread: 1}, {Mean: -7, Spread: 2}}
	// The second column repeats the first, and the third is empty.
	fit := testkit.Must(ols.MovingAverage{X: [][]float64{x, x, make([]float64, len(x))}, Y: y, Priors: priors}.Fit())(t)
	if !floats.EqualApprox(fit.Coefficients, []float64{6, 4, -7}, 0.03) || !testkit.Near(fit.StandardErrors[2], 2, 0.01) {
		t.Errorf("got %v ± %v", fit.Coefficients, fit.StandardErrors)
	}
}

func TestMovingAverageSplitsAnySeries(t *testing.T) {
	testkit.CheckProperty(t, func(t *rapid.T) {
		y := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, -3, 10}), 1, 30).Draw(t, "y")
		x := [][]float64{slices.Repeat([]float64{1}, len(y)), normals(rapid.Uint64().Draw(t, "seed"), len(y))}
		fit, err := ols.MovingAverage{X: x, Y: y, Priors: []ols.Prior{flat, {Spread: 1}}, Lags: []int{1, 7}, Spread: 0.3}.Fit()
		if err != nil || floats.HasNaN(fit.Coefficients) || fit.Converged && !floats.EqualApprox(floats.AddTo(fit.Fitted, fit.Fitted, fit.Residuals), y, 1e-3) {
			t.Fatalf("got %+v, %v", fit, err)
		}
	})
}

func TestMovingAverageRefusesBadInput(t *testing.T) {
	x, y, priors := [][]float64{{1, 1}}, []float64{1, 2}, []ols.Prior{flat}
	for name, m := range map[string]ols.MovingAverage{
		"no row":       {X: x, Y: []float64{math.NaN(), math.NaN()}, Priors: priors},
		"no prior":     {X: x, Y: y},
		"a lag of 0":   {X: x, Y: y, Priors: priors, Lags: []int{0}, Spread: 1},
		"a short x":    {X: [][]float64{{1}}, Y: y, Priors: priors},
		"x not finite": {X: [][]float64{{1, math.NaN()}}, Y: y, Priors: priors},
	} {
		if _, err := m.Fit(); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}
