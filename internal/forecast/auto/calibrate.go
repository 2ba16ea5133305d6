package auto

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// replayDays bounds the days replayed since a fit's cut-off. Only a fit named long after its time reaches it.
const replayDays = refitDays + 1

// replaySeed is fixed, so that a day is replayed from the same origins whenever it is replayed.
const replaySeed = 1

const (
	// learningRate is the share of a day's miscalibration that is corrected at the median.
	learningRate = 0.035
	// largestShift stops a long run of equal prices, which no quantile can split, from winding the shifts up.
	largestShift = 1.5
)

// shifts correct the regression quantiles of each band, in standard deviations.
type shifts [len(bands)]quantiles

// shifted moves each quantile by its shift times the slope of the quantile function there.
func shifted(q, shift quantiles) quantiles {
	var moved quantiles
	for l := range q {
		below, above := max(l-1, 0), min(l+1, topLevel)
		slope := (q[above] - q[below]) / (probits[above] - probits[below])
		moved[l] = q[l] + shift[l]*slope
	}
	slices.Sort(moved[:])
	return moved
}

const (
	slots = 48
	// leanPrior is how many rows without a lean each slot starts with.
	leanPrior = 200
)

// leans returns, for each half-hour at which a forecast can be made, how far
// the training outcomes lie from their forecasts, in standard deviations. It
// catches what blocks are too wide for, such as a daily blip in the last price.
func (r *regressions) leans(s *sample) (leans [slots]float64) {
	var counts [slots]float64
	for _, e := range s.examples {
		q := r.quantiles(&e.row)
		leans[e.slot] += stats.Interpolate(q[:], levels[:], e.outcome) - 0.5
		counts[e.slot]++
	}
	for slot, count := range counts {
		// A normal outcome that leans by one deviation has a mean rank about this far from a half.
		leans[slot] /= (count + leanPrior) / (2 * math.SqrtPi)
	}
	return leans
}

// replay returns the shifts after each whole day between from and the view's
// instant. It forecasts the day out of sample, and moves every quantile towards
// the side on which too many outcomes fell.
func (s shifts) replay(r *regressions, view market.View, step time.Duration, from time.Time) shifts {
	region := view.Region()
	today := region.DayNumber(view.AsOf())
	first := max(region.DayNumber(from), today-replayDays)
	if first >= today {
		return s
	}
	view = view.Rewind(region.DayStart(today))
	f := newFrame(view, step, r.scaling, region.DayStart(first).Add(-forecast.MaxHorizon), view.AsOf())
	for day := first; day < today; day++ {
		span := market.Span{From: region.DayStart(day), To: region.DayStart(day + 1)}.Intersect(market.Span{From: from, To: view.AsOf()})
		for b := range bands {
			var misses quantiles
			f.examples(b, span, replaySeed, nil, func(e *example) {
				for l, q := range shifted(r.quantiles(&e.row), s[b]) {
					misses[l] += levels[l] - indicator(e.outcome <= q)
				}
			})
			for l, miss := range misses {
				// Dividing by the density would correct all levels equally fast, but lets one spiky day inflate the tail for weeks.
				change := miss / float64(market.Day/exampleSpacing) / math.Sqrt(distuv.UnitNormal.Prob(probits[l])*distuv.UnitNormal.Prob(0))
				s[b][l] = min(max(s[b][l]+learningRate*change, -largestShift), largestShift)
			}
		}
	}
	return s
}
