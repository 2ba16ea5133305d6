package equations

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func normal(seed uint64, key int64) float64 {
	return distuv.UnitNormal.Quantile(stats.Uniform(seed, uint64(key)))
}

func weather(s time.Time) float64 {
	return 20 + 5*math.Cos(float64(s.YearDay())/58) + 3*normal(1, s.Unix()/86400) + 2*normal(2, s.Unix())
}

// world is simulated hourly load in Queensland, with its weather.
type world struct {
	*testing.T
	region *market.Region
	span   market.Span
}

func newWorld(t *testing.T, from, to string) world {
	region := testkit.Region(t, "QLD1", market.Settings{})
	return world{t, region, testkit.Span(t, region, from, to)}
}

// history calls logLoad for each hour in turn.
func (w world) history(logLoad, temperature func(time.Time) float64) *market.History {
	batches := []market.Batch{testkit.Batch(w.region, market.Demand, time.Hour, w.span, func(s time.Time) float64 { return math.Exp(logLoad(s)) })}
	if temperature != nil {
		batches = append(batches, testkit.Batch(w.region, market.Temperature, time.Hour, w.span, temperature))
	}
	return market.HistoryOf(w.region, batches)
}

func (w world) estimate(params string, view market.View) (*Estimate, forecast.Diagnostics) {
	method := testkit.Must(Spec.Configure([]byte(params)))(w).(*Method)
	e, described, err := method.Estimate(w.Context(), forecast.Training{View: view, Series: market.Demand, Step: time.Hour})
	if err != nil || !described.Converged {
		w.Fatal(described.Statistics, err)
	}
	return e, described
}

func (w world) points(e *Estimate, view market.View, count int) point.Points {
	return testkit.Must(Default().Points(w.Context(), e, forecast.Question{View: view, Series: market.Demand, Step: time.Hour, Count: count, Explain: true}))(w)
}

func TestRecoversAPlantedSystem(t *testing.T) {
	w := newWorld(t, "2010-01-01", "2013-01-01")
	const level, week = 8.5, 168
	loads, errors := slices.Repeat([]float64{level}, week), make([]float64, week)
	history := w.history(func(s time.Time) float64 {
		n, shock := len(loads), 0.01*normal(3, s.Unix())
		value := level + 0.3*(loads[n-24]-level) + 0.15*(loads[n-week]-level) + 0.1*(loads[n-1-s.Hour()]-level) +
			0.4*(loads[n-1]-level)*stats.Indicator(s.Hour() > 0) + 0.3*errors[n-24] - 0.2*errors[n-week] + shock +
			0.004*loads[n-24]*stats.Indicator(s.Weekday() == time.Monday) - 0.06*stats.Indicator(w.region.IsHoliday(s) && !market.IsWeekend(s.Weekday())) +
			0.008*min(max(weather(s)-22, 0), 8) + 0.005*min(max(15-weather(s), 0), 6)
		loads, errors = append(loads, value), append(errors, shock)
		return value
	}, weather)
	_, described := w.estimate(`{"link": "observed", "knots": [9, 15, 20, 22, 26, 30]}`, history.AsOf(w.span.To))
	mean := func(name string) (mean float64) {
		// The first and last equations each lack a term.
		for _, equation := range described.Equations[1:23] {
			mean += equation.Coefficients[slices.Index(described.Terms, name)] / 22
		}
		return mean
	}
	for name, want := range map[string][2]float64{
		"load_1d": {0.3, 0.02}, "load_7d": {0.15, 0.02}, "last_load_1d": {0.1, 0.02}, "interval_before": {0.4, 0.02}, "error_1d": {0.3, 0.03}, "error_7d": {-0.2, 0.03},
		"holiday": {-0.06, 0.003}, "holiday_1d": {0, 0.003}, "cooling_1": {0.008, 0.0003}, "cooling_2": {0, 0.0005}, "heating_1": {0.005, 0.0005}, "load_7d_sin_4": {0, 0.0001},
	} {
		if got := mean(name); !testkit.Near(got, want[0], want[1]) {
			t.Errorf("%s is %v, want %v", name, got, want[0])
		}
	}
	if got := mean("load_1d_monday") - mean("load_1d_wednesday"); !testkit.Near(got, 0.004, 0.0002) {
		t.Errorf("Monday adds %v", got)
	}
}

