package ensemble

import (
	"errors"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
)

// design is a ridge regression's data, by column.
type design struct {
	x          [][]float64
	y, weights []float64
	terms      []term
	noise      float64 // The size of error that the terms' leeways are set against.
}

// moments are xᵀWx and xᵀWy of some rows.
type moments struct {
	gram  *mat.SymDense
	cross []float64
}

func (d *design) moments(weights []float64, from, to int) moments {
	m := moments{gram: mat.NewSymDense(len(d.x), nil), cross: make([]float64, len(d.x))}
	if from == to {
		return m
	}
	x := make([][]float64, len(d.x))
	for j, column := range d.x {
		x[j] = column[from:to]
	}
	linalg.Gram(m.gram, x, weights[from:to])
	linalg.MulTransVec(m.cross, x, floats.MulTo(make([]float64, to-from), weights[from:to], d.y[from:to]))
	return m
}

// solve returns the coefficients of the parts' rows, shrunk towards the terms' guesses.
func (d *design) solve(parts ...moments) ([]float64, error) {
	gram, cross := mat.NewSymDense(len(d.terms), nil), make([]float64, len(d.terms))
	for _, part := range parts {
		floats.Add(gram.RawSymmetric().Data, part.gram.RawSymmetric().Data)
		floats.Add(cross, part.cross)
	}
	for j, term := range d.terms {
		penalty := d.noise * d.noise / (term.leeway * term.leeway)
		gram.SetSym(j, j, gram.At(j, j)+penalty)
		cross[j] += penalty * term.guess
	}
	if !linalg.SolvePositive(gram, cross) {
		return nil, errors.New("a regression's normal equations have no solution")
	}
	return cross, nil
}
