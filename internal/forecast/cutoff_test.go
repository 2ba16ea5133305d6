package forecast_test

import (
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/auto"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestCutoff(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	prices := testkit.Batch(region, market.Price, 30*time.Minute, testkit.Span(t, region, "2024-01-03", "2024-01-20"), flat)
	history := market.HistoryOf(region, []market.Batch{prices})
	task := testkit.Must(forecast.NewTask(baseline.Naive, forecast.Price, 30*time.Minute, nil))(t)

	// 1970-01-01 was a Thursday, so a weekly grid falls on Thursdays: here the 4th, 11th and 18th.
	for asOf, want := range map[string]string{
		"2024-01-11T00:00": "2024-01-11",
		"2024-01-17T23:55": "2024-01-11",
		"2024-01-09T12:00": "2024-01-09", // The 4th has one day before it, and the model needs two.
		"2024-01-05T00:00": "2024-01-05",
	} {
		if got := testkit.Must(task.Cutoff(history.AsOf(testkit.Time(t, region, asOf)), 7))(t); !got.Equal(testkit.Time(t, region, want)) {
			t.Errorf("as of %s: got %s, want %s", asOf, got, want)
		}
	}
	for asOf, want := range map[string]string{"2024-01-04T18:00": "needs 2 days of price at step 30m", "2024-01-28": "no price in the 7 days before"} {
		_, err := task.Cutoff(history.AsOf(testkit.Time(t, region, asOf)), 7)
		if market.CodeOf(err) != market.InsufficientData || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "meritcast import") {
			t.Errorf("as of %s: got %v", asOf, err)
		}
	}
	if _, err := task.ChooseStep(history.AsOf(testkit.Time(t, region, "2024-01-10")), 5*time.Minute); market.CodeOf(err) != market.Unsupported {
		t.Errorf("a step finer than the data: got %v", err)
	}
}

func flat(time.Time) float64 { return 50 }

func TestTheDefaultStepWaitsForFinerDataToSuffice(t *testing.T) {
	region := testkit.Berlin(t)
	history := market.HistoryOf(region, []market.Batch{
		testkit.Batch(region, market.Price, time.Hour, testkit.Span(t, region, "2025-09-01", "2025-10-01"), flat),
		testkit.Batch(region, market.Price, 15*time.Minute, testkit.Span(t, region, "2025-10-01", "2025-10-20"), flat),
	})
	task := testkit.Must(forecast.NewTask(auto.Price, forecast.Price, 15*time.Minute, nil))(t)
	for asOf, want := range map[string]time.Duration{"2025-09-20": time.Hour, "2025-10-10T23:00": time.Hour, "2025-10-11": 30 * time.Minute} {
		if got := testkit.Must(task.ChooseStep(history.AsOf(testkit.Time(t, region, asOf)), 0))(t); got != want {
			t.Errorf("as of %s: got %s, want %s", asOf, got, want)
		}
	}
	if err := task.CheckHistory(history.AsOf(testkit.Time(t, region, "2025-10-02"))); err == nil || !strings.Contains(err.Error(), "coarser step") {
		t.Errorf("got %v", err)
	}
}

func TestAMissingMonthIsReportedAndStopsNothing(t *testing.T) {
	region := testkit.Berlin(t)
	history := market.HistoryOf(region, []market.Batch{
		testkit.Batch(region, market.Price, time.Hour, testkit.Span(t, region, "2025-02-01", "2025-03-01"), flat),
		testkit.Batch(region, market.Price, time.Hour, testkit.Span(t, region, "2025-04-01", "2025-05-01"), flat),
	})
	task := testkit.Must(forecast.NewTask(auto.Price, forecast.Price, time.Hour, nil))(t)
	first := testkit.Time(t, region, "2025-04-02")
	for day := range 28 {
		view := history.AsOf(region.AddDays(first, day))
		cutoff := testkit.Must(task.Cutoff(view, auto.Price.RefitDays))(t)
		if day%14 == 0 {
			fit := testkit.Must(task.Fit(t.Context(), view.Rewind(cutoff), nil, nil))(t)
			result := testkit.Must(task.Predict(t.Context(), testkit.Must(task.Model.Load(fit.Format, fit.State))(t), view, market.Day))(t)
			if median := result.Distributions[12].Median(); !testkit.Near(median, 50, 0.5) {
				t.Errorf("as of %s the median is %v", view.AsOf(), median)
			}
		}
	}
	task = testkit.Must(forecast.NewTask(baseline.History, forecast.Price, time.Hour, nil))(t)
	result := testkit.Must(task.Predict(t.Context(), testkit.Must(task.Model.Load(1, []byte("{}")))(t), history.AsOf(first), market.Day))(t)
	if w := result.Warnings; len(w) != 2 || w[0].Code != "short_history" || !strings.HasPrefix(w[1].Message, "144 intervals") {
		t.Errorf("got %v", w)
	}
}
