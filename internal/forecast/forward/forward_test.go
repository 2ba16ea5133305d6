package forward_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast/forward"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/lognormal"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

const pasaStep = 30 * time.Minute

func queensland(t *testing.T) *market.Region { return testkit.Region(t, "QLD1", market.Settings{}) }

func post(t *testing.T, levels ...forward.Levels) (forward.Curve, error) {
	region := queensland(t)
	return forward.Posted(region, testkit.Time(t, region, "2025-07-01"), pasaStep, levels)
}

func expectWarnings(t *testing.T, c forward.Curve, want string) {
	t.Helper()
	var codes []string
	for _, warning := range c.Warnings {
		codes = append(codes, warning.Code)
	}
	if got := strings.Join(codes, " "); got != want {
		t.Errorf("got the warnings %v, want %q", c.Warnings, want)
	}
}

// The values come from numerical integration of the density.
func TestCurveMatchesQuadrature(t *testing.T) {
	c := testkit.Must(post(t, forward.Levels{POE50: 9000, POE10: 9600, Capacity: 14000}, forward.Levels{POE50: 9000, POE10: 9600, Capacity: 10500}))(t)
	for _, tc := range []struct {
		lognormal.Distribution
		sigma, mean, deviation float64
	}{
		{c.Intervals[0].Plain(), 0.050360, 9011.420, 454.100},
		{c.Intervals[0].Distribution, 0.050360, 9011.420, 454.100},
		{c.Intervals[1].Plain(), 0.050360, 9011.420, 454.100},
		{c.Intervals[1].Distribution, 0.050593, 9009.629, 453.025},
	} {
		if mean, deviation := tc.Moments(); !testkit.Near(tc.Sigma, tc.sigma, 1e-6) || !testkit.Near(mean, tc.mean, 0.001) || !testkit.Near(deviation, tc.deviation, 0.001) {
			t.Errorf("%+v: got %v and %v", tc, mean, deviation)
		}
	}
	expectWarnings(t, c, "")
}

func TestPostedLevelsThatNeedCare(t *testing.T) {
	none := math.NaN()
	c := testkit.Must(post(t, forward.Levels{POE50: 9000, POE10: 9600, Capacity: 9600}, forward.Levels{POE50: 100, POE10: 190, Capacity: none},
		forward.Levels{POE50: 0, POE10: 200, Capacity: none}, forward.Levels{POE50: -300, POE10: -100, Capacity: none}))(t)
	expectWarnings(t, c, "no_root shifted")
	for i, floor := range []float64{0, 0, -1000, -1300} {
		got := c.Intervals[i]
		if got.Truncated || got.Floor != floor || !testkit.Near(got.Quantile(0.5), got.POE50, 1e-9) || !testkit.Near(got.Quantile(0.9), got.POE10, 1e-9) {
			t.Errorf("interval %d: %+v", i, got)
		}
	}
	for want, bad := range map[string]forward.Levels{
		"not above poe50":    {POE50: 9600, POE10: 9000, Capacity: none},
		"above the capacity": {POE50: 9000, POE10: 9600, Capacity: 9599},
		"both be given":      {POE50: none, POE10: 9600, Capacity: none},
		"within":             {POE50: 9000, POE10: 1e300, Capacity: none},
	} {
		_, err := post(t, c.Intervals[0].Levels, bad)
		if market.CodeOf(err) != market.Invalid || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "2025-07-01T00:30:00+10:00") {
			t.Errorf("%+v: got %v", bad, err)
		}
	}
}

// usual is a planted median demand that follows the civil clock. Solar takes it below zero at noon.
func usual(region *market.Region, t time.Time) float64 {
	civil := region.Civil(t)
	value := 1000 + 200*math.Cos(2*math.Pi*float64(civil.YearDay())/365)
	if hour := float64(civil.Hour()); hour > 6 && hour < 18 {
		value -= 1100 * math.Sin(math.Pi*(hour-6)/12)
	}
	if civil.Weekday() == time.Sunday {
		value -= 150
	}
	return value
}

