package scenario_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

const origin = "2024-09-01T06:00"

var uniform = forecast.FromSample([]float64{0, 1})

// planted returns hourly prices that depart from 100 by a mix of two autoregressions with the given
// memory. The first is the same for every seed, and shared is its weight.
func planted(t *testing.T, from, to string, memory, shared float64, seed uint64) *market.History {
	region, own, parts := testkit.Berlin(t), rand.New(rand.NewPCG(seed, 1)), [2]float64{}
	common := rand.New(rand.NewPCG(0, 0))
	kept := testkit.Span(t, region, from, to)
	batch := testkit.Batch(region, market.Price, time.Hour, testkit.Span(t, region, "2024-01-01", to), func(start time.Time) float64 {
		if parts = [2]float64{memory*parts[0] + common.NormFloat64(), memory*parts[1] + own.NormFloat64()}; start.Before(kept.From) {
			return math.NaN()
		}
		return 100 + shared*parts[0] + math.Sqrt(1-shared*shared)*parts[1]
	})
	return market.HistoryOf(region, []market.Batch{batch})
}

func marginOf(t *testing.T, name string, history *market.History, count int, d forecast.Distribution) scenario.Margin {
	view := history.AsOf(testkit.Time(t, history.Region(), origin))
	f := forecast.Forecast{First: view.AsOf(), Step: time.Hour}
	f.Distributions = slices.Repeat([]forecast.Distribution{d}, count)
	return scenario.Margin{Name: name, Forecast: f, Errors: scenario.PastErrors(view, market.Price, time.Hour, count)}
}

func column(paths scenario.Paths, i int) (values []float64) {
	for _, path := range paths {
		values = append(values, path[i])
	}
	return values
}

// correlation is the mean over the intervals of that between a and b, lag intervals later.
func correlation(a, b scenario.Paths, lag int) (mean float64) {
	for i := range len(a[0]) - lag {
		mean += stat.Correlation(column(a, i), column(b, i+lag), nil) / float64(len(a[0])-lag)
	}
	return mean
}

func TestPlantedDependenceIsRecovered(t *testing.T) {
	var margins []scenario.Margin
	for seed, series := range []struct{ memory, shared float64 }{{0.9, 1}, {0.9, 0.8}, {0.9, -0.8}, {0, 0}} {
		margins = append(margins, marginOf(t, string(rune('a'+seed)), planted(t, "2024-01-01", "2024-09-02", series.memory, series.shared, uint64(seed)), 24, uniform))
	}
	c := scenario.Join(margins...)
	drawn := testkit.Must(c.Draw(t.Context(), 2000, 1))(t)
	for name, tc := range map[string]struct{ got, want, within float64 }{
		// The rule of thumb has a tenth of the weight, and ties no series to another.
		"together":  {correlation(drawn[0], drawn[1], 0), 0.9 * 0.8, 0.1},
		"opposed":   {correlation(drawn[0], drawn[2], 0), -0.9 * 0.8, 0.1},
		"unrelated": {correlation(drawn[0], drawn[3], 0), 0, 0.1},
		"lasting":   {correlation(drawn[0], drawn[0], 4), math.Pow(0.9, 4), 0.1},
		"fleeting":  {correlation(drawn[3], drawn[3], 4), 0, 0.1},
	} {
		if !testkit.Near(tc.got, tc.want, tc.within) {
			t.Errorf("%s: got %.3f, want %.3f", name, tc.got, tc.want)
		}
	}
	if c.Days() != 182 || c.Warnings() != nil {
		t.Errorf("got %d days and %v", c.Days(), c.Warnings())
	}
}