// usual is log load with a daily cycle, weekends, cooling and a little noise.
func usual(s time.Time) float64 {
	return 8.5 + 0.1*math.Sin(float64(s.Hour())/4) - 0.1*stats.Indicator(market.IsWeekend(s.Weekday())) + 0.01*max(weather(s)-22, 0) + 0.003*normal(4, s.Unix())
}

func TestEachEquationAddsTerms(t *testing.T) {
	w := newWorld(t, "2012-01-01", "2012-03-01")
	view := w.history(usual, weather).AsOf(w.span.To)
	// Two months support no annual term.
	for equation, want := range map[string]int{"3.1": 25, "3.2": 32, "3.3": 33, "3.4": 34} {
		if _, described := w.estimate(`{"equation": `+equation+"}", view); len(described.Terms) != want || len(described.Equations[0].Coefficients) != want {
			t.Errorf("%s has %v", equation, described.Terms)
		}
	}
}

func TestTellsTheSpecialDays(t *testing.T) {
	w := newWorld(t, "2011-01-01", "2014-01-08")
	line := testkit.Must(load.NewTimeline(w.history(func(s time.Time) float64 {
		// Only Brisbane takes August's holiday.
		return usual(s) - stats.Indicator(w.region.IsHoliday(s))*(0.15-0.11*stats.Indicator(s.Month() == time.August))
	}, nil).AsOf(w.span.To), time.Hour, 1200*market.Day, 0))(t)
	local := findLocal(line)
	for date, want := range map[string]special{
		"2013-01-01": newYearsDay, "2013-03-29": goodFriday, "2013-03-30": ordinary, "2013-04-01": easterMonday, "2013-04-25": holiday,
		"2013-08-14": localHoliday, "2013-08-15": ordinary, "2013-12-25": christmasDay, "2013-12-26": holiday, "2014-04-25": holiday, "2014-08-13": localHoliday,
	} {
		if got := groupOf(line.Grid, line.Cell(testkit.Time(t, w.region, date))/line.Slots, local); got != want {
			t.Errorf("%s is in group %d, want %d", date, got, want)
		}
	}
}

func TestKnotsFindTheComfortOfAColdAndAHotClimate(t *testing.T) {
	for _, mean := range []float64{13, 18, 23} {
		loads, temperatures := make([]float64, 5000), make([]float64, 5000)
		for i := range loads {
			temperatures[i] = mean + 6*normal(5, int64(i))
			loads[i] = 0.01 * math.Abs(temperatures[i]-18)
		}
		if k := fitKnots(loads, temperatures, 168); k.check() != nil || k[2] > 18 || k[3] < 18 {
			t.Errorf("around %v °C the knots are %v", mean, k)
		}
	}
}

// The history has no holiday before the sovereign's birthday, a hot Monday.
func TestForeseesHeatAndAFirstHoliday(t *testing.T) {
	w := newWorld(t, "2013-05-01", "2013-06-11")
	origin := testkit.Time(t, w.region, "2013-06-10")
	hot := func(s time.Time) float64 { return 24 + 3*normal(6, s.Unix()) + 4*stats.Indicator(!s.Before(origin)) }
	history := w.history(func(s time.Time) float64 {
		return 8.5 - 0.1*stats.Indicator(market.IsWeekend(s.Weekday()) || w.region.IsHoliday(s)) + 0.01*hot(s) + 0.003*normal(4, s.Unix())
	}, hot)
	view := history.AsOf(origin, market.Temperature)
	e, _ := w.estimate("", view)
	points, actual := w.points(e, view, 24), history.Series(market.Demand, time.Hour, market.Span{From: origin, To: w.span.To})
	if got, want := stats.Mean(points.Values), stats.Mean(actual.Values); !testkit.Near(got/want, 1, 0.02) || len(points.Warnings) > 0 {
		t.Errorf("got %v for %v, with %v", got, want, points.Warnings)
	}
	if drivers := points.Explanation.Drivers; stats.Mean(drivers[0].Amounts) < 100 || stats.Mean(drivers[1].Amounts) > -400 {
		t.Errorf("the effects are %v", drivers)
	}
}

