package seasonal_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load/seasonal"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func noise(key int) float64 { return 0.002 * distuv.UnitNormal.Quantile(stats.Uniform(1, uint64(key))) }

// fit calls logLoad for each hour in turn.
func fit(t *testing.T, spec *forecast.Spec, region *market.Region, span market.Span, logLoad func(time.Time) float64) (forecast.Task, forecast.Fit, market.View) {
	batch := testkit.Batch(region, market.Demand, time.Hour, span, func(s time.Time) float64 { return math.Exp(logLoad(s)) })
	view := market.HistoryOf(region, []market.Batch{batch}).AsOf(span.To)
	task := testkit.Must(forecast.NewTask(spec, forecast.Load, time.Hour, nil))(t)
	return task, testkit.Must(task.Fit(t.Context(), view, nil, nil))(t), view
}

func TestARIMARecoversPlantedCoefficients(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	span := testkit.Span(t, region, "2011-01-01", "2013-01-01")
	values := make([]float64, span.To.Sub(span.From)/time.Hour)
	// Nine days without noise leave the differences nothing to lose.
	for i := 9 * 24; i < len(values); i++ {
		values[i] = noise(i)
	}
	for _, factor := range []struct {
		lag    int
		ar, ma float64
	}{{1, 0.8, 0.3}, {24, 0.25, -0.8}, {168, 0.15, -0.7}, {24, 1, 0}, {168, 1, 0}} {
		shocks := slices.Clone(values)
		for i := factor.lag; i < len(values); i++ {
			values[i] += factor.ar*values[i-factor.lag] + factor.ma*shocks[i-factor.lag]
		}
	}
	_, found, _ := fit(t, seasonal.ARIMA, region, span, func(s time.Time) float64 { return 8.5 + values[s.Sub(span.From)/time.Hour]/4 })
	d := found.Diagnostics
	if !slices.Equal(d.Terms, []string{"ar_interval", "ma_interval", "ar_day", "ma_day", "ar_week", "ma_week"}) || !d.Converged ||
		floats.Distance(d.Equations[0].Coefficients, []float64{0.8, 0.3, 0.25, -0.8, 0.15, -0.7}, math.Inf(1)) > 0.03 {
		t.Errorf("%v are %v", d.Terms, d.Equations[0].Coefficients)
	}
}

// Each weekday has its own evening peak on the civil clock, which changes during the forecast, and two days are missing.
func TestBothKeepTheWeeksShape(t *testing.T) {
	region := testkit.Region(t, "NSW1", market.Settings{})
	span := testkit.Span(t, region, "2012-08-01", "2012-10-04T09:00")
	shape := func(s time.Time) float64 {
		civil := region.Civil(s)
		return 8.5 + (0.1+0.03*float64(civil.Weekday()))*math.Cos(float64(civil.Hour()-18)*math.Pi/12)
	}
	for _, spec := range []*forecast.Spec{seasonal.ARIMA, seasonal.HoltWinters} {
		task, found, view := fit(t, spec, region, span, func(s time.Time) float64 {
			if s.Month() == time.September && s.Day() > 28 {
				return math.NaN()
			}
			return shape(s) + noise(int(s.Unix()))
		})
		if !market.HasWarning(found.Diagnostics.Warnings, "training_gaps") {
			t.Errorf("%s warns %v", spec.Name, found.Diagnostics.Warnings)
		}
		result := testkit.Must(task.Predict(t.Context(), testkit.Must(task.Model.Load(found.Format, found.State))(t), view, forecast.MaxHorizon))(t)
		for i, distribution := range result.Distributions {
			if got, want := math.Log(distribution.Median()), shape(result.Start(i)); !testkit.Near(got, want, 0.012) {
				t.Fatalf("%s at %s: got %v, want %v", spec.Name, result.Start(i), got, want)
			}
		}
	}
}
