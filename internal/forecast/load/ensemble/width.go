package ensemble

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// The width is learnt from this many days, and from so many forecasts a week ahead.
	widthDays  = 730
	weekTrials = 60
	// shapePriorDays is how many days of errors the assumed shape is worth.
	shapePriorDays = 30
)

var levels = []float64{
	0, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5,
	0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.925, 0.95, 0.975, 0.99, 0.995, 0.9975, 0.999, 0.9995, 1,
}

// width gives an error's distribution: its mean size is log-linear in some features, and its shape is fixed.
type width struct {
	Coefficients []float64 `json:"coefficients"`
	Shape        []float64 `json:"shape"` // The quantiles at levels of the error over its mean size.
}

// smallestError, in the fit's unit, keeps logarithms finite where demand is exactly predictable.
const smallestError = 0.005

// widthRow fills r with what tells the size of the error in a cell, whose forecast from origin is point. path has the days before.
func (f *frame) widthRow(r *row, s sight, m *mood, path []float64, origin, cell int, point float64) {
	r.features = r.features[:0]
	day, slot := cell/f.Slots, cell%f.Slots
	d, yesterday := &f.calendar[day], &f.calendar[day-1]
	lead := math.Log((time.Duration(cell-origin+1) * f.Step).Hours())
	r.add("intercept", 1, 1)
	r.addGuessed("lead_to_1h", min(lead, 0), 0.4, 0.2)
	r.addGuessed("lead_to_4h", min(max(lead, 0), math.Log(4))-math.Log(4), 0.45, 0.15)
	r.addGuessed("lead_to_12h", min(max(lead, math.Log(4)), math.Log(12))-math.Log(12), 0.2, 0.15)
	r.addGuessed("lead_to_2d", min(max(lead, math.Log(12)), math.Log(48))-math.Log(12), 0.2, 0.1)
	r.addGuessed("lead_to_7d", max(lead-math.Log(48), 0), 0.12, 0.05)
	r.addGuessed("errors_of_14_days", m.fortnight, 0.6, 0.1)
	r.addGuessed("errors_of_2_days", m.days-m.fortnight, 0.1, 0.1)
	r.addGuessed("errors_at_that_time", m.bySlot[slot]-m.fortnight, 0.4, 0.1)
	// The errors from midnight overstate a late hour's for an origin close to it, and the reverse.
	near := 1 / (1 + math.Exp(lead)/3)
	r.add("errors_at_that_time_near", near*(m.bySlot[slot]-m.fortnight), 0.2)
	r.add("from_midnight", stats.Indicator(origin == day*f.Slots), 0.1)
	for k := 1.0; k <= 3; k++ {
		sin, cos := math.Sincos(2 * math.Pi * k * (float64(slot) + 0.5) / float64(f.Slots))
		for _, wave := range [...]float64{sin, cos} {
			r.add("time_of_day", wave, 0.1)
			r.add("time_of_day_near", near*wave, 0.1)
		}
	}
	r.addGuessed("holiday", (1-near)*d.lost, 0.4, 0.2)
	r.addGuessed("holiday_day_1", (1-near)*yesterday.lost, 0.1, 0.2)
	r.addGuessed("year_end", (1-near)*d.lull, 0.2, 0.2)
	r.add("rest", d.rest(), 0.1)
	r.add("rest_day_1", yesterday.rest(), 0.1)
	r.add("year_sin", d.sin[0], 0.05)
	r.add("year_cos", d.cos[0], 0.05)
	unusual := math.Asinh((point - f.weekMean(path, cell)) / f.Unit)
	r.add("above_usual", max(unusual, 0), 0.1)
	r.add("below_usual", max(-unusual, 0), 0.1)
	for k := len(knotLevels); s.Weather && k < 2*len(knotLevels); k++ {
		r.add("degrees", math.Asinh(f.degrees[k][cell]), 0.1)
	}
}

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

// fitWidth replays each of the last days from its midnight and from a random time, and some for a week.
func (t *team) fitWidth(ctx context.Context, f *frame, lessons []lesson, misses []float64, seed uint64) (*width, error) {
	lessons = slices.SortedFunc(slices.Values(lessons), func(a, b lesson) int { return b.today - a.today })
	lessons = lessons[:min(len(lessons), widthDays)]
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
		const end = 5e-5
		level = min(max(level, end), 1-end)
		// The sample says little of a level that it has hardly any days beyond.
		share := trust * min(min(level, 1-level)*float64(days), 1)
		w.Shape = append(w.Shape, share*stats.Quantile(tr.misses, level)+(1-share)*assumed.Quantile(level))
	}
	slices.Sort(w.Shape)
	return w, nil
}

// around returns the distribution about point. doubt is the standard deviation that the weather adds to the row's own error.
func (w *width) around(point, unit float64, r *row, doubt float64) forecast.Distribution {
	// The logarithm's bound is far beyond any real error.
	size, values := unit*math.Exp(min(floats.Dot(w.Coefficients, r.features), 5)), make([]float64, len(levels))
	median := w.Shape[len(levels)/2]
	for l, score := range probits {
		values[l] = point + size*median + math.Copysign(math.Hypot(size*(w.Shape[l]-median), doubt*score), score)
	}
	return forecast.FromQuantiles(levels, values)
}

var probits = func() (scores []float64) {
	for _, level := range levels {
		scores = append(scores, distuv.UnitNormal.Quantile(min(max(level, 5e-5), 1-5e-5)))
	}
	return scores
}()
