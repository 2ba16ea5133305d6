// Package schedule finds the plan that costs a site least on given prices,
// checks it, and replays such plans over past days (Zareipour 2006, chapter 6).
//
// Power is in MW and constant within an interval, and prices are per MWh. A
// level is that at its interval's end. No function changes its arguments.
// docs/sites.md describes the method.
package schedule

import (
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

// Limits on a problem.
const (
	MaxHorizon       = 7*market.Day + time.Hour // A week in which the clocks go back.
	MaxIntervals     = int(MaxHorizon / (5 * time.Minute))
	MaxSize          = 40_000 // Intervals times assets, where each pump counts as one.
	MaxPrice         = 1e7
	DefaultTimeLimit = 10 * time.Second
	// AverseTimeLimit suits a risk-averse plan, which can take all its time to prove the last tenths of a percent.
	AverseTimeLimit = 8 * time.Second
	MaxTimeLimit    = 5 * time.Minute
	MaxGap          = 0.5
)

// The failures that are the schedules' own.
const (
	Infeasible market.Code = "infeasible" // No plan keeps the site's limits; see [InfeasibleError].
	NoPlan     market.Code = "no_plan"    // The time limit came before any plan.
)

// Problem is a site and the prices that it faces, one for each interval of the horizon.
type Problem struct {
	Site *site.Site
	// Start's location is the clock of the plan's stamps, and of a site that names no time zone.
	Start  time.Time
	Step   time.Duration // Whole minutes that divide a day.
	Prices []float64
	Risk   *Risk // Nil where the prices are taken as certain.
}

// Options tune a search. The zero value is the default.
type Options struct {
	TimeLimit  time.Duration
	Gap        float64 // The search may end at this relative gap. At least, and by default, 0.0001.
	NoBaseline bool    // Leave out the plan that ignores prices.
}

// InfeasibleError says why a site has no plan.
type InfeasibleError struct {
	Limits   []site.Setting // They cannot all be kept.
	Interval market.Span    // The first by whose end one of them must break.
	Message  string         // Names both.
}

func (e *InfeasibleError) Error() string { return e.Message }

// Unwrap gives the error the code [Infeasible].
func (e *InfeasibleError) Unwrap() error { return &market.Error{Code: Infeasible, Message: e.Message} }
