// Package dispatch forecasts the next five-minute price with the quantile regressions of
// Li (2016, chapter 5), moved back one interval so that every regressor is known at the origin.
package dispatch

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/quantreg"
)

const (
	format      = 1
	minimumDays = 3
	// fewestRows is the least that a state needs for equations of its own.
	fewestRows = 200
	// ridge settles the slope of a regressor that is absent or never varies, and moves no other.
	ridge = 1e-3
	// tolerance gives quantiles to well within a cent.
	tolerance = 1e-8
)

// Quantile is the model dispatch-quantile.
var Quantile = &forecast.Spec{
	Name:       "dispatch-quantile",
	Summary:    "Quantile regressions of the next five-minute price on the last price and the last changes of demand and supply, with and without an import constraint.",
	Target:     forecast.Price,
	Needs:      []string{market.Price},
	Steps:      []time.Duration{market.DispatchStep},
	MaxHorizon: market.DispatchStep,
	RefitDays:  7,
	Params:     []forecast.Param{{Name: "window_days", Type: "integer", Description: "Days of history in a fit, 3 to 1456."}},
	Format:     format,
	New:        func() forecast.Model { return &model{WindowDays: 91} },
}

var (
	levels = []float64{0.002, 0.01, 0.025, 0.05, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 0.95, 0.975, 0.99, 0.998}
	inputs = []string{market.Demand, market.AvailableGeneration, market.ImportHeadroom}
	terms  = [...]string{"intercept", "price", "demand_change", "availability_change"}
)

type model struct {
	WindowDays int `json:"window_days"`
}

func (m *model) Check() error {
	return forecast.CheckRange("window_days", m.WindowDays, minimumDays, 1456)
}

func (m *model) Windows() forecast.Windows {
	return forecast.Windows{Minimum: minimumDays * market.Day, Training: time.Duration(m.WindowDays) * market.Day, Lookback: lookback}
}

func (m *model) Inputs(_ *market.Region, stored []market.Key) []string {
	return slices.DeleteFunc(slices.Clone(inputs), func(name string) bool {
		return !slices.ContainsFunc(stored, func(key market.Key) bool { return key.Name == name })
	})
}

// past holds the intervals before an instant, by series.
type past map[string]market.Series

func pastOf(view market.View, length time.Duration) past {
	p := past{}
	for _, name := range append([]string{market.Price}, inputs...) {
		p[name] = view.Past(name, market.DispatchStep, length)
	}
	return p
}

// row returns the regressors at the end of interval i. A change that is not known counts as none.
func (p past) row(i int) [len(terms)]float64 {
	change := func(s market.Series) float64 {
		if difference := s.Value(i) - s.Value(i-1); !math.IsNaN(difference) {
			return difference
		}
		return 0
	}
	return [...]float64{1, p[market.Price].Value(i), change(p[market.Demand]), change(p[market.AvailableGeneration])}
}

func (p past) constrained(i int) bool {
	return market.ImportLimited(p[market.ImportHeadroom].Value(i)) == 1
}

// state is a stored fit.
type state struct {
	Inputs []string  `json:"inputs"` // Those that the equations rest on.
	Levels []float64 `json:"levels"`
	// Equations has coefficients by state, level and term. The second state, if there is one, is the constrained.
	Equations [][][]float64 `json:"equations"`
}

// rows returns the intervals that have a price and a next one: in both states if each has enough, or else as one.
func (p past) rows() [][]int {
	var all, free, limited []int
	prices := p[market.Price]
	for i, price := range prices.Values {
		if math.IsNaN(price + prices.Value(i+1)) {
			continue
		}
		if all = append(all, i); p.constrained(i) {
			limited = append(limited, i)
		} else {
			free = append(free, i)
		}
	}
	if min(len(free), len(limited)) < fewestRows {
		return [][]int{all}
	}
	return [][]int{free, limited}
}

// regress fits the change of price, so that the ridge leans towards a price that stays as it is.
func (p past) regress(ctx context.Context, rows []int) (equations [][]float64, converged bool, err error) {
	x, y := make([][]float64, len(terms)), make([]float64, len(rows))
	for k, i := range rows {
		for j, value := range p.row(i) {
			x[j] = append(x[j], value)
		}
		y[k] = p[market.Price].Values[i+1] - x[1][k]
	}
	equations, statuses := make([][]float64, len(levels)), make([]quantreg.Status, len(levels))
	err = parallel.For(len(levels), func(k int) error {
		fit, err := quantreg.Fit(ctx, x, y, levels[k], quantreg.Options{Ridge: []float64{0, ridge, ridge, ridge}, Tolerance: tolerance})
		if err == nil {
			fit.Coefficients[1]++
		}
		equations[k], statuses[k] = fit.Coefficients, fit.Status
		return err
	})
	return equations, !slices.ContainsFunc(statuses, func(s quantreg.Status) bool { return s != quantreg.Converged }), err
}

func (m *model) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	p := pastOf(training.View, m.Windows().Training)
	byState, names := p.rows(), []string{"unconstrained", "constrained"}
	if len(byState[0]) < fewestRows {
		return forecast.Estimate{}, market.Errorf(market.InsufficientData, "%s has %d pairs of successive five-minute prices, and the model needs %d; %s",
			training.View.Region().ID, len(byState[0]), fewestRows, forecast.HowToImport)
	}
	if len(byState) == 1 {
		names = []string{"all"}
	}
	fit, diagnostics := state{Levels: levels}, forecast.Diagnostics{Converged: true, Terms: terms[:]}
	for i, rows := range byState {
		equations, converged, err := p.regress(ctx, rows)
		if err != nil {
			return forecast.Estimate{}, err
		}
		fit.Equations = append(fit.Equations, equations)
		diagnostics.Observations, diagnostics.Converged = diagnostics.Observations+len(rows), diagnostics.Converged && converged
		diagnostics.Statistics = append(diagnostics.Statistics, forecast.Statistic{Name: names[i] + "_intervals", Value: float64(len(rows))})
		for k, level := range levels {
			diagnostics.Equations = append(diagnostics.Equations, forecast.Equation{Name: fmt.Sprint(names[i], " ", level), Coefficients: equations[k]})
		}
		training.Progress(float64(i+1) / float64(len(byState)))
	}
	for _, name := range inputs {
		if p[name].Present() == 0 {
			diagnostics.Warnings = append(diagnostics.Warnings, market.Warnf("missing_input", "the fit does without five-minute %s; %s", name, howToGet))
		} else if name != market.ImportHeadroom || len(byState) == 2 {
			fit.Inputs = append(fit.Inputs, name)
		}
	}
	encoded, err := json.Marshal(fit)
	return forecast.Estimate{State: encoded, Diagnostics: diagnostics}, err
}

const howToGet = "sync or import AEMO's dispatch reports"

func (m *model) Load(stored int, encoded []byte) (forecast.Predictor, error) {
	fit := new(state)
	return fit, forecast.DecodeState(stored, format, encoded, fit)
}
