// Package regime is the model of Becker, Hurn and Pavlov (2007): each day's
// price comes from a benign or a stressed regime, and the chance of a change
// follows the calendar, the weather, the load and the latest prices.
//
// Days are numbered as by [market.Region.DayNumber]. The stressed regime is [markov.High].
package regime

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// Switching is the regime-switching model.
var Switching = &forecast.Spec{
	Name:       "regime-switching",
	Summary:    "A benign and a stressed regime of the daily price, with beta densities and driven transitions. Intervals mix the past days of each regime.",
	Target:     forecast.Price,
	Needs:      []string{market.Price},
	Steps:      market.Steps(),
	MaxHorizon: forecast.MaxHorizon,
	RefitDays:  7,
	Params: []forecast.Param{
		{Name: "variant", Type: "string", Description: "baseline, whose transitions follow the type of day alone, or extended, which adds prices, load and weather."},
		{Name: "window_days", Type: "integer", Description: "Days of history in a fit, 28 to 3660."},
		{Name: "threshold", Type: "number", Description: "The price above which an interval is a spike, above 0 and up to 1e12. Null is the region's."},
		{Name: "break_date", Type: "string", Description: "A date, YYYY-MM-DD, from which the benign regime has another density and the transitions another constant. Empty for none."},
		{Name: "shrinkage", Type: "number", Description: "The weight of the penalty that keeps short histories estimable, 0 to 100. 0 is plain maximum likelihood."},
	},
	Format: 1,
	New:    func() forecast.Model { return &model{Variant: extended, WindowDays: 365, Shrinkage: 4} },
}

const (
	baseline = "baseline"
	extended = "extended"
)

const (
	minimumHistory = 10 * market.Day
	// lookback is long so that it holds stressed days even in a calm season.
	lookback     = 182 * market.Day
	maxShrinkage = 100
)

type model struct {
	Variant    string   `json:"variant"`
	WindowDays int      `json:"window_days"`
	Threshold  *float64 `json:"threshold"`
	BreakDate  string   `json:"break_date"`
	Shrinkage  float64  `json:"shrinkage"`
}

func (m *model) Check() error {
	_, dateError := time.Parse(time.DateOnly, m.BreakDate)
	switch {
	case m.Variant != baseline && m.Variant != extended:
		return market.Errorf(market.Invalid, "params: variant is %s and must be %s or %s", market.Quote(m.Variant), baseline, extended)
	case m.Threshold != nil && (*m.Threshold <= 0 || *m.Threshold > market.MaxMagnitude):
		return market.Errorf(market.Invalid, "params: threshold is %g and must be above 0 and at most %g", *m.Threshold, market.MaxMagnitude)
	case m.BreakDate != "" && dateError != nil:
		return market.Errorf(market.Invalid, "params: break_date is %s and must be a date such as 2001-02-18, or empty", market.Quote(m.BreakDate))
	case m.Shrinkage < 0 || m.Shrinkage > maxShrinkage:
		return market.Errorf(market.Invalid, "params: shrinkage is %g and must lie between 0 and %d", m.Shrinkage, maxShrinkage)
	}
	return forecast.CheckRange("window_days", m.WindowDays, 28, 3660)
}

// noBreak is a day after every other.
const noBreak = math.MaxInt32

func (m *model) breakDay() int {
	date, err := time.Parse(time.DateOnly, m.BreakDate)
	if err != nil {
		return noBreak
	}
	return int(date.Unix() / int64(market.Day/time.Second))
}

func (m *model) Windows() forecast.Windows {
	return forecast.Windows{Minimum: minimumHistory, Training: time.Duration(m.WindowDays) * market.Day, Lookback: lookback}
}

func (m *model) Inputs(_ *market.Region, stored []market.Key) (names []string) {
	if m.Variant == baseline {
		return nil
	}
	for _, input := range []input{load, temperature, dewPoint} {
		names = append(names, input.series, input.vintage())
	}
	return slices.DeleteFunc(names, func(name string) bool {
		return !slices.ContainsFunc(stored, func(key market.Key) bool { return key.Name == name })
	})
}

func (*model) Load(format int, state []byte) (forecast.Predictor, error) {
	var f fit
	return &f, forecast.DecodeState(format, Switching.Format, state, &f)
}
