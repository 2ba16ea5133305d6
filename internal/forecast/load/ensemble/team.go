package ensemble

import (
	"context"
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

// sight says which inputs a team needs to know for the day that it forecasts.
type sight struct {
	Weather bool `json:"weather"`
	Ahead   bool `json:"ahead"` // The drivers that can be known ahead.
}

// team is the members that share a sight, with what their errors have taught.
type team struct {
	sight
	Regressions [][]float64 `json:"regressions"` // For each slot; nil if the trees are alone.
	Learners    *learners   `json:"learners"`    // Nil on a short history.
	Updates     updates     `json:"updates"`
	Width       *width      `json:"width"`
	Last        lastMisses  `json:"last_errors"`

	foldRegressions [folds][][]float64
	days            int     // Learnt from.
	meanError       float64 // Out of sample, from midnight.
}

// teams returns a team for each sight that a forecast can have.
func (f *frame) teams(view market.View) (teams []*team) {
	ahead := slices.ContainsFunc(f.Drivers, func(d driver) bool { return d.Ahead })
	hindsight := view.KnownUntil(market.Temperature).After(view.AsOf().Add(forecast.MaxHorizon))
	for _, s := range []sight{{Weather: true, Ahead: true}, {Ahead: true}, {Weather: true}, {}} {
		if s.Weather && f.Climate == nil || s.Ahead && !ahead || !s.Weather && f.Climate != nil && hindsight {
			continue
		}
		teams = append(teams, &team{sight: s})
	}
	return teams
}

// sees reports whether the inputs of a sight are known for a day.
func (f *frame) sees(s sight, day int) bool {
	for k, d := range f.Drivers {
		if s.Ahead && d.Ahead && !f.drivers[k].whole[day] {
			return false
		}
	}
	return !s.Weather || f.temperature.whole[day]
}

// The days are dealt into folds. Members that leave one out give its errors out of sample.
const (
	folds    = 4
	foldDays = 3 // In a row, so that few days have a neighbour in another fold.
	allFolds = -1
)

// errorDays is how many of the latest days have their errors studied.
const errorDays = 730

// lesson is a training day.
type lesson struct {
	eve
	fold   int
	weight float64
}

// lessons returns the days that have the team's inputs, and most of their own and the day before's demand, in order of fold.
func (m *model) lessons(f *frame, s sight) (lessons []lesson) {
	mostly := func(day int) bool { return 2*market.Series{Values: f.day(f.actual, day)}.Present() > f.Slots }
	for day := max(f.Days-m.TrainingDays, 1); day < f.Days; day++ {
		if mostly(day) && mostly(day-1) && f.sees(s, day) {
			l := lesson{eve: eve{frame: f, sight: s, path: f.filled}, fold: f.foldOf(day), weight: math.Exp2(-float64(f.Days-day) / float64(m.HalfLifeDays))}
			l.set(day)
			lessons = append(lessons, l)
		}
	}
	slices.SortStableFunc(lessons, func(a, b lesson) int { return a.fold - b.fold })
	return lessons
}

func (f *frame) foldOf(day int) int { return max(f.calendar[day].number, 0) / foldDays % folds }

// outcome returns what the members are to explain in the row of a cell.
func (f *frame) outcome(r *row, cell int) float64 { return (f.actual[cell] - r.base) / f.Unit }

// fitTeam leaves the team without a width if its lessons are too few.
func (m *model) fitTeam(ctx context.Context, training forecast.Training, f *frame, t *team) (err error) {
	lessons := m.lessons(f, t.sight)
	if t.days = len(lessons); t.days <= foldDays {
		return ctx.Err()
	}
	if !m.treesAlone {
		if err := t.fitRegressions(ctx, f, lessons); err != nil {
			return err
		}
	}
	training.Progress(0.2)
	if m.treesAlone || len(lessons) >= learnerDays {
		if t.Learners, err = t.fitLearners(ctx, f, lessons, training.Seed()); err != nil {
			return err
		}
	}
	training.Progress(0.8)
	slices.SortFunc(lessons, func(a, b lesson) int { return b.today - a.today })
	lessons = lessons[:min(len(lessons), errorDays)]
	misses := slices.Repeat([]float64{math.NaN()}, len(f.actual))
	err = parallel.For(len(lessons), func(i int) error {
		var r row
		l := &lessons[i]
		for slot := range f.Slots {
			l.fill(&r, slot)
			cell := l.today*f.Slots + slot
			misses[cell] = f.outcome(&r, cell) - t.judge(&r, slot, f.Slots, l.fold).combined
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	t.Updates, t.Last, t.meanError = fitUpdates(f, lessons, misses), f.keepLast(misses), meanSize(misses)
	t.Width, err = t.fitWidth(ctx, f, lessons, misses, training.Seed())
	return err
}

// The members.
const (
	regressionMember = iota
	networkMember
	treesMember
	memberCount
)

var memberNames = [memberCount]string{"regression", "network", "trees"}

// verdict is what the members say of a row.
type verdict struct {
	points, weights [memberCount]float64
	combined        float64
}

// judge asks the members that left a fold out, or with allFolds the final ones.
func (t *team) judge(r *row, slot, slots, fold int) (v verdict) {
	v.points[regressionMember], v.weights[regressionMember] = t.regress(r, slot, fold), 1
	if t.Learners != nil {
		v.points[networkMember], v.points[treesMember] = t.Learners.predict(r, slot, slots, fold, v.points[regressionMember])
		v.weights = [memberCount]float64{0.4, 0.4, 0.2}
		if t.Regressions == nil {
			v.weights = [memberCount]float64{treesMember: 1}
		}
	}
	for member, weight := range v.weights {
		v.combined += weight * v.points[member]
	}
	return v
}
