// Package nonlinear holds the two non-linear autoregressions of Zareipour
// (2006, chapter 4): regression splines and a multilayer perceptron.
//
// Each predicts one interval from earlier prices and from drivers, and reaches
// further by feeding its forecasts back as prices. Less is known of the drivers
// further ahead, so each band of lead time has an equation of its own.
package nonlinear

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	format    = 1
	refitDays = 7

	minimumDays      = 7
	maxWindowDays    = 730
	maxRecentLags    = 12
	maxDayLag        = 28
	maxDriverDayLags = 4
	maxDrivers       = 16
)

// settings are the parameters that both models have.
type settings struct {
	WindowDays    int      `json:"window_days"`
	RecentLags    int      `json:"recent_lags"`
	DayLags       []int    `json:"day_lags"`
	Drivers       []string `json:"drivers"`
	MaxDrivers    int      `json:"max_drivers"`
	DriverDayLags []int    `json:"driver_day_lags"`
	Calendar      bool     `json:"calendar"`
}

// defaults has the lags of the thesis's equations 4.11 and 4.13.
func defaults(windowDays int) settings {
	return settings{
		WindowDays: windowDays, RecentLags: 3, DayLags: []int{1, 2, 3, 4, 5, 6, 7, 14},
		Drivers: []string{}, MaxDrivers: 8, DriverDayLags: []int{1, 2}, Calendar: true,
	}
}

var sharedParams = []forecast.Param{
	{Name: "window_days", Type: "integer", Description: fmt.Sprintf("Days of prices to fit, from %d to %d.", minimumDays, maxWindowDays)},
	{Name: "recent_lags", Type: "integer", Description: fmt.Sprintf("How many preceding hours are inputs, or intervals for the first hour ahead; from 0 to %d.", maxRecentLags)},
	{Name: "day_lags", Type: "array", Description: fmt.Sprintf("Days back, each from 1 to %d, whose price at the same time and an hour either side are inputs.", maxDayLag)},
	{Name: "drivers", Type: "array", Description: fmt.Sprintf("Up to %d series to offer before those that the model finds itself.", market.MaxDrivers)},
	{Name: "max_drivers", Type: "integer", Description: fmt.Sprintf("Most drivers offered to an equation, from 0 to %d.", maxDrivers)},
	{Name: "driver_day_lags", Type: "array", Description: fmt.Sprintf("As day_lags, for the drivers; at most %d.", maxDriverDayLags)},
	{Name: "calendar", Type: "boolean", Description: "Whether the time of day and days off are inputs."},
}

func newSpec(name, summary string, params []forecast.Param, model func() forecast.Model) *forecast.Spec {
	return &forecast.Spec{
		Name: name, Summary: summary, Target: forecast.Price, Needs: []string{market.Price},
		Steps: market.Steps(), MaxHorizon: forecast.MaxHorizon, RefitDays: refitDays,
		Params: slices.Concat(sharedParams, params), Format: format, New: model,
	}
}

func (s *settings) check() error {
	return cmp.Or(
		forecast.CheckRange("window_days", s.WindowDays, minimumDays, maxWindowDays),
		forecast.CheckRange("recent_lags", s.RecentLags, 0, maxRecentLags),
		checkDays("day_lags", &s.DayLags, maxDayLag),
		forecast.CheckDrivers(&s.Drivers),
		forecast.CheckRange("max_drivers", s.MaxDrivers, 0, maxDrivers),
		checkDays("driver_day_lags", &s.DriverDayLags, maxDriverDayLags),
	)
}

// checkDays also puts the days in order, so that equal settings are written alike.
func checkDays(name string, days *[]int, most int) error {
	*days = append([]int{}, slices.Compact(slices.Sorted(slices.Values(*days)))...)
	for _, day := range *days {
		if err := forecast.CheckRange("a day of "+name, day, 1, maxDayLag); err != nil {
			return err
		}
	}
	return forecast.CheckRange("the length of "+name, len(*days), 0, most)
}

// memory is how far back an input can lie, with a day to spare for its block and a clock change.
func (s *settings) memory() time.Duration {
	return time.Duration(slices.Max(slices.Concat([]int{1}, s.DayLags, s.DriverDayLags))+1) * market.Day
}

func (s *settings) window() time.Duration { return time.Duration(s.WindowDays) * market.Day }

// Reach lets a forecast find its lags even after the longest silence.
func (s *settings) Reach() forecast.Windows {
	return forecast.Windows{Minimum: minimumDays * market.Day, Training: s.window() + s.memory(), Lookback: s.memory() + forecast.MaxSilence + market.Day}
}

func (s *settings) Windows() forecast.Windows { return point.Windows(s.Reach()) }

func (s *settings) Inputs(region *market.Region, stored []market.Key) []string {
	if s.MaxDrivers == 0 {
		return nil
	}
	return forecast.Candidates(region, stored, s.Drivers)
}

// learner fits one equation to a design.
type learner func(ctx context.Context, d design) (learnt, error)

// learnt is an equation with what its fit has to report.
type learnt struct {
	equation   equation
	converged  bool
	statistics []forecast.Statistic
	terms      *forecast.Equation
	importance forecast.Table
}
