package rolling_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/schedule/site"
	"github.com/meritcast/meritcast/internal/service/rolling"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

// The day after the gap has its prices, but no model can forecast it.
func TestASplitReplayHasTheBitsOfAWholeOne(t *testing.T) {
	north := simulate.Markets()[0]
	region := north.Region
	history := market.HistoryOf(region, append(
		north.Batches(testkit.Span(t, region, "2025-01-01", "2025-01-13")), north.Batches(testkit.Span(t, region, "2025-01-21T23:00", "2025-01-27"))...))
	battery := testkit.Must(site.Parse([]byte(`{"timezone": "Australia/Sydney", "assets": [{"type": "battery", "name": "b", "power_mw": 1, "capacity_mwh": 2}]}`)))(t)
	task := testkit.Must(forecast.NewTask(baseline.Naive, forecast.Price, time.Hour, nil))(t)
	plan := backtest.Plan{Region: region, Tasks: []forecast.Task{task}, Origins: testkit.Span(t, region, "2025-01-09", "2025-01-27")}
	prepare := func() (schedule.Backtest, rolling.Models) {
		model := &rolling.Model{Task: task, History: history, RefitDays: 3}
		return schedule.Backtest{
			Site: battery, Region: region, Span: plan.Origins, Step: time.Hour, Replan: 12 * time.Hour,
			Actual: history.Series(market.Price, time.Hour, testkit.Span(t, region, "2025-01-01", "2025-01-28")), Models: []schedule.Forecaster{model.Forecaster()},
		}, rolling.Models{model}
	}
	describe := func(outcome schedule.Outcome, logs []rolling.Log) string {
		return string(testkit.Must(json.Marshal(logs))(t)) + string(testkit.Must(json.Marshal(outcome))(t))
	}
	split := func() *rolling.Split {
		b, models := prepare()
		return testkit.Must(rolling.NewSplit(b, models, plan))(t)
	}
	whole, models := prepare()
	outcome := testkit.Must(whole.Run(t.Context()))(t)
	want := describe(*outcome, models.Logs())
	if !strings.Contains(want, "skipped_origins") || !strings.Contains(want, "skipped_days") {
		t.Fatalf("the case is too easy: %s", want)
	}

	for _, ownersShare := range []int{1, 2, 100} {
		owner, helper, ignore := split(), split(), func(float64) {}
		prepared := map[int][]byte{}
		for part := owner.Count() - 1; part > 0; part-- {
			if part%ownersShare != 0 {
				prepared[part] = testkit.Must(helper.Prepare(t.Context(), part, ignore))(t)
			}
		}
		var err error
		for part := 0; part < owner.Count() && err == nil; part++ {
			if prepared[part] != nil {
				err = owner.Merge(part, prepared[part])
			} else {
				err = owner.Advance(t.Context(), part, ignore)
			}
		}
		if got := describe(testkit.Must(owner, err)(t).Result()); got != want || owner.Count() < 6 {
			t.Errorf("with one in %d of %d parts left to the owner: got\n%s, want\n%s", ownersShare, owner.Count(), got, want)
		}
	}
}
