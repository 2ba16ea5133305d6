package risk

import (
	"context"
	"math"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Measures sum up the earnings on all paths.
type Measures struct {
	ExpectedEarnings  float64 `json:"expected_earnings"`
	VaR               float64 `json:"var"`                // The loss that a share level of paths stays at or below.
	ExpectedShortfall float64 `json:"expected_shortfall"` // The mean loss on the rest.
	EarningsAtRisk    float64 `json:"earnings_at_risk"`   // ExpectedEarnings + VaR.
}

// Report is the risk of a book.
type Report struct {
	Measures
	// SimulationError holds each measure's standard error.
	SimulationError   Measures           `json:"simulation_error"`
	StandardDeviation float64            `json:"standard_deviation"`
	Quantiles         map[string]float64 `json:"quantiles"` // Of the earnings.
	Histogram         Histogram          `json:"histogram"`
	Positions         []PositionReport   `json:"positions"`
	Periods           []PeriodReport     `json:"periods"`
	Warnings          []market.Warning   `json:"warnings"`
}

// PositionReport is one position's part in a book.
type PositionReport struct {
	Name      string  `json:"name"`
	Type      Type    `json:"type"`
	Region    string  `json:"region"`
	EnergyMWh float64 `json:"energy_mwh"`
	// ExpectedPayout is what a cap's seller pays its buyer. It is nil for other types.
	ExpectedPayout *float64 `json:"expected_payout"`
	// Contribution adds up over the positions to the book's measures.
	Contribution Measures `json:"contribution"`
	Alone        Measures `json:"alone"`
}

// PeriodReport measures the book over one day or month.
type PeriodReport struct {
	Start time.Time `json:"start"`
	End   time.Time `json:"end"`
	Measures
}

// Assess values the book on m, which must have the valuation's regions, intervals and paths.
func (v *Valuation) Assess(ctx context.Context, m Market) (Report, error) {
	l, err := v.settle(ctx, m)
	if err != nil {
		return Report{}, err
	}
	total := make([]float64, v.Paths)
	for _, earnings := range l.byPosition {
		floats.Add(total, earnings)
	}
	mean, deviation := stat.MeanStdDev(total, nil)
	tail := v.tail(total)
	r := Report{
		Measures: measures(mean, tail.ValueAtRisk, tail.Shortfall), SimulationError: v.simulationError(mean, deviation, tail),
		StandardDeviation: tidy(deviation), Quantiles: map[string]float64{}, Warnings: []market.Warning{},
	}
	sorted := stats.Sorted(total)
	r.Histogram = histogramOf(sorted, -tail.ValueAtRisk, v.Level)
	for _, level := range []float64{0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99} {
		r.Quantiles[strconv.FormatFloat(level, 'f', -1, 64)] = tidy(stats.Quantile(sorted, level))
	}
	var idle []string
	atVaR := kernelAt(total, -tail.ValueAtRisk, v.Level)
	for i, h := range v.holdings {
		earnings := l.byPosition[i]
		p := PositionReport{
			Name: h.Name, Type: h.Type, Region: h.Region, EnergyMWh: tidy(l.means[i].energy), Alone: v.measure(earnings),
			Contribution: measures(stats.Mean(earnings), -floats.Dot(atVaR, earnings), -floats.Dot(tail.Weights, earnings)),
		}
		if h.Type == Cap {
			p.ExpectedPayout = new(tidy(l.means[i].payout))
		}
		if r.Positions = append(r.Positions, p); h.cover.count() == 0 {
			idle = append(idle, market.Quote(h.Name))
		}
	}
	for period, earnings := range l.byPeriod {
		r.Periods = append(r.Periods, PeriodReport{v.Start(l.edges[period]), v.Start(l.edges[period+1]), v.measure(earnings)})
	}
	if idle != nil {
		r.Warnings = append(r.Warnings, market.Warnf("idle_positions", "no interval of the horizon lies within the dates and hours of %s", market.SomeOf(idle, 10)))
	}
	return r, nil
}

func (v *Valuation) tail(earnings []float64) stats.Tail {
	return stats.TailOf(floats.ScaleTo(make([]float64, len(earnings)), -1, earnings), v.Level)
}

func (v *Valuation) measure(earnings []float64) Measures {
	tail := v.tail(earnings)
	return measures(stats.Mean(earnings), tail.ValueAtRisk, tail.Shortfall)
}

func measures(expected, valueAtRisk, shortfall float64) Measures {
	return Measures{tidy(expected), tidy(valueAtRisk), tidy(shortfall), tidy(expected + valueAtRisk)}
}

// simulationError takes the paths as independent. The mean and the VaR err in opposite directions, which
// narrows the error of their sum: their correlation is that of the losses with the indicator of the tail.
func (v *Valuation) simulationError(mean, deviation float64, tail stats.Tail) Measures {
	root := math.Sqrt(float64(v.Paths))
	ofMean, covariance := deviation/root, (tail.Shortfall+mean)*math.Sqrt((1-v.Level)/v.Level)/root*tail.ValueAtRiskError
	ofSum := math.Sqrt(max(ofMean*ofMean+tail.ValueAtRiskError*tail.ValueAtRiskError-2*covariance, 0))
	return Measures{tidy(ofMean), tidy(tail.ValueAtRiskError), tidy(tail.ShortfallError), tidy(ofSum)}
}

// kernelAt returns weights that estimate a position's earnings given that the book's total is at: a straight line
// through the paths nearest to it. They reproduce at from total, so the positions' parts add up.
func kernelAt(total []float64, at, level float64) []float64 {
	distances := make([]float64, len(total))
	for path, earnings := range total {
		distances[path] = math.Abs(earnings - at)
	}
	reach := stats.QuickQuantile(slices.Clone(distances), (1-level)/2)
	weights := make([]float64, len(total))
	for path, distance := range distances {
		weights[path] = stats.Indicator(distance <= reach)
	}
	floats.Scale(1/floats.Sum(weights), weights)
	// Totals that differ by no more than rounding have no slope to follow.
	if mean, variance := stat.PopMeanVariance(total, weights); reach > 1e-9*(1+math.Abs(at)) && variance > 0 {
		for path, earnings := range total {
			weights[path] *= 1 + (at-mean)*(earnings-mean)/variance
		}
	}
	return weights
}

func tidy(value float64) float64 { return stats.Round(value, 4) }
