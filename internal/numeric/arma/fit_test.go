package arma_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/numeric/arma"
	"github.com/meritcast/meritcast/internal/testkit"
)

func values(m arma.Model) (all []float64) {
	for _, t := range m {
		all = append(all, t.Value)
	}
	return all
}

// The figures are from arima and predict in R 4.2.2, with reltol = 1e-12. R takes its
// standard errors from a numerical Hessian, which Gauss–Newton's only approaches.
func TestExactFitAgreesWithR(t *testing.T) {
	for _, tc := range []struct {
		call                         string
		model                        arma.Model
		data                         arma.Data
		differences                  []int
		count                        int
		coefficients, errors         []float64
		logLikelihood, aic, variance float64
		forecasts                    []float64 // 1, 2 and 30 ahead.
	}{
		{
			"arima(y, c(3,0,1), list(order=c(1,0,2), period=24), fixed=c(NA,0,NA,NA,NA,0,NA,NA), transform.pars=FALSE, SSinit='Rossignol2011')",
			seasonal, simulate(seasonal, 1, 600, 0), nil, 600,
			[]float64{3.121533, 0.606577, 0.136817, 0.406888, 0.396953, -0.323072}, []float64{0.264121, 0.040303, 0.035046, 0.041269, 0.042691, 0.047038},
			-877.22126, 1768.4425, 1.0750452, []float64{6.386421, 5.600072, 4.190964},
		},
		{
			"arima(y, c(0,1,1), list(order=c(0,1,1), period=12), kappa=1e9)",
			airline, arma.Data{Y: arma.Integrate(make([]float64, 13), simulate(airline, 2, 200, 0).Y, []int{1, 12})}, []int{1, 12}, 200,
			[]float64{-0.267257, -0.792361}, []float64{0.072818, 0.073147},
			-273.97728, 553.95457, 1.0289782, []float64{-22.959495, -21.446077, -26.204532},
		},
		{
			"arima(y, c(1,0,0), list(order=c(0,0,1), period=24), xreg=cbind(x, x2), include.mean=FALSE)",
			driven, simulate(driven, 3, 530, 1), nil, 500,
			[]float64{0.733199, -0.566824, 1.469422, -0.476997}, []float64{0.030390, 0.044874, 0.032272, 0.032139},
			-699.74413, 1409.4883, 0.94266466, []float64{-3.312801, -2.307257, -0.415115},
		},
	} {
		t.Log(tc.call)
		past := tc.data.Y[:tc.count]
		data := arma.Data{Y: arma.Difference(past, tc.differences)}
		for _, x := range tc.data.Inputs {
			data.Inputs = append(data.Inputs, x[:tc.count])
		}
		fit := testkit.Must(arma.Fit(t.Context(), data, zeroed(tc.model), arma.Exact))(t)
		for j, got := range values(fit.Model) {
			if se := tc.errors[j]; !testkit.Near(got, tc.coefficients[j], se/50) || !testkit.Near(fit.StandardErrors[j], se, se/5) {
				t.Errorf("term %d: got %v ± %v, want %v ± %v", j, got, fit.StandardErrors[j], tc.coefficients[j], se)
			}
		}
		if !fit.Converged || fit.Likelihood != arma.Exact || !testkit.Near(fit.LogLikelihood, tc.logLikelihood, 1e-3) ||
			!testkit.Near(fit.AIC(), tc.aic, 2e-3) || !testkit.Near(fit.Variance, tc.variance, 1e-3) {
			t.Errorf("converged %v, log-likelihood %v, AIC %v, variance %v", fit.Converged, fit.LogLikelihood, fit.AIC(), fit.Variance)
		}
		ahead := arma.Integrate(past, fit.Model.Forecast(arma.Data{Y: data.Y, Inputs: tc.data.Inputs}, 30), tc.differences)
		if got := []float64{ahead[0], ahead[1], ahead[29]}; floats.Distance(got, tc.forecasts, math.Inf(1)) > 0.005 {
			t.Errorf("forecasts %v, want %v", got, tc.forecasts)
		}
	}
}

