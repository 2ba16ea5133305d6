package auto

import (
	"cmp"
	"context"
	"math"
	"sync"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

type predictor struct {
	state

	mutex    sync.Mutex
	replayed map[int]shifts // By day.
}

// shiftsAt returns the calibration in force on the view's day.
func (p *predictor) shiftsAt(view market.View, step time.Duration) shifts {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	day := view.Region().DayNumber(view.AsOf())
	current, ok := p.replayed[day]
	if !ok {
		if len(p.replayed) > replayDays || p.replayed == nil {
			p.replayed = map[int]shifts{}
		}
		current = p.Shifts.replay(p.Regressions, view, step, p.Cutoff)
		p.replayed[day] = current
	}
	return current
}

func (p *predictor) Predict(_ context.Context, question forecast.Question) (forecast.Prediction, error) {
	view, r := question.View, p.Regressions
	latest, ok := view.Last(forecast.MaxSilence).Latest(market.Price)
	if !ok {
		return forecast.Prediction{}, market.Errorf(market.InsufficientData, "%s has no recent price; %s", view.Region().ID, forecast.HowToImport)
	}
	f := newFrame(view, question.Step, r.scaling, latest.End, question.Start(question.Count))
	o, _ := f.originAt(view.AsOf())
	calibration := p.shiftsAt(view, question.Step)
	low, high := extremes(f.prices.values)
	seen := market.Bounds{Floor: min(r.Lowest, or(low, o.last), o.last), Cap: max(r.Highest, or(high, o.last), o.last)}

	prediction := forecast.Prediction{Distributions: make([]forecast.Distribution, question.Count)}
	var one row
	missingFrom := make([]time.Time, len(r.Drivers))
	for k := range prediction.Distributions {
		start := question.Start(k)
		i := f.grid.Index(start)
		f.fill(&one, &o, i)
		for _, absent := range one.absent {
			missingFrom[absent.driver] = cmp.Or(missingFrom[absent.driver], start)
		}
		q := r.allowForAbsent(&one, shifted(r.quantiles(&one), calibration[one.band]))
		distribution := r.distribution(q, one.band, view.Region().Bounds(market.Price, start), seen)
		if i == o.known && o.elapsedShare > 0 {
			// Only the rest of the interval is in doubt.
			distribution = distribution.Affine(o.elapsedShare*o.elapsedPrice, 1-o.elapsedShare)
		}
		prediction.Distributions[k] = distribution
	}
	for k, d := range r.Drivers {
		if math.IsNaN(o.drivers[k].day) {
			missingFrom[k] = view.AsOf()
		}
		if !missingFrom[k].IsZero() {
			prediction.Warnings = append(prediction.Warnings, market.Warnf("missing_input",
				"the fit uses %s, which is missing at %s, so the forecast takes it to be as usual; import it for a better one", d.Name, view.Region().Stamp(missingFrom[k])))
		}
	}
	return prediction, nil
}

// allowForAbsent widens q by what the row's absent drivers would typically have
// explained, since the regressions were fitted with them present.
func (r *regressions) allowForAbsent(of *row, q quantiles) quantiles {
	if len(of.absent) == 0 {
		return q
	}
	first, second, share := bands[of.band].neighbours(of.hour)
	blocks := r.Bands[of.band].Blocks
	// A normal variable's deviation is √(π/2) times its mean size.
	deviation, effect := aheadScale*r.Unit/2*math.Sqrt(math.Pi/2), 0.0
	for _, absent := range of.absent {
		effect = math.Hypot(effect, deviation*((1-share)*blocks[first][medianLevel][absent.term]+share*blocks[second][medianLevel][absent.term]))
	}
	median := q[medianLevel]
	for l, score := range probits {
		q[l] = median + math.Copysign(math.Hypot(q[l]-median, score*effect), score)
	}
	return q
}
