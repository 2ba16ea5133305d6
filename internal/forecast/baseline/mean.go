package baseline

import (
	"context"
	"encoding/json"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// priceNaive adds the second benchmark of Smith and Shively (2018): the training mean for each time of day.
type priceNaive struct {
	naive
	MeanDays int `json:"mean_days"`
}

func (n *priceNaive) Check() error {
	if n.MeanDays == 0 {
		return nil
	}
	return forecast.CheckRange("mean_days", n.MeanDays, 2, 3660)
}

func (n *priceNaive) Windows() forecast.Windows {
	windows := n.naive.Windows()
	if n.MeanDays > 0 {
		windows.Training = time.Duration(n.MeanDays) * market.Day
	}
	return windows
}

type meanFit struct {
	Means  []float64       `json:"means"`
	Spread forecast.Spread `json:"spread"`
}

func (n *priceNaive) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	if n.MeanDays == 0 {
		return n.naive.Fit(ctx, training)
	}
	known, err := pastOf(training.View, training.Series, training.Step, n.Windows().Training)
	if err != nil {
		return forecast.Estimate{}, err
	}
	fit := meanFit{Means: known.region.DailyMeans(known.Series)}
	errors := make([]float64, len(known.Values))
	for i, value := range known.Values {
		errors[i] = value - fit.Means[known.region.TimeOfDay(known.Time(i), known.Step)]
	}
	fit.Spread = forecast.NewSpread(errors)
	state, err := json.Marshal(fit)
	return forecast.Estimate{State: state, Diagnostics: forecast.Diagnostics{Observations: known.Present(), Converged: true}}, err
}

func (n *priceNaive) Load(format int, state []byte) (forecast.Predictor, error) {
	if n.MeanDays == 0 {
		return n.naive.Load(format, state)
	}
	var fit meanFit
	return &fit, forecast.DecodeState(format, Naive.Format, state, &fit)
}

func (f *meanFit) Predict(_ context.Context, question forecast.Question) (forecast.Prediction, error) {
	distributions := make([]forecast.Distribution, question.Count)
	for i := range distributions {
		distributions[i] = f.Spread.Around(f.Means[question.View.Region().TimeOfDay(question.Start(i), question.Step)])
	}
	return forecast.Prediction{Distributions: distributions}, nil
}