// From the third call above with method='CSS', after a row of zeros for R to condition on.
func TestConditionalFitAgreesWithR(t *testing.T) {
	fit := testkit.Must(arma.Fit(t.Context(), simulate(driven, 3, 500, 1), zeroed(driven), arma.Conditional))(t)
	if !floats.EqualApprox(values(fit.Model), []float64{0.727741, -0.520767, 1.473405, -0.473762}, 1e-3) || !testkit.Near(fit.Variance, 0.97970297, 1e-6) {
		t.Errorf("got %v with variance %v", fit.Model, fit.Variance)
	}
}

// From R 4.2.2's Box.test(x, lags, "Ljung-Box", fitted), on noise and on the residuals of the first call above.
func TestLjungBoxAgreesWithR(t *testing.T) {
	if statistic, p := arma.LjungBox(normals(1, 80), 10, 2); !testkit.Near(statistic, 10.562196, 1e-6) || !testkit.Near(p, 0.22776032, 1e-7) {
		t.Errorf("noise: got %v and %v", statistic, p)
	}
	fit := testkit.Must(arma.Fit(t.Context(), simulate(seasonal, 1, 600, 0), zeroed(seasonal), arma.Exact))(t)
	if statistic, p := arma.LjungBox(fit.Residuals, 48, 5); !testkit.Near(statistic, 37.910858, 0.05) || !testkit.Near(p, 0.69123571, 0.003) {
		t.Errorf("residuals: got %v and %v", statistic, p)
	}
	for _, residuals := range [][]float64{make([]float64, 50), normals(1, 10)} {
		if _, p := arma.LjungBox(residuals, 10, 0); !math.IsNaN(p) {
			t.Errorf("%v: got %v", residuals, p)
		}
	}
}

func TestFitRecoversPlantedTerms(t *testing.T) {
	for _, likelihood := range []arma.Likelihood{arma.Conditional, arma.Exact} {
		fit := testkit.Must(arma.Fit(t.Context(), simulate(rational, 4, 8000, 2), zeroed(rational), likelihood))(t)
		for j, got := range values(fit.Model) {
			if se := fit.StandardErrors[j]; !fit.Converged || se > 0.02 || !testkit.Near(got, rational[j].Value, 3.5*se) {
				t.Errorf("likelihood %d, %+v: got %v ± %v", likelihood, rational[j], got, se)
			}
		}
	}
}

func TestSearchFindsPlantedTerms(t *testing.T) {
	var blocks []arma.Model
	for group, lags := range [][]int{{1, 2, 3}, {23, 24, 25}, {168, 169}} {
		for _, lag := range lags {
			blocks = append(blocks, arma.Model{term(arma.AR, group, lag, 0)})
		}
	}
	blocks = append(blocks, arma.Model{term(arma.MA, 0, 1, 0)}, arma.Model{term(arma.MA, 1, 48, 0)})
	// The first input is irrelevant, the third repeats the second, and the fourth is all zeros.
	data := simulate(rational, 4, 4000, 2)
	data.Inputs = append(data.Inputs, data.Inputs[1], make([]float64, len(data.Y)))
	for input := range data.Inputs {
		blocks = append(blocks, arma.Model{term(arma.Numerator, input, 0, 0), term(arma.Numerator, input, 1, 0)}, arma.Model{term(arma.Denominator, input, 1, 0)})
	}
	found := testkit.Must(arma.Search(t.Context(), data, arma.Model{term(arma.AR, 0, 3, 0)}, blocks, math.Log(4000)))(t)
	if !slices.Equal(zeroed(found), zeroed(rational)) {
		t.Errorf("got %v", found)
	}
}

// Differenced white noise has its moving average on the unit circle, and the AR term must still reach its own optimum.
func TestABoundaryDoesNotStopTheOtherTerms(t *testing.T) {
	data := arma.Data{Y: arma.Difference(simulate(arma.Model{term(arma.AR, 0, 1, 0.7)}, 5, 1500, 0).Y, []int{24})}
	fit := testkit.Must(arma.Fit(t.Context(), data, arma.Model{term(arma.AR, 0, 1, 0), term(arma.MA, 1, 24, 0)}, arma.Exact))(t)
	if got := values(fit.Model); !fit.Converged || !testkit.Near(got[0], 0.7, 0.05) || got[1] > -0.96 || got[1] < -1 {
		t.Errorf("got %v, converged %v", got, fit.Converged)
	}
}

