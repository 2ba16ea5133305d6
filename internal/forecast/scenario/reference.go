package scenario

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// reference is a forecaster cheap enough to replay for half a year within a request: for each lead time,
// a regression of the departure from the usual value on recent departures, which learns as the days pass.
type reference struct {
	day       int          // Intervals in 24 hours.
	values    []float64    // Compressed, so that spikes do not rule the regressions.
	usual     []float64    // The median at that time of day over the week that ends with each interval.
	surprises []float64    // Each value less the usual one of the day before.
	lately    [][3]float64 // The mean surprise of the last interval, 3 hours and day before each origin, latest first.
}

func newReference(past market.Series) reference {
	count := len(past.Values)
	r := reference{day: int(market.Day / past.Step), values: past.Values, usual: make([]float64, count), surprises: make([]float64, count)}
	sizes := make([]float64, count)
	for t, value := range r.values {
		sizes[t] = math.Abs(value)
	}
	sizes = slices.DeleteFunc(sizes, func(size float64) bool { return !(size > 0) })
	unit := stats.QuickQuantile(append(sizes, 1), 0.5)
	week := make([]float64, 0, 7)
	for t := range r.values {
		r.values[t], week = math.Asinh(r.values[t]/unit), week[:0]
		for before := t; before >= 0 && before > t-7*r.day; before -= r.day {
			if !math.IsNaN(r.values[before]) {
				week = append(week, r.values[before])
			}
		}
		slices.Sort(week)
		r.usual[t] = stats.Quantile(week, 0.5)
		r.surprises[t] = r.values[t] - at(r.usual, t-r.day)
	}
	for origin := count - r.day; origin >= r.day; origin -= r.day {
		r.lately = append(r.lately, [3]float64{r.surprises[origin-1], stats.Mean(r.surprises[origin-r.day/8 : origin]), stats.Mean(r.surprises[origin-r.day : origin])})
	}
	return r
}

func at(values []float64, t int) float64 { return market.Series{Values: values}.Value(t) }

const (
	termCount = 6
	// newestWeight is that of the latest day in the running size of the departures.
	newestWeight = 0.1
	// penalty is the ridge regressions', and wildest bounds what they learn from. Both are in units of that size.
	penalty = 50
	wildest = 3
)

// example is one past forecast's terms and outcome, in units of the recent departures' size.
type example struct {
	terms   [termCount]float64
	outcome float64
	size    float64 // Of the departure itself.
}

// replay returns the errors at one lead, latest origin first.
func (r reference) replay(lead int) []float64 {
	var (
		delay       = lead/r.day + 1 // Days until an outcome is known.
		errors      = slices.Repeat([]float64{math.NaN()}, len(r.lately))
		examples    = make([]example, len(r.lately))
		learnt      = newLearner()
		scale, seen float64
	)
	for d := len(r.lately) - 1; d >= delay-1; d-- {
		if d+delay < len(examples) && examples[d+delay].size > 0 {
			learnt.add(examples[d+delay])
			seen++
			scale += max(1/seen, newestWeight) * (examples[d+delay].size - scale)
		}
		target := len(r.values) - (d+1)*r.day + lead
		latest := target - delay*r.day
		usual := r.usual[latest]
		departure := r.values[target] - usual
		if math.IsNaN(departure) {
			continue
		}
		examples[d].size = math.Abs(departure)
		if seen == 0 {
			continue
		}
		week := 7 * r.day
		terms := [termCount]float64{
			r.lately[d][0], r.lately[d][1], r.lately[d][2], r.values[latest] - usual,
			stats.Mean([]float64{at(r.surprises, target-week), at(r.surprises, target-2*week), at(r.surprises, target-3*week)}),
			stats.Mean([]float64{at(r.usual, latest-week), at(r.usual, latest-2*week), at(r.usual, latest-3*week)}) - usual,
		}
		for j, term := range terms {
			examples[d].terms[j] = tame(term / scale)
		}
		examples[d].outcome = tame(departure / scale)
		errors[d] = departure/scale - floats.Dot(learnt.coefficients[:], examples[d].terms[:])
	}
	return errors[:pastDays]
}

// tame bounds a scaled value, and takes a missing one as usual.
func tame(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return min(max(value, -wildest), wildest)
}

// learner is a ridge regression that takes one example at a time, by recursive least squares.
type learner struct {
	coefficients [termCount]float64
	inverse      [termCount][termCount]float64 // Of the penalised Gram matrix.
}

func newLearner() *learner {
	var l learner
	for j := range termCount {
		l.inverse[j][j] = 1.0 / penalty
	}
	return &l
}

func (l *learner) add(e example) {
	var gain [termCount]float64
	for j := range gain {
		gain[j] = floats.Dot(l.inverse[j][:], e.terms[:])
	}
	variance, residual := 1+floats.Dot(gain[:], e.terms[:]), e.outcome-floats.Dot(l.coefficients[:], e.terms[:])
	floats.AddScaled(l.coefficients[:], residual/variance, gain[:])
	for j := range gain {
		floats.AddScaled(l.inverse[j][:], -gain[j]/variance, gain[:])
	}
}
