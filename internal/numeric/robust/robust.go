// Package robust fits linear models that outliers do not move.
//
// A matrix is a slice of columns, and includes any intercept. No function changes or keeps its arguments.
package robust

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/ols"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// tuning gives 95% efficiency where the errors are normal.
	tuning = 4.685
	// normalMAD is the median size of a standard normal.
	normalMAD = 0.6745
	// tolerance is the change of the residuals, as a share of their length, at which to stop.
	tolerance     = 1e-8
	maxIterations = 200
)

// ErrUnidentified reports that the rows with any weight do not fix every coefficient.
var ErrUnidentified = errors.New("robust: the rows that are not outliers leave a coefficient open")

// Result is an M-estimate.
type Result struct {
	Coefficients   []float64
	StandardErrors []float64 // NaN where most rows are fitted exactly.
	Scale          float64   // Of the errors, from the median size of the residuals.
	Converged      bool
}

// Bisquare finds the M-estimate with Tukey's bisquare loss, by reweighted least squares from the
// least-squares fit. Each round takes the scale anew. The standard errors are those of Huber (1981), as in R's MASS.
func Bisquare(ctx context.Context, x [][]float64, y []float64) (Result, error) {
	plain, err := ols.Fit(x, y)
	if err != nil {
		return Result{}, err
	}
	if plain.Rank < len(x) {
		return Result{}, ErrUnidentified
	}
	result, residuals := Result{Coefficients: plain.Coefficients}, plain.Residuals
	scratch, roots, weighted := make([]float64, len(y)), make([]float64, len(y)), make([][]float64, len(x))
	for j := range weighted {
		weighted[j] = make([]float64, len(y))
	}
	for round := 0; round < maxIterations && !result.Converged; round++ {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		for i, residual := range residuals {
			scratch[i] = math.Abs(residual)
		}
		if result.Scale = stats.QuickQuantile(scratch, 0.5) / normalMAD; result.Scale == 0 {
			result.Converged = true
			break
		}
		for i, residual := range residuals {
			roots[i] = 1 - reach(residual, result.Scale)
		}
		for j, column := range x {
			floats.MulTo(weighted[j], column, roots)
		}
		fit, err := ols.Fit(weighted, floats.MulTo(scratch, y, roots))
		if err != nil {
			return Result{}, err
		}
		if fit.Rank < len(x) {
			return Result{}, ErrUnidentified
		}
		linalg.MulVec(scratch, x, fit.Coefficients)
		floats.SubTo(scratch, y, scratch)
		result.Coefficients, result.Converged = fit.Coefficients, floats.Distance(scratch, residuals, 2) <= tolerance*floats.Norm(residuals, 2)
		residuals, scratch = scratch, residuals
	}
	// The errors differ from those of least squares by one factor.
	result.StandardErrors = plain.StandardErrors
	floats.Scale(math.Sqrt(spread(residuals, result.Scale, len(x))/plain.SumOfSquares), result.StandardErrors)
	return result, nil
}

// reach is the square of a residual's share of the way to where its weight ends, and at most 1.
func reach(residual, scale float64) float64 {
	share := residual / (tuning * scale)
	return min(share*share, 1)
}

// spread is what stands in the standard errors in place of the sum of squares.
func spread(residuals []float64, scale float64, columns int) float64 {
	sum, slopes := 0.0, make([]float64, len(residuals))
	for i, residual := range residuals {
		r := reach(residual, scale)
		influence := residual * (1 - r) * (1 - r)
		sum, slopes[i] = sum+influence*influence, (1-r)*(1-5*r)
	}
	mean, variance := stat.MeanVariance(slopes, nil)
	correction := (1 + float64(columns)*variance/(float64(len(residuals))*mean*mean)) / mean
	return sum * correction * correction
}
