package ensemble

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// weekTrials is about how many forecasts are followed for a whole week.
	weekTrials = 60
	// shapePriorDays is how many days of errors the assumed shape is worth.
	shapePriorDays = 30
)

// trials gathers errors out of sample, with the rows that are to tell their size.
type trials struct {
	design
	misses []float64
}

func (tr *trials) add(r *row, miss, weight float64) {
	if math.IsNaN(miss) {
		return
	}
	if tr.x == nil {
		tr.x = make([][]float64, len(r.features))
	}
	for j, feature := range r.features {
		tr.x[j] = append(tr.x[j], feature)
	}
	tr.misses, tr.weights = append(tr.misses, miss), append(tr.weights, weight)
}

// fitWidth replays each day from its midnight and from a random time, and some for a week.
func (t *team) fitWidth(ctx context.Context, f *frame, lessons []lesson, misses []float64, seed uint64) (*width, error) {
	var (
		tr trials
		r  row
	)
	// A day's errors go together, so its rows share one day's weight.
	const dayWeight = 1.0 / 8
	for i, l := range lessons {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m, first, draw := f.moodBefore(l.today, misses), l.today*f.Slots, func(key int) float64 { return stats.Uniform(seed+1, uint64(l.today*1024+key)) }
		day := f.day(misses, l.today)
		try := func(origin, cell int, miss float64) {
			f.widthRow(&r, t.sight, &m, f.filled, origin, cell, f.actual[cell]-miss*f.Unit)
			tr.add(&r, miss, l.weight*dayWeight)
		}
		for k := range 12 {
			slot := int((float64(k) + draw(k)) * float64(f.Slots) / 12)
			try(first, first+slot, day[slot])
			// Leads spread evenly on a logarithmic scale.
			origin := 1 + int(draw(100+k)*float64(f.Slots-1))
			if lead := int(math.Pow(float64(f.Slots), draw(200+k))) - 1; origin+lead < f.Slots && !math.IsNaN(day[origin-1]) {
				try(first+origin, first+origin+lead, day[origin+lead]-t.Updates.correction(f.blockOf(origin), f.newsOf(day[:origin]), lead))
			}
		}
		if i%max(len(lessons)/weekTrials, 1) == 0 {
			t.tryWeek(&tr, f, &m, first+int(draw(300)*float64(f.Slots)), l.weight*dayWeight, draw)
		}
	}
	described := row{terms: []term{}}
	f.widthRow(&described, t.sight, new(f.moodBefore(1, misses)), f.filled, f.Slots, f.Slots, 0)
	tr.terms = described.terms
	return tr.fit(len(lessons))
}

// tryWeek adds errors of the days after an origin's own.
func (t *team) tryWeek(tr *trials, f *frame, m *mood, origin int, weight float64, draw func(key int) float64) {
	until := origin/f.Slots + 1
	for until < min(f.Days, origin/f.Slots+week+1) && f.sees(t.sight, until) {
		until++
	}
	path := walk{eve: eve{frame: f}, origin: origin, teamOf: func(day int) (*team, int) { return t, f.foldOf(day) }}.run(until * f.Slots)
	var r row
	spacing := f.intervals(time.Hour)
	for hour := (origin/f.Slots + 1) * 24; hour < until*24; hour++ {
		cell := hour*spacing + int(draw(400+hour%600)*float64(spacing))
		f.widthRow(&r, t.sight, m, path, origin, cell, path[cell])
		tr.add(&r, (f.actual[cell]-path[cell])/f.Unit, weight/2)
	}
}

// fit is a gamma regression of the errors' sizes with a logarithmic link, by Fisher scoring.
func (tr *trials) fit(days int) (*width, error) {
	if len(tr.misses) == 0 {
		return nil, nil
	}
	w, logSizes := &width{}, make([]float64, len(tr.misses))
	tr.y = make([]float64, len(tr.misses))
	for i, miss := range tr.misses {
		// The constant is Euler's, by which an exponential variable's mean logarithm falls short.
		tr.y[i] = math.Log(math.Abs(miss)+smallestError) + 0.577
	}
	tr.noise = 1
	const scorings, farthest = 5, 6
	for range scorings {
		var err error
		if w.Coefficients, err = tr.solve(tr.moments(tr.weights, 0, len(tr.weights))); err != nil {
			return nil, err
		}
		linalg.MulVec(logSizes, tr.x, w.Coefficients)
		for i, logSize := range logSizes {
			tr.y[i] = logSize + min((math.Abs(tr.misses[i])+smallestError)/math.Exp(logSize), farthest) - 1
		}
	}
	for i, logSize := range logSizes {
		tr.misses[i] /= math.Exp(logSize)
	}
	slices.Sort(tr.misses)
	// Student's t with 5 degrees of freedom has a mean size of 0.949.
	assumed, trust := distuv.StudentsT{Sigma: meanSize(tr.misses) / 0.949, Nu: 5}, float64(days)/float64(days+shapePriorDays)
	for _, level := range levels {
		level = inside(level)
		// The sample says little of a level that it has hardly any days beyond.
		share := trust * min(min(level, 1-level)*float64(days), 1)
		w.Shape = append(w.Shape, share*stats.Quantile(tr.misses, level)+(1-share)*assumed.Quantile(level))
	}
	slices.Sort(w.Shape)
	return w, nil
}
