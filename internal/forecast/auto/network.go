package auto

import (
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/numeric/neural"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// standardiser puts wide rows on the scale of a network.
type standardiser struct {
	Means      []float64 `json:"means"`
	Deviations []float64 `json:"deviations"` // Zero for a feature that never varied, which is then left out.
	// Flags are the features whose being missing is an input too: one for each driver.
	Flags []int `json:"flags"`
}

// inputBound, in deviations, is where an input levels off, so that a new extreme cannot carry the forecast away.
const inputBound = 5.0

func newStandardiser(l *lessons) standardiser {
	width := len(l.terms)
	s := standardiser{Means: make([]float64, width), Deviations: make([]float64, width)}
	counts, squares := make([]float64, width), make([]float64, width)
	for _, features := range l.rows {
		for j, value := range features {
			if !math.IsNaN(value) {
				counts[j], s.Means[j], squares[j] = counts[j]+1, s.Means[j]+value, squares[j]+value*value
			}
		}
	}
	for j, count := range counts {
		s.Means[j] = or(s.Means[j]/count, 0)
		if variance := squares[j]/count - s.Means[j]*s.Means[j]; variance > 1e-10 {
			s.Deviations[j] = math.Sqrt(variance)
		}
		if l.owners[j] != "" && !slices.Contains(l.owners[j+1:], l.owners[j]) {
			s.Flags = append(s.Flags, j)
		}
	}
	return s
}

func (s *standardiser) apply(inputs, features []float64) []float64 {
	inputs = inputs[:0]
	for j, value := range features {
		score := 0.0
		if s.Deviations[j] > 0 && !math.IsNaN(value) {
			score = (value - s.Means[j]) / s.Deviations[j]
		}
		inputs = append(inputs, score/math.Sqrt(1+score*score/(inputBound*inputBound)))
	}
	for _, j := range s.Flags {
		inputs = append(inputs, stats.Indicator(math.IsNaN(features[j])))
	}
	return inputs
}

var networkOptions = neural.Options{
	Hidden: []int{64, 32}, Skip: true, Activation: neural.ReLU, Loss: neural.Pinball, Levels: levels[:],
	Epochs: 10, Batch: 256, LearningRate: 0.003, Decay: 0.3, Dropout: 0.1, Average: 1,
}

// sample takes the lessons' rows, which are most of a fit's memory, and standardises them in place.
func (s *standardiser) sample(l *lessons, unit float64) (*neural.Sample, error) {
	data := neural.Data{X: l.rows, Y: make([][]float64, len(l.rows))}
	l.rows = nil
	var inputs []float64
	for i, features := range data.X {
		inputs = s.apply(inputs, features)
		data.X[i], data.Y[i] = append(features[:0], inputs...), []float64{l.targets[i] / unit}
	}
	return neural.NewSample(data)
}
