// Package linear holds the linear time series models of Zareipour (2006, chapter 3).
//
// They work on compressed, differenced values, laid out by the market's clock
// so that every day has the same number of them. Lags count those values.
package linear

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/arma"
)

const (
	format    = 1
	refitDays = 7
	// lookback covers the longest lags, and lets a daily moving average forget its start.
	lookback = 42 * market.Day
)

// newSpec completes an entry with what the three models share.
func newSpec(name, summary string, params []forecast.Param, create func() forecast.Model) *forecast.Spec {
	return &forecast.Spec{
		Name: name, Summary: summary, Params: params, New: create,
		Target: forecast.Price, Needs: []string{market.Price},
		Steps: market.Steps(), MaxHorizon: forecast.MaxHorizon, RefitDays: refitDays, Format: format,
	}
}

// estimate is the stored fit of any of the models.
type estimate struct {
	Scale       point.Scale   `json:"scale"`
	Differences []int         `json:"differences"`
	Terms       arma.Model    `json:"terms"`
	Drivers     []driver      `json:"drivers"` // The inputs of Terms.
	Lead        time.Duration `json:"lead"`    // At which vintages are read.
}

// sample is what an estimate is made from.
type sample struct {
	arma.Data // Differenced.
	estimate  // Without terms, and with every candidate driver.
	target    string
	day       int // Values in a day.
	observed  int // Values of the target that were stored,
	filled    int // and those that stand in for gaps.
	levels    [][]float64
	warnings  []market.Warning
}

func (s *settings) sample(training forecast.Training, choice *driverChoice) *sample {
	frame := newFrame(training.View, training.Step, s.Reach().Training, 0)
	found := &sample{target: training.Series, day: frame.day()}
	found.Differences = slices.Concat(s.Difference.resolve(found.day)...)
	target := frame.read(training.Series, 0)
	rows := target.rows(found.Differences)
	found.Scale = point.Scale(s.Scale) * point.NewScale(target.values[rows.from:rows.to])
	found.Y = arma.Difference(found.Scale.CompressAll(target.values[rows.from:rows.to]), found.Differences)
	found.observed, found.filled = target.present, target.gaps
	if target.present < 3*found.day {
		found.warnings = append(found.warnings, market.Warnf("short_history",
			"the %d days before the fit's cut-off hold only %d values of %s; raise training_days, or %s", s.TrainingDays, target.present, training.Series, forecast.HowToImport))
	}
	if choice != nil {
		choice.addDrivers(found, frame, rows)
	}
	return found
}

// keep returns the estimate that has terms, with the drivers that they use.
func (s *sample) keep(ctx context.Context, terms arma.Model) (*estimate, error) {
	kept := s.estimate
	kept.Terms, kept.Drivers = slices.Clone(terms), nil
	for input, d := range s.Drivers {
		if !uses(terms, input) {
			continue
		}
		for i, term := range terms {
			if term.OfInput() && term.Group == input {
				kept.Terms[i].Group = len(kept.Drivers)
			}
		}
		if err := d.learn(s.levels[input], s.day); err != nil {
			return nil, err
		}
		kept.Drivers = append(kept.Drivers, d)
	}
	return &kept, ctx.Err()
}

func uses(terms arma.Model, input int) bool {
	return slices.ContainsFunc(terms, func(term arma.Term) bool { return term.OfInput() && term.Group == input })
}

// penalty is what the criterion charges for a coefficient.
func (c criterion) penalty(count int) float64 {
	if c == aic {
		return 2
	}
	return max(math.Log(float64(count)), 2)
}
