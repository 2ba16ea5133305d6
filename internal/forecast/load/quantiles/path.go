package quantiles

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast/load/equations"
	"github.com/meritcast/meritcast/internal/market"
)

// leanDays is the memory of the correction.
const leanDays = 28

// path is the system's recursion through a frame.
type path struct {
	*system
	equations.Frame
	// Each has every cell at each level.
	quantiles, residuals [][]float64
	// leans are running means of the median's residuals at each time of day. An equation's
	// constant holds to the window's mean, and so trails load that grows or shrinks.
	leans []float64

	middle int // The median's place among the levels.
	limits market.Bounds
	row    []float64
}

// follow steps through a whole frame, and overwrites the loads that are not known.
func (s *system) follow(frame equations.Frame) *path {
	p := &path{system: s, Frame: frame, middle: slices.Index(s.Levels, median), limits: frame.Limits(), row: make([]float64, len(s.Equations[0].Coefficients[0]))}
	p.leans = make([]float64, len(p.Cells))
	for range s.Levels {
		p.quantiles, p.residuals = append(p.quantiles, make([]float64, len(p.Cells))), append(p.residuals, make([]float64, len(p.Cells)))
	}
	// The first week serves as lags, as it does in a fit.
	for cell := max(min(p.First/p.Slots+week, (p.End-1)/p.Slots), week) * p.Slots; cell < len(p.Cells); cell++ {
		p.step(cell, !math.IsNaN(p.Cells[cell]))
	}
	return p
}

// step sets a cell's quantiles and residuals. The median stands in for a load that is not known.
func (p *path) step(cell int, known bool) {
	terms := len(p.row) - 2
	p.Row(p.row, cell)
	for level, coefficients := range p.Equations[cell%p.Slots].Coefficients {
		p.row[terms], p.row[terms+1] = p.residuals[level][cell-p.Slots], p.residuals[level][cell-week*p.Slots]
		p.quantiles[level][cell] = floats.Dot(p.row, coefficients)
	}
	lean := p.leans[cell-p.Slots]
	if p.leans[cell] = lean; !known {
		p.Loads[cell] = p.limits.Clamp(p.quantiles[p.middle][cell] + lean)
	} else if p.Correction {
		p.leans[cell] += (p.Loads[cell] - p.quantiles[p.middle][cell] - lean) / leanDays
	}
	for level, quantiles := range p.quantiles {
		p.residuals[level][cell] = p.Loads[cell] - quantiles[cell]
		quantiles[cell] += lean
	}
}
