package auto_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/auto"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func (f fitted) table(name string) forecast.Table {
	tables := f.fit.Diagnostics.Tables
	return tables[slices.IndexFunc(tables, func(table forecast.Table) bool { return table.Name == name })]
}

func memberNames(e *forecast.Explanation) string {
	var names []string
	for _, member := range e.Members {
		names = append(names, member.Name)
	}
	return strings.Join(names, " ")
}

// windyMarket plants a price of 100 less 15 for each unit of wind, which is new every day and is 2 from asOf on.
func windyMarket(t *testing.T, from, asOf string) market.View {
	region := testkit.Region(t, "DE", market.Settings{Timezone: "UTC", Currency: "EUR"})
	span := testkit.Span(t, region, from, asOf)
	wind := func(start time.Time) float64 {
		if !start.Before(span.To) {
			return 2
		}
		return normal(4, region.Midnight(start))
	}
	prices := testkit.Batch(region, market.Price, time.Hour, span, func(start time.Time) float64 { return 100 - 15*wind(start) + 2*normal(5, start) })
	ahead := testkit.Batch(region, "wind", time.Hour, market.Span{From: span.From, To: span.To.Add(market.Day)}, wind)
	ahead.Timing = market.Ahead
	return market.HistoryOf(region, []market.Batch{prices, ahead}).AsOf(span.To)
}

func TestEveryMemberFindsAPlantedDriver(t *testing.T) {
	t.Parallel()
	view := windyMarket(t, "2024-07-10", "2025-01-16")
	f := fitAt(t, view, time.Hour)
	f.Explain = true
	why := f.predict(view, market.Day).Explanation
	if got := memberNames(why); got != "quantile-regression network trees day-network lear" {
		t.Fatalf("the members are %s", got)
	}
	weights := f.table("member_weights").Rows
	for k, member := range why.Members {
		if !testkit.Near(member.Medians[18], 70, 10) {
			t.Errorf("%s gives %v, and the truth is 70", member.Name, member.Medians[18])
		}
		if reported := *weights[len(weights)-1].Values[k]; !testkit.Near(member.Weights[18], reported, 1e-9) {
			t.Errorf("%s weighs %v, and the fit reports %v", member.Name, member.Weights[18], reported)
		}
	}
	if top := why.Drivers[0]; top.Name != "wind" && top.Name != "ahead series" || top.Amounts[18] > -5 {
		t.Errorf("the main driver is %s, by %v", top.Name, top.Amounts[18])
	}
}

func TestTreesFindAPlantedDriver(t *testing.T) {
	t.Parallel()
	view := windyMarket(t, "2024-11-25", "2025-01-16")
	f := fitOf(t, auto.Trees, view, time.Hour)
	if got := f.predict(view, market.Day).Distributions[18].Median(); !testkit.Near(got, 70, 12) {
		t.Errorf("got %v, and the truth is 70", got)
	}
	if top := f.table("tree_importance").Rows[0].Name; !strings.HasPrefix(top, "wind") && !strings.HasPrefix(top, "ahead series") {
		t.Errorf("the most important input is %s", top)
	}
}

