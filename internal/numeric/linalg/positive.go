package linalg

import (
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// Cholesky is the upper triangle R for which RᵀR is a positive definite matrix. It does the arithmetic
// of [mat.Cholesky] in the same order, without the copies, the estimate of the condition and a call for each element.
type Cholesky struct{ upper blas64.Triangular }

// Factorise overwrites a with its factor. It reports false if a is not positive definite.
func Factorise(a *mat.SymDense) (Cholesky, bool) {
	upper, ok := lapack64.Potrf(a.RawSymmetric())
	return Cholesky{upper}, ok
}

// Pivot returns entry j of R's diagonal.
func (c Cholesky) Pivot(j int) float64 { return c.upper.Data[j*c.upper.Stride+j] }

// Solve replaces v by (RᵀR)⁻¹v.
func (c Cholesky) Solve(v []float64) {
	rightOfPivot := func(j int) []float64 { return c.upper.Data[j*c.upper.Stride:][j+1 : len(v)] }
	for j := range v {
		solved, later := v[j]*(1/c.Pivot(j)), v[j+1:]
		v[j] = solved
		for k, entry := range rightOfPivot(j) {
			if entry != 0 {
				later[k] -= entry * solved
			}
		}
	}
	for j := len(v) - 1; j >= 0; j-- {
		rest, later := v[j], v[j+1:]
		for k, entry := range rightOfPivot(j) {
			if entry != 0 {
				rest -= entry * later[k]
			}
		}
		v[j] = rest * (1 / c.Pivot(j))
	}
}

// SolvePositive replaces v by a⁻¹v, and overwrites a. It reports false if a is not positive definite.
func SolvePositive(a *mat.SymDense, v []float64) bool {
	factor, ok := Factorise(a)
	if ok {
		factor.Solve(v)
	}
	return ok
}
