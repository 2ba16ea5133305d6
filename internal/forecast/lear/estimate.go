package lear

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/lasso"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// fewestRows is the number of days below which a window takes what it can get:
	// days before its start, and days of the first week, whose lags are filled in.
	fewestRows = 21
	// shapeDays is how many days give the shape of prices within the hour.
	shapeDays = 28
)

// Estimate is a fitted ensemble.
type Estimate struct {
	Members []member `json:"members"` // From the shortest window to the longest.
	// Shape is what each interval of the day adds to its hour's mean. It is empty at a step of an hour.
	Shape []float64 `json:"shape,omitempty"`
}

// Estimate recalibrates every window on the whole days before the training's cut-off.
func (m Method) Estimate(ctx context.Context, training forecast.Training) (*Estimate, forecast.Diagnostics, error) {
	view := training.View.Last(m.Reach().Training)
	today := view.Region().DayNumber(view.AsOf())
	prices := readGrid(view, training.Series, training.Step, today-int(m.Reach().Training/market.Day)-longestLag, today)
	usable := usableDays(prices, today)
	if len(usable) == 0 {
		return nil, forecast.Diagnostics{}, market.Errorf(market.InsufficientData, "lear has no whole day of %s before %s; %s",
			training.Series, view.Region().Stamp(view.AsOf()), forecast.HowToImport)
	}
	first := usable[0] - longestLag
	drivers, stored, filled := m.Inputs(view.Region(), view.Keys()), map[string]grid{}, map[string]grid{training.Series: prices.filled()}
	recent := max(today-int(forecast.Recent/market.Day), first)
	drivers = slices.DeleteFunc(drivers, func(name string) bool {
		stored[name] = readGrid(view, name, time.Hour, first, today)
		filled[name] = stored[name].filled()
		return stored[name].present(recent, today) == 0
	})

	estimate := &Estimate{Shape: shapeWithinHours(view, training.Series, training.Step)}
	var rows [][]int
	for _, window := range slices.Sorted(slices.Values(m.Windows)) {
		// The first usable day is the second of the history.
		from, _ := slices.BinarySearch(usable, max(today-window, usable[0]-1)+longestLag)
		days := usable[max(min(from, len(usable)-fewestRows), 0):]
		if len(rows) == 0 || len(days) != len(rows[len(rows)-1]) {
			blocks := blocksOf(training.Series, priceLags)
			for _, name := range covering(drivers, stored, days) {
				blocks = append(blocks, blocksOf(name, lagsOf(view, name))...)
			}
			estimate.Members, rows = append(estimate.Members, member{Blocks: blocks}), append(rows, days)
		}
		estimate.Members[len(rows)-1].Weight += 1 / float64(len(m.Windows))
	}
	results := make([][hours]lasso.Result, len(rows))
	err := parallel.For(len(rows), func(i int) (err error) {
		results[i], err = estimate.Members[i].fit(ctx, filled, training.Series, rows[i])
		return err
	})
	if err != nil {
		return nil, forecast.Diagnostics{}, err
	}
	diagnostics := diagnose(estimate, results)
	diagnostics.Warnings = m.unusedDrivers(view, estimate, drivers)
	return estimate, diagnostics, nil
}

// usableDays lists the days before today that have half of their prices, as the
// day before does. Where there is no such day, any price will do.
func usableDays(prices grid, today int) (days []int) {
	for _, least := range [...]int{hours / 2, 1} {
		for day := prices.first + longestLag; day < today; day++ {
			if prices.present(day, day+1) >= least && (least == 1 || prices.present(day-1, day) >= least) {
				days = append(days, day)
			}
		}
		if days != nil {
			break
		}
	}
	return days
}

// covering returns the first drivers that have most hours of the days.
func covering(drivers []string, stored map[string]grid, days []int) (chosen []string) {
	for _, name := range drivers {
		source, present := stored[name], 0
		for _, day := range days {
			present += source.present(day, day+1)
		}
		if float64(present) >= minCoverage*float64(hours*len(days)) && len(chosen) < maxDrivers {
			chosen = append(chosen, name)
		}
	}
	return chosen
}

// shapeWithinHours returns the recent median, for each interval of the day, of a price less its hour's mean.
func shapeWithinHours(view market.View, series string, step time.Duration) []float64 {
	if step >= time.Hour {
		return nil
	}
	fine, hourly := view.Past(series, step, shapeDays*market.Day), view.Past(series, time.Hour, shapeDays*market.Day)
	samples := make([][]float64, market.Day/step)
	for i, price := range fine.Values {
		if difference := price - hourly.At(fine.Time(i)); !math.IsNaN(difference) {
			_, timeOfDay := clock(view.Region(), fine.Time(i))
			samples[timeOfDay/step] = append(samples[timeOfDay/step], difference)
		}
	}
	shape := make([]float64, len(samples))
	for i, sample := range samples {
		if len(sample) > 0 {
			shape[i] = stats.QuickQuantile(sample, 0.5)
		}
	}
	return shape
}
