package backtest

import (
	"context"
	"fmt"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// Refitter takes one task through a history, origin by origin, and fits it
// again at each new cut-off. The zero value is ready to use.
type Refitter struct {
	memo      forecast.Memo
	cutoff    time.Time
	predictor forecast.Predictor
}

// Cutoff returns that of the latest fit, or zero if there is none.
func (r *Refitter) Cutoff() time.Time { return r.cutoff }

// Restart prepares for a jump to another origin. It keeps only what makes fits cheaper.
func (r *Refitter) Restart() { *r = Refitter{memo: r.memo} }

// Cutoffs are those of the fits that one [Refitter] makes on its way through all origins.
type Cutoffs []time.Time

// Add takes the [Refitter.Cutoff] after each origin in turn, whichever refitter had that origin.
func (c *Cutoffs) Add(cutoff time.Time) {
	if count := len(*c); !cutoff.IsZero() && (count == 0 || !cutoff.Equal((*c)[count-1])) {
		*c = append(*c, cutoff)
	}
}

// Forecast predicts from view. warn gets every warning of the fit and the
// forecast, worded for a caller that keeps only the first of a kind.
func (r *Refitter) Forecast(
	ctx context.Context, task forecast.Task, refitDays int, view market.View, horizon time.Duration, warn func(market.Warning),
) (forecast.Forecast, error) {
	report := func(at time.Time, warnings []market.Warning) {
		for _, warning := range warnings {
			warning.Message = fmt.Sprintf("first for %s at %s: %s", task.Spec.Name, view.Region().Stamp(at), warning.Message)
			warn(warning)
		}
	}
	cutoff, err := task.Cutoff(view, refitDays)
	if err != nil {
		return forecast.Forecast{}, err
	}
	if !cutoff.Equal(r.cutoff) {
		warnings, err := r.refit(ctx, task, view.Rewind(cutoff))
		if err != nil {
			return forecast.Forecast{}, err
		}
		report(r.cutoff, warnings)
	}
	predicted, err := task.Predict(ctx, r.predictor, view, horizon)
	if err == nil {
		report(view.AsOf(), predicted.Warnings)
	}
	return predicted, err
}

func (r *Refitter) refit(ctx context.Context, task forecast.Task, view market.View) ([]market.Warning, error) {
	fit, err := task.Fit(ctx, view, &r.memo, nil)
	if err != nil {
		return nil, err
	}
	predictor, err := task.Model.Load(fit.Format, fit.State)
	if err != nil {
		return nil, err
	}
	r.predictor, r.cutoff = predictor, view.AsOf()
	return fit.Diagnostics.Warnings, nil
}