func simulated(t *testing.T, region *market.Region, step time.Duration, from, to string) market.Batch {
	return testkit.Batch(region, market.Demand, step, testkit.Span(t, region, from, to), func(start time.Time) float64 {
		return usual(region, start) + 60*distuv.UnitNormal.Quantile(stats.Uniform(1, uint64(start.Unix())))
	})
}

func build(t *testing.T, history *market.History, asOf string, step, horizon time.Duration) forward.Curve {
	t.Helper()
	view := history.AsOf(testkit.Time(t, history.Region(), asOf))
	return testkit.Must(forward.Build(view, view, step, horizon))(t)
}

func TestStoredDemandRecoversAPlantedPattern(t *testing.T) {
	region := testkit.Berlin(t)
	batch := simulated(t, region, time.Hour, "2020-01-01", "2025-02-01")
	for i := 20000; i < 20200; i++ {
		batch.Values[i] = 5
	}
	history := market.HistoryOf(region, []market.Batch{batch})
	c := build(t, history, "2023-01-10T07:20", 0, 0)
	expectWarnings(t, c, "no_pasa stuck_meter shifted")
	if c.Step != time.Hour || c.Span() != testkit.Span(t, region, "2023-01-10T07:00", "2025-01-10T07:00") {
		t.Fatalf("the curve covers %v at step %v", c.Span(), c.Step)
	}
	var misses []float64
	for i, interval := range c.Intervals {
		misses = append(misses, math.Abs(interval.POE50-usual(region, c.Start(i))))
	}
	// A curve that missed a change of the clock would be out by up to 280 MW.
	if miss := stats.QuickQuantile(misses, 0.95); miss > 40 {
		t.Errorf("one median in twenty is out by %.0f MW", miss)
	}
	levels := []float64{0.1, 0.5, 0.9}
	e := c.Compare(history, levels)
	for l, level := range levels {
		if share := float64(e.Above[l]) / float64(e.Intervals.Count); !testkit.Near(share, 1-level, 0.04) {
			t.Errorf("demand exceeds quantile %v in a share of %v", level, share)
		}
	}
	if e.Intervals.Count != len(c.Intervals) || e.Peaks.Count != 730 || e.Intervals.AbovePOE10 != e.Above[2] {
		t.Errorf("got %+v", e)
	}

	then := slices.Index(batch.Starts, c.First.Unix())
	batch.Starts, batch.Values = batch.Starts[:then], batch.Values[:then]
	for i, blind := range build(t, market.HistoryOf(region, []market.Batch{batch}), "2023-01-10T07:20", 0, 0).Intervals {
		if blind.Distribution != c.Intervals[i].Distribution {
			t.Fatalf("later demand changes interval %d", i)
		}
	}
}

func TestGrowthIsDamped(t *testing.T) {
	region := testkit.Berlin(t)
	span := testkit.Span(t, region, "2020-01-01", "2023-01-01")
	batch := testkit.Batch(region, market.Demand, time.Hour, span, func(start time.Time) float64 { return 5000 + 100*start.Sub(span.To).Hours()/(364*24) })
	c := build(t, market.HistoryOf(region, []market.Batch{batch}), "2023-01-01", 0, 0)
	// By hand: 100 MW a year, shrunk by 728/(728 + 91), of which three quarters go on.
	if rise := c.Intervals[24*500].POE50 - c.Intervals[24*136].POE50; !testkit.Near(rise, 66.7, 1) {
		t.Errorf("the median rises by %v MW in a year", rise)
	}
}

