// Package auto is the default price model: a combination of linear quantile
// regressions, neural networks, boosted trees and outside point forecasts, with
// a spike tail and running calibration. docs/models/auto.md describes the method.
// The model trees is its trees alone.
//
// Inside the package a "level" is a quantile level, and prices are on the scale
// of [scaling] unless a name says otherwise.
package auto

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load/ensemble"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	format         = 3
	refitDays      = 7
	minimumHistory = 10 * market.Day
)

// Price is the model's entry in the catalogue.
var Price = &forecast.Spec{
	Name:       "auto",
	Summary:    "Quantile regressions, neural networks, boosted trees, lear and the operator's forecast, weighted by their recent losses, with a tail that reaches the price cap and running calibration.",
	Target:     forecast.Price,
	Needs:      []string{market.Price},
	Steps:      market.Steps(),
	MaxHorizon: forecast.MaxHorizon,
	RefitDays:  refitDays,
	Params: append(forecast.LearningParams(),
		forecast.Param{Name: "load_forecast", Type: "boolean", Description: "Whether our own load forecast is a driver where the weather is foreseen."}),
	Format: format,
	New:    func() forecast.Model { return &autoModel{model: defaults(), LoadForecast: true} },
}

func defaults() model {
	return model{Learning: forecast.Learning{TrainingDays: 1456, HalfLifeDays: 365, Drivers: []string{}}}
}

type model struct {
	forecast.Learning

	withLoad bool // Whether the load forecast may be a driver.
}

// regressionWindow is the history that one set of regressions reads.
func (m *model) regressionWindow() time.Duration {
	return time.Duration(m.TrainingDays)*market.Day + featureWindow
}

func (m *model) Windows() forecast.Windows {
	return forecast.Windows{
		Minimum:  minimumHistory,
		Training: m.regressionWindow() + ((earlierFits+1)*chainDays+1)*market.Day,
		Lookback: featureWindow + forecast.MaxHorizon + (replayDays+2)*market.Day + ensemble.OutlookLookback + market.Day,
	}
}

func (m *model) Inputs(region *market.Region, stored []market.Key) []string {
	return forecast.Candidates(region, stored, m.Drivers)
}

// autoModel adds what the model trees does without.
type autoModel struct {
	model
	LoadForecast bool `json:"load_forecast"`
}

func (a *autoModel) Inputs(region *market.Region, stored []market.Key) []string {
	inputs := a.model.Inputs(region, stored)
	if a.LoadForecast {
		inputs = append(inputs, loadInputs(region, stored, inputs)...)
	}
	return inputs
}

// state is a stored fit. Its meaning depends on the levels, bands and features
// of this package, so changing any of them needs a new format.
type state struct {
	Cutoff      time.Time    `json:"cutoff"`
	Regressions *regressions `json:"regressions"`
	experience               // As of the last midnight at or before the cut-off.
}

func (a *autoModel) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	m := a.model
	m.withLoad = a.LoadForecast
	fitted, err := m.fitChain(ctx, training, m.estimate, m.refresh)
	if err != nil {
		return forecast.Estimate{}, err
	}
	encoded, err := json.Marshal(fitted)
	return forecast.Estimate{State: encoded, Diagnostics: fitted.diagnostics(&m, training)}, err
}

func (*autoModel) Load(stored int, encoded []byte) (forecast.Predictor, error) {
	p := &predictor{}
	if err := forecast.DecodeState(stored, format, encoded, &p.state); err != nil {
		return nil, err
	}
	if p.Regressions != nil && p.Regressions.Load != nil {
		p.Regressions.Load.kept = new(sync.Map)
	}
	return p, nil
}