func TestPathsKeepTheirMargins(t *testing.T) {
	spiky := forecast.FromQuantiles([]float64{0, 0.1, 0.9, 0.999, 1}, []float64{-1000, 0, 200, 900, 17500})
	c := scenario.Join(marginOf(t, "a", planted(t, "2024-01-01", "2024-09-02", 0.9, 1, 1), 30, spiky))
	many := testkit.Must(c.Draw(t.Context(), 4000, 1))(t)[0]
	// Few paths are plain draws, which match only over many seeds.
	var few scenario.Paths
	for seed := range uint64(80) {
		few = append(few, testkit.Must(c.Draw(t.Context(), 50, seed))(t)[0]...)
	}
	for i := range 30 {
		for _, level := range []float64{0.01, 0.1, 0.5, 0.9, 0.99} {
			share := func(paths scenario.Paths) float64 {
				below, _ := slices.BinarySearch(stats.Sorted(column(paths, i)), spiky.Quantile(level))
				return float64(below) / 4000
			}
			if !testkit.Near(share(many), level, 0.001) || !testkit.Near(share(few), level, 0.03) {
				t.Errorf("interval %d: %v and %v lie below the level %v", i, share(many), share(few), level)
			}
		}
		if got := stats.Mean(column(many, i)); !testkit.Near(got, spiky.Mean(), 1e-6) {
			t.Errorf("interval %d has the mean %v, not %v", i, got, spiky.Mean())
		}
	}
}

func TestPathsFollowFromThePastAndTheSeed(t *testing.T) {
	draw := func(to string, seed uint64) []scenario.Paths {
		a, b := planted(t, "2024-06-01", to, 0.9, 1, 1), planted(t, "2024-06-01", to, 0.5, 0.5, 2)
		return testkit.Must(scenario.Join(marginOf(t, "a", a, 60, uniform), marginOf(t, "b", b, 60, uniform)).Draw(t.Context(), 100, seed))(t)
	}
	first := draw(origin, 1)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	if !reflect.DeepEqual(first, draw("2024-10-01", 1)) {
		t.Error("later prices or the number of cores changed the paths")
	}
	if reflect.DeepEqual(first, draw(origin, 2)) {
		t.Error("the seed changed nothing")
	}
}

func TestPoorHistoriesFallBackOnTheRuleOfThumb(t *testing.T) {
	region := testkit.Berlin(t)
	zeros := testkit.Batch(region, market.Price, time.Hour, testkit.Span(t, region, "2024-01-01", origin), func(time.Time) float64 { return 0 })
	long := marginOf(t, "long", planted(t, "2024-01-01", origin, 0, 0, 1), 24, uniform)
	for name, history := range map[string]*market.History{"short": planted(t, "2024-08-30", origin, 0, 0, 1), "level": market.HistoryOf(region, []market.Batch{zeros})} {
		c := scenario.Join(long, marginOf(t, name, history, 24, uniform))
		paths := testkit.Must(c.Draw(t.Context(), 1000, 1))(t)[1]
		if got := correlation(paths, paths, 5); !testkit.Near(got, 1/math.E, 0.06) || len(c.Warnings()) != 1 || !strings.HasSuffix(c.Warnings()[0].Message, name) {
			t.Errorf("%s: got the correlation %v and %v", name, got, c.Warnings())
		}
	}
}

func TestADaysChanceOfASpike(t *testing.T) {
	history := planted(t, "2024-01-01", origin, 0.9, 1, 1)
	m := marginOf(t, "a", history, 43, uniform) // 18 hours, a whole day and one hour.
	struck := 0.0
	for _, path := range testkit.Must(scenario.Join(m).Draw(t.Context(), 8000, 5))(t)[0] {
		struck += stats.Indicator(slices.Max(path[18:42]) > 0.9) / 8000
	}
	for _, tc := range []struct{ threshold, least, most float64 }{
		{0.9, struck - 0.03, struck + 0.03}, {1 - 1e-6, 1e-6, 24e-6}, {1, 0, 0}, {-1, 1, 1},
	} {
		got := testkit.Must(scenario.DayChances(t.Context(), history.Region(), m, tc.threshold))(t)
		if len(got) != 3 || !(got[1] >= tc.least && got[1] <= tc.most) || !testkit.Near(got[2], uniform.Above(tc.threshold), 1e-12) {
			t.Errorf("%+v: got %v", tc, got)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := scenario.Join(m).Draw(cancelled, 100, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
