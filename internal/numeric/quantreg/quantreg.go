// Package quantreg estimates linear conditional quantiles.
//
// A design matrix is a slice of columns and includes any intercept. Levels lie
// strictly between 0 and 1. No function changes or keeps its arguments.
package quantreg

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Status says why the iterations stopped.
type Status int

// The zero Status never means success.
const (
	IterationLimit Status = iota
	Converged
	Stalled // Rounding left no direction to move in.
)

// ErrRankDeficient reports columns that repeat each other and have no ridge penalty.
var ErrRankDeficient = errors.New("quantreg: the columns are linearly dependent")

// defaultTolerance gives coefficients to about eight digits.
const defaultTolerance = 1e-11

// Options are the optional parts of a problem.
type Options struct {
	// Ridge, one for each column, adds ½ Σ Ridge[j]·β[j]² to the loss.
	Ridge []float64
	// Tolerance is the duality gap, as a share of the loss, at which to stop.
	Tolerance float64
	// Start, if set, is near the answer, such as the fit to the data that these rows were resampled from. It affects only the time taken.
	Start []float64
}

// Result is the outcome of one quantile regression.
type Result struct {
	Coefficients []float64 // One for each column; the last iterate unless Converged.
	DualityGap   float64   // Upper bound on how far the loss is above its minimum.
	Iterations   int
	Status       Status
}

type problem struct {
	x         [][]float64
	y         []float64
	level     float64
	ridge     []float64
	tolerance float64
	guess     []float64
}

// Fit finds the coefficients β that minimise Σ ρ_τ(y[i] − x[i]·β), where τ is
// level and ρ is the pinball loss (Koenker and Bassett 1978). It uses the
// interior-point method of Portnoy and Koenker (1997), and their preprocessing
// where there are many rows. To weight a row, multiply its x and y by the weight.
//
// Fit returns an error if an input is not finite, x is rank deficient or ctx
// ends. Running out of iterations is not an error: Result.Status reports it.
func Fit(ctx context.Context, x [][]float64, y []float64, level float64, options Options) (Result, error) {
	p := problem{x: x, y: y, level: level, ridge: options.Ridge, tolerance: cmp.Or(options.Tolerance, defaultTolerance), guess: options.Start}
	if p.ridge == nil {
		p.ridge = make([]float64, len(x))
	}
	if err := p.check(); err != nil {
		return Result{}, err
	}
	return p.solveReduced(ctx)
}

func (p problem) check() error {
	switch {
	case len(p.x) == 0 || len(p.y) == 0:
		return errors.New("quantreg: no rows or no columns")
	case !(p.level > 0 && p.level < 1):
		return fmt.Errorf("quantreg: level %v is not between 0 and 1", p.level)
	case len(p.ridge) != len(p.x) || !finite(p.ridge) || slices.Min(p.ridge) < 0:
		return errors.New("quantreg: the ridge needs one finite, non-negative value for each column")
	case p.guess != nil && (len(p.guess) != len(p.x) || !finite(p.guess)):
		return errors.New("quantreg: the start needs one finite value for each column")
	case !finite(p.y):
		return errors.New("quantreg: y is not finite")
	}
	for j, column := range p.x {
		if len(column) != len(p.y) {
			return fmt.Errorf("quantreg: column %d has %d rows and y has %d", j, len(column), len(p.y))
		}
		if !finite(column) {
			return fmt.Errorf("quantreg: column %d is not finite", j)
		}
	}
	return nil
}

func finite(values []float64) bool {
	for _, value := range values {
		if !(math.Abs(value) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
