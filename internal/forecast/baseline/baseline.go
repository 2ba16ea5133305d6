// Package baseline holds the benchmarks that every other model must beat.
package baseline

import (
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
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

// past is the known history of a question's target.
type past struct {
	market.Series
	region *market.Region
}

func pastOf(question forecast.Question, length time.Duration) (past, error) {
	series := question.View.Past(question.Series, question.Step, length).Trim()
	if len(series.Values) == 0 {
		return past{}, market.Errorf(market.InsufficientData, "%s has no recent %s at step %s; %s",
			question.View.Region().ID, question.Series, market.FormatDuration(question.Step), forecast.HowToImport)
	}
	return past{Series: series, region: question.View.Region()}, nil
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
