package bfgs_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/numeric/bfgs"
)

// Rosenbrock's valley has its floor at (1, 1).
func TestDescendFollowsACurvedValley(t *testing.T) {
	x := []float64{-1.2, 1}
	least, iterations := bfgs.Descend(t.Context(), x, 1e-8, func(gradient, x []float64) float64 {
		along, across := 1-x[0], x[1]-x[0]*x[0]
		gradient[0], gradient[1] = -2*along-400*x[0]*across, 200*across
		return along*along + 100*across*across
	})
	if !floats.EqualApprox(x, []float64{1, 1}, 1e-6) || least > 1e-12 || iterations >= bfgs.MaxIterations {
		t.Errorf("got %v at %v after %d iterations", least, x, iterations)
	}
}
