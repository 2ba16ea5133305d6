package linalg

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// SolvePositive replaces v by a⁻¹v, and overwrites a. It reports false if a is not positive
// definite. It is [mat.Cholesky] without the copies and the estimate of the condition.
func SolvePositive(a *mat.SymDense, v []float64) bool {
	factor, ok := lapack64.Potrf(a.RawSymmetric())
	if ok {
		lapack64.Potrs(factor, blas64.General{Rows: len(v), Cols: 1, Stride: 1, Data: v})
	}
	return ok
}
