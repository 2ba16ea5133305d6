package forecast_test

import (
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestCutoff(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	prices := testkit.Batch(region, market.Price, 30*time.Minute, testkit.Span(t, region, "2024-01-03", "2024-01-20"), func(time.Time) float64 { return 50 })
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
