package auto

import (
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	// chainDays apart lie the cut-offs at which every member is estimated afresh.
	chainDays = 28
	// earlierFits is how many of those are replayed to learn the weights and the calibration.
	earlierFits = 3
	// matureHistory is enough that four more weeks add little to the regressions and the trees.
	matureHistory = 180 * market.Day
)

// estimator estimates a model's members at the training's cut-off.
type estimator func(context.Context, forecast.Training) (*regressions, error)

// refresher makes the members at the training's cut-off from earlier ones.
type refresher func(context.Context, forecast.Training, *regressions) (*regressions, error)

// fitChain returns the members at the training's cut-off, with what earlier ones' forecasts have taught. refresh may be nil.
func (m *model) fitChain(ctx context.Context, training forecast.Training, estimate estimator, refresh refresher) (state, error) {
	chain := m.chain(training)
	remembered := func(i int) (*regressions, error) {
		link := chain[i]
		link.Progress = func(done float64) { training.Progress((float64(i) + done) / float64(len(chain))) }
		return forecast.Remember(link, func() (*regressions, error) { return estimate(ctx, link) })
	}
	teach := func(learnt experience, i int) (experience, error) {
		members, err := remembered(i)
		if err != nil {
			return learnt, err
		}
		return learnt.replay(members, chain[i+1].View, training.Step, chain[i].View.AsOf()), ctx.Err()
	}
	last := len(chain) - 1
	anchor := last
	if last > 0 && !onChain(training.View) {
		anchor--
	}
	learnt, err := forecast.Remember(chain[anchor], func() (learnt experience, err error) {
		for i := 0; i < anchor && err == nil; i++ {
			learnt, err = teach(learnt, i)
		}
		return learnt, err
	})
	if err == nil && anchor < last {
		learnt, err = teach(learnt, anchor)
	}
	if err != nil {
		return state{}, err
	}
	fitted := state{Cutoff: training.View.AsOf().UTC(), experience: learnt}
	if anchor == last || refresh == nil || !m.refreshes(training, chain[anchor]) {
		fitted.Regressions, err = remembered(last)
	} else if fitted.Regressions, err = remembered(anchor); err == nil {
		fitted.Regressions, err = refresh(ctx, training, fitted.Regressions)
	}
	return fitted, err
}

func onChain(view market.View) bool {
	return forecast.GridCutoff(view.Region(), view.AsOf(), chainDays).Equal(view.AsOf())
}

// chain returns the trainings at the last cut-off of the chain and the few before
// it, oldest first, and then training itself if that is another.
func (m *model) chain(training forecast.Training) []forecast.Training {
	chain, links := []forecast.Training{training}, earlierFits
	if !onChain(training.View) {
		links++
	}
	for range links {
		earlier := chain[0]
		earlier.View = earlier.View.Rewind(forecast.GridCutoff(earlier.View.Region(), earlier.View.AsOf().Add(-time.Second), chainDays))
		if stored(earlier, forecast.Recent) < minimumHistory {
			break
		}
		chain = slices.Insert(chain, 0, earlier)
	}
	return chain
}

// stored returns how much of the last stretch before a training's cut-off has prices.
func stored(training forecast.Training, length time.Duration) time.Duration {
	return time.Duration(training.View.Past(market.Price, training.Step, length).Present()) * training.Step
}

// refreshes reports whether a fit may start from the chain's: it is one of the
// schedule's, on a long history, and no driver has come or gone since.
func (m *model) refreshes(training, anchor forecast.Training) bool {
	view := training.View
	names := func(of market.View) []string { return m.Inputs(of.Region(), of.Last(forecast.Recent).Keys()) }
	return forecast.GridCutoff(view.Region(), view.AsOf(), refitDays).Equal(view.AsOf()) &&
		stored(anchor, min(m.regressionWindow(), 2*matureHistory)) >= matureHistory && slices.Equal(names(view), names(anchor.View))
}

// refresh estimates again the members that forecast whole days, which are cheap and gain most from the latest days.
func (m *model) refresh(ctx context.Context, training forecast.Training, from *regressions) (*regressions, error) {
	r := *from
	view, span := m.trainingSpan(training)
	// These members read no vintages, so the load need not be forecast for them.
	scale := r.scaling
	scale.Load = nil
	return &r, m.fitDays(ctx, training, newFrame(view, training.Step, scale, span.From.Add(-forecast.MaxHorizon), view.AsOf()), span, &r)
}
