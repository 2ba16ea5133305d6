// Package bfgs minimises smooth functions. gonum's optimiser would bring in another module.
package bfgs

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// MaxIterations ends a search that has not converged.
const MaxIterations = 500

const (
	// longestStep keeps a search from leaping to another hill.
	longestStep = 1.0
	// shortestStep is where rounding hides any gain.
	shortestStep = 1e-12
	// armijo is the share of the promised gain that a step must deliver.
	armijo = 1e-4
)

// Descend moves x to a local minimum of loss, which also sets its gradient, by BFGS with
// backtracking. It stops where no slope exceeds flat, rounding hides any gain, or ctx ends.
func Descend(ctx context.Context, x []float64, flat float64, loss func(gradient, x []float64) float64) (least float64, iterations int) {
	n := len(x)
	gradient, direction, next, nextGradient := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	inverse := mat.NewSymDense(n, nil) // Of the Hessian.
	for i := range n {
		inverse.SetSym(i, i, 1)
	}
	least = loss(gradient, x)
	for ; iterations < MaxIterations && floats.Norm(gradient, math.Inf(1)) > flat && ctx.Err() == nil; iterations++ {
		mat.NewVecDense(n, direction).MulVec(inverse, mat.NewVecDense(n, gradient))
		size, promise := floats.Norm(direction, math.Inf(1)), floats.Dot(direction, gradient)
		for share := min(1, longestStep/size); ; share /= 3 {
			if !(share*size > shortestStep) {
				return least, iterations
			}
			if value := loss(nextGradient, floats.AddScaledTo(next, x, -share, direction)); value < least-max(armijo*share*promise, 0) {
				least = value
				break
			}
		}
		learn(inverse, floats.SubTo(direction, next, x), floats.SubTo(slices.Clone(gradient), nextGradient, gradient))
		copy(x, next)
		copy(gradient, nextGradient)
	}
	return least, iterations
}

// learn corrects an inverse Hessian by a step and the change of gradient over it, unless the loss curved down there.
func learn(inverse *mat.SymDense, step, change []float64) {
	s, y := mat.NewVecDense(len(step), step), mat.NewVecDense(len(change), change)
	curve := mat.Dot(s, y)
	if !(curve > 1e-10*s.Norm(2)*y.Norm(2)) {
		return
	}
	var expected mat.VecDense
	expected.MulVec(inverse, y)
	inverse.SymRankOne(inverse, (1+mat.Dot(y, &expected)/curve)/curve, s)
	inverse.RankTwo(inverse, -1/curve, &expected, s)
}
