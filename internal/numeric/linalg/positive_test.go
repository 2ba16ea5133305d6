package linalg_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
)

// The reference is gonum, which factorises the largest of these in blocks.
func TestSolvePositiveAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	normals := func(count int) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = random.NormFloat64()
		}
		return values
	}
	for _, size := range []int{1, 2, 7, 40, 90} {
		var (
			a      mat.SymDense
			factor mat.Cholesky
			want   mat.VecDense
		)
		a.SymOuterK(1, mat.NewDense(size, 3*size, normals(3*size*size)))
		v := normals(size)
		if !factor.Factorize(&a) || factor.SolveVecTo(&want, mat.NewVecDense(size, v)) != nil {
			t.Fatal("gonum cannot solve it")
		}
		if !linalg.SolvePositive(&a, v) || !floats.EqualApprox(v, want.RawVector().Data, 1e-13) {
			t.Errorf("size %d: got %v, want %v", size, v, want.RawVector().Data)
		}
	}
	if linalg.SolvePositive(mat.NewSymDense(2, []float64{1, 2, 2, 1}), []float64{1, 1}) {
		t.Error("an indefinite matrix was solved")
	}
}
