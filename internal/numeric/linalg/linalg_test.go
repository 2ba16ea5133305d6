package linalg_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
)

// gonum's general products are the independent values. The sizes straddle the kernels' widths and the chunk.
func TestProductsAgreeWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = random.NormFloat64()
		}
		return values
	}
	for _, rows := range []int{1, 7, 8, 9, 511, 512, 513, 1100} {
		for columns := 1; columns <= 9; columns++ {
			x, dense := make([][]float64, columns), mat.NewDense(rows, columns, nil)
			for j := range x {
				x[j] = draw(rows)
				dense.SetCol(j, x[j])
			}
			perRow, perColumn := draw(rows), draw(columns)

			product, transposed, gram := draw(rows), draw(columns), mat.NewSymDense(columns, draw(columns*columns))
			linalg.MulVec(product, x, perColumn)
			linalg.MulTransVec(transposed, x, perRow)
			linalg.Gram(gram, x, perRow)

			var wantProduct, wantTransposed, wantGram mat.Dense
			wantProduct.Mul(dense, mat.NewVecDense(columns, perColumn))
			wantTransposed.Mul(dense.T(), mat.NewVecDense(rows, perRow))
			wantGram.Product(dense.T(), mat.NewDiagDense(rows, perRow), dense)
			if !mat.EqualApprox(mat.NewVecDense(rows, product), &wantProduct, 1e-10) ||
				!mat.EqualApprox(mat.NewVecDense(columns, transposed), &wantTransposed, 1e-10) ||
				!mat.EqualApprox(gram, &wantGram, 1e-10) {
				t.Errorf("%d×%d: a product differs", rows, columns)
			}
		}
	}
}
