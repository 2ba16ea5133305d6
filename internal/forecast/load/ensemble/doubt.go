package ensemble

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// doubt is the standard error of a weather forecast for each day ahead: in °C
// for the temperature, and for any other series as a share of its usual size.
type doubt [week]float64

const (
	doubtWindow = 90 * market.Day
	// doubtPriorDays is how many days of verified forecasts the assumed error is worth.
	doubtPriorDays = 5
	// The load follows the weather of many hours, so only the error that lasts this long counts.
	lastingHours = 12
)

// assumedDoubt holds until a region's own forecasts have been verified.
func assumedDoubt(name string, daysAhead int) float64 {
	if name == market.Temperature {
		return 1.3 + 0.25*float64(daysAhead)
	}
	return 0.2 + 0.03*float64(daysAhead)
}

// measureDoubt sets the recent weather forecasts of a series against what was then observed.
func measureDoubt(view market.View, name string) (d doubt) {
	for days := range d {
		misses, size := weatherMisses(view, name, doubtWindow, time.Duration(days)*market.Day+market.Day/2)
		squares, count := 24*doubtPriorDays*math.Pow(assumedDoubt(name, days), 2), 24.0*doubtPriorDays
		lean := 0.0
		if name == market.Temperature {
			// A forecast is corrected for its mean error.
			lean, size = stats.Mean(misses), 1
		}
		for i := range misses {
			lasting := stats.Mean(misses[max(i+1-lastingHours, 0) : i+1])
			if share := (lasting - lean) / size; math.Abs(share) <= math.MaxFloat64 {
				squares, count = squares+share*share, count+1
			}
		}
		d[days] = math.Sqrt(squares / count)
	}
	return d
}

// weatherMisses returns, for each of the last hours, the observed value less its
// forecast from lead before, and the root mean square of the observed ones.
func weatherMisses(view market.View, name string, length, lead time.Duration) (misses []float64, size float64) {
	if view.Foresight(forecastOf(name)).Latest().IsZero() {
		return nil, 0
	}
	end := view.Region().Floor(view.AsOf(), time.Hour)
	span := market.Span{From: end.Add(-length), To: end}
	observed := forecast.Held(view, name, time.Hour, span).Values
	if name == market.Temperature {
		clean := load.ReadTemperature(view, time.Hour, span)
		for i, source := range clean.Sources {
			if source != load.Observed {
				clean.Values[i] = math.NaN()
			}
		}
		observed = clean.Values
	}
	misses = view.Foreseen(forecastOf(name), time.Hour, span, lead).Values
	for i, value := range observed {
		if name == market.Temperature && !load.PossibleTemperature(misses[i]) {
			misses[i] = math.NaN()
		}
		misses[i], observed[i] = value-misses[i], value*value
	}
	return misses, math.Sqrt(stats.Mean(observed))
}

// removeLean corrects foreseen temperatures by the recent mean error at that time of day.
// A forecast is for a cell of a weather model's grid, and the fit has learnt from a thermometer.
func removeLean(view market.View, t load.Temperature) {
	const days = 21
	misses, _ := weatherMisses(view, market.Temperature, days*market.Day, market.Day/2)
	if misses == nil {
		return
	}
	var sums, counts [24]float64
	for i, miss := range misses {
		for near := i + 23; near <= i+25 && !math.IsNaN(miss); near++ {
			sums[near%24], counts[near%24] = sums[near%24]+miss, counts[near%24]+1
		}
	}
	hours := market.Series{Start: view.Region().Floor(view.AsOf(), time.Hour), Step: time.Hour}
	for i, source := range t.Sources {
		if source == load.Foreseen {
			hour := (hours.Index(t.Time(i))%24 + 24) % 24
			t.Values[i] += sums[hour] / (counts[hour] + 3*doubtPriorDays)
		}
	}
}
