// Package baseline holds the benchmarks that every other model must beat.
package baseline

import (
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	minimumHistory = 2 * market.Day
	// reach allows for the days between the latest value and the furthest interval.
	reach = forecast.MaxSilence + forecast.MaxHorizon + market.Day
)

// noInputs is embedded by models that read only their target.
type noInputs struct{}

func (noInputs) Inputs(*market.Region, []market.Key) []string { return nil }

// past is the known history of a target.
type past struct {
	market.Series
	region   *market.Region
	warnings []market.Warning
}

func pastOf(view market.View, series string, step, length time.Duration) (past, error) {
	if series == market.Demand {
		demand, err := load.PastDemand(view, step, length)
		return past{Series: demand.Trim(), region: view.Region(), warnings: demand.Warnings(demand.Start)}, err
	}
	known := view.Past(series, step, length).Trim()
	if len(known.Values) == 0 {
		return past{}, market.Errorf(market.InsufficientData, "%s has no recent %s at step %s; %s",
			view.Region().ID, series, market.FormatDuration(step), forecast.HowToImport)
	}
	return past{Series: known, region: view.Region()}, nil
}

// daysBefore returns the value at the same time of day so many days before t.
func (p past) daysBefore(t time.Time, days int) float64 { return p.At(p.region.AddDays(t, -days)) }

// firstKnownDay returns how many days before t that time of day last lay within the known history.
func (p past) firstKnownDay(t time.Time) int {
	days := 1
	for !p.region.AddDays(t, -days).Before(p.Span().To) {
		days++
	}
	return days
}
