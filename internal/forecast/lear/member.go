package lear

import (
	"context"
	"slices"

	"github.com/meritcast/meritcast/internal/numeric/lasso"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

// member is LEAR on one window.
type member struct {
	Days   int     `json:"days"`   // That it learnt from.
	Weight float64 `json:"weight"` // Windows that a short history makes equal share one member.
	Blocks []block `json:"blocks"`
	Scales []scale `json:"scales"` // One for each hour of each block.
	// Forecasts stay between these, since sinh magnifies whatever a regression extrapolates.
	Lowest    float64         `json:"lowest"`
	Highest   float64         `json:"highest"`
	Equations [hours]equation `json:"equations"`
}

// equation gives one hour's compressed price.
type equation struct {
	Scale        scale     `json:"scale"`
	Intercept    float64   `json:"intercept"`
	Coefficients []float32 `json:"coefficients"` // One for each hour of each block, then one for each weekday.
}

// fit estimates the member's scales and equations on some days, and returns each hour's lasso.
func (m *member) fit(ctx context.Context, grids map[string]grid, target string, days []int) (results [hours]lasso.Result, err error) {
	// The prices to explain are compressed as the inputs are, so they come along as a last block.
	blocks := append(slices.Clone(m.Blocks), block{Series: target})
	scales, columns := make([]scale, len(blocks)*hours), make([][]float64, len(blocks)*hours)
	err = parallel.For(len(blocks), func(b int) error {
		source, scratch := grids[blocks[b].Series], make([]float64, len(days))
		for hour := range hours {
			column := make([]float64, len(days))
			for i, day := range days {
				column[i] = source.day(day - blocks[b].Lag)[hour]
			}
			copy(scratch, column)
			scale := newScale(scratch)
			for i, value := range column {
				column[i] = scale.compress(value)
			}
			scales[b*hours+hour], columns[b*hours+hour] = scale, column
		}
		return ctx.Err()
	})
	if err != nil {
		return results, err
	}
	inputs := len(m.Blocks) * hours
	m.Days, m.Scales = len(days), scales[:inputs]
	m.setLimits(grids[target], days)
	design, err := lasso.NewDesign(slices.Concat(columns[:inputs], weekdayColumns(days)))
	if err != nil {
		return results, err
	}
	err = parallel.For(hours, func(hour int) error {
		problem, err := design.Problem(columns[inputs+hour])
		if err != nil {
			return err
		}
		// The benchmark chooses the penalty on columns of length 1, with the price's whole
		// variance as the noise, and then applies it to the columns as they are.
		chosen := problem.SelectByAIC(1)
		result := problem.Fit(chosen.Penalty)
		result.Converged = result.Converged && chosen.Converged
		e := equation{Scale: scales[inputs+hour], Intercept: result.Intercept, Coefficients: make([]float32, len(result.Coefficients))}
		for j, coefficient := range result.Coefficients {
			e.Coefficients[j] = float32(coefficient)
		}
		m.Equations[hour], results[hour] = e, result
		return ctx.Err()
	})
	return results, err
}

func weekdayColumns(days []int) [][]float64 {
	columns := slices.Collect(slices.Chunk(make([]float64, weekdays*len(days)), len(days)))
	for i, day := range days {
		columns[weekdayOf(day)][i] = 1
	}
	return columns
}

// setLimits allows the range of the window's prices, and a quarter of it more on each side.
func (m *member) setLimits(prices grid, days []int) {
	low, high := prices.day(days[0])[0], prices.day(days[0])[0]
	for _, day := range days {
		low, high = min(low, slices.Min(prices.day(day))), max(high, slices.Max(prices.day(day)))
	}
	m.Lowest, m.Highest = low-(high-low)/4, high+(high-low)/4
}

// predict returns a day's prices. If explain is set, it also returns how far
// each block, and lastly the weekday, moves them from those of median inputs.
func (m *member) predict(grids map[string]grid, day int, explain bool) (prices [hours]float64, effects [][hours]float64) {
	inputs := make([]float64, len(m.Scales))
	for b, block := range m.Blocks {
		for hour, value := range grids[block.Series].day(day - block.Lag) {
			inputs[b*hours+hour] = m.Scales[b*hours+hour].compress(value)
		}
	}
	if explain {
		effects = make([][hours]float64, len(m.Blocks)+1)
	}
	terms := make([]float64, len(m.Blocks)+1)
	for hour, e := range m.Equations {
		sum := float64(e.Coefficients[len(inputs)+weekdayOf(day)])
		terms[len(m.Blocks)] = sum
		for b := range m.Blocks {
			values, term := inputs[b*hours:][:hours], 0.0
			for j, coefficient := range e.Coefficients[b*hours:][:hours] {
				term += float64(coefficient) * values[j]
			}
			terms[b], sum = term, sum+term
		}
		prices[hour] = min(max(e.Scale.expand(e.Intercept+sum), m.Lowest), m.Highest)
		if explain && sum != 0 {
			slope := (prices[hour] - e.Scale.expand(e.Intercept)) / sum
			for b, term := range terms {
				effects[b][hour] = slope * term
			}
		}
	}
	return prices, effects
}
