package vecar

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// A model counts as stationary if its slowest motion keeps less than unitRoot of its size over its longest lag.
// One that is not is shrunk until it keeps shrunkRoot.
const (
	unitRoot   = 0.999
	shrunkRoot = 0.98
)

func (m Model) order() int { return m.Lags[len(m.Lags)-1] }

// Fill replaces each missing value by its forecast from the values before it. Values before the start count as zero.
func (m Model) Fill(series [][]float64) {
	for t := range series[0] {
		for i, column := range series {
			if !math.IsNaN(column[t]) {
				continue
			}
			sum := 0.0
			for k, lag := range m.Lags {
				if lag > t {
					break
				}
				for j, weight := range m.Coefficients[i][k*len(series):][:len(series)] {
					sum += weight * series[j][t-lag]
				}
			}
			column[t] = sum
		}
	}
}

// responses returns how each series moves over so many steps after each of the independent shocks, by shock, series and step.
func (m Model) responses(steps int) [][][]float64 {
	all := make([][][]float64, len(m.Shocks))
	for shock := range all {
		for _, row := range m.Shocks {
			column := slices.Repeat([]float64{math.NaN()}, steps)
			column[0] = row[shock]
			all[shock] = append(all[shock], column)
		}
		m.Fill(all[shock])
	}
	return all
}

// Deviations returns the standard deviation of each series' forecast error, from one step ahead to so many.
func (m Model) Deviations(steps int) [][]float64 {
	responses, deviations := m.responses(steps), make([][]float64, len(m.Shocks))
	for j := range deviations {
		variance := 0.0
		for step := range steps {
			for _, response := range responses {
				variance += response[j][step] * response[j][step]
			}
			deviations[j] = append(deviations[j], math.Sqrt(variance))
		}
	}
	return deviations
}

// Correlations returns, for each lag h, the matrix whose element i, j is the correlation of series i with
// series j as it was h steps before. The model must be stationary. It sums the responses to shocks until
// they have died away, or for a model that is barely stationary over 100 times its longest lag.
func (m Model) Correlations(lags []int) [][][]float64 {
	const negligible = 1e-4
	decay := math.Log(negligible) / math.Log(min(m.Radius(), 1-1e-9))
	steps := 2*m.order() + int(min(decay, float64(100*m.order()+5000)))
	responses := m.responses(steps + slices.Max(lags))
	covariance := func(i, j, lag int) (sum float64) {
		for _, response := range responses {
			sum += floats.Dot(response[i][lag:lag+steps], response[j][:steps])
		}
		return sum
	}
	scales := make([]float64, len(responses))
	for i := range scales {
		scales[i] = math.Sqrt(covariance(i, i, 0))
	}
	matrices := make([][][]float64, len(lags))
	for k, lag := range lags {
		for i := range scales {
			row := make([]float64, len(scales))
			for j := range row {
				row[j] = covariance(i, j, lag) / (scales[i] * scales[j])
			}
			matrices[k] = append(matrices[k], row)
		}
	}
	return matrices
}

// Radius estimates the largest modulus among the eigenvalues of the companion matrix, by power iteration.
// That matrix has a row for each series and step of the longest lag, which is too many to decompose.
func (m Model) Radius() float64 {
	order := m.order()
	rounds := 40 + 4000/order
	series := make([][]float64, len(m.Shocks))
	for j := range series {
		series[j] = make([]float64, 2*order)
		for t := range order {
			// A level start lies near the slow motions that matter, and the noise reaches all others.
			series[j][t] = stats.Uniform(uint64(j), uint64(t))
		}
	}
	growth := 0.0
	for round := range 2 * rounds {
		for _, column := range series {
			for t := range order {
				column[order+t] = math.NaN()
			}
		}
		m.Fill(series)
		size := 0.0
		for _, column := range series {
			size = math.Hypot(size, floats.Norm(column[order:], 2))
		}
		if size < 1e-100 {
			return 0
		}
		for _, column := range series {
			floats.ScaleTo(column[:order], 1/size, column[order:])
		}
		if round >= rounds {
			growth += math.Log(size)
		}
	}
	return math.Exp(growth / float64(rounds*order))
}

// Stationary returns m, shrunk if it is not stationary, and the factor by which that has shrunk every eigenvalue.
func (m Model) Stationary() (Model, float64) {
	radius, root := m.Radius(), 1/float64(m.order())
	if radius < math.Pow(unitRoot, root) {
		return m, 1
	}
	factor := math.Pow(shrunkRoot, root) / radius
	m.Coefficients = slices.Clone(m.Coefficients)
	for i, row := range m.Coefficients {
		m.Coefficients[i] = slices.Clone(row)
		for k := range row {
			m.Coefficients[i][k] *= math.Pow(factor, float64(m.Lags[k/len(m.Shocks)]))
		}
	}
	return m, factor
}
