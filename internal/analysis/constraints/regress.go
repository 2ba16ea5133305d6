package constraints

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/ols"
	"github.com/meritcast/meritcast/internal/numeric/quantreg"
	"github.com/meritcast/meritcast/internal/numeric/robust"
)

// Regression is one estimate of equation 5.1.
type Regression struct {
	Method       string        `json:"method"` // least_squares, bisquare or quantile.
	Level        *float64      `json:"level"`
	Converged    bool          `json:"converged"`
	Coefficients []Coefficient `json:"coefficients"`
}

// Coefficient is one term of a regression. Only a quantile regression has the bootstrap's band.
type Coefficient struct {
	Term          string   `json:"term"`
	Estimate      float64  `json:"estimate"`
	StandardError *float64 `json:"standard_error"`
	Lower         *float64 `json:"lower"`
	Upper         *float64 `json:"upper"`
}

// FTest tests by least squares that every term with the indicator is zero.
type FTest struct {
	Statistic float64 `json:"statistic"`
	PValue    float64 `json:"p_value"`
}

func newRegression(method string, converged bool, terms []string, estimates, standardErrors []float64) Regression {
	regression := Regression{Method: method, Converged: converged}
	for j, term := range terms {
		regression.Coefficients = append(regression.Coefficients, Coefficient{Term: term, Estimate: estimates[j], StandardError: forecast.Defined(standardErrors[j])})
	}
	return regression
}

func (s *study) regress(ctx context.Context, equation sample) error {
	terms, x, y := equation.stacked()
	s.Observations = len(y)
	if err := s.leastSquares(terms, x, y, len(equation.regressors)); err != nil {
		return err
	}
	switch fit, err := robust.Bisquare(ctx, x, y); {
	case errors.Is(err, robust.ErrUnidentified):
		s.warn("no_bisquare", "the bisquare regression is left out, as it takes too many intervals of one state for outliers")
	case err != nil:
		return err
	default:
		s.Regressions = append(s.Regressions, newRegression("bisquare", fit.Converged, terms, fit.Coefficients, fit.StandardErrors))
	}
	levels := withTestLevels(s.Levels)
	fits, err := fitQuantiles(ctx, equation.states, levels, nil)
	if err != nil {
		return err
	}
	draws, err := s.bootstrap(ctx, equation, levels, fits)
	if err != nil {
		return err
	}
	for _, level := range s.Levels {
		k := slices.Index(levels, level)
		estimates := fits[k].coefficients()
		regression := newRegression("quantile", fits[k].converged(), terms, estimates, quantreg.PowellErrors(x, y, level, estimates))
		regression.Level = &level
		for j := range terms {
			regression.Coefficients[j].Lower, regression.Coefficients[j].Upper = band(across(draws, k, j))
		}
		s.Regressions = append(s.Regressions, regression)
	}
	if slices.ContainsFunc(s.Regressions, func(r Regression) bool { return !r.Converged }) {
		s.warn(forecast.Unconverged, "some regressions stopped before they converged, and are marked so")
	}
	for j := len(equation.regressors); j < len(terms) && len(draws) > 0; j++ {
		s.Tests = append(s.Tests, testTerm(terms[j], j, levels, surfaceOf(fits), draws)...)
	}
	return nil
}

// leastSquares tests the terms after the first shared ones.
func (s *study) leastSquares(terms []string, x [][]float64, y []float64, shared int) error {
	full, err := ols.Fit(x, y)
	if err != nil {
		return err
	}
	s.Regressions = append(s.Regressions, newRegression("least_squares", true, terms, full.Coefficients, full.StandardErrors))
	if shared == len(x) {
		return nil
	}
	plain, err := ols.Fit(x[:shared], y)
	if err != nil {
		return err
	}
	f := distuv.F{D1: float64(len(x) - shared), D2: float64(len(y) - len(x))}
	if statistic := forecast.Defined(max(plain.SumOfSquares/full.SumOfSquares-1, 0) * f.D2 / f.D1); statistic != nil {
		s.FTest = &FTest{Statistic: *statistic, PValue: f.Survival(*statistic)}
	}
	return nil
}

// quantileFit is the regression of each state at one level.
type quantileFit []quantreg.Result

// drawTolerance is far below what a draw's own noise would show.
const drawTolerance = 1e-7

// fitQuantiles gives a fit for each level. For a bootstrap's draw, near has the fits of the original.
func fitQuantiles(ctx context.Context, states []state, levels []float64, near []quantileFit) ([]quantileFit, error) {
	fits := make([]quantileFit, len(levels))
	for k, level := range levels {
		for i, part := range states {
			var options quantreg.Options
			if near != nil {
				options = quantreg.Options{Start: near[k][i].Coefficients, Tolerance: drawTolerance}
			}
			fit, err := quantreg.Fit(ctx, part.x, part.y, level, options)
			if err != nil {
				return nil, err
			}
			fits[k] = append(fits[k], fit)
		}
	}
	return fits, nil
}

// coefficients are those of equation 5.1: the first state's, and how far the second's differ.
func (q quantileFit) coefficients() []float64 {
	all := slices.Clone(q[0].Coefficients)
	if len(q) == 2 {
		all = append(all, floats.SubTo(make([]float64, len(all)), q[1].Coefficients, all)...)
	}
	return all
}

func (q quantileFit) converged() bool {
	return !slices.ContainsFunc(q, func(r quantreg.Result) bool { return r.Status != quantreg.Converged })
}
