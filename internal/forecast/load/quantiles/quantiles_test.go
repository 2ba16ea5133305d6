package quantiles_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load/quantiles"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

const (
	// The planted log load keeps dailyLag of the day before's, and adds residualLag of that day's normal error.
	dailyLag, residualLag, deviation = 0.6, 0.3, 0.01
	perDegree                        = 0.004
	// width is the planted distance from the median to the 0.9 quantile, as a share of the load.
	width = 1.2816 * deviation
)

var (
	region = simulate.Markets()[0].Region
	start  = time.Date(2024, time.June, 1, 0, 0, 0, 0, region.Zone)
)

func day(number int) time.Time { return start.AddDate(0, 0, number) }

// planted returns hourly demand and temperature. Log load also rises by leap on each day from leapDay.
func planted(days, leapDay int, leap float64) (demand, temperature market.Batch) {
	random, span := rand.New(rand.NewPCG(1, 2)), market.Span{From: start, To: day(days)}
	loads, errors, degrees := make([]float64, 24), make([]float64, 24), []float64{}
	for i := range 24 * days {
		degrees, errors = append(degrees, 25+3*random.NormFloat64()), append(errors, deviation*random.NormFloat64())
		loads = append(loads, dailyLag*loads[i]+perDegree*max(degrees[i]-25, 0)+residualLag*errors[i]+errors[i+24]+leap*stats.Indicator(i >= 24*leapDay))
	}
	hour := func(t time.Time) int { return int(t.Sub(start).Hours()) }
	return testkit.Batch(region, market.Demand, time.Hour, span, func(t time.Time) float64 { return 5000 * math.Exp(loads[24+hour(t)]) }),
		testkit.Batch(region, market.Temperature, time.Hour, span, func(t time.Time) float64 { return degrees[hour(t)] })
}

type fitted struct {
	forecast.Fit
	task forecast.Task
}

func fit(t *testing.T, spec *forecast.Spec, params string, view market.View, progress func(float64)) fitted {
	task := testkit.Must(forecast.NewTask(spec, forecast.Load, time.Hour, []byte(params)))(t)
	return fitted{testkit.Must(task.Fit(t.Context(), view, nil, progress))(t), task}
}

func (f fitted) predict(t *testing.T, view market.View, days int) forecast.Forecast {
	predictor := testkit.Must(f.task.Model.Load(f.Format, f.State))(t)
	return testkit.Must(f.task.Predict(t.Context(), predictor, view, time.Duration(days)*market.Day))(t)
}

// coverage returns the shares of the load at or below the median and the 0.9 quantile, a day ahead.
func (f fitted) coverage(t *testing.T, history *market.History, from, to int) (median, upper float64) {
	share := 1 / float64(24*(to-from))
	for d := from; d < to; d++ {
		actual := history.Series(market.Demand, time.Hour, market.Span{From: day(d), To: day(d + 1)})
		for i, distribution := range f.predict(t, history.AsOf(day(d), market.Temperature), 1).Distributions {
			median += share * stats.Indicator(actual.Values[i] <= distribution.Median())
			upper += share * stats.Indicator(actual.Values[i] <= distribution.Quantile(0.9))
		}
	}
	return median, upper
}

// posteriorMean averages a term of the posterior table over the equations.
func (f fitted) posteriorMean(term string) float64 {
	var means []float64
	for _, row := range f.Diagnostics.Tables[1].Rows {
		if strings.HasSuffix(row.Name, " "+term) {
			means = append(means, *row.Values[0])
		}
	}
	return stats.Mean(means)
}

func meanWidth(distributions []forecast.Distribution) (mean float64) {
	for _, distribution := range distributions {
		mean += (distribution.Quantile(0.9)/distribution.Median() - 1) / float64(len(distributions))
	}
	return mean
}

func historyOf(batches ...market.Batch) *market.History { return market.HistoryOf(region, batches) }

func TestLaplaceModelFindsAPlantedSystem(t *testing.T) {
	history := historyOf(planted(330, 0, 0))
	f := fit(t, quantiles.Laplace, `{"levels": [0.9], "draws": 40, "knots": [0, 1, 2, 25, 50, 51]}`, history.AsOf(day(300)), nil)
	for term, want := range map[string][2]float64{"load_1d": {dailyLag, 0.06}, "error_1d": {residualLag, 0.06}, "error_7d": {0, 0.05}, "cooling_1": {perDegree, 0.0003}} {
		if got := f.posteriorMean(term); !testkit.Near(got, want[0], want[1]) {
			t.Errorf("%s is %v, want %v", term, got, want[0])
		}
	}
	if median, upper := f.coverage(t, history, 300, 330); !testkit.Near(median, 0.5, 0.05) || !testkit.Near(upper, 0.9, 0.04) {
		t.Errorf("the median covers %v and the 0.9 quantile %v", median, upper)
	}

	// A shock is dailyLag + residualLag as large on the second day.
	sighted, blind := f.predict(t, history.AsOf(day(300), market.Temperature), 2), f.predict(t, history.AsOf(day(300)), 1)
	first, second := meanWidth(sighted.Distributions[:24]), meanWidth(sighted.Distributions[24:])
	if !testkit.Near(first/width, 1, 0.15) || !testkit.Near(second/first, math.Hypot(1, dailyLag+residualLag), 0.1) {
		t.Errorf("the widths are %v and %v, and the first should be %v", first, second, width)
	}
	if meanWidth(blind.Distributions) < 1.1*first || !market.HasWarning(blind.Warnings, "missing_input") || len(sighted.Warnings) > 0 {
		t.Errorf("with no temperature the width is %v against %v, and the warnings are %v against %v", meanWidth(blind.Distributions), first, blind.Warnings, sighted.Warnings)
	}
}

