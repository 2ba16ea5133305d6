package arma

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// autocovariances returns those of θ(B)/φ(B) ε at lags 0 to count−1, for ε of unit variance.
func autocovariances(ar, ma factors, count int) ([]float64, bool) {
	phi, q := ar.expand(), ma.degree()
	ks, ok := reflections(phi, 1-1e-12)
	if !ok {
		return nil, false
	}
	variance := 1.0
	for _, k := range ks[1:] {
		variance /= 1 - k*k
	}
	// both holds the autocovariances of 1/φ(B) ε on either side of lag zero.
	reach := max(count+q, len(phi))
	both, a := make([]float64, 2*reach+1), make([]float64, 0, len(phi))
	both[reach] = variance
	for lag := 1; lag <= reach; lag++ {
		value := -floats.Dot(a, both[reach-lag+1:][:len(a)])
		if lag < len(ks) {
			k := ks[lag]
			value -= k * variance
			variance *= 1 - k*k
			reflect(a, k, 1)
			a = append(a, k)
		}
		both[reach-lag], both[reach+lag] = value, value
	}
	ma.multiply(both)
	slices.Reverse(both)
	ma.multiply(both)
	return both[reach:][:count], true
}

// innovations are the errors of the best forecast of each value from all before it.
type innovations struct {
	errors    []float64
	variances []float64 // As multiples of that of ε.
	ahead     []float64 // The forecasts of φ(B) noise after its end.
}

// innovate factors the covariance matrix of φ(B) noise by Schur's algorithm.
// Beyond the degree of φ the matrix is banded (Ansley 1979), so each value
// costs only the degree of θ. It reports false where rounding has spoilt the matrix.
func innovate(ar, ma factors, noise []float64, horizon int) (innovations, bool) {
	p, q, n := ar.degree(), ma.degree(), len(noise)
	width := max(p, q) + 1
	column, ok := autocovariances(ar, ma, width)
	if !ok {
		return innovations{}, false
	}
	// column is that of the Cholesky factor, and with mirror it generates the rest of the matrix.
	mirror := make([]float64, n+width)
	copy(mirror[1:], column[1:])
	ar.multiply(column)
	ar.multiply(mirror[:width])

	rest := make([]float64, n+max(width, horizon))
	copy(rest, noise)
	ar.multiply(rest[:n])
	variances := make([]float64, n)
	for t := range n {
		column = column[:max(p-t, q+1)]
		// No forecast can beat the variance of ε itself.
		if variances[t] = column[0]; math.IsNaN(column[0]) || column[0] < 0.99 {
			return innovations{}, false
		}
		floats.AddScaled(rest[t+1:t+len(column)], -rest[t]/column[0], column[1:])
		other := mirror[t+1:][:len(column)]
		if k := other[0] / column[0]; math.Abs(k) > 1e-15 {
			for j, value := range column {
				column[j], other[j] = value-k*other[j], other[j]-k*value
			}
		}
	}
	floats.Scale(-1, rest[n:])
	return innovations{errors: rest[:n], variances: variances, ahead: rest[n:][:horizon]}, true
}

// exactResiduals have a sum of squares whose minimum is the maximum of the exact
// likelihood. Divided by scale, they are the standardised innovations.
func (m Model) exactResiduals(data Data) (residuals []float64, scale float64, ok bool) {
	found, ok := innovate(m.factors(AR), m.factors(MA), m.noise(data), 0)
	if !ok {
		return nil, 0, false
	}
	logDeterminant, product := 0.0, 1.0
	for t, variance := range found.variances {
		found.errors[t] /= math.Sqrt(variance)
		// A logarithm of every variance would take as long as the factoring.
		if product *= variance; product > 1e100 {
			logDeterminant, product = logDeterminant+math.Log(product), 1
		}
	}
	scale = math.Exp((logDeterminant + math.Log(product)) / float64(2*len(data.Y)))
	floats.Scale(scale, found.errors)
	return found.errors, scale, true
}

// exactSlopes differentiates the residuals by each term, numerically.
func (m Model) exactSlopes(data Data, residuals []float64) [][]float64 {
	const step = 1e-6
	slopes := make([][]float64, len(m))
	for j := range m {
		moved := slices.Clone(m)
		moved[j].Value += step
		slopes[j] = make([]float64, len(residuals))
		if after, _, ok := moved.exactResiduals(data); ok {
			floats.Scale(1/step, floats.SubTo(slopes[j], after, residuals))
		}
	}
	return slopes
}

// ExactCost returns roughly how many operations an iteration of an [Exact] fit to count values takes.
func (m Model) ExactCost(count int) int {
	p, q := m.factors(AR).degree(), m.factors(MA).degree()
	return len(m) * (count*(q+1) + p*p)
}

// Forecast returns the expectation of the next horizon values of y, given all
// of it. The model must be stable, and its inputs must reach to the horizon.
func (m Model) Forecast(data Data, horizon int) []float64 {
	ar, ma, noise := m.factors(AR), m.factors(MA), m.noise(data)
	found, ok := innovate(ar, ma, noise, horizon)
	if !ok {
		// The conditional residuals need no covariances.
		return m.ForecastConditional(data, horizon)
	}
	return m.carryOn(data, noise, found.ahead)
}

// carryOn returns the values after data, given its noise and the expected values of θ(B) ε.
func (m Model) carryOn(data Data, noise, shocks []float64) []float64 {
	ahead := m.factors(AR).extend(noise, shocks)
	floats.Add(ahead, m.Signal(data.Inputs, len(noise)+len(shocks))[len(noise):])
	return ahead
}
