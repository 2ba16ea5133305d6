// Package ols fits linear models by least squares.
//
// A matrix is a slice of columns of equal length, and includes any intercept.
// A column that adds nothing to those before it is aliased: it is left out,
// and is no error. No function changes or keeps its arguments.
package ols

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// aliasTolerance is the share of its length that a column must keep beyond the earlier ones, as in R's lm.
const aliasTolerance = 1e-7

// Result is a fitted linear model.
type Result struct {
	Coefficients   []float64 // Zero for an aliased column.
	StandardErrors []float64 // NaN for an aliased column, and for all if no row is to spare.
	Residuals      []float64
	SumOfSquares   float64 // Of the residuals.
	Rank           int     // The number of columns that are not aliased.
}

// LogLikelihood is that of independent normal errors. It is +Inf for a perfect fit.
func (r Result) LogLikelihood() float64 { return LogLikelihood(r.SumOfSquares, len(r.Residuals)) }

// LogLikelihood returns the normal log-likelihood of count errors, at the variance that maximises it.
func LogLikelihood(sumOfSquares float64, count int) float64 {
	n := float64(count)
	return -n / 2 * (math.Log(2*math.Pi*sumOfSquares/n) + 1)
}

// Fit finds the coefficients β that minimise Σ (y − x·β)², by modified
// Gram–Schmidt on x and y together (Björck 1967). It returns an error if there
// is no row, the lengths differ or a value is not finite.
func Fit(x [][]float64, y []float64) (Result, error) {
	if err := Check(x, y); err != nil {
		return Result{}, err
	}
	var basis, triangle [][]float64 // Q and R of x = QR, by column.
	var kept []int
	for j, column := range x {
		rest, weights := project(basis, column)
		if length := floats.Norm(rest, 2); length > aliasTolerance*floats.Norm(column, 2) && len(kept) < len(y) {
			floats.Scale(1/length, rest)
			basis, triangle, kept = append(basis, rest), append(triangle, append(weights, length)), append(kept, j)
		}
	}
	residuals, weights := project(basis, y)
	result := Result{
		Coefficients: make([]float64, len(x)), StandardErrors: slices.Repeat([]float64{math.NaN()}, len(x)),
		Residuals: residuals, SumOfSquares: floats.Dot(residuals, residuals), Rank: len(kept),
	}
	backSubstitute(triangle, weights)
	// The diagonal of (xᵀx)⁻¹ holds the squared lengths of the rows of R⁻¹.
	diagonal := make([]float64, len(kept))
	for k := range kept {
		column := append(make([]float64, k), 1)
		backSubstitute(triangle, column)
		for i, value := range column {
			diagonal[i] += value * value
		}
	}
	for k, j := range kept {
		result.Coefficients[j] = weights[k]
		if spare := len(y) - len(kept); spare > 0 {
			result.StandardErrors[j] = math.Sqrt(diagonal[k] * result.SumOfSquares / float64(spare))
		}
	}
	return result, nil
}

// Check refuses an empty y, columns of another length, and values whose squares have no finite sum.
func Check(x [][]float64, y []float64) error {
	if len(y) == 0 {
		return errors.New("ols: there are no rows")
	}
	for _, column := range append(slices.Clip(x), y) {
		if len(column) != len(y) {
			return errors.New("ols: the columns differ in length")
		}
		if sum := floats.Dot(column, column); math.IsNaN(sum) || math.IsInf(sum, 0) {
			return errors.New("ols: a value is not finite")
		}
	}
	return nil
}

// project splits v into its weights on an orthonormal basis and what is left.
func project(basis [][]float64, v []float64) (rest, weights []float64) {
	rest, weights = slices.Clone(v), make([]float64, len(basis))
	for k, direction := range basis {
		weights[k] = floats.Dot(direction, rest)
		floats.AddScaled(rest, -weights[k], direction)
	}
	return rest, weights
}

// backSubstitute divides v by the leading part of an upper triangle.
func backSubstitute(triangle [][]float64, v []float64) {
	for k := len(v) - 1; k >= 0; k-- {
		v[k] /= triangle[k][k]
		floats.AddScaled(v[:k], -v[k], triangle[k][:k])
	}
}
