package baseline

import (
	"context"
	"encoding/json"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// Naive is the model that repeats the last day.
var Naive = &forecast.Spec{
	Name:       "naive",
	Summary:    "The same time of day on the latest known day, with the spread of that rule's errors over 8 weeks.",
	Target:     forecast.Price,
	Needs:      []string{market.Price},
	Steps:      market.Steps(),
	MaxHorizon: forecast.MaxHorizon,
	RefitDays:  7,
	Params: []forecast.Param{
		{Name: "mean_days", Type: "integer", Description: "From 2 to 3660, the rule is instead the mean for each time of day over so many days before the fit. 0 repeats the last day."},
	},
	Instant: true,
	Format:  1,
	New:     func() forecast.Model { return &priceNaive{} },
}

// LoadNaive is the model that repeats the last week.
var LoadNaive = &forecast.Spec{
	Name:       Naive.Name,
	Summary:    "The same time a week before, with the spread of that rule's errors over 8 weeks.",
	Target:     forecast.Load,
	Needs:      []string{market.Demand},
	Steps:      market.Steps(),
	MaxHorizon: forecast.MaxHorizon,
	RefitDays:  7,
	Instant:    true,
	Format:     1,
	New:        func() forecast.Model { return &naive{weekly: true} },
}

// NaiveFor returns the naive model of a target.
func NaiveFor(target forecast.Target) *forecast.Spec {
	if target == forecast.Load {
		return LoadNaive
	}
	return Naive
}

const (
	errorWindow = 56 * market.Day
	furthestDay = int(forecast.MaxHorizon / market.Day)
)

type naive struct {
	noInputs
	weekly bool
}

func (*naive) Check() error { return nil }

func (*naive) Windows() forecast.Windows {
	return forecast.Windows{Minimum: minimumHistory, Training: errorWindow, Lookback: forecast.Recent}
}

type naiveFit struct {
	// Spreads[k] is for a value repeated after k+1 days. The last serves longer delays too.
	Spreads []forecast.Spread `json:"spreads"`

	weekly bool
}

// Fit records the rule's errors. The rule has no coefficients, so all of them are out of sample.
func (*naive) Fit(_ context.Context, training forecast.Training) (forecast.Estimate, error) {
	known, err := pastOf(training.View, training.Series, training.Step, errorWindow)
	if err != nil {
		return forecast.Estimate{}, err
	}
	fit := naiveFit{Spreads: make([]forecast.Spread, furthestDay)}
	// A delay that the history is too short for borrows the spread of the one before,
	// and the first that of the values themselves.
	spread := forecast.NewSpread(known.Values)
	errors := make([]float64, len(known.Values))
	for k := range fit.Spreads {
		for i, value := range known.Values {
			errors[i] = value - known.daysBefore(known.Time(i), k+1)
		}
		if own := forecast.NewSpread(errors); own != nil {
			spread = own
		}
		fit.Spreads[k] = spread
	}
	state, err := json.Marshal(fit)
	return forecast.Estimate{State: state, Diagnostics: forecast.Diagnostics{Observations: known.Present(), Converged: true}}, err
}

func (n *naive) Load(format int, state []byte) (forecast.Predictor, error) {
	fit := naiveFit{weekly: n.weekly}
	return &fit, forecast.DecodeState(format, Naive.Format, state, &fit)
}

func (f *naiveFit) Predict(_ context.Context, question forecast.Question) (forecast.Prediction, error) {
	known, err := pastOf(question.View, question.Series, question.Step, forecast.Recent)
	if err != nil {
		return forecast.Prediction{}, err
	}
	distributions := make([]forecast.Distribution, question.Count)
	for i := range distributions {
		start := question.Start(i)
		point, days := math.NaN(), 0
		if f.weekly {
			point, days = known.repeated(start, 7)
		}
		if math.IsNaN(point) {
			point, days = known.repeated(start, 1)
		}
		if math.IsNaN(point) {
			point = known.Values[len(known.Values)-1]
		}
		distributions[i] = f.Spreads[min(days, len(f.Spreads))-1].Around(point)
	}
	return forecast.Prediction{Distributions: distributions, Warnings: known.warnings}, nil
}

// repeated returns the latest value that lies a multiple of period days before t, and how many days that is.
func (p past) repeated(t time.Time, period int) (value float64, days int) {
	days = (p.firstKnownDay(t) + period - 1) / period * period
	value = p.daysBefore(t, days)
	for math.IsNaN(value) && p.region.AddDays(t, -days).After(p.Start) {
		days += period
		value = p.daysBefore(t, days)
	}
	return value, days
}
