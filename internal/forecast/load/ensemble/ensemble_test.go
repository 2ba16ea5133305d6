package ensemble_test

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/load/ensemble"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

// The planted market is hourly. Its load has normal noise of 40 MW, and rises by 120 MW for each degree above 24.
const (
	noise     = 40.0
	perDegree = 120.0
)

func normal(seed uint64, key int64) float64 {
	return distuv.UnitNormal.Quantile(stats.Uniform(seed, uint64(key)))
}

func dayOf(t time.Time) int64 { return (t.Unix() + 10*3600) / 86400 }

func temperature(t time.Time) float64 {
	return 23 + 4*math.Cos(float64(t.Hour()-15)*math.Pi/12) + 3*normal(1, dayOf(t)) + 0.3*normal(2, t.Unix())
}

func expected(t time.Time) float64 {
	weekend := stats.Indicator(t.Weekday() == time.Saturday || t.Weekday() == time.Sunday)
	return 5000 + 700*math.Cos(float64(t.Hour()-17)*math.Pi/12) - 400*weekend + perDegree*max(temperature(t)-24, 0)
}

func demand(t time.Time) float64 { return expected(t) + noise*normal(3, t.Unix()) }

type planted struct {
	*testing.T
	region *market.Region
	task   forecast.Task
	span   market.Span
	cutoff time.Time
}

// plant gives days of training, and four weeks after them.
func plant(t *testing.T, spec *forecast.Spec, days int) *planted {
	t.Parallel()
	p := &planted{T: t, region: testkit.Region(t, "X", market.Settings{Timezone: "+10:00", Currency: "AUD"})}
	p.task, p.cutoff = testkit.Must(forecast.NewTask(spec, forecast.Load, time.Hour, nil))(t), testkit.Time(t, p.region, "2024-10-01")
	p.span = market.Span{From: p.cutoff.AddDate(0, 0, -days), To: p.cutoff.AddDate(0, 0, 36)}
	return p
}

func (p *planted) series(name string, value func(time.Time) float64) market.Batch {
	return testkit.Batch(p.region, name, time.Hour, p.span, value)
}

func (p *planted) history() *market.History {
	return market.HistoryOf(p.region, []market.Batch{p.series(market.Demand, demand), p.series(market.Temperature, temperature)})
}

// foreseen adds a weather forecast at each midnight, which is off by miss.
func (p *planted) foreseen(history *market.History, miss func(time.Time) float64) *market.History {
	var runs []market.Run
	for known := p.span.From; known.Before(p.span.To); known = known.Add(market.Day) {
		run := market.Run{Name: load.TemperatureForecast, Known: known, Series: market.NewSeries(market.Span{From: known, To: known.Add(2 * market.Day)}, time.Hour)}
		for i := range run.Values {
			run.Values[i] = temperature(run.Time(i)) + miss(run.Time(i))
		}
		runs = append(runs, run)
	}
	return history.With(runs...)
}

type score struct {
	distance, covered, width float64 // Of the median from the planted mean, and of the 80% band.
	warnings                 []market.Warning
}

// score forecasts each of 28 days from its midnight.
func (p *planted) score(history *market.History, hindsight ...string) (s score) {
	fit := testkit.Must(p.task.Fit(p.Context(), history.AsOf(p.cutoff, hindsight...), nil, nil))(p)
	predictor := testkit.Must(p.task.Model.Load(fit.Format, fit.State))(p)
	const count = 28 * 24
	for day := range 28 {
		f := testkit.Must(p.task.Predict(p.Context(), predictor, history.AsOf(p.cutoff.AddDate(0, 0, day), hindsight...), market.Day))(p)
		for i, d := range f.Distributions {
			s.distance += math.Abs(d.Median()-expected(f.Start(i))) / count
			s.covered += stats.Indicator(demand(f.Start(i)) > d.Quantile(0.1) && demand(f.Start(i)) < d.Quantile(0.9)) / count
			s.width += (d.Quantile(0.9) - d.Quantile(0.1)) / count
		}
		s.warnings = slices.Concat(fit.Diagnostics.Warnings, f.Warnings)
	}
	return s
}