func TestFollowsTheMorningIntoTheAfternoon(t *testing.T) {
	w := newWorld(t, "2012-01-01", "2012-07-01")
	noon := testkit.Time(t, w.region, "2012-06-20T12:00")
	for _, params := range []string{"", `{"link": "observed"}`} {
		var values [2]float64
		for i, today := range []float64{0, 0.05} {
			view := w.history(func(s time.Time) float64 {
				if day := w.region.DayNumber(s); day != w.region.DayNumber(noon) {
					return usual(s) + 0.03*normal(7, int64(day))
				}
				return usual(s) + today
			}, weather).AsOf(noon, market.Temperature)
			e, _ := w.estimate(params, view.Rewind(w.region.Midnight(noon)))
			values[i] = w.points(e, view, 1).Values[0]
		}
		if got := math.Log(values[1] / values[0]); !testkit.Near(got, 0.05, 0.01) {
			t.Errorf("%s: a morning 5%% higher lifts noon by %v", params, got)
		}
	}
}

func TestCorrectionFollowsANewLevel(t *testing.T) {
	w := newWorld(t, "2012-01-01", "2012-12-01")
	cutoff, origin := testkit.Time(t, w.region, "2012-09-01"), w.span.To.Add(-market.Day)
	history := w.history(func(s time.Time) float64 { return usual(s) + 0.03*stats.Indicator(s.After(cutoff)) }, weather)
	actual := stats.Mean(history.Series(market.Demand, time.Hour, market.Span{From: origin, To: w.span.To}).Values)
	for params, want := range map[string][2]float64{"": {0, 0.006}, `{"correction": false}`: {-0.03, 0.01}} {
		e, _ := w.estimate(params, history.AsOf(cutoff))
		if got := stats.Mean(w.points(e, history.AsOf(origin, market.Temperature), 24).Values)/actual - 1; !testkit.Near(got, want[0], want[1]) {
			t.Errorf("%s: the forecast is out by %v", params, got)
		}
	}
}

func TestWarnsOfWeatherThatItLacks(t *testing.T) {
	w := newWorld(t, "2012-01-01", "2012-05-01")
	until := func(date string) func(time.Time) float64 {
		end := testkit.Time(t, w.region, date)
		return func(s time.Time) float64 {
			if s.After(end) {
				return math.NaN()
			}
			return weather(s)
		}
	}
	for name, tc := range map[string]struct {
		temperature   func(time.Time) float64
		cutoff        string
		fit, forecast bool
	}{
		"none":               {nil, "2012-05-01", true, false},
		"ended long ago":     {until("2012-03-20"), "2012-05-01", true, false},
		"no forecast":        {weather, "2012-05-01", false, true},
		"none since the fit": {until("2012-02-20"), "2012-02-20", false, true},
	} {
		view := w.history(usual, tc.temperature).AsOf(w.span.To)
		e, described := w.estimate("", view.Rewind(testkit.Time(t, w.region, tc.cutoff)))
		points := w.points(e, view, 24)
		if market.HasWarning(described.Warnings, "no_weather") != tc.fit || market.HasWarning(points.Warnings, "missing_input") != tc.forecast ||
			!testkit.Near(math.Log(points.Values[12]), usual(w.span.To.Add(12*time.Hour)), 0.08) {
			t.Errorf("%s: got %v, with %v and %v", name, points.Values[12], described.Warnings, points.Warnings)
		}
	}
}

func TestRefusesBadParameters(t *testing.T) {
	for _, params := range []string{
		`{"equation": 3.5}`, `{"link": "none"}`, `{"training_days": 27}`,
		`{"knots": [9, 15, 20]}`, `{"knots": [9, 20, 15, 22, 26, 30]}`, `{"knots": [48, 59, 68, 72, 79, 86]}`,
	} {
		if _, err := Spec.Configure([]byte(params)); market.CodeOf(err) != market.Invalid {
			t.Errorf("%s: got %v", params, err)
		}
	}
}