func TestLittleDemand(t *testing.T) {
	region := testkit.Region(t, "IN", market.Settings{Timezone: "Asia/Kolkata", Currency: "INR"})
	history := market.HistoryOf(region, []market.Batch{simulated(t, region, 15*time.Minute, "2025-01-01", "2025-01-09")})
	for _, step := range []time.Duration{15 * time.Minute, time.Hour} {
		c := build(t, history, "2025-01-09", step, 200*market.Day)
		expectWarnings(t, c, "no_pasa short_history shifted")
		if near, far := c.Intervals[0], c.Intervals[len(c.Intervals)-1]; far.POE10-far.POE50 <= near.POE10-near.POE50 {
			t.Errorf("an unseen season has %+v, and a seen one %+v", far, near)
		}
	}
	for _, asOf := range []string{"2024-12-01", "2025-01-07"} {
		view := history.AsOf(testkit.Time(t, region, asOf))
		if _, err := forward.Build(view, view, 0, 0); market.CodeOf(err) != market.InsufficientData {
			t.Errorf("at %s: got %v", asOf, err)
		}
	}
}

// run is a vintage with the series of both levels and of the capacity.
func run(t *testing.T, source, known, from, to string, levels func(start time.Time) forward.Levels) market.Vintage {
	region, step, capacity := queensland(t), market.Day, "pasa_availability"
	switch source {
	case "stpasa":
		step, capacity = pasaStep, market.AvailableGeneration
	case "mtpasa_result":
		capacity = "available_gen50"
	}
	span := testkit.Span(t, region, from, to)
	var poe50, poe10, capacities []float64
	for start := span.From; start.Before(span.To); start = start.Add(step) {
		l := levels(start)
		poe50, poe10, capacities = append(poe50, l.POE50), append(poe10, l.POE10), append(capacities, l.Capacity)
	}
	return market.Vintage{
		Subject: region.ID, Source: source, Known: testkit.Time(t, region, known), Start: span.From, Step: step,
		Series: []market.VintageSeries{{Name: market.Demand, Values: poe50}, {Name: "demand_q90", Values: poe10}, {Name: capacity, Values: capacities}},
	}
}

func flat(poe50, poe10, capacity float64) func(time.Time) forward.Levels {
	return func(time.Time) forward.Levels { return forward.Levels{POE50: poe50, POE10: poe10, Capacity: capacity} }
}

// peaking is at its height in one hour of the day, and otherwise at off.
func peaking(hour int, off forward.Levels) func(time.Time) forward.Levels {
	return func(start time.Time) forward.Levels {
		if start.Hour() == hour {
			return forward.Levels{POE50: 8000, POE10: 9000, Capacity: 10000}
		}
		return off
	}
}

func expectAt(t *testing.T, c forward.Curve, at string, source forward.Source, poe50, poe10, capacity float64) {
	t.Helper()
	got := c.Intervals[testkit.Time(t, c.Region, at).Sub(c.First)/c.Step]
	if got.Source != source || !testkit.Near(got.POE50, poe50, 1e-9) || !testkit.Near(got.POE10, poe10, 1e-9) || !testkit.Near(got.Capacity, capacity, 1e-9) {
		t.Errorf("at %s: got %+v", at, got)
	}
}

