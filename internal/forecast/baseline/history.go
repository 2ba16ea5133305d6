package baseline

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// History and LoadHistory take recent values at the same time of day as their distribution.
var (
	History     = historySpec(forecast.Price)
	LoadHistory = historySpec(forecast.Load)
)

const historyFormat = 1

func historySpec(target forecast.Target) *forecast.Spec {
	return &forecast.Spec{
		Name:       "history",
		Summary:    "Sample quantiles of the same time of day over the last 28 days. It answers while another model's fit is running.",
		Target:     target,
		Needs:      []string{target.Series()},
		Steps:      market.Steps(),
		MaxHorizon: forecast.MaxHorizon,
		RefitDays:  28,
		Params:     []forecast.Param{{Name: "days", Type: "integer", Description: "Days in the sample, 2 to 365."}},
		Instant:    true,
		Format:     historyFormat,
		New:        func() forecast.Model { return &history{Days: 28} },
	}
}

// thinSample is the number of days below which the range of a sample covers under three outcomes in four.
const thinSample = 7

type history struct {
	noInputs
	Days int `json:"days"`
}

func (h *history) Check() error { return forecast.CheckRange("days", h.Days, 2, 365) }

func (h *history) Windows() forecast.Windows {
	days := time.Duration(h.Days) * market.Day
	return forecast.Windows{Minimum: minimumHistory, Training: days, Lookback: days + reach}
}

// Fit has nothing to estimate: the sample is drawn afresh for each forecast.
func (h *history) Fit(_ context.Context, training forecast.Training) (forecast.Estimate, error) {
	observations := training.View.Past(training.Series, training.Step, h.Windows().Training).Present()
	return forecast.Estimate{State: []byte("{}"), Diagnostics: forecast.Diagnostics{Observations: observations, Converged: true}}, nil
}

func (h *history) Load(format int, state []byte) (forecast.Predictor, error) {
	return h, forecast.DecodeState(format, historyFormat, state, &struct{}{})
}

func (h *history) Predict(_ context.Context, question forecast.Question) (forecast.Prediction, error) {
	known, err := pastOf(question.View, question.Series, question.Step, h.Windows().Lookback)
	if err != nil {
		return forecast.Prediction{}, err
	}
	distributions := make([]forecast.Distribution, question.Count)
	// For a time of day that has no value of its own.
	anyTime := sync.OnceValue(func() forecast.Distribution { return forecast.FromSample(stats.Sorted(known.Values)) })
	smallest := h.Days
	for i := range distributions {
		start := question.Start(i)
		sample, first := make([]float64, 0, h.Days), known.firstKnownDay(start)
		for days := first; days < first+h.Days; days++ {
			if value := known.daysBefore(start, days); !math.IsNaN(value) {
				sample = append(sample, value)
			}
		}
		if smallest = min(smallest, len(sample)); len(sample) > 0 {
			distributions[i] = forecast.FromSample(sample)
		} else {
			distributions[i] = anyTime()
		}
	}
	prediction := forecast.Prediction{Distributions: distributions, Warnings: known.warnings}
	if smallest < min(h.Days, thinSample) {
		prediction.Warnings = append(prediction.Warnings, market.Warnf("short_history",
			"some times of day have only %d of the last %d days, so their quantiles lie too close together", smallest, h.Days))
	}
	return prediction, nil
}
