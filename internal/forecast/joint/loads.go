package joint

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/forecast/load/ensemble"
	"github.com/meritcast/meritcast/internal/market"
)

// loadModels begin with the default, and end with the one that needs the least history.
var loadModels = []*forecast.Spec{ensemble.Auto, baseline.LoadNaive}

func findLoadModel(name string) (*forecast.Spec, error) {
	if at := slices.IndexFunc(loadModels, func(spec *forecast.Spec) bool { return spec.Name == name }); at >= 0 {
		return loadModels[at], nil
	}
	return nil, market.Errorf(market.Invalid, "params: load_model is %s and must be auto or naive", market.Quote(name))
}

// loadFit is a fit of a region's load, with the model's default parameters.
type loadFit struct {
	Model  string          `json:"model"`
	Format int             `json:"format"`
	State  json.RawMessage `json:"state"`

	task      forecast.Task
	predictor forecast.Predictor
}

func loadTask(model string, step time.Duration) (forecast.Task, error) {
	spec, err := findLoadModel(model)
	if err != nil {
		return forecast.Task{}, err
	}
	return forecast.NewTask(spec, forecast.Load, step, nil)
}

func (f *Fit) fitLoads(ctx context.Context, s *sample, model string) (warnings []market.Warning, err error) {
	fitWith := func(model string, view market.View) (forecast.Fit, error) {
		task, err := loadTask(model, f.Step)
		if err != nil {
			return forecast.Fit{}, err
		}
		fit, err := task.Fit(ctx, view, nil, nil)
		if err == nil {
			f.Loads = append(f.Loads, loadFit{Model: model, Format: fit.Format, State: fit.State})
		}
		return fit, err
	}
	for _, view := range s.views {
		fit, err := fitWith(model, view)
		if simplest := loadModels[len(loadModels)-1].Name; forecast.LacksData(err) && model != simplest {
			warnings = passOn(warnings, view, market.Warnf("short_history", "it comes from %s, as there is too little demand for %s", simplest, model))
			fit, err = fitWith(simplest, view)
		}
		if err != nil {
			return nil, err
		}
		warnings = passOn(warnings, view, fit.Diagnostics.Warnings...)
	}
	return warnings, nil
}

// passOn adds a load model's warnings, but only the first region's of each kind.
func passOn(warnings []market.Warning, view market.View, more ...market.Warning) []market.Warning {
	for _, warning := range more {
		if !market.HasWarning(warnings, warning.Code) {
			warnings = append(warnings, market.Warnf(warning.Code, "in the load forecast of %s, %s", view.Region().ID, warning.Message))
		}
	}
	return warnings
}

func (f *Fit) loadPredictors() (err error) {
	for i := 0; err == nil && i < len(f.Loads); i++ {
		l := &f.Loads[i]
		if l.task, err = loadTask(l.Model, f.Step); err == nil {
			l.predictor, err = l.task.Model.Load(l.Format, l.State)
		}
	}
	return err
}

// forecastLoads puts the median of each region's load forecast wherever the future's demand is not in view.
func (f *Fit) forecastLoads(ctx context.Context, views []market.View, future panel) (warnings []market.Warning, err error) {
	for j, l := range f.Loads {
		demands := future.demands[j]
		if !slices.ContainsFunc(demands, math.IsNaN) {
			continue
		}
		if _, err := l.task.ChooseStep(views[j], f.Step); err != nil {
			return nil, err
		}
		predicted, err := l.task.Predict(ctx, l.predictor, views[j], time.Duration(len(demands))*f.Step)
		if err != nil {
			return nil, err
		}
		for t, demand := range demands {
			if math.IsNaN(demand) {
				demands[t] = predicted.Distributions[t].Median()
			}
		}
		warnings = passOn(warnings, views[j], predicted.Warnings...)
	}
	return warnings, nil
}