func TestBadCallsAreRefused(t *testing.T) {
	noise := arma.Data{Y: normals(1, 50)}
	for name, tc := range map[string]struct {
		data  arma.Data
		start arma.Model
	}{
		"no values":     {},
		"a gap":         {data: arma.Data{Y: []float64{1, math.NaN()}}},
		"a short input": {data: arma.Data{Y: noise.Y, Inputs: [][]float64{{1}}}},
		"lag zero":      {noise, arma.Model{term(arma.AR, 0, 0, 0)}},
		"no such input": {noise, arma.Model{term(arma.Numerator, 0, 0, 0)}},
		"a repeat":      {noise, arma.Model{term(arma.MA, 0, 1, 0), term(arma.MA, 0, 1, 0)}},
		"unstable":      {noise, arma.Model{term(arma.AR, 0, 1, 0.7), term(arma.AR, 0, 2, 0.4)}},
	} {
		if _, err := arma.Fit(t.Context(), tc.data, tc.start, arma.Exact); err == nil {
			t.Errorf("%s: got no error", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := arma.Fit(ctx, noise, zeroed(airline), arma.Exact); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestAnySeriesGivesAFiniteFitAndForecast(t *testing.T) {
	start := arma.Model{
		term(arma.Mean, 0, 0, 0), term(arma.AR, 0, 1, 0), term(arma.AR, 0, 2, 0), term(arma.AR, 1, 6, 0), term(arma.MA, 0, 1, 0), term(arma.MA, 1, 6, 0),
	}
	testkit.CheckProperty(t, func(t *rapid.T) {
		y := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 1, -3, 1000}), 1, 6).Draw(t, "cycle")
		y = slices.Repeat(y, rapid.IntRange(1, 12).Draw(t, "repeats"))
		if rapid.Bool().Draw(t, "trend") {
			floats.CumSum(y, y)
		}
		fit, err := arma.Fit(context.Background(), arma.Data{Y: y}, start, arma.Likelihood(rapid.IntRange(0, 1).Draw(t, "likelihood")))
		if _, rate := fit.Model.Damped(); err != nil || rate != 1 {
			t.Fatalf("%v: %v", fit.Model, err)
		}
		if size := floats.Norm(fit.Model.Forecast(arma.Data{Y: y}, 100), 1); math.IsNaN(size) || math.IsInf(size, 0) {
			t.Fatalf("%v forecasts %v", fit.Model, size)
		}
	})
}

func TestIntegrateUndoesDifference(t *testing.T) {
	testkit.CheckProperty(t, func(t *rapid.T) {
		lags := rapid.SliceOfN(rapid.IntRange(1, 7), 0, 3).Draw(t, "lags")
		x, split := normals(rapid.Uint64().Draw(t, "seed"), 50), rapid.IntRange(21, 50).Draw(t, "split")
		changes := arma.Difference(x, lags)
		if got := arma.Integrate(x[:split], changes[len(changes)-(50-split):], lags); !floats.EqualApprox(got, x[split:], 1e-9) {
			t.Fatalf("got %v, want %v", got, x[split:])
		}
	})
}

func TestDampingEndsAnExplosion(t *testing.T) {
	damped, rate := arma.Model{term(arma.AR, 0, 1, 0.7), term(arma.AR, 0, 24, 0.5)}.Damped()
	if ahead := damped.Recur(slices.Repeat([]float64{1}, 24), make([]float64, 2000)); rate >= 1 || rate < 0.95 || math.Abs(ahead[1999]) > 1 {
		t.Errorf("rate %v leads to %v", rate, ahead[1999])
	}
}

// By hand: ε is 1 and then 2 − 0.5 − 0.4 = 1.1, so the next value is 0.5 × 2 + 0.4 × 1.1.
func TestConditionalForecast(t *testing.T) {
	model := arma.Model{term(arma.AR, 0, 1, 0.5), term(arma.MA, 0, 1, 0.4)}
	if got := model.ForecastConditional(arma.Data{Y: []float64{1, 2}}, 2); !floats.EqualApprox(got, []float64{1.44, 0.72}, 1e-12) {
		t.Errorf("got %v", got)
	}
}