// A perfect forecast's 80% band is 2 × 1.2816 × 40 = 103 MW wide. One that missed the weather would be about 120 MW off.
func TestItFindsThePlantedLoad(t *testing.T) {
	for spec, most := range map[*forecast.Spec]float64{ensemble.Auto: noise, ensemble.Trees: 2 * noise} {
		t.Run(spec.Name, func(t *testing.T) {
			p := plant(t, spec, 150)
			if s := p.score(p.history(), market.Temperature); s.distance > most || !testkit.Near(s.covered, 0.8, 0.07) || s.width > 103+2*most || s.warnings != nil {
				t.Errorf("got %+v", s)
			}
		})
	}
}

// dailyTolerance is for a coverage where each day's errors go together. 28 days give it a standard error of up to 0.075.
const dailyTolerance = 0.11

func TestQuantilesWidenForTheWeatherForecastsError(t *testing.T) {
	p := plant(t, ensemble.Auto, 100)
	exact := p.score(p.foreseen(p.history(), func(time.Time) float64 { return 0 }))
	poor := p.score(p.foreseen(p.history(), func(t time.Time) float64 { return 1.5 * normal(4, dayOf(t)) }))
	if poor.width < 1.3*exact.width || !testkit.Near(poor.covered, 0.8, dailyTolerance) || poor.warnings != nil {
		t.Errorf("exact forecasts give %+v, and poor ones %+v", exact, poor)
	}
	// Left alone, 2 degrees would add 240 MW to about two hours in five.
	if leaning := p.score(p.foreseen(p.history(), func(time.Time) float64 { return 2 })); leaning.distance > 1.3*exact.distance {
		t.Errorf("a forecast that is always too warm gives %+v", leaning)
	}
}

func TestWithoutWeatherItWarnsAndWidens(t *testing.T) {
	p := plant(t, ensemble.Auto, 100)
	for code, history := range map[string]*market.History{
		"missing_input": p.history(),
		"no_weather":    market.HistoryOf(p.region, []market.Batch{p.series(market.Demand, demand)}),
	} {
		if s := p.score(history); len(s.warnings) != 1 || s.warnings[0].Code != code || !testkit.Near(s.covered, 0.8, dailyTolerance) {
			t.Errorf("for %s: %+v", code, s)
		}
	}
}

func TestFaultsDoNotPoisonTheFit(t *testing.T) {
	p := plant(t, ensemble.Auto, 100)
	day := func(t time.Time) int { return int(t.Sub(p.span.From) / market.Day) }
	faulty := market.HistoryOf(p.region, []market.Batch{
		p.series(market.Demand, func(t time.Time) float64 {
			switch {
			case day(t) >= 20 && day(t) < 26:
				return 4321
			case day(t) >= 50 && day(t) < 53:
				return math.NaN()
			case day(t)%9 == 0 && day(t) < 90 && t.Hour() == 7:
				return 5e6
			}
			return demand(t)
		}),
		p.series(market.Temperature, func(t time.Time) float64 {
			if day(t) == 70 || day(t) < 90 && t.Hour() == 3 {
				return -9999
			}
			return temperature(t)
		}),
	})
	clean, got := p.score(p.history(), market.Temperature), p.score(faulty, market.Temperature)
	var codes []string
	for _, warning := range got.warnings {
		codes = append(codes, warning.Code)
	}
	if got.distance > 1.15*clean.distance || strings.Join(codes, " ") != "stuck_meter wild_demand training_gaps impossible_temperature" {
		t.Errorf("got %+v against %+v", got, clean)
	}
}

