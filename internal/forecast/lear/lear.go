// Package lear is the lasso-estimated autoregression of Lago, Marcjasz, De Schutter
// and Weron (2021): one regression for each hour of the day on whole earlier days,
// averaged over several windows of history.
//
// Days and hours are those of the market's clock, and every day has 24 hours here.
package lear

import (
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	format = 1

	minWindow  = longestLag + fewestRows
	maxWindow  = 2184
	maxWindows = 8
)

// Spec is the model's entry in the catalogue.
var Spec = &forecast.Spec{
	Name:       "lear",
	Summary:    "The open day-ahead benchmark's lasso: a regression for each hour on earlier days' prices and on drivers, averaged over windows of history.",
	Target:     forecast.Price,
	Needs:      []string{market.Price},
	Steps:      market.Steps(),
	MaxHorizon: forecast.MaxHorizon,
	RefitDays:  1,
	Params: []forecast.Param{
		{Name: "windows", Type: "array", Description: "The days of history of each member of the ensemble: 1 to 8 windows of 28 to 2184 days."},
		{Name: "drivers", Type: "array", Description: "Series to use before the region's drivers, its ahead series and others' forecasts. A window takes up to 6."},
	},
	Format: format,
	New:    func() forecast.Model { return &model{New()} },
}

// Method is LEAR as a [point.Method].
type Method struct {
	Windows []int    `json:"windows"` // In days, of which the first seven serve only as lags.
	Drivers []string `json:"drivers"`
}

// New returns the method with the benchmark's ensemble of windows.
func New() Method { return Method{Windows: []int{56, 84, 1092, 1456}, Drivers: []string{}} }

// Check refuses parameters that are out of range.
func (m *Method) Check() error {
	if m.Windows == nil {
		m.Windows = New().Windows
	}
	if err := forecast.CheckRange("the number of windows", len(m.Windows), 1, maxWindows); err != nil {
		return err
	}
	for _, days := range m.Windows {
		if err := forecast.CheckRange("one of windows", days, minWindow, maxWindow); err != nil {
			return err
		}
	}
	return forecast.CheckDrivers(&m.Drivers)
}

// Reach says how much history the method reads.
func (m Method) Reach() forecast.Windows {
	// However short the windows, a fit looks this far back for days before a gap.
	const search = 90
	return forecast.Windows{
		Minimum:  10 * market.Day,
		Training: time.Duration(max(slices.Max(m.Windows), search)+1) * market.Day,
		Lookback: forecast.MaxSilence + (longestLag+2)*market.Day,
	}
}

type model struct{ Method }

func (m *model) Windows() forecast.Windows { return point.Windows(m.Reach()) }

func (m *model) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	return point.Fit(ctx, training, m.Method, forecast.MaxHorizon)
}

func (m *model) Load(stored int, state []byte) (forecast.Predictor, error) {
	return point.Load(stored, format, state, m.Method)
}
