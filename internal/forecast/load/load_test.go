package load_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func codes(warnings []market.Warning) (all []string) {
	for _, warning := range warnings {
		all = append(all, warning.Code)
	}
	return all
}

func TestFaultyDemandIsBlankedAndFlagged(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	span := testkit.Span(t, region, "2025-01-01", "2025-01-29")
	usual := func(i int) float64 {
		return 6000 + 1000*math.Sin(float64(i)*math.Pi/12) + 50*stats.Uniform(1, uint64(i))
	}
	between := func(from, to int, value float64) func(int) float64 {
		return func(i int) float64 {
			if i >= from && i < to {
				return value
			}
			return usual(i)
		}
	}
	for name, tc := range map[string]struct {
		demand  func(hour int) float64
		blanked int
		want    []string
	}{
		"clean":                  {usual, 0, nil},
		"stuck for 6 hours":      {between(100, 106, 6200), 6, []string{"stuck_meter"}},
		"stuck for 12 days":      {between(100, 388, 6200), 288, []string{"stuck_meter"}},
		"level for 3 readings":   {between(100, 103, 6200), 0, nil},
		"zero for a day":         {between(100, 124, 0), 24, []string{"stuck_meter"}},
		"a reading in kW":        {between(100, 101, 6e6), 1, []string{"wild_demand"}},
		"a last reading of zero": {between(671, 672, 0), 1, []string{"wild_demand"}},
		"a gap of two days":      {between(100, 148, math.NaN()), 48, []string{"training_gaps"}},
		"a heatwave":             {func(i int) float64 { return usual(i) + 4000*math.Exp(-math.Pow(float64(i-400)/6, 2)) }, 0, nil},
		"a new smelter":          {func(i int) float64 { return usual(i) + 5000*stats.Indicator(i >= 660) }, 0, nil},
		"a flat load":            {func(int) float64 { return 40 }, 0, nil},
		"a plant shut at night":  {func(i int) float64 { return usual(i) * stats.Indicator(i%24 >= 8) }, 0, nil},
	} {
		batch := testkit.Batch(region, market.Demand, time.Hour, span, func(start time.Time) float64 { return tc.demand(int(start.Sub(span.From).Hours())) })
		demand := testkit.Must(load.PastDemand(market.HistoryOf(region, []market.Batch{batch}).AsOf(span.To), time.Hour, 28*market.Day))(t)
		if blanked, got := len(demand.Values)-demand.Present(), codes(demand.FitWarnings()); blanked != tc.blanked || !slices.Equal(got, tc.want) {
			t.Errorf("%s: %d blanked, with warnings %v", name, blanked, got)
		}
	}
}

// By hand. Hourly readings of 10, 12, 14… stand for the hours' midpoints, so their half-hours are 0.5 either side.
func TestTemperatureIsObservedThenForeseen(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	span := testkit.Span(t, region, "2025-01-01", "2025-01-01T10:00")
	asOf := span.From.Add(5 * time.Hour)
	observed := testkit.Batch(region, market.Temperature, time.Hour, span, func(start time.Time) float64 {
		if start.Hour() == 2 {
			return -9999
		}
		return 10 + 2*float64(start.Hour())
	})
	run := func(known time.Time, value float64) market.Vintage {
		return market.Vintage{
			Subject: region.ID, Source: market.WeatherSource, Known: known, Start: span.From, Step: time.Hour,
			Series: []market.VintageSeries{{Name: market.Temperature, Values: slices.Repeat([]float64{value}, 8)}},
		}
	}
	history := market.HistoryOf(region, []market.Batch{observed}, run(span.From, 25), run(asOf, 30), run(asOf.Add(time.Second), 35))
	got := load.ReadTemperature(history.AsOf(asOf), 30*time.Minute, span)
	want := []float64{10, 10.5, 11.5, 12.5, 13.5, 14.5, 15.5, 16.5, 17.5, 18, 30, 30, 30, 30, 30, 30}
	if !slices.Equal(got.Trim().Values, want) || got.Sources[9] != load.Observed || got.Sources[10] != load.Foreseen || got.Sources[16] != load.Unknown {
		t.Errorf("got %v from %v", got.Values, got.Sources)
	}
	if warned := codes(got.Warnings(span.From)); !slices.Equal(warned, []string{"impossible_temperature"}) || got.Warnings(asOf) != nil {
		t.Errorf("the warnings are %v", warned)
	}
	if seen := load.ReadTemperature(history.AsOf(asOf, market.Temperature), time.Hour, span); seen.Values[9] != 28 {
		t.Errorf("hindsight gives %v", seen.Values)
	}
}

// By hand: after days at 20, 20 and 26, the usual is 22, and the next day keeps 0.55 of the 4 degrees above it.
func TestAnUnknownTemperatureFadesToTheUsual(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	span := testkit.Span(t, region, "2025-01-01", "2025-01-05")
	batch := testkit.Batch(region, market.Temperature, time.Hour, span, func(start time.Time) float64 {
		return 20 + 6*stats.Indicator(start.Day() == 3) + float64(start.Hour())/10
	})
	filled, ok := load.ReadTemperature(market.HistoryOf(region, []market.Batch{batch}).AsOf(span.To.Add(-market.Day)), time.Hour, span).Filled()
	if got := filled.Values[3*24+10]; !ok || !testkit.Near(got, 22+0.55*4+1, 1e-9) {
		t.Errorf("got %v", got)
	}
}

func TestTheGridFollowsTheCivilClock(t *testing.T) {
	sydney := testkit.Region(t, "NSW1", market.Settings{})
	// Market time stays at UTC+10, and each value is its own market hour.
	for from, want := range map[string][]float64{
		"2024-10-05": {0, 1, 1, 2, 3},  // 02:00 is skipped.
		"2025-04-05": {23, 0, 2, 3, 4}, // 02:00 comes twice.
	} {
		start := testkit.Time(t, sydney, from)
		series := market.NewSeries(market.Span{From: start, To: start.Add(2 * market.Day)}, time.Hour)
		for i := range series.Values {
			series.Values[i] = float64(i % 24)
		}
		grid := load.NewGrid(sydney, time.Hour, series.Span())
		if got := grid.Lay(series)[24:29]; !slices.Equal(got, want) || grid.Date(1).Weekday() != time.Sunday {
			t.Errorf("the day after %s starts with %v on %s", from, got, grid.Date(1))
		}
	}
	if grid := load.NewGrid(sydney, time.Hour, testkit.Span(t, sydney, "2024-12-24", "2024-12-25")); grid.IsHoliday(0) || !grid.IsHoliday(1) {
		t.Error("Christmas is not on the grid's second day")
	}
}

func TestTheScaleIsALogarithmThatSurvivesNegativeDemand(t *testing.T) {
	if got := load.NewScale([]float64{4000, 9000}).Compress(5000); got != math.Log(5000) {
		t.Errorf("got %v", got)
	}
	testkit.CheckProperty(t, func(t *rapid.T) {
		demand := rapid.Float64Range(-2000, 40000)
		scale, value := load.NewScale(rapid.SliceOfN(demand, 1, 20).Draw(t, "history")), demand.Draw(t, "value")
		if back := scale.Expand(scale.Compress(value)); !testkit.Near(back, value, 1e-6) || scale.Compress(value+1) <= scale.Compress(value) {
			t.Fatalf("%+v takes %v to %v", scale, value, back)
		}
	})
}
