package dispatch_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/dispatch"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

// The next price is planted: a line in what is known, and a uniform error that a constraint widens.
func TestFindsPlantedQuantilesInEachState(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	span, random := testkit.Span(t, region, "2025-01-01", "2025-01-22"), rand.New(rand.NewPCG(1, 2))
	draw := func(size float64) market.Series {
		series := market.NewSeries(span, market.DispatchStep)
		for i := range series.Values {
			series.Values[i] = float64(int(size * random.Float64()))
		}
		return series
	}
	price, demand, available, headroom := draw(100), draw(200), draw(300), draw(3)
	quantile := func(i int, level float64) float64 {
		centre := 20 + 0.7*price.Values[i] + 0.05*(demand.Values[i]-demand.Values[i-1]) - 0.03*(available.Values[i]-available.Values[i-1])
		if headroom.Values[i] == 0 {
			return centre + 30 + 20*(level-0.5)
		}
		return centre + 4*(level-0.5)
	}
	for i := 2; i < len(price.Values); i++ {
		price.Values[i] = quantile(i-1, random.Float64())
	}
	var batches []market.Batch
	for name, series := range map[string]market.Series{market.Price: price, market.Demand: demand, market.AvailableGeneration: available, market.ImportHeadroom: headroom} {
		batches = append(batches, series.Batch(region.ID, name, market.Observed))
	}
	history, cutoff := market.HistoryOf(region, batches), len(price.Values)-30
	task := testkit.Must(forecast.NewTask(dispatch.Quantile, forecast.Price, market.DispatchStep, nil))(t)
	fit := testkit.Must(task.Fit(t.Context(), history.AsOf(price.Time(cutoff)), nil, nil))(t)
	predictor := testkit.Must(task.Model.Load(fit.Format, fit.State))(t)
	predict := func(history *market.History, asOf time.Time) forecast.Forecast {
		return testkit.Must(task.Predict(t.Context(), predictor, history.AsOf(asOf), market.DispatchStep))(t)
	}
	for i := cutoff; i < len(price.Values); i++ {
		got := predict(history, price.Time(i+1).Add(time.Minute))
		for _, level := range []float64{0.1, 0.5, 0.9} {
			if q := got.Distributions[0].Quantile(level); !testkit.Near(q, quantile(i, level), 1.5) || len(got.Warnings) > 0 {
				t.Errorf("after interval %d at %v: got %v, want %v; %v", i, level, q, quantile(i, level), got.Warnings)
			}
		}
	}

	late := predict(history, span.To.Add(market.DispatchStep))
	if latest := price.Values[len(price.Values)-1]; !testkit.Near(late.Distributions[0].Mean(), latest, 0.5) || !market.HasWarning(late.Warnings, "missing_input") {
		t.Errorf("one interval late, after %v: got %v and %v", latest, late.Distributions[0].Mean(), late.Warnings)
	}
	flowless := market.HistoryOf(region, slices.DeleteFunc(batches, func(b market.Batch) bool { return b.Name == market.ImportHeadroom }))
	if got := predict(flowless, span.To); !market.HasWarning(got.Warnings, "missing_input") {
		t.Errorf("with no headroom: got %v", got.Warnings)
	}
}