func TestCorrectionFollowsANewLevel(t *testing.T) {
	history := historyOf(planted(190, 100, deviation))
	covered := func(correction string) float64 {
		median, _ := fit(t, quantiles.Laplace, `{"levels": [0.9], "draws": 10, "correction": `+correction+`}`, history.AsOf(day(100)), nil).coverage(t, history, 175, 190)
		return median
	}
	if with, without := covered("true"), covered("false"); !testkit.Near(with, 0.5, 0.08) || without > 0.3 {
		t.Errorf("the median covers %v with the correction and %v without", with, without)
	}
}

func TestFitsSayWhetherTheyConverged(t *testing.T) {
	demand, _ := planted(28, 0, 0)
	view := historyOf(demand).AsOf(day(28))
	var progress []float64
	long := fit(t, quantiles.Laplace, `{"levels": [0.6], "effective_size": 30}`, view, func(done float64) { progress = append(progress, done) }).Diagnostics
	if !long.Converged || len(long.Warnings) != 1 || !market.HasWarning(long.Warnings, "no_weather") {
		t.Errorf("long chains: %v, %v", long.Statistics, long.Warnings)
	}
	if len(progress) != 48 || !slices.IsSorted(progress) || progress[47] != 1 || len(long.Equations) != 48 || len(long.Equations[0].Coefficients) != len(long.Terms) {
		t.Errorf("%d equations, with the progress %v", len(long.Equations), progress)
	}
	for _, row := range long.Tables[1].Rows {
		if mean, lower, upper, rHat, size := *row.Values[0], *row.Values[1], *row.Values[2], *row.Values[3], *row.Values[4]; lower >= mean || mean >= upper || rHat > 1.1 || size < 30 {
			t.Fatalf("%s has the mean %v in %v to %v, R-hat %v and the effective size %v", row.Name, mean, lower, upper, rHat, size)
		}
	}
	for _, spec := range []*forecast.Spec{quantiles.Laplace, quantiles.Mixture} {
		if short := fit(t, spec, `{"draws": 6}`, view, nil).Diagnostics; short.Converged || !market.HasWarning(short.Warnings, "short_chains") || !market.HasWarning(short.Warnings, forecast.Unconverged) {
			t.Errorf("%s with short chains: %v, %v", spec.Name, short.Statistics, short.Warnings)
		}
	}
}

// The sampler's weights grow without bound as residuals vanish, and with the number of days.
func TestYearsOfConstantDemandAreNoError(t *testing.T) {
	history := historyOf(testkit.Batch(region, market.Demand, time.Hour, market.Span{From: start, To: day(800)}, func(time.Time) float64 { return 700 }))
	f := fit(t, quantiles.Mixture, `{"levels": [0.99], "draws": 10}`, history.AsOf(day(800)), nil)
	if got := f.predict(t, history.AsOf(day(800)), 1).Distributions[5].Median(); !testkit.Near(got, 700, 0.1) {
		t.Errorf("the median is %v", got)
	}
}

func TestParameters(t *testing.T) {
	for params, want := range map[string]string{
		`{"levels": [0.5]}`:     "the number of levels",
		`{"levels": [0.1, 1]}`:  "one of levels is 1",
		`{"draws": 50001}`:      "draws is 50001",
		`{"effective_size": 0}`: "effective_size is 0",
		`{"knots": [1, 2]}`:     "knots must be",
		`{"training_days": 27}`: "training_days is 27",
		`{"levels": [0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95]}`: "is 10",
	} {
		if _, err := quantiles.Laplace.Configure([]byte(params)); market.CodeOf(err) != market.Invalid || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", params, err)
		}
	}
	for _, params := range []string{`{"levels": [0.9, 0.1, 0.9]}`, `{"levels": null}`} {
		if task := testkit.Must(forecast.NewTask(quantiles.Mixture, forecast.Load, time.Hour, []byte(params)))(t); !task.HasDefaultParams() {
			t.Errorf("%s gives %s, which is not the default", params, task.Params())
		}
	}
}
