package baseline_test

import (
	"math"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

// A price is 100 × the day of the month + the hour, so each value says where it came from.
// 14:00 is missing on the 9th, and 15:00 on every day.
func TestByHand(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	span := testkit.Span(t, region, "2024-01-01", "2024-01-10T12:00")
	view := market.HistoryOf(region, []market.Batch{testkit.Batch(region, market.Price, time.Hour, span, func(start time.Time) float64 {
		if start.Day() == 9 && start.Hour() == 14 || start.Hour() == 15 {
			return math.NaN()
		}
		return float64(100*start.Day() + start.Hour())
	})}).AsOf(span.To)

	for _, tc := range []struct {
		spec          *forecast.Spec
		params, start string
		level, want   float64
	}{
		{baseline.Naive, "", "2024-01-10T13:00", 0.5, 913},
		{baseline.Naive, "", "2024-01-10T14:00", 0.5, 814},
		{baseline.Naive, "", "2024-01-10T15:00", 0.5, 1011}, // The latest price.
		{baseline.Naive, "", "2024-01-16T11:00", 0.5, 1011},
		{baseline.Naive, "", "2024-01-16T13:00", 0.9, 913}, // Its errors never vary.
		{baseline.Naive, "{}", "2024-01-10T13:00", 0.5, 913},
		{baseline.Naive, `{"mean_days": 30}`, "2024-01-16T11:00", 0.5, 561},
		{baseline.Naive, `{"mean_days": 4}`, "2024-01-10T14:00", 0.5, 714},
		{baseline.History, "", "2024-01-10T13:00", 0.5, 513},
		{baseline.History, "", "2024-01-10T14:00", 0.5, 464},
		{baseline.History, "", "2024-01-10T15:00", 0, 100}, // All times of day.
		{baseline.History, "", "2024-01-16T11:00", 0.9, 921},
		{baseline.History, `{"days": 3}`, "2024-01-16T13:00", 0.25, 763},
	} {
		task := testkit.Must(forecast.NewTask(tc.spec, forecast.Price, time.Hour, []byte(tc.params)))(t)
		fit := testkit.Must(task.Fit(t.Context(), view, nil, nil))(t)
		result := testkit.Must(task.Predict(t.Context(), testkit.Must(task.Model.Load(fit.Format, fit.State))(t), view, 7*market.Day))(t)
		got := result.Distributions[testkit.Time(t, region, tc.start).Sub(result.First)/time.Hour].Quantile(tc.level)
		if !testkit.Near(got, tc.want, 1e-9) || result.Warnings[len(result.Warnings)-1].Code != "gaps" {
			t.Errorf("%s at %s: got %v and %v, want %v", tc.spec.Name, tc.start, got, result.Warnings, tc.want)
		}
	}
}
