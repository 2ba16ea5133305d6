package ols

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
)

const (
	// settled is the square root of the machine's precision.
	settled       = 1.5e-8
	maxIterations = 1000
	// After plainIterations the residuals move only half way, which ends a cycle and keeps the solution.
	plainIterations = 30
	// leastPenalty, as a share of a column's square, lets aliased columns be factored.
	leastPenalty = 1e-12
	// varianceRounds bring the variance that weighs the priors from that of y to that of the errors.
	varianceRounds = 3
)

// Prior is a normal belief about a coefficient. An infinite spread is no belief.
type Prior struct{ Mean, Spread float64 }

// MovingAverage is the regression y[i] = x[i]·β + Σ φ[k] ε[i − Lags[k]] + ε[i].
type MovingAverage struct {
	X      [][]float64
	Y      []float64 // NaN leaves a row out. Its ε is zero, as before the first row.
	Priors []Prior   // One for each column.
	Lags   []int
	Spread float64 // Of the prior of each φ, whose mean is zero.
}

// Iterated is a fitted [MovingAverage].
type Iterated struct {
	Coefficients   []float64 // β and then φ; the last iterate unless Converged.
	StandardErrors []float64 // They take the lagged residuals as data.
	Fitted         []float64 // x·β alone for a row that is left out.
	Residuals      []float64
	Variance       float64 // Of ε.
	Iterations     int
	Converged      bool
}

// Fit regresses y on x, and then on x and the last regression's lagged residuals
// until φ settles (Spliid 1983). The priors make each a ridge regression. It returns
// an error if no row is left, the lengths differ, x is not finite, or a lag or spread is not positive.
func (m MovingAverage) Fit() (Iterated, error) {
	r, err := m.start()
	if err != nil {
		return Iterated{}, err
	}
	fixed, all := len(m.X), len(m.X)+len(m.Lags)
	coefficients, first := r.fitFixed(m)
	fit := Iterated{Coefficients: coefficients, Residuals: slices.Clone(first), Converged: true}
	columns := slices.Clone(m.X)
	for range m.Lags {
		columns = append(columns, make([]float64, len(m.Y)))
	}
	// Each round solves for its distance from the first regression, whose columns stay factored.
	change, products, explained := make([]float64, all), make([]float64, all), make([]float64, len(m.Y))
	size := fixed
	if perfect := floats.Dot(first, first) <= 1e-16*floats.Dot(r.y, r.y); !perfect && all > fixed {
		size, fit.Converged = all, false
	}
	for ; !fit.Converged && fit.Iterations < maxIterations; fit.Iterations++ {
		before := slices.Clone(change[fixed:])
		clear(change)
		for k, lag := range m.Lags {
			j, lag := fixed+k, min(lag, len(m.Y))
			floats.MulTo(columns[j][lag:], fit.Residuals[:len(m.Y)-lag], r.weights[lag:])
			linalg.MulTransVec(products, columns[:j+1], columns[j])
			r.factorColumn(products[:j+1], m.Spread)
			change[j] = floats.Dot(columns[j], first)
		}
		r.solve(change)
		linalg.MulVec(explained, columns, change)
		share := 1.0
		if fit.Iterations >= plainIterations {
			share = 0.5
		}
		for i, weight := range r.weights {
			fit.Residuals[i] += share * (first[i] - weight*explained[i] - fit.Residuals[i])
		}
		fit.Converged = floats.Distance(before, change[fixed:], math.Inf(1)) < settled
	}
	floats.Add(fit.Coefficients, change)
	fit.Fitted, fit.StandardErrors = explained, slices.Repeat([]float64{math.NaN()}, all)
	linalg.MulVec(fit.Fitted, columns, fit.Coefficients)
	diagonal := r.inverseDiagonal(size)
	fit.Variance = r.varianceOf(fit.Residuals, diagonal)
	for j, value := range diagonal {
		fit.StandardErrors[j] = math.Sqrt(value * fit.Variance)
	}
	return fit, nil
}

// ridge holds the normal equations of a regression with priors.
type ridge struct {
	y, weights []float64 // Zero for a row that is left out.
	rows       float64
	variance   float64
	penalties  []float64
	factor     [][]float64 // The rows of R, where RᵀR = xᵀx + diag(penalties).
}

