// Package ensemble is the default load model: robust regressions for each time of day,
// neural networks and boosted trees. docs/models/load-auto.md describes the method.
// The load model trees is its trees alone.
//
// The members forecast a whole civil day from the days before it. Within a day,
// the errors so far correct the rest. Later days take forecasts for their past.
// Demand is on the [load.Scale] unless a name says otherwise.
package ensemble

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
)

const format = 1

// The entries in the catalogue.
var (
	Auto = spec("auto", false,
		"Robust regressions for each time of day, neural networks and boosted trees, on past demand, the calendar and the weather, with quantiles that allow for the weather forecast's error.")
	Trees = spec("trees", true, "Gradient boosting on the inputs of auto, with quantiles from its errors out of sample.")
)

func spec(name string, treesAlone bool, summary string) *forecast.Spec {
	return &forecast.Spec{
		Name:       name,
		Summary:    summary,
		Target:     forecast.Load,
		Needs:      []string{market.Demand},
		Steps:      market.Steps(),
		MaxHorizon: forecast.MaxHorizon,
		RefitDays:  14,
		Params:     forecast.LearningParams(),
		Format:     format,
		New: func() forecast.Model {
			m := defaults()
			m.treesAlone = treesAlone
			return m
		},
	}
}

func defaults() *model {
	return &model{Learning: forecast.Learning{TrainingDays: 1456, HalfLifeDays: 1095, Drivers: []string{}}}
}

type model struct {
	forecast.Learning

	treesAlone bool
}

// lookback covers the features of the days whose errors set the width, after the longest silence.
const lookback = (month+recentDays+2)*market.Day + forecast.MaxSilence

func (m *model) Windows() forecast.Windows {
	return forecast.Windows{Minimum: 10 * market.Day, Training: time.Duration(m.TrainingDays+month) * market.Day, Lookback: lookback}
}

func (m *model) Inputs(region *market.Region, stored []market.Key) []string {
	var names []string
	for _, name := range append(m.candidates(region, stored), market.Temperature) {
		names = append(names, load.Stored(stored, name, forecastOf(name))...)
	}
	return names
}

// state is a stored fit. Its meaning depends on the features and levels of this
// package, so changing any of them needs a new format.
type state struct {
	inputs
	// Teams go from the one with the most inputs to the one with the fewest.
	Teams []*team `json:"teams"`
}

func (m *model) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	f, err := m.trainingFrame(training.View, training.Step)
	if err != nil {
		return forecast.Estimate{}, err
	}
	fitted := state{inputs: f.inputs, Teams: f.teams(training.View)}
	for i, t := range fitted.Teams {
		part := training
		part.Progress = func(done float64) { training.Progress((float64(i) + done) / float64(len(fitted.Teams))) }
		if err := m.fitTeam(ctx, part, f, t); err != nil {
			return forecast.Estimate{}, err
		}
	}
	fitted.Teams = slices.DeleteFunc(fitted.Teams, func(t *team) bool { return t.Width == nil })
	if len(fitted.Teams) == 0 {
		return forecast.Estimate{}, market.Errorf(market.InsufficientData, "%s has too few days of demand in a row in the %d training days before %s; %s",
			training.View.Region().ID, m.TrainingDays, training.View.Region().Stamp(training.View.AsOf()), forecast.HowToImport)
	}
	encoded, err := json.Marshal(fitted)
	return forecast.Estimate{State: encoded, Diagnostics: m.diagnostics(training.View, f, &fitted)}, err
}

func (m *model) Load(stored int, encoded []byte) (forecast.Predictor, error) {
	s := &state{}
	return s, forecast.DecodeState(stored, format, encoded, s)
}
