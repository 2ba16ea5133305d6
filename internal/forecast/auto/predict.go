package auto

import (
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
	for k := range prediction.Distributions {
		start := question.Start(k)
		i := f.grid.Index(start)
		f.fill(&one, &o, i)
		q := shifted(r.quantiles(&one), calibration[one.band])
		distribution := r.distribution(q, one.band, view.Region().Bounds(market.Price, start), seen)
		if i == o.known && o.elapsedShare > 0 {
			// Only the rest of the interval is in doubt.
			distribution = distribution.Affine(o.elapsedShare*o.elapsedPrice, 1-o.elapsedShare)
		}
		prediction.Distributions[k] = distribution
	}
	for k, d := range r.Drivers {
		first := f.grid.Index(question.Start(0))
		if math.IsNaN(o.drivers[k].day) || d.Ahead && math.IsNaN(at(f.drivers[k].values, first)) {
			prediction.Warnings = append(prediction.Warnings, market.Warnf("missing_input",
				"the fit uses %s, which is missing around as_of, so the forecast takes it to be as usual; import it for a better one", d.Name))
		}
	}
	return prediction, nil
}
