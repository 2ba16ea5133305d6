// Package volatility measures how much hourly prices move, with the indices of Zareipour (2006, chapter 5).
//
// Days and hours are those of the market's clock, and lags are elapsed time. An index that cannot be had is nil.
package volatility

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Lookback is the longest lag: prices from this long before the range are read too.
const Lookback = 168 * time.Hour

// lagHours are the lags, in the order of every answer.
var lagHours = [...]int{1, 24, int(Lookback / time.Hour)}

// dailyLag is the place in lagHours of the lag that the thesis studies by hour.
const dailyLag = 1

// Transform puts a price on the scale whose differences are returns. It gives NaN where it has no value.
type Transform func(price float64) float64

// Log gives logarithmic returns.
func Log(price float64) float64 {
	if price <= 0 {
		return math.NaN()
	}
	return math.Log(price)
}

// Asinh gives returns that exist at every price, and are logarithmic well above scale.
func Asinh(scale float64) Transform {
	return func(price float64) float64 { return math.Asinh(price / scale) }
}

// Indices are the figures of one lag.
type Indices struct {
	Lag        string   `json:"lag"`
	Volatility *float64 `json:"volatility"` // The mean over windows of the returns' standard deviation.
	DVOA       *float64 `json:"dvoa"`       // The daily mean size of a change, over the mean price of the range.
	DVDA       *float64 `json:"dvda"`       // The same over each day's own mean price.
	Returns    int      `json:"returns"`
	LeftOut    int      `json:"left_out"` // Pairs of prices that have no return.
}

// Hour is one hour of the day, whose windows are weeks.
type Hour struct {
	Hour       int       `json:"hour"`
	Volatility *float64  `json:"volatility"` // At the lag of a day: equation 5.8.
	Lags       []Indices `json:"lags"`
}

// Result is the volatility of one region.
type Result struct {
	Region           string    `json:"region"`
	Unit             string    `json:"unit"`
	Simulated        bool      `json:"simulated"`
	From             time.Time `json:"from"`
	To               time.Time `json:"to"`
	Hours            int       `json:"hours"`
	MeanPrice        *float64  `json:"mean_price"`
	NonPositiveHours int       `json:"non_positive_hours"`
	NonPositiveDays  int       `json:"non_positive_days"`
	Lags             []Indices `json:"lags"`
	ByHour           []Hour    `json:"by_hour"`
}

// sample is the hourly prices, with the hours of the range that have one.
type sample struct {
	prices, scaled []float64
	mean           float64
	dayMeans       []float64
}

// slot is an hour with a price: its place in the prices, and its day, counted from the first of the range.
type slot struct{ at, day int }

// Measure returns the indices of the hours that overlap span, which must not be empty.
func Measure(history *market.History, span market.Span, transform Transform) (Result, []market.Warning) {
	region := history.Region()
	span = market.Span{From: region.Floor(span.From, time.Hour), To: region.Ceil(span.To, time.Hour)}
	series := history.Series(market.Price, time.Hour, market.Span{From: span.From.Add(-Lookback), To: span.To})
	first, firstDay := series.Index(span.From), region.DayNumber(span.From)
	result := Result{Region: region.ID, Unit: region.Unit(market.Price), Simulated: region.Simulated, From: span.From, To: span.To}
	s := sample{prices: series.Values, scaled: make([]float64, len(series.Values)), mean: stats.Mean(series.Values[first:])}
	var (
		all    []slot
		byHour [24][]slot
	)
	days := make([][]float64, region.DayNumber(span.To)-firstDay+1)
	for at, price := range s.prices {
		if s.scaled[at] = transform(price); at < first || math.IsNaN(price) {
			continue
		}
		start := region.Local(series.Time(at))
		here := slot{at: at, day: region.DayNumber(start) - firstDay}
		all, byHour[start.Hour()], days[here.day] = append(all, here), append(byHour[start.Hour()], here), append(days[here.day], price)
		if price <= 0 {
			result.NonPositiveHours++
		}
	}
	for _, prices := range days {
		mean := stats.Mean(prices)
		if s.dayMeans = append(s.dayMeans, mean); mean <= 0 {
			result.NonPositiveDays++
		}
	}
	result.Hours, result.MeanPrice, result.Lags = len(all), forecast.Defined(s.mean), s.measure(all, 1)
	for hour, slots := range byHour {
		lags := s.measure(slots, 7)
		result.ByHour = append(result.ByHour, Hour{Hour: hour, Volatility: lags[dailyLag].Volatility, Lags: lags})
	}
	return result, result.warnings()
}

// measure returns the indices of slots at each lag, with standard deviations over windows of so many days.
func (s sample) measure(slots []slot, windowDays int) (all []Indices) {
	for _, lag := range lagHours {
		indices := Indices{Lag: fmt.Sprint(lag, "h")}
		returns, changes := make([][]float64, len(s.dayMeans)/windowDays+1), make([][]float64, len(s.dayMeans))
		for _, here := range slots {
			if here.at < lag || math.IsNaN(s.prices[here.at-lag]) {
				continue
			}
			changes[here.day] = append(changes[here.day], math.Abs(s.prices[here.at]-s.prices[here.at-lag]))
			if change := s.scaled[here.at] - s.scaled[here.at-lag]; math.IsNaN(change) {
				indices.LeftOut++
			} else {
				returns[here.day/windowDays] = append(returns[here.day/windowDays], change)
				indices.Returns++
			}
		}
		var deviations, overall, daily []float64
		for _, window := range returns {
			if len(window) > 1 {
				deviations = append(deviations, stat.StdDev(window, nil))
			}
		}
		for day, sizes := range changes {
			size := stats.Mean(sizes)
			overall, daily = append(overall, shareOf(size, s.mean)), append(daily, shareOf(size, s.dayMeans[day]))
		}
		figures := forecast.Finite(stats.Mean(deviations), stats.Mean(overall), stats.Mean(daily))
		indices.Volatility, indices.DVOA, indices.DVDA = figures[0], figures[1], figures[2]
		all = append(all, indices)
	}
	return all
}

// shareOf is NaN for a mean price at or below zero, of which a share means nothing.
func shareOf(change, meanPrice float64) float64 {
	if meanPrice <= 0 {
		return math.NaN()
	}
	return change / meanPrice
}

func (r Result) warnings() (warnings []market.Warning) {
	if missing := int(r.To.Sub(r.From)/time.Hour) - r.Hours; missing > 0 {
		warnings = append(warnings, market.Warnf("gaps", "%d hours of %s lack all or part of their price, and are left out; /v1/coverage lists them", missing, r.Region))
	}
	if slices.ContainsFunc(r.Lags, func(i Indices) bool { return i.LeftOut > 0 }) {
		warnings = append(warnings, market.Warnf("non_positive_prices",
			"%d, %d and %d log returns of %s are left out at the three lags, as a price is at or below zero; returns=asinh keeps them",
			r.Lags[0].LeftOut, r.Lags[1].LeftOut, r.Lags[2].LeftOut, r.Region))
	}
	if r.NonPositiveDays > 0 {
		warnings = append(warnings, market.Warnf("non_positive_days", "the dvda of %s leaves out %d days whose mean price is at or below zero", r.Region, r.NonPositiveDays))
	}
	if i := slices.IndexFunc(r.Lags, func(i Indices) bool { return i.Returns+i.LeftOut < 2 }); i >= 0 {
		warnings = append(warnings, market.Warnf("short_history", "%s has too few prices %s apart for a volatility at that lag", r.Region, r.Lags[i].Lag))
	}
	return warnings
}