func TestPASAIsStretched(t *testing.T) {
	off := forward.Levels{POE50: 4000, POE10: 5400, Capacity: 9000}
	history := market.HistoryOf(queensland(t), nil,
		run(t, "stpasa", "2024-07-07", "2024-07-08", "2024-07-15", func(start time.Time) forward.Levels {
			if start.Weekday() == time.Sunday {
				return peaking(9, off)(start)
			}
			return peaking(7, off)(start)
		}),
		run(t, "stpasa", "2025-01-09", "2025-01-10", "2025-01-17", peaking(18, forward.Levels{POE50: 3000, POE10: 5400, Capacity: 9000})),
		run(t, "stpasa", "2025-01-09T12:00", "2025-01-10", "2025-01-17", peaking(18, forward.Levels{POE50: 5000, POE10: 5400, Capacity: 9000})),
		run(t, "mtpasa_result", "2025-01-08", "2025-01-12", "2026-06-01", flat(7000, 7700, 13000)),
		run(t, "mtpasa", "2025-01-09", "2025-01-12", "2026-03-01", flat(10000, 11000, 14000)),
		run(t, "mtpasa", "2025-01-11", "2025-01-12", "2027-03-01", flat(1, 2, 3)))
	c := build(t, history, "2025-01-10", 0, 0)
	expectWarnings(t, c, "stpasa_levels extended_pasa short_stpasa")
	// By hand: off the peak, the runs average 1/2, 6/10 and 9/10 of their peaks.
	expectAt(t, c, "2025-01-10T03:00", forward.FromSTPASA, 4000, 5400, 9000)
	expectAt(t, c, "2026-01-14T03:00", forward.FromPASA, 5000, 6600, 12600)
	expectAt(t, c, "2026-01-14T18:30", forward.FromPASA, 10000, 11000, 14000)
	expectAt(t, c, "2025-07-09T07:00", forward.FromPASA, 10000, 11000, 14000)
	expectAt(t, c, "2025-07-13T09:00", forward.FromPASA, 10000, 11000, 14000)
	expectAt(t, c, "2026-05-04T09:00", forward.FromPASA, 7000, 7700, 13000) // Labour Day has a Sunday's shape.
	if got := c.Intervals[48*(365+185)+14]; got.Source != forward.FromExtended || got.POE50 != 10000 || got.Truncated {
		t.Errorf("past MTPASA's end: got %+v", got)
	}
	for _, step := range []time.Duration{5 * time.Minute, time.Hour} {
		expectAt(t, build(t, history, "2025-01-10", step, 7*market.Day), "2025-01-14T18:00", forward.FromPASA, 10000, 11000, 14000)
	}
}

func TestAwkwardPASA(t *testing.T) {
	region := queensland(t)
	history := market.HistoryOf(region, nil,
		run(t, "stpasa", "2025-01-09", "2025-01-10", "2025-01-17", peaking(18, forward.Levels{POE50: -400, POE10: -390, Capacity: 9000})),
		run(t, "mtpasa", "2024-11-01", "2025-01-10", "2025-03-01", func(day time.Time) forward.Levels {
			if day.Day() == 20 {
				return forward.Levels{POE50: 9000, POE10: 8000}
			}
			return forward.Levels{POE50: 8000, POE10: 18000, Capacity: 10000}
		}))
	c := build(t, history, "2025-01-10", 0, 14*market.Day)
	expectWarnings(t, c, "extended_pasa bad_pasa stale_pasa crossed_levels no_root shifted")
	expectAt(t, c, "2025-01-21T03:00", forward.FromPASA, -400, -390, 9000)
}

func TestDemandFillsWhatPASALacks(t *testing.T) {
	region := queensland(t)
	batches := []market.Batch{simulated(t, region, pasaStep, "2024-12-01", "2025-01-10")}
	alone := build(t, market.HistoryOf(region, batches), "2025-01-10", 0, 14*market.Day)
	c := build(t, market.HistoryOf(region, batches, run(t, "mtpasa", "2025-01-09", "2025-01-10", "2025-01-17", flat(2000, 2300, 4000))), "2025-01-10", 0, 14*market.Day)
	expectWarnings(t, c, "partial_pasa no_stpasa short_history shifted")
	peak := 0
	for i := range 48 {
		if alone.Intervals[i].POE50 > alone.Intervals[peak].POE50 {
			peak = i
		}
	}
	if got := c.Intervals[peak]; got.Source != forward.FromMTPASA || got.POE50 != 2000 || got.Capacity != 4000 || !got.Truncated {
		t.Errorf("the first day's peak is %+v", got)
	}
	if got, want := c.Intervals[7*48], alone.Intervals[7*48]; got.Source != forward.FromDemand || got.Distribution != want.Distribution {
		t.Errorf("past MTPASA's end: got %+v, want %+v", got, want)
	}
}
