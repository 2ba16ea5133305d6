package ensemble

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// A building follows the air at once, over hours and over days.
var halfLives = [...]time.Duration{20 * time.Minute, 3 * time.Hour, 18 * time.Hour}

// degreeUnit is the number of degrees that make one unit of a feature.
const degreeUnit = 3

// setTemperature derives the degrees of heating and cooling, for each half-life and knot.
func (f *frame) setTemperature(t *track) {
	f.temperature, f.degrees = t, nil
	for _, halfLife := range halfLives {
		smooth, kept := slices.Clone(t.values), math.Exp2(-float64(f.Step)/float64(halfLife))
		smooth[0] = stats.Mean(smooth[:f.intervals(halfLife)])
		for i := 1; i < len(smooth); i++ {
			smooth[i] += kept * (smooth[i-1] - smooth[i])
		}
		for k, knot := range f.Climate.Knots {
			degrees := make([]float64, len(smooth))
			for i, value := range smooth {
				if degrees[i] = (value - knot) / degreeUnit; k < heatingKnots {
					degrees[i] = -degrees[i]
				}
				degrees[i] = max(degrees[i], 0)
			}
			f.degrees = append(f.degrees, degrees)
		}
	}
}

// degreeName returns the name of column k of the frame's degrees, for a row that is being described.
func (e *eve) degreeName(r *row, k int, suffix string) string {
	if r.terms == nil {
		return ""
	}
	kind := "cooling"
	if k%len(knotLevels) < heatingKnots {
		kind = "heating"
	}
	return fmt.Sprintf("%s_%.1f_%s%s", kind, e.Climate.Knots[k%len(knotLevels)], market.FormatDuration(halfLives[k/len(knotLevels)]), suffix)
}

// addDayDegrees adds the weather behind the last reading, and that of the day as a whole.
func (e *eve) addDayDegrees(r *row) {
	r.group = market.Temperature
	last := e.today*e.Slots - 1
	for k := len(knotLevels); k < 2*len(knotLevels); k++ {
		degrees := e.degrees[k]
		r.add(e.degreeName(r, k, "_last"), degrees[last]-e.weekMean(degrees, last+e.Slots), degreeLeeway)
		r.add(e.degreeName(r, k, "_mean"), stats.Mean(e.day(degrees, e.today)), degreeLeeway)
		r.add(e.degreeName(r, k, "_mean_day_1"), stats.Mean(e.day(degrees, e.today-1)), pastLeeway)
	}
	today, yesterday := e.day(e.temperature.values, e.today), e.day(e.temperature.values, e.today-1)
	r.add("temperature_range", (floats.Max(today)-floats.Min(today))/degreeUnit-3, degreeLeeway)
	r.add("temperature_range_day_1", (floats.Max(yesterday)-floats.Min(yesterday))/degreeUnit-3, pastLeeway)
}

func (e *eve) addDegrees(r *row, cell int) {
	r.group = market.Temperature
	rest := e.calendar[e.today].rest() - 2.0/week
	for k, degrees := range e.degrees {
		usual := e.weekMean(degrees, cell)
		r.add(e.degreeName(r, k, ""), degrees[cell]-usual, 2*degreeLeeway)
		r.add(e.degreeName(r, k, "_day_1"), degrees[cell-e.Slots]-usual, pastLeeway)
		r.add(e.degreeName(r, k, "_week"), usual, pastLeeway)
		if k/len(knotLevels) == 1 {
			r.add(e.degreeName(r, k, "_alike"), degrees[cell-min(e.alike[0], e.today)*e.Slots]-usual, pastLeeway)
			r.add(e.degreeName(r, k, "_week_1"), degrees[cell-min(week, e.today)*e.Slots]-usual, pastLeeway)
			r.add(e.degreeName(r, k, "_rest"), rest*degrees[cell], pastLeeway)
		}
	}
	values := e.temperature.values
	r.add("temperature_next_hour", (values[min(cell+e.intervals(time.Hour), (e.today+1)*e.Slots-1)]-values[cell])/degreeUnit, degreeLeeway)
}
