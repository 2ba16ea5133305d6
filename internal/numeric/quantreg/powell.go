package quantreg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// normalIQR is the distance between the quartiles of a standard normal.
const normalIQR = 1.34

// PowellErrors returns the standard errors of coefficients that [Fit] gave, from the sandwich of
// Powell (1991) with a normal kernel and the bandwidth of Hall and Sheather (1988), as in R's quantreg.
// They allow for unequal variances, and not for serial correlation. All are NaN where the residuals have no density.
func PowellErrors(x [][]float64, y []float64, level float64, coefficients []float64) []float64 {
	residuals := make([]float64, len(y))
	linalg.MulVec(residuals, x, coefficients)
	floats.SubTo(residuals, y, residuals)
	kernel := distuv.Normal{Sigma: bandwidth(slices.Clone(residuals), level)}
	densities := make([]float64, len(y))
	for i, residual := range residuals {
		densities[i] = kernel.Prob(residual)
	}
	bread, filling := mat.NewSymDense(len(x), nil), mat.NewSymDense(len(x), nil)
	linalg.Gram(bread, x, densities)
	linalg.Gram(filling, x, slices.Repeat([]float64{level * (1 - level)}, len(y)))
	standardErrors := slices.Repeat([]float64{math.NaN()}, len(x))
	var (
		factor  mat.Cholesky
		inverse mat.SymDense
	)
	if !finite(densities) || !factor.Factorize(bread) || factor.InverseTo(&inverse) != nil {
		return standardErrors
	}
	for j := range standardErrors {
		row := mat.NewVecDense(len(x), mat.Row(nil, j, &inverse))
		standardErrors[j] = math.Sqrt(mat.Inner(row, filling, row))
	}
	return standardErrors
}

// bandwidth is on the scale of the residuals, which it reorders.
func bandwidth(residuals []float64, level float64) float64 {
	normal := distuv.UnitNormal
	at, confidence := normal.Quantile(level), normal.Quantile(0.975)
	density := normal.Prob(at)
	width := math.Cbrt(1.5 * confidence * confidence * density * density / (2*at*at + 1) / float64(len(residuals)))
	for width >= min(level, 1-level) {
		width /= 2
	}
	quartiles := stats.QuickQuantile(residuals, 0.75) - stats.QuickQuantile(residuals, 0.25)
	return (normal.Quantile(level+width) - normal.Quantile(level-width)) * min(stat.StdDev(residuals, nil), quartiles/normalIQR)
}
