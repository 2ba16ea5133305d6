package constraints

import (
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/ols"
)

// The states of an interval. All stands for both where the indicator is not known.
const (
	All           = "all"
	Unconstrained = "unconstrained"
	Constrained   = "constrained"
)

const (
	intercept = "intercept"
	// fewestRows is the least that a state needs for a regression.
	fewestRows = 30
	perDay     = int(market.Day / market.DispatchStep)
)

// regressor is a named variable of an interval.
type regressor struct {
	name  string
	value func(i int) float64
}

// state is the rows of a regression that share a value of the indicator, oldest first.
// Every term of equation 5.1 is crossed with the indicator, so a quantile regression splits into one for each state.
type state struct {
	name string
	at   []int // Each row's interval.
	day  []int // And its day, counted from the first of the range.
	x    [][]float64
	y    []float64
}

// sample is the rows of a regression, in one state or in both.
type sample struct {
	regressors []regressor
	states     []state
}

// byState returns the intervals with a price in each state. If the indicator is known for less
// than a day and for under half of them, they are all of one state.
func (in Intervals) byState() []state {
	all, known := state{name: All}, []state{{name: Unconstrained}, {name: Constrained}}
	for i := 1; i < len(in.Price.Values); i++ {
		if math.IsNaN(in.Price.Values[i]) {
			continue
		}
		all.at = append(all.at, i)
		if c := in.Constrained(i); !math.IsNaN(c) {
			known[int(c)].at = append(known[int(c)].at, i)
		}
	}
	if count := len(known[0].at) + len(known[1].at); count < perDay && 2*count < len(all.at) {
		return []state{all}
	}
	return known
}

// newSample regresses outcome on an intercept and the candidates. It leaves out a state with too few
// rows, and a candidate that most intervals lack or that adds nothing to those before it in some state.
func (in Intervals) newSample(states []state, outcome func(int) float64, candidates ...regressor) (s sample, dropped []string) {
	s.regressors = []regressor{{intercept, func(int) float64 { return 1 }}}
	s.states = in.fill(states, outcome, s.regressors)
	for _, candidate := range candidates {
		more := sample{regressors: append(slices.Clip(s.regressors), candidate)}
		more.states = in.fill(s.states, outcome, more.regressors)
		if len(more.states) < len(s.states) || 2*more.rows() < s.rows() || slices.ContainsFunc(more.states, state.aliased) {
			dropped = append(dropped, candidate.name)
		} else {
			s = more
		}
	}
	return s, dropped
}

// fill returns the states that have enough complete rows, with those rows.
func (in Intervals) fill(states []state, outcome func(int) float64, regressors []regressor) (filled []state) {
	firstDay, row := in.Region.DayNumber(in.Price.Time(1)), make([]float64, len(regressors))
	for _, from := range states {
		to := state{name: from.name, x: make([][]float64, len(regressors))}
		for _, i := range from.at {
			for j, r := range regressors {
				row[j] = r.value(i)
			}
			if math.IsNaN(outcome(i)) || slices.ContainsFunc(row, math.IsNaN) {
				continue
			}
			to.at, to.day, to.y = append(to.at, i), append(to.day, in.Region.DayNumber(in.Price.Time(i))-firstDay), append(to.y, outcome(i))
			for j, value := range row {
				to.x[j] = append(to.x[j], value)
			}
		}
		if len(to.y) >= fewestRows {
			filled = append(filled, to)
		}
	}
	return filled
}

func (s state) aliased() bool {
	fit, err := ols.Fit(s.x, s.y)
	return err != nil || fit.Rank < len(s.x)
}

// days returns the days that have a row.
func (s state) days() []int { return slices.Compact(slices.Clone(s.day)) }

// head returns the first rows of the design.
func (s state) head(rows int) (x [][]float64) {
	for _, column := range s.x {
		x = append(x, column[:rows])
	}
	return x
}

func (s sample) rows() (count int) {
	for _, part := range s.states {
		count += len(part.y)
	}
	return count
}

// days returns the days that have a row in any state.
func (s sample) days() (days []int) {
	for _, part := range s.states {
		days = append(days, part.days()...)
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// stacked returns the whole of equation 5.1: the regressors, and with both states their products with the indicator.
func (s sample) stacked() (terms []string, x [][]float64, y []float64) {
	for j, r := range s.regressors {
		var column []float64
		for _, part := range s.states {
			column = append(column, part.x[j]...)
		}
		terms, x = append(terms, r.name), append(x, column)
	}
	if len(s.states) == 1 {
		return terms, x, s.states[0].y
	}
	for j, r := range s.regressors {
		term := Constrained
		if r.name != intercept {
			term += ":" + r.name
		}
		terms, x = append(terms, term), append(x, slices.Concat(make([]float64, len(s.states[0].y)), s.states[1].x[j]))
	}
	return terms, x, slices.Concat(s.states[0].y, s.states[1].y)
}
