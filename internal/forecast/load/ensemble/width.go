package ensemble

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/stats"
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

// size returns the mean size of the error of a row, in the fit's unit.
func (w *width) size(r *row) float64 {
	// The logarithm's bound is far beyond any real error.
	return math.Exp(min(floats.Dot(w.Coefficients, r.features), 5))
}

// around returns the distribution about point of an error of that mean size. doubt is the standard deviation that the weather adds.
func (w *width) around(point, size, doubt float64) forecast.Distribution {
	values := make([]float64, len(levels))
	median := w.Shape[len(levels)/2]
	for l, score := range probits {
		values[l] = point + size*median + math.Copysign(math.Hypot(size*(w.Shape[l]-median), doubt*score), score)
	}
	return forecast.FromQuantiles(levels, values)
}

// inside gives the levels 0 and 1 a finite quantile.
func inside(level float64) float64 { return min(max(level, 5e-5), 1-5e-5) }

var probits = func() (scores []float64) {
	for _, level := range levels {
		scores = append(scores, distuv.UnitNormal.Quantile(inside(level)))
	}
	return scores
}()
