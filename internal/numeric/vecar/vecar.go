// Package vecar fits vector autoregressions that use only a few of their lags:
//
//	w(t) = Σ A_l·w(t − l) + e(t)
//
// The series have mean zero. They are a slice of columns of equal length, oldest first, in which
// NaN is a missing value. Only [Model.Fill] changes its argument.
package vecar

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
)

const (
	// ridge, for each row, keeps series of about unit variance estimable when they are constant or alike.
	ridge = 1e-8
	// rowsPerTerm is the fewest rows for each coefficient of an equation. With fewer, BIC favours a perfect fit.
	rowsPerTerm = 4
)

// ErrTooShort says that no candidate has enough complete rows.
var ErrTooShort = errors.New("vecar: the series have too few rows in common")

// Model is a vector autoregression.
type Model struct {
	Lags []int `json:"lags"` // Rising.
	// Coefficients has a row for each series' equation: the weight of every series at the first lag, then at the second, and so on.
	Coefficients [][]float64 `json:"coefficients"`
	// Shocks is the lower Cholesky factor of the covariance of e, by row.
	Shocks [][]float64 `json:"shocks"`
}

// Result is the candidate that a fit chose.
type Result struct {
	Model
	BIC  float64
	Rows int
}

// Fit returns the least-squares model of the candidate with the lowest BIC. A candidate is a rising list of lags.
// All are judged on the same rows: those after the longest lag at which every series, and its value one step
// before, is known. Any other missing lag counts as zero.
func Fit(series [][]float64, candidates [][]int) (Result, error) {
	if len(series) == 0 || len(candidates) == 0 || slices.ContainsFunc(candidates, func(lags []int) bool { return len(lags) == 0 || lags[0] < 1 || !slices.IsSorted(lags) }) {
		return Result{}, errors.New("vecar: it needs a series, and candidates whose lags rise from 1")
	}
	for _, column := range series {
		if len(column) != len(series[0]) || slices.ContainsFunc(column, func(value float64) bool { return math.IsInf(value, 0) }) {
			return Result{}, errors.New("vecar: the series differ in length, or a value is infinite")
		}
	}
	lags := slices.Compact(slices.Sorted(slices.Values(append(slices.Concat(candidates...), 0))))
	products, rows := crossProducts(series, lags)
	var (
		best       = Result{BIC: math.Inf(1), Rows: rows}
		bestFactor *mat.TriDense
		count      = len(series)
	)
	for _, candidate := range candidates {
		terms := len(candidate) * count
		if rows < rowsPerTerm*terms {
			continue
		}
		// With the responses last, the factor's last diagonal block is that of the residuals' products.
		var columns []int
		for _, lag := range append(slices.Clip(candidate), 0) {
			for j := range count {
				columns = append(columns, slices.Index(lags, lag)*count+j)
			}
		}
		var (
			subset   mat.SymDense
			cholesky mat.Cholesky
		)
		if subset.SubsetSym(products, columns); !cholesky.Factorize(&subset) {
			continue
		}
		factor, bic := cholesky.RawU(), float64(terms*count)*math.Log(float64(rows))
		for j := terms; j < terms+count; j++ {
			bic += float64(rows) * math.Log(factor.At(j, j)*factor.At(j, j)/float64(rows))
		}
		if bic < best.BIC {
			best.Lags, best.BIC, bestFactor = slices.Clone(candidate), bic, &mat.TriDense{}
			cholesky.UTo(bestFactor)
		}
	}
	if bestFactor == nil {
		return Result{}, ErrTooShort
	}
	best.solve(bestFactor, count)
	return best, nil
}

// crossProducts returns the products of every series at every lag, and the number of rows in them.
func crossProducts(series [][]float64, lags []int) (*mat.SymDense, int) {
	length, longest := len(series[0]), lags[len(lags)-1]
	products := mat.NewSymDense(len(lags)*len(series), nil)
	if length <= longest {
		return products, 0
	}
	weights, filled := slices.Repeat([]float64{1}, length+1), make([][]float64, len(series))
	for j, column := range series {
		filled[j] = slices.Clone(column)
		for t, value := range column {
			if math.IsNaN(value) {
				filled[j][t], weights[t], weights[t+1] = 0, 0, 0
			}
		}
	}
	var columns [][]float64
	for _, lag := range lags {
		for _, column := range filled {
			columns = append(columns, column[longest-lag:length-lag])
		}
	}
	linalg.Gram(products, columns, weights[longest:length])
	rows := floats.Sum(weights[longest:length])
	for i := range columns {
		products.SetSym(i, i, products.At(i, i)+ridge*rows)
	}
	return products, int(rows)
}

func (r *Result) solve(factor *mat.TriDense, count int) {
	terms, raw := len(r.Lags)*count, factor.RawTriangular()
	upper := slices.Collect(slices.Chunk(raw.Data, raw.Stride))
	for j := range count {
		column := mat.Col(nil, terms+j, factor)
		linalg.SolveUpper(upper, column[:terms])
		floats.Scale(1/math.Sqrt(float64(r.Rows)), column[terms:])
		r.Coefficients, r.Shocks = append(r.Coefficients, column[:terms:terms]), append(r.Shocks, column[terms:])
	}
}
