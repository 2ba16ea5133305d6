package backtest_test

import (
	"crypto/sha256"
	"encoding/json"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func noisy(start time.Time) float64 { return 500*stats.Uniform(1, uint64(start.Unix())) - 50 }

// The origins cross a change of clocks, and a gap so long that some are skipped.
func TestASplitRunHasTheBitsOfAWholeOne(t *testing.T) {
	berlin := testkit.Berlin(t)
	gap := testkit.Span(t, berlin, "2025-04-02", "2025-04-11")
	history := hourly(berlin, testkit.Span(t, berlin, "2025-03-20", "2025-04-16"), func(start time.Time) float64 {
		if !start.Before(gap.From) && start.Before(gap.To) {
			return math.NaN()
		}
		return noisy(start)
	})
	plan := newPlan(t, berlin, time.Hour, "2025-03-28", "2025-04-16", baseline.History)
	plan.Horizon, plan.RefitDays = 4*time.Hour, 3
	outcome := func(run func(row func(backtest.Row) error) (backtest.Result, error)) string {
		var text strings.Builder
		table := backtest.NewCSV(&text, plan.Readout)
		result := testkit.Must(run(table.Write))(t)
		if err := table.Flush(); err != nil {
			t.Fatal(err)
		}
		return string(testkit.Must(json.Marshal(result))(t)) + text.String()
	}
	want := outcome(func(row func(backtest.Row) error) (backtest.Result, error) {
		return backtest.Run(t.Context(), history, plan, backtest.Observer{Row: row})
	})
	if !strings.Contains(want, "skipped_origins") || !strings.Contains(want, `"fits":6`) {
		t.Fatalf("the case is too easy: %.400s", want)
	}

	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 12 {
		got := outcome(func(row func(backtest.Row) error) (backtest.Result, error) {
			owner := testkit.Must(backtest.NewSplit(history, plan, row))(t)
			workers := []*backtest.Split{owner, testkit.Must(backtest.NewSplit(history, plan, nil))(t)}
			prepared := map[int][]byte{}
			for _, part := range random.Perm(owner.Count())[:random.IntN(owner.Count())] {
				prepared[part] = testkit.Must(workers[random.IntN(2)].Prepare(t.Context(), part, nil))(t)
			}
			var err error
			for part := 0; part < owner.Count() && err == nil; part++ {
				if prepared[part] != nil {
					err = owner.Merge(part, prepared[part])
				} else {
					err = owner.Advance(t.Context(), part, nil)
				}
			}
			return testkit.Must(owner, err)(t).Result()
		})
		if got != want {
			t.Fatalf("trial %d: got %.2000s, want %.2000s", trial, got, want)
		}
	}
}

func TestPartsStartAtCutoffsAndStaySmall(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	plan := newPlan(t, region, time.Hour, "2024-01-01", "2024-01-20", baseline.Naive)
	slow := *baseline.Naive
	slow.Instant, plan.Tasks[0].Spec = false, &slow
	var origins []time.Time
	for day := range 19 {
		origins = append(origins, region.AddDays(plan.Origins.From, day))
	}
	// Weekly cut-offs fall on Thursdays, as 1970 began on one. 2024 began on a Monday.
	for most, want := range map[int]string{100: "[0,3,10,17,19]", 5: "[0,3,8,10,15,17,19]"} {
		if got := string(testkit.Must(json.Marshal(plan.Cut(origins, most)))(t)); got != want {
			t.Errorf("at most %d: got %s, want %s", most, got, want)
		}
	}
	plan.Origins.To = plan.Origins.From.AddDate(backtest.MaxYears, 0, 0)
	if split := testkit.Must(backtest.NewSplit(market.NewHistory(region, nil), plan, nil))(t); split.Count() < 32 || split.Count() > 64 {
		t.Errorf("thirty years have %d parts", split.Count())
	}
}

func TestADigestChangesWithWhateverABacktestReads(t *testing.T) {
	type inputs struct {
		settings    market.Settings
		price, run  float64
		flow, level float64
	}
	digest := func(in inputs) string {
		region := testkit.Region(t, "QLD1", in.settings)
		span := testkit.Span(t, region, "2024-01-01", "2024-01-02")
		batches := []market.Batch{testkit.Batch(region, market.Price, time.Hour, span, func(time.Time) float64 { return in.price })}
		history := market.HistoryOf(region, batches, market.Vintage{
			Subject: region.ID, Source: market.PredispatchSource, Known: span.From, Start: span.From, Step: time.Hour,
			Series: []market.VintageSeries{{Name: market.Price, Values: []float64{in.run}}},
		})
		flows := market.NewFlowTracks(span)
		flows.Add(market.Flow{Interconnector: "link", Start: span.From, Step: time.Hour, Target: in.flow})
		plan := newPlan(t, region, time.Hour, "2024-01-02", "2024-01-03", baseline.Naive)
		plan.Readout.Levels[0] += in.level
		sum := sha256.New()
		plan.Digest(sum)
		history.InNetwork(market.Network{Flows: flows}).Digest(sum)
		return string(sum.Sum(nil))
	}
	plain := digest(inputs{})
	for _, in := range []inputs{{}, {price: 1}, {run: 1}, {flow: 1}, {level: 0.01}, {settings: market.Settings{Holidays: []string{"2024-01-02"}}}} {
		if unchanged := in.price+in.run+in.flow+in.level == 0 && in.settings.Holidays == nil; (digest(in) == plain) != unchanged {
			t.Errorf("wrong for %+v", in)
		}
	}
}
