package backtest

import (
	"cmp"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// Limits of one backtest.
const (
	// MaxRows bounds models × origins × intervals, and with it the memory of the scores.
	MaxRows = 5_000_000
	// MaxValues bounds rows × quantile levels, and with it the stored forecasts.
	MaxValues    = 100_000_000
	MaxYears     = 30
	MaxRefitDays = 366
)

// Plan describes a backtest.
type Plan struct {
	Region    *market.Region
	Tasks     []forecast.Task // At least one, all of one target and step.
	Origins   market.Span     // The first origin, and the time before which the last one falls.
	Every     time.Duration
	Horizon   time.Duration
	RefitDays int // Zero for each model's live schedule.
	Readout   forecast.Readout
	Hindsight []string
}

// Check refuses a plan that is malformed or past a limit.
func (p Plan) Check() error {
	length := p.Origins.To.Sub(p.Origins.From)
	switch {
	case length > MaxYears*366*market.Day:
		return market.Errorf(market.Invalid, "from and to are more than %d years apart, which is the limit", MaxYears)
	case p.Every <= 0 || p.Every%forecast.MinHorizon != 0:
		return market.Errorf(market.Invalid, "every must be a multiple of 5m, not %s", market.FormatDuration(p.Every))
	case slices.Contains(p.Hindsight, p.Tasks[0].Target.Series()):
		return market.Errorf(market.Invalid, "hindsight cannot name %s, which is being forecast", p.Tasks[0].Target.Series())
	}
	for _, task := range p.Tasks {
		if err := task.CheckHorizon(p.Horizon); err != nil {
			return err
		}
	}
	rows := int64((length+p.Every-1)/p.Every) * int64(p.Tasks[0].Count(p.Horizon)*len(p.Tasks))
	if most := min(MaxRows, MaxValues/int64(len(p.Readout.Levels))); rows > most {
		return market.Errorf(market.Invalid, "this backtest has %d rows (models × origins × intervals) and the limit is %d; shorten the range or horizon, or raise every", rows, most)
	}
	return nil
}

// Span returns the history that the backtest reads.
func (p Plan) Span() market.Span {
	span := p.Origins
	for _, task := range p.Tasks {
		days := p.refitDays(task)
		span = span.Union(task.TrainingSpan(forecast.GridCutoff(p.Region, p.Origins.From, days))).
			Union(task.ForecastSpan(p.Origins.From, days)).Union(task.ForecastSpan(p.Origins.To, days))
	}
	return span
}

func (p Plan) refitDays(task forecast.Task) int { return cmp.Or(p.RefitDays, task.Spec.RefitDays) }

// origins follow the market's clock where they make a daily pattern, so that
// midnight stays midnight when clocks change. Hourly and closer ones need no help.
func (p Plan) origins() []time.Time {
	daily := p.Every > time.Hour && (p.Every%market.Day == 0 || market.Day%p.Every == 0)
	first, day := p.Region.Local(p.Origins.From), p.Region.DayNumber(p.Origins.From)
	var origins []time.Time
	for elapsed := time.Duration(0); ; elapsed += p.Every {
		origin := first.Add(elapsed)
		switch {
		case daily && elapsed%market.Day == 0 && first.Equal(p.Region.DayStart(day)):
			origin = p.Region.DayStart(day + int(elapsed/market.Day))
		case daily:
			origin = p.Region.AddOnClock(first, elapsed)
		}
		if !origin.Before(p.Origins.To) {
			return origins
		}
		origins = append(origins, origin)
	}
}