func (m MovingAverage) start() (*ridge, error) {
	all := len(m.X) + len(m.Lags)
	r := &ridge{y: make([]float64, len(m.Y)), weights: make([]float64, len(m.Y)), penalties: make([]float64, all)}
	for i, value := range m.Y {
		if !math.IsNaN(value) {
			r.y[i], r.weights[i] = value, 1
			r.rows++
		}
	}
	for range all {
		r.factor = append(r.factor, make([]float64, all))
	}
	switch {
	case r.rows == 0 || len(m.X) == 0:
		return nil, errors.New("ols: there are no rows or no columns")
	case len(m.Priors) != len(m.X) || slices.ContainsFunc(m.Priors, func(p Prior) bool { return p.Spread <= 0 }):
		return nil, errors.New("ols: each column needs a prior with a positive spread")
	case len(m.Lags) > 0 && (slices.Min(m.Lags) < 1 || m.Spread <= 0):
		return nil, errors.New("ols: the lags and their spread must be positive")
	}
	return r, Check(m.X, r.y)
}

// fitFixed regresses on x alone, and settles the variance. The coefficients have room for φ.
func (r *ridge) fitFixed(m MovingAverage) (coefficients, residuals []float64) {
	fixed := len(m.X)
	coefficients, residuals = make([]float64, len(r.factor)), make([]float64, len(r.y))
	leave := func() {
		linalg.MulVec(residuals, m.X, coefficients)
		floats.Mul(floats.SubTo(residuals, r.y, residuals), r.weights)
	}
	gram, pull, products := mat.NewSymDense(fixed, nil), make([]float64, fixed), make([]float64, fixed)
	linalg.Gram(gram, m.X, r.weights)
	for j, prior := range m.Priors {
		coefficients[j] = prior.Mean
	}
	leave()
	linalg.MulTransVec(pull, m.X, residuals)
	sum := floats.Sum(residuals)
	r.variance = max(floats.Dot(residuals, residuals)-sum*sum/r.rows, 0) / r.rows
	for round := range varianceRounds {
		if round > 0 {
			r.variance = r.varianceOf(residuals, r.inverseDiagonal(fixed))
		}
		for j, prior := range m.Priors {
			for i := range j + 1 {
				products[i] = gram.At(i, j)
			}
			r.factorColumn(products[:j+1], prior.Spread)
		}
		copy(coefficients, pull)
		r.solve(coefficients[:fixed])
		for j, prior := range m.Priors {
			coefficients[j] += prior.Mean
		}
		leave()
	}
	return coefficients, residuals
}

// factorColumn sets a column of R from its products with the columns up to itself, which it overwrites.
func (r *ridge) factorColumn(products []float64, spread float64) {
	j := len(products) - 1
	above, square := products[:j], products[j]
	if r.penalties[j] = max(r.variance/(spread*spread), leastPenalty*square); r.penalties[j] == 0 {
		r.penalties[j] = 1
	}
	linalg.SolveUpperTrans(r.factor, above)
	for i, value := range above {
		r.factor[i][j] = value
	}
	r.factor[j][j] = math.Sqrt(max(square-floats.Dot(above, above), 0) + r.penalties[j])
}

func (r *ridge) solve(v []float64) {
	linalg.SolveUpperTrans(r.factor, v)
	linalg.SolveUpper(r.factor, v)
}

// inverseDiagonal returns that of RᵀR for the first size columns: the squared lengths of the rows of R⁻¹.
func (r *ridge) inverseDiagonal(size int) []float64 {
	diagonal, column := make([]float64, size), make([]float64, size)
	for k := range size {
		clear(column)
		column[k] = 1
		linalg.SolveUpper(r.factor, column[:k+1])
		for i, value := range column[:k+1] {
			diagonal[i] += value * value
		}
	}
	return diagonal
}

// varianceOf charges each coefficient the share of a row that its prior leaves free.
func (r *ridge) varianceOf(residuals, inverseDiagonal []float64) float64 {
	free := float64(len(inverseDiagonal)) - floats.Dot(inverseDiagonal, r.penalties[:len(inverseDiagonal)])
	return floats.Dot(residuals, residuals) / max(r.rows-free, 1)
}