// Rooftop solar of 6,000 MW takes the load below zero at noon, by an amount that only the day's sunshine tells.
func TestRooftopSolarFollowsAnAheadSeries(t *testing.T) {
	p := plant(t, ensemble.Auto, 100)
	sun := func(t time.Time) float64 {
		return max(math.Cos(float64(t.Hour()-12)*math.Pi/12), 0) * (0.6 + 0.4*stats.Uniform(5, uint64(dayOf(t))))
	}
	net := func(t time.Time) float64 { return 5000 + noise*normal(3, t.Unix()) - 6000*sun(t) }
	ahead := p.series("sunshine", sun)
	ahead.Timing = market.Ahead
	history := market.HistoryOf(p.region, []market.Batch{p.series(market.Demand, net), ahead})
	fit := testkit.Must(p.task.Fit(t.Context(), history.AsOf(p.cutoff), nil, nil))(t)
	predictor, negative := testkit.Must(p.task.Model.Load(fit.Format, fit.State))(t), 0
	for day := range 14 {
		f := testkit.Must(p.task.Predict(t.Context(), predictor, history.AsOf(p.cutoff.AddDate(0, 0, day)), 3*market.Day))(t)
		noon, unknown, want := f.Distributions[12], f.Distributions[60], net(f.Start(12))
		if !testkit.Near(noon.Median(), want, 250) || want < -400 && noon.Below(0) < 0.9 || !market.HasWarning(f.Warnings, "missing_input") ||
			unknown.Quantile(0.9)-unknown.Quantile(0.1) < 1200 {
			t.Errorf("day %d: the median is %v and the load %v; two days on, the band is %v to %v", day, noon.Median(), want, unknown.Quantile(0.1), unknown.Quantile(0.9))
		}
		negative += int(stats.Indicator(want < -400))
	}
	if negative == 0 {
		t.Error("no day had load well below zero")
	}
}

// Each day's load is off by its own amount from 06:00 on, which is plain by 09:00.
func TestTheMorningsErrorsCorrectTheRestOfTheDay(t *testing.T) {
	p := plant(t, ensemble.Auto, 100)
	shifted := func(t time.Time) float64 { return 5000 + 300*normal(6, dayOf(t))*stats.Indicator(t.Hour() >= 6) }
	history := market.HistoryOf(p.region, []market.Batch{p.series(market.Demand, func(t time.Time) float64 { return shifted(t) + 10*normal(3, t.Unix()) })})
	fit := testkit.Must(p.task.Fit(t.Context(), history.AsOf(p.cutoff), nil, nil))(t)
	predictor := testkit.Must(p.task.Model.Load(fit.Format, fit.State))(t)
	var distance float64
	for day := range 14 {
		f := testkit.Must(p.task.Predict(t.Context(), predictor, history.AsOf(p.cutoff.AddDate(0, 0, day).Add(9*time.Hour)), 12*time.Hour))(t)
		distance += math.Abs(f.Distributions[8].Median()-shifted(f.Start(8))) / 14
	}
	// Without the morning, the mean distance would be 300 × √(2/π) = 239.
	if distance > 50 {
		t.Errorf("at 17:00 the median is %v from the day's level", distance)
	}
}

// The operator knows each day's level by midnight, and a later run that is wildly wrong must not be learnt from.
func TestANamedForecastOfTheOperatorIsADriver(t *testing.T) {
	p := plant(t, ensemble.Auto, 60)
	level := func(t time.Time) float64 { return 5000 + 300*normal(6, dayOf(t)) }
	var runs []market.Run
	for known := p.span.From; known.Before(p.span.To); known = known.Add(market.Day) {
		for late, value := range []float64{level(known), 9000} {
			day := market.Series{Start: known, Step: time.Hour, Values: slices.Repeat([]float64{value}, 24)}
			runs = append(runs, market.Run{Name: "predispatch:demand", Known: known.Add(time.Duration(late) * time.Minute), Series: day})
		}
	}
	history := market.HistoryOf(p.region, []market.Batch{p.series(market.Demand, func(t time.Time) float64 { return level(t) + 10*normal(3, t.Unix()) })}).With(runs...)
	task := testkit.Must(forecast.NewTask(ensemble.Auto, forecast.Load, time.Hour, []byte(`{"drivers": ["predispatch:demand"]}`)))(t)
	fit := testkit.Must(task.Fit(t.Context(), history.AsOf(p.cutoff), nil, nil))(t)
	predictor := testkit.Must(task.Model.Load(fit.Format, fit.State))(t)
	for day := range 7 {
		f := testkit.Must(task.Predict(t.Context(), predictor, history.AsOf(p.cutoff.AddDate(0, 0, day)), market.Day))(t)
		if got := f.Distributions[12].Median(); !testkit.Near(got, level(f.First), 100) {
			t.Errorf("day %d: the median is %v, and the level %v", day, got, level(f.First))
		}
	}
}
