// Package auto is the default price model: linear quantile regressions for each
// range of lead times and time of day, with a spike tail and running
// calibration. docs/models.md describes the method.
//
// Inside the package a "level" is a quantile level, and prices are on the scale
// of [scaling] unless a name says otherwise.
package auto

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	format    = 1
	refitDays = 28
	// earlierFits is how many of the grid's fits are replayed to start the calibration.
	earlierFits = 3
)

// Price is the model's entry in the catalogue.
var Price = &forecast.Spec{
	Name:       "auto",
	Summary:    "Linear quantile regressions on recent prices, demand and the calendar, with a tail that reaches the price cap and running calibration.",
	Targets:    []forecast.Target{forecast.Price},
	Needs:      []string{market.Price},
	Steps:      market.Steps(),
	MaxHorizon: forecast.MaxHorizon,
	RefitDays:  refitDays,
	Params: []forecast.Param{
		{Name: "training_days", Type: "integer", Description: "Days of history that the regressions learn from, 14 to 1830."},
		{Name: "half_life_days", Type: "integer", Description: "Age at which a training day counts half, 7 to 3650."},
		{Name: "drivers", Type: "array", Description: "Series to use besides demand, the ahead series and the region's drivers."},
	},
	Format: format,
	New: func() forecast.Model {
		return &model{TrainingDays: 730, HalfLifeDays: 365, Drivers: []string{}}
	},
}

type model struct {
	TrainingDays int      `json:"training_days"`
	HalfLifeDays int      `json:"half_life_days"`
	Drivers      []string `json:"drivers"`
}

func (m *model) Check() error {
	if m.Drivers == nil {
		// null means the default, and must be written like it.
		m.Drivers = []string{}
	}
	if len(m.Drivers) > market.MaxDrivers {
		return market.Errorf(market.Invalid, "params: drivers names %d series; the limit is %d", len(m.Drivers), market.MaxDrivers)
	}
	if err := forecast.CheckRange("training_days", m.TrainingDays, 14, 1830); err != nil {
		return err
	}
	return forecast.CheckRange("half_life_days", m.HalfLifeDays, 7, 3650)
}

// regressionWindow is the history that one set of regressions reads.
func (m *model) regressionWindow() time.Duration {
	return time.Duration(m.TrainingDays)*market.Day + featureWindow
}

func (m *model) Windows() forecast.Windows {
	return forecast.Windows{
		Minimum:  10 * market.Day,
		Training: m.regressionWindow() + (earlierFits*refitDays+1)*market.Day,
		Lookback: featureWindow + forecast.MaxHorizon + (replayDays+2)*market.Day,
	}
}

// Inputs puts the series that users named first, in case there are too many.
func (m *model) Inputs(region *market.Region, stored []market.Key) []string {
	names := slices.Concat(m.Drivers, region.Drivers, []string{market.Demand})
	for _, key := range stored {
		if key.Timing == market.Ahead {
			names = append(names, key.Name)
		}
	}
	var inputs []string
	for _, name := range names {
		if name = market.SeriesName(name); name != market.Price && !slices.Contains(inputs, name) {
			inputs = append(inputs, name)
		}
	}
	return inputs
}

// state is a stored fit. Its meaning depends on the levels, bands and features
// of this package, so changing any of them needs a new format.
type state struct {
	Cutoff      time.Time    `json:"cutoff"`
	Regressions *regressions `json:"regressions"`
	Shifts      shifts       `json:"shifts"` // As of the last midnight at or before the cut-off.
}

func (m *model) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	chain := m.chain(training)
	fitted := state{Cutoff: training.View.AsOf().UTC()}
	for i, link := range chain {
		link.Progress = func(done float64) { training.Progress((float64(i) + done) / float64(len(chain))) }
		var err error
		if fitted.Regressions, err = forecast.Remember(link, func() (*regressions, error) { return m.regress(ctx, link) }); err != nil {
			return forecast.Estimate{}, err
		}
		if i+1 < len(chain) {
			fitted.Shifts = fitted.Shifts.replay(fitted.Regressions, chain[i+1].View, training.Step, link.View.AsOf())
		}
	}
	encoded, err := json.Marshal(fitted)
	return forecast.Estimate{State: encoded, Diagnostics: fitted.diagnostics(m, training)}, err
}

// chain returns the trainings of the grid's last few fits, oldest first, and
// then training itself. Their out-of-sample forecasts start the calibration.
func (m *model) chain(training forecast.Training) []forecast.Training {
	chain := []forecast.Training{training}
	for range earlierFits {
		earlier := chain[0]
		earlier.View = earlier.View.Rewind(forecast.GridCutoff(earlier.View.Region(), earlier.View.AsOf().Add(-time.Second), refitDays))
		if known := earlier.View.Past(market.Price, training.Step, forecast.Recent).Present(); time.Duration(known)*training.Step < m.Windows().Minimum {
			break
		}
		chain = slices.Insert(chain, 0, earlier)
	}
	return chain
}

func (m *model) Load(stored int, encoded []byte) (forecast.Predictor, error) {
	p := &predictor{}
	return p, forecast.DecodeState(stored, format, encoded, &p.state)
}
