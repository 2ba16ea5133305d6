package arma

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// conditionalResiduals returns ε, given that the noise was zero before the first value.
func (m Model) conditionalResiduals(data Data) []float64 { return m.whiten(m.noise(data)) }

// ForecastConditional is [Model.Forecast] given that the noise was zero before the first value.
// Its cost does not grow with the lags.
func (m Model) ForecastConditional(data Data, horizon int) []float64 {
	shocks := append(m.conditionalResiduals(data), make([]float64, horizon)...)
	m.factors(MA).multiply(shocks)
	return m.carryOn(data, m.noise(data), shocks[len(data.Y):])
}

// whiten replaces x with φ(B)/θ(B) x.
func (m Model) whiten(x []float64) []float64 {
	m.factors(AR).multiply(x)
	m.factors(MA).divide(x)
	return x
}

// conditionalSlopes differentiates the residuals by each term. The slopes of
// one polynomial's terms are one series at different lags, so they share it.
func (m Model) conditionalSlopes(data Data, residuals []float64) [][]float64 {
	n, longest := len(residuals), 0
	for _, term := range m {
		longest = max(longest, term.Lag)
	}
	slopes, shared := make([][]float64, len(m)), map[Term][]float64{}
	for j, term := range m {
		key := Term{Kind: term.Kind, Group: term.Group}
		if shared[key] == nil {
			shared[key] = make([]float64, longest+n)
			floats.ScaleTo(shared[key][longest:], -1, m.source(term, data, residuals))
		}
		slopes[j] = shared[key][longest-term.Lag:][:n]
	}
	return slopes
}

// source returns how far the residuals fall for each unit of a term, before its lag.
func (m Model) source(term Term, data Data, residuals []float64) []float64 {
	var x []float64
	switch term.Kind {
	case Mean:
		return m.whiten(slices.Repeat([]float64{1}, len(residuals)))
	case AR, MA:
		x = slices.Clone(residuals)
		m.polynomial(term.Kind, term.Group).divide(x)
		return x
	case Numerator:
		x = slices.Clone(data.Inputs[term.Group])
	case Denominator:
		x = m.response(term.Group, data.Inputs[term.Group])
	}
	m.polynomial(Denominator, term.Group).divide(x)
	return m.whiten(x)
}