// Planted: the operator knows each day's level, which nothing else tells, and shows 5,000 for one hour in 20 that never has it.
func TestFollowsTheOperatorButNotItsPhantomSpikes(t *testing.T) {
	t.Parallel()
	region := north.Region
	span := testkit.Span(t, region, "2024-12-01", "2025-01-16")
	level := func(start time.Time) float64 {
		if !start.Before(span.To) {
			return 130
		}
		return 100 + 20*normal(7, region.Midnight(start))
	}
	prices := []market.Batch{testkit.Batch(region, market.Price, time.Hour, span, func(start time.Time) float64 { return level(start) + 3*normal(8, start) })}
	var runs []market.Vintage
	for known := span.From; !known.After(span.To); known = known.Add(6 * time.Hour) {
		values := make([]float64, 30)
		for i := range values {
			start := known.Add(time.Duration(i) * time.Hour)
			if values[i] = level(start); start.Before(span.To) && stats.Uniform(9, uint64(start.Unix())) < 0.05 || start.Sub(span.To) == 18*time.Hour {
				values[i] = 5000
			}
		}
		runs = append(runs, market.Vintage{
			Subject: region.ID, Source: market.PredispatchSource, Run: known, Known: known, Start: known, Step: time.Hour,
			Series: []market.VintageSeries{{Name: market.Price, Values: values}},
		})
	}
	view := market.HistoryOf(region, prices, runs...).AsOf(span.To)
	f := fitAt(t, view, time.Hour)
	result := f.predict(view, market.Day)
	if got := result.Distributions[12].Median(); !testkit.Near(got, 130, 12) || len(result.Warnings) > 0 {
		t.Errorf("got %v and %v, and the truth is 130", got, result.Warnings)
	}
	if phantom := result.Distributions[18]; phantom.Median() > 160 || phantom.Above(300) > 0.1 {
		t.Errorf("a phantom spike gives a median of %v and a chance of %v", phantom.Median(), phantom.Above(300))
	}

	// The runs stopped two days before.
	stopped := f.predict(market.HistoryOf(region, prices, runs[:len(runs)-8]...).AsOf(span.To), market.Day)
	if got := stopped.Distributions[12].Median(); math.Abs(got-100) > 25 || !hasWarning(stopped.Warnings, "missing_input") {
		t.Errorf("without runs: got %v and %v", got, stopped.Warnings)
	}
}

// The price follows a load that rises with the heat of each day, which the weather forecast tells.
func TestTheLoadForecastIsADriverOnceTheWeatherIsForeseen(t *testing.T) {
	t.Parallel()
	region := testkit.Region(t, "DE", market.Settings{Timezone: "UTC", Currency: "EUR"})
	span := testkit.Span(t, region, "2024-12-01", "2025-01-16")
	temperature := func(start time.Time) float64 {
		if !start.Before(span.To) {
			return 31
		}
		return 24 + 4*normal(4, region.Midnight(start)) + 0.2*normal(7, start)
	}
	demand := func(start time.Time) float64 { return 5000 + 150*max(temperature(start)-24, 0) + 20*normal(6, start) }
	history := market.HistoryOf(region, []market.Batch{
		testkit.Batch(region, market.Price, time.Hour, span, func(start time.Time) float64 { return demand(start)/20 - 150 + normal(5, start) }),
		testkit.Batch(region, market.Demand, time.Hour, span, demand),
		testkit.Batch(region, market.Temperature, time.Hour, span, temperature),
	})
	var runs []market.Run
	for known := span.From; !known.After(span.To); known = known.Add(market.Day) {
		run := market.Run{Name: "weather:temperature", Known: known, Series: market.NewSeries(market.Span{From: known, To: known.Add(market.Day)}, time.Hour)}
		for i := range run.Values {
			run.Values[i] = temperature(run.Time(i)) + 0.1*normal(8, run.Time(i))
		}
		runs = append(runs, run)
	}
	view := history.With(runs...).AsOf(span.To)
	f := fitAt(t, view, time.Hour)
	f.Explain = true
	first, again := f.predict(view, market.Day), f.predict(view, market.Day)
	i := slices.IndexFunc(first.Explanation.Drivers, func(effect forecast.Effect) bool { return effect.Name == "meritcast:demand" })
	// The usual price is about 110, and 31 degrees make it 152.5.
	if got := first.Distributions[18].Median(); got < 130 || i < 0 || first.Explanation.Drivers[i].Amounts[18] < 5 || first.Warnings != nil {
		t.Errorf("the median is %v, with drivers %v and warnings %v", got, first.Explanation.Drivers, first.Warnings)
	}
	if !reflect.DeepEqual(first, again) {
		t.Error("the kept runs changed the forecast")
	}
}
