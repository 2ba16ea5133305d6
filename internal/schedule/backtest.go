package schedule

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

// Limits on a backtest.
const (
	MaxDays   = 1100
	MaxModels = 20
	MaxPlans  = 200_000 // Days times models times plans a day.
)

// Forecaster is a model under test.
type Forecaster struct {
	Name string
	// Prices returns a price for each of count intervals from origin on, from what was known at origin.
	// The codes [market.InsufficientData] and [market.Unsupported] skip the day for all models, unless it is the first.
	Prices func(ctx context.Context, origin time.Time, count int) ([]float64, error)
}

// Backtest replays days: each is planned on a forecast and paid for at the
// actual prices. Every day starts from the state that the site describes.
type Backtest struct {
	Site   *site.Site
	Region *market.Region
	// Span gives the dates, in market time. Their midnights are those of the site's time zone if it has one.
	Span     market.Span
	Step     time.Duration
	Replan   time.Duration // How often the rest of the day is planned again; zero for never.
	Actual   market.Series // At Step. A day that lacks a price is skipped.
	Models   []Forecaster
	Options  Options               // For each plan.
	Progress func(done, total int) // May be nil.
}

// day is one day of a backtest, with its actual prices.
type day struct {
	date string
	Problem
}

// Validate gives the error with which Run would refuse b before any search. It needs no prices.
func (b Backtest) Validate() error {
	if err := b.check(); err != nil {
		return err
	}
	lengths := map[int]bool{}
	for _, d := range b.days() {
		if count := len(d.Prices); !lengths[count] {
			lengths[count], d.Prices = true, make([]float64, count)
			if err := Validate(d.Problem); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b Backtest) check() error {
	if b.Site == nil || b.Region == nil {
		return market.Errorf(market.Invalid, "the site and the region are required")
	}
	if err := b.Options.check(); err != nil {
		return err
	}
	if err := market.CheckStep(b.Step); err != nil {
		return err
	}
	days, daily := b.Region.DayNumber(b.Span.To.Add(-time.Nanosecond))-b.Region.DayNumber(b.Span.From)+1, 1
	if b.Replan > 0 {
		daily = int((market.Day-1)/b.Replan) + 1
	}
	switch {
	case b.Span.Empty():
		return market.Errorf(market.Invalid, "to must not be before from")
	case days > MaxDays:
		return market.Errorf(market.Invalid, "the backtest has %d days, and the limit is %d", days, MaxDays)
	case b.Replan < 0 || b.Replan%b.Step != 0 || b.Replan > market.Day:
		return market.Errorf(market.Invalid, "replan must be a multiple of the step of %s, and at most 24h", market.FormatDuration(b.Step))
	case len(b.Models) == 0 || len(b.Models) > MaxModels:
		return market.Errorf(market.Invalid, "a backtest takes 1 to %d models", MaxModels)
	case days*daily*len(b.Models) > MaxPlans:
		return market.Errorf(market.Invalid, "the backtest needs %d plans, and the limit is %d; use fewer days or models, or replan less often", days*daily*len(b.Models), MaxPlans)
	}
	for i, model := range b.Models {
		if slices.ContainsFunc(b.Models[:i], func(other Forecaster) bool { return other.Name == model.Name }) {
			return market.Errorf(market.Invalid, "models names %s twice", market.Quote(model.Name))
		}
	}
	return nil
}

// days returns every day, with NaN for a price that is missing.
func (b Backtest) days() (days []day) {
	calendar := *b.Region
	if b.Site.Zone != nil {
		calendar.Zone = b.Site.Zone
	}
	for number := b.Region.DayNumber(b.Span.From); b.Region.DayStart(number).Before(b.Span.To); number++ {
		midnight := calendar.DayStart(number)
		start, end := b.Region.Ceil(midnight, b.Step), b.Region.Ceil(calendar.DayStart(number+1), b.Step)
		prices := slices.Repeat([]float64{math.NaN()}, int(end.Sub(start)/b.Step))
		for t := 0; t < len(prices) && b.Actual.Step == b.Step; t++ {
			prices[t] = b.Actual.At(start.Add(time.Duration(t) * b.Step))
		}
		days = append(days, day{midnight.Format(time.DateOnly), Problem{Site: b.Site, Start: start, Step: b.Step, Prices: prices}})
	}
	return days
}

// Run replays the days in order, and each for one model after another.
func (b Backtest) Run(ctx context.Context) (*Outcome, error) {
	r, err := b.Start()
	if err != nil {
		return nil, err
	}
	for i := range r.days {
		played, err := r.Play(ctx, i)
		if err != nil {
			return nil, err
		}
		if err := r.Add(played); err != nil {
			return nil, err
		}
	}
	return r.Conclude(), nil
}

// Start checks the backtest, and finds the days that have all their prices.
func (b Backtest) Start() (*Replay, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	outcome := &Outcome{Skipped: []string{}, Warnings: []market.Warning{}}
	all := b.days()
	r := &Replay{backtest: b, firstDate: all[0].date, outcome: outcome, costs: make([]paid, len(b.Models))}
	var prices []float64
	for _, d := range all {
		if slices.ContainsFunc(d.Prices, math.IsNaN) {
			outcome.Skipped = append(outcome.Skipped, d.date)
		} else {
			r.days, prices = append(r.days, d), append(prices, d.Prices...)
		}
	}
	if len(r.days) == 0 {
		return nil, market.Errorf(market.InsufficientData, "%s has no whole day of prices at a step of %s from %s to %s",
			b.Region.ID, market.FormatDuration(b.Step), outcome.Skipped[0], outcome.Skipped[len(outcome.Skipped)-1])
	}
	outcome.FlatPrice = flatPrice(prices)
	for _, model := range b.Models {
		outcome.Models = append(outcome.Models, ModelOutcome{Model: model.Name})
	}
	return r, nil
}
