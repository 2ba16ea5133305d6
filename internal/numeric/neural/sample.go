package neural

import (
	"errors"
	"fmt"
	"math"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Sample is Data in float32, with the rows that count split into two sets. Fits can share one.
type Sample struct {
	x, y                 matrix
	weights              []float32
	training, validation subset
}

type subset struct {
	rows   []int
	weight float64 // Of all the targets that are not missing.
}

// NewSample copies the data, or returns an error if they are invalid.
func NewSample(d Data) (*Sample, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	rows, inputs, targets := len(d.X), len(d.X[0]), len(d.Y[0])
	s := &Sample{
		x:       matrix{make([]float32, rows*inputs), inputs},
		y:       matrix{make([]float32, rows*targets), targets},
		weights: make([]float32, rows),
	}
	for i := range rows {
		x, y := s.x.row(i), s.y.row(i)
		for j, v := range d.X[i] {
			x[j] = float32(v)
		}
		if !finite(x) {
			return nil, fmt.Errorf("neural: row %d has an input that is not finite", i)
		}
		known := 0.0
		for j, v := range d.Y[i] {
			y[j] = float32(v)
			if math.IsInf(float64(y[j]), 0) {
				return nil, fmt.Errorf("neural: row %d has an infinite target", i)
			}
			if !math.IsNaN(v) {
				known++
			}
		}
		s.weights[i] = 1
		if d.Weights != nil {
			s.weights[i] = float32(d.Weights[i])
		}
		set := &s.training
		if d.Validation != nil && d.Validation[i] {
			set = &s.validation
		}
		if weight := known * float64(s.weights[i]); weight > 0 {
			set.rows = append(set.rows, i)
			set.weight += weight
		}
	}
	if len(s.training.rows) == 0 {
		return nil, errors.New("neural: no training row has a target and a weight")
	}
	return s, nil
}

// centres sets each output's bias near the best constant, which Adam's small
// steps would take long to reach.
func (s *Sample) centres(biases []float32, levels []float64) {
	const enough = 1000
	rows := s.training.rows
	values := make([]float64, min(len(rows), enough))
	for t := range s.y.stride {
		for i := range values {
			values[i] = float64(s.y.row(rows[i*len(rows)/len(values)])[t])
		}
		sorted := stats.Sorted(values)
		if len(sorted) == 0 {
			continue
		}
		if len(levels) == 0 {
			biases[t] = float32(stats.Mean(sorted))
		}
		for i, level := range levels {
			biases[t*len(levels)+i] = float32(stats.Quantile(sorted, level))
		}
	}
}
