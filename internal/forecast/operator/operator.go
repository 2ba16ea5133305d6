// Package operator serves the market operator's own price forecast as a benchmark.
package operator

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
)

// Predispatch is the model whose median is the operator's newest run.
var Predispatch = &forecast.Spec{
	Name:       "predispatch",
	Summary:    "The operator's newest pre-dispatch price, with the spread of its errors over 4 weeks. Beyond the run's reach it is naive.",
	Target:     forecast.Price,
	Needs:      []string{market.Price, forecast.PredispatchPrice},
	Steps:      market.Steps(),
	MaxHorizon: forecast.MaxHorizon,
	RefitDays:  7,
	Instant:    true,
	Format:     1,
	New:        func() forecast.Model { return &model{} },
}

var fiveMinutePrice = market.VintageName("p5min", market.Price)

// sources returns the runs that serve a step, the preferred first.
func sources(step time.Duration) []string {
	if step < 30*time.Minute {
		return []string{fiveMinutePrice, forecast.PredispatchPrice}
	}
	return []string{forecast.PredispatchPrice}
}

type model struct{}

func (*model) Check() error { return nil }

func (*model) Windows() forecast.Windows {
	windows := baseline.Naive.New().Windows()
	windows.Minimum = market.Day
	return windows
}

func (*model) Inputs(_ *market.Region, stored []market.Key) []string {
	return slices.DeleteFunc(sources(market.DispatchStep), func(name string) bool {
		return !slices.ContainsFunc(stored, func(key market.Key) bool { return key.Name == name })
	})
}

type state struct {
	Scale point.Scale `json:"scale"`
	// Records has the sources with enough errors to go by.
	Records     []record        `json:"records"`
	Naive       json.RawMessage `json:"naive"`
	NaiveFormat int             `json:"naive_format"`
}

// Fit succeeds without runs, since they may begin between its cut-off and a forecast.
func (*model) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	estimate, err := baseline.Naive.New().Fit(ctx, training)
	if err != nil {
		return forecast.Estimate{}, err
	}
	actual := training.View.Past(training.Series, training.Step, forecast.Recent)
	fit := state{Scale: point.NewScale(actual.Values), Naive: estimate.State, NaiveFormat: baseline.Naive.Format}
	for _, source := range sources(training.Step) {
		found := replay(training.View.Foresight(source), actual, fit.Scale)
		if record, ok := found.record(source); ok {
			fit.Records, estimate.Diagnostics.Tables = append(fit.Records, record), append(estimate.Diagnostics.Tables, found.table(source))
		}
	}
	estimate.State, err = json.Marshal(fit)
	return estimate, err
}

func (*model) Load(format int, encoded []byte) (forecast.Predictor, error) {
	var p predictor
	err := forecast.DecodeState(format, Predispatch.Format, encoded, &p.state)
	if err == nil {
		p.naive, err = baseline.Naive.New().Load(p.NaiveFormat, p.Naive)
	}
	return &p, err
}

type predictor struct {
	state
	naive forecast.Predictor
}

func (p *predictor) Predict(ctx context.Context, question forecast.Question) (forecast.Prediction, error) {
	view, names := question.View, sources(question.Step)
	runs := make([]market.Foresight, len(names))
	for k, name := range names {
		runs[k] = view.Foresight(name)
	}
	if !slices.ContainsFunc(runs, func(known market.Foresight) bool { return !known.Latest().IsZero() }) {
		return forecast.Prediction{}, market.Errorf(market.InsufficientData, "model predispatch needs %s, and %s has no run of it in the %d days before %s; %s",
			forecast.PredispatchPrice, view.Region().ID, forecast.Recent/market.Day, view.Region().Stamp(view.AsOf()), forecast.HowToGet(forecast.PredispatchPrice))
	}
	prediction, err := p.naive.Predict(ctx, question)
	if err != nil {
		return forecast.Prediction{}, err
	}
	members := make([]forecast.Member, len(names)+1)
	for k, name := range append(names, baseline.Naive.Name) {
		members[k] = forecast.Member{Name: name, Weights: make([]float64, question.Count), Medians: make([]float64, question.Count)}
	}
	var beyond []int
	untried := false
	for i, naive := range prediction.Distributions {
		k, price := firstToCover(runs, question.Start(i), question.Step)
		if k == len(runs) {
			beyond, price = append(beyond, i), naive.Median()
		} else if r := slices.IndexFunc(p.Records, func(r record) bool { return r.Source == names[k] }); r >= 0 {
			prediction.Distributions[i] = p.Records[r].around(price, question.Start(i+1).Sub(runs[k].Latest()), p.Scale)
		} else {
			prediction.Distributions[i], untried = naive.Affine(price-naive.Median(), 1), true
		}
		members[k].Weights[i], members[k].Medians[i] = 1, price
	}
	if beyond != nil {
		prediction.Warnings = append(prediction.Warnings, market.Warnf("beyond_predispatch",
			"no known pre-dispatch run covers %d of the %d intervals, the first at %s; they repeat the same time of the latest day",
			len(beyond), question.Count, view.Region().Stamp(question.Start(beyond[0]))))
	}
	if untried {
		prediction.Warnings = append(prediction.Warnings, market.Warnf("borrowed_errors",
			"too few pre-dispatch runs had an outcome by the fit's cut-off, so the spread around their prices is that of naive until a later fit"))
	}
	if question.Explain {
		prediction.Explanation = explain(members, prediction.Distributions)
	}
	return prediction, nil
}

// firstToCover returns which source has an interval, and its price. It returns their number if none has.
func firstToCover(runs []market.Foresight, start time.Time, step time.Duration) (source int, price float64) {
	for k, known := range runs {
		if price := known.At(start, step); !math.IsNaN(price) {
			return k, price
		}
	}
	return len(runs), math.NaN()
}

// explain keeps the members that serve an interval. Where one does not, it shows the median that was served.
func explain(members []forecast.Member, served []forecast.Distribution) *forecast.Explanation {
	members = slices.DeleteFunc(members, func(member forecast.Member) bool { return !slices.Contains(member.Weights, 1) })
	for _, member := range members {
		for i, distribution := range served {
			if member.Weights[i] == 0 {
				member.Medians[i] = distribution.Median()
			}
		}
	}
	return &forecast.Explanation{Members: members}
}
