package ensemble

import (
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
)

// OutlookLookback is the history that a run of an [Outlook] reads.
const OutlookLookback = (month + 1) * market.Day

// Outlook is the model's hourly regressions alone. They are cheap enough to replay
// from every midnight of a price model's training, as one of its drivers.
type Outlook struct{ state }

// FitOutlook returns nil if the view has too little demand or weather.
func FitOutlook(ctx context.Context, view market.View) (*Outlook, error) {
	m := defaults()
	f, err := m.trainingFrame(view, time.Hour)
	if forecast.LacksData(err) || err == nil && f.Climate == nil {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	o := &Outlook{state{inputs: f.inputs}}
	for _, t := range f.teams(view) {
		lessons := m.lessons(f, t.sight)
		if len(lessons) <= foldDays {
			continue
		}
		if err := t.fitRegressions(ctx, f, lessons); err != nil {
			return nil, err
		}
		o.Teams = append(o.Teams, t)
	}
	if !slices.ContainsFunc(o.Teams, func(t *team) bool { return t.Weather }) {
		return nil, nil
	}
	return o, nil
}

// OutlookInputs lists the stored series that an outlook reads besides the demand.
func OutlookInputs(region *market.Region, stored []market.Key) []string {
	return defaults().Inputs(region, stored)
}

// Run forecasts the demand in MW for length from the view's instant. It has no values if
// the last day has no demand. Until the outlook has been stored, it has not learnt from the days that it forecasts.
func (o *Outlook) Run(view market.View, length time.Duration) market.Series {
	view = view.Last(OutlookLookback)
	demand, err := load.PastDemand(view, time.Hour, OutlookLookback)
	if err != nil || view.AsOf().Sub(demand.Trim().Span().To) > market.Day {
		return market.Series{}
	}
	run := market.NewSeries(market.Span{From: demand.Span().To, To: demand.Span().To.Add(length)}, time.Hour)
	f := newFrame(view, o.inputs, demand, run.Span().To)
	if f.known < f.Slots {
		return market.Series{}
	}
	path := walk{eve: eve{frame: f}, origin: f.known, teamOf: func(day int) (*team, int) { return o.teamOf(f, day, true), f.foldOf(day) }}.run(len(f.actual))
	for i := range run.Values {
		run.Values[i] = f.Scale.Expand(path[f.Cell(run.Time(i))])
	}
	return run
}
