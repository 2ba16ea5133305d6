// Package seasonal holds the double seasonal benchmarks of Li (2016, section 3.4).
// They read nothing but past load, on the civil clock and a logarithmic scale.
package seasonal

import (
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	format = 1
	// lookback lets a weekly cycle forget its start.
	lookback = 140 * market.Day
)

func newSpec(name, summary string, create func() forecast.Model) *forecast.Spec {
	return &forecast.Spec{
		Name: name, Summary: summary, New: create, Target: forecast.Load, Needs: []string{market.Demand},
		Steps: market.Steps(), MaxHorizon: forecast.MaxHorizon, RefitDays: 7, Format: format,
		Params: []forecast.Param{{Name: "training_days", Type: "integer", Description: "Days of history that a fit learns from, 28 to 1830."}},
	}
}

// settings are the parameters of both models.
type settings struct {
	TrainingDays int `json:"training_days"`
}

var defaults = settings{TrainingDays: 1095}

func (s *settings) Check() error {
	return forecast.CheckRange("training_days", s.TrainingDays, 28, 1830)
}

func (s *settings) Reach() forecast.Windows {
	return forecast.Windows{Minimum: 28 * market.Day, Training: time.Duration(s.TrainingDays) * market.Day, Lookback: lookback}
}

func (s *settings) Windows() forecast.Windows { return point.Windows(s.Reach()) }

func (*settings) Inputs(*market.Region, []market.Key) []string { return nil }

// sample returns the compressed training window.
func (s *settings) sample(training forecast.Training) (load.Timeline, load.Scale, error) {
	t, err := load.NewTimeline(training.View, training.Step, s.Reach().Training, 0)
	if err != nil {
		return t, load.Scale{}, err
	}
	scale := load.NewScale(t.Demand.Values)
	scale.CompressAll(t.Cells)
	return t, scale, nil
}

// describe completes what the diagnostics of both models share.
func describe(t load.Timeline, scale load.Scale, variance float64, iterations int, converged bool) forecast.Diagnostics {
	return forecast.Diagnostics{
		Observations: t.Demand.Present(), Converged: converged, Warnings: t.Demand.FitWarnings(),
		Statistics: []forecast.Statistic{{Name: "variance", Value: variance}, {Name: "iterations", Value: float64(iterations)}, {Name: "shift", Value: scale.Shift}},
	}
}

// answer reads the question's intervals off the path that complete gives for a compressed timeline.
func answer(question forecast.Question, scale load.Scale, complete func(load.Timeline) ([]float64, error)) (point.Points, error) {
	t, err := load.NewTimeline(question.View, question.Step, lookback, question.Count)
	if err != nil {
		return point.Points{}, err
	}
	scale.CompressAll(t.Cells)
	path, err := complete(t)
	if err != nil {
		return point.Points{}, err
	}
	return point.Points{Values: t.Answer(question, path, scale), Warnings: t.Demand.Warnings(question.View.AsOf().Add(-7 * market.Day))}, nil
}
