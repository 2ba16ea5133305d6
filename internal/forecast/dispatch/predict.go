package dispatch

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// lookback leaves a week of changes over the longest silence.
const lookback = 2*forecast.MaxSilence + 7*market.Day

func (s *state) Predict(_ context.Context, question forecast.Question) (forecast.Prediction, error) {
	const last = 1
	p := pastOf(question.View, (last+1)*market.DispatchStep)
	if math.IsNaN(p[market.Price].Value(last)) {
		return afterSilence(question.View)
	}
	equations, row := s.Equations[0], p.row(last)
	if p.constrained(last) {
		equations = s.Equations[len(s.Equations)-1]
	}
	var values []float64
	for _, coefficients := range equations {
		values = append(values, floats.Dot(coefficients, row[:]))
	}
	slices.Sort(values)
	// Each tail reaches as far again as the last gap between quantiles.
	top := len(values) - 1
	values = slices.Concat([]float64{2*values[0] - values[1]}, values, []float64{2*values[top] - values[top-1]})
	prediction := forecast.Prediction{Distributions: []forecast.Distribution{forecast.FromQuantiles(slices.Concat([]float64{0}, s.Levels, []float64{1}), values)}}
	for _, name := range s.Inputs {
		if math.IsNaN(p[name].Value(last)) {
			prediction.Warnings = append(prediction.Warnings, market.Warnf("missing_input", "the forecast does without the last interval's %s; %s", name, howToGet))
		}
	}
	return prediction, nil
}

// afterSilence adds to the latest price the recent changes over as long a time as has passed since.
func afterSilence(view market.View) (forecast.Prediction, error) {
	past := view.Past(market.Price, market.DispatchStep, lookback)
	known := past.Trim()
	if len(known.Values) == 0 {
		return forecast.Prediction{}, market.Errorf(market.InsufficientData, "%s has no recent five-minute price; %s", view.Region().ID, forecast.HowToImport)
	}
	lead, latest := len(past.Values)-past.Index(known.Span().To)+1, known.Values[len(known.Values)-1]
	outcomes := make([]float64, len(known.Values))
	for i, price := range known.Values {
		outcomes[i] = latest + price - known.Value(i-lead)
	}
	if outcomes = stats.Sorted(outcomes); len(outcomes) < fewestRows {
		outcomes = stats.Sorted(known.Values)
	}
	return forecast.Prediction{
		Distributions: []forecast.Distribution{forecast.FromSample(outcomes)},
		Warnings: []market.Warning{market.Warnf("missing_input",
			"the regressions need the last interval's price, and the latest is %d intervals back, so the forecast is drawn from recent prices instead; %s", lead, howToGet)},
	}, nil
}
