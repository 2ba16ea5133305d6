package equations

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
)

// leanDays of no error are counted with an equation's recent errors, so that a few cannot sway it.
const leanDays = 4

// Points implements [point.Method].
func (*Method) Points(_ context.Context, e *Estimate, question forecast.Question) (point.Points, error) {
	f, err := e.read(question, lookback, e.Scale)
	if err != nil {
		return point.Points{}, err
	}
	t, temperatures, points := f.Timeline, f.temperatures, point.Points{Warnings: f.Warnings}
	if len(e.Knots) > 0 && temperatures == nil {
		temperatures = e.usualFrom(0, make([]float64, len(t.Cells)))
	}
	points.Values = t.Answer(question, e.run(t, temperatures, t.Days), e.Scale)
	if question.Explain {
		effect := func(name string, without []float64) forecast.Effect {
			amounts := t.Answer(question, without, e.Scale)
			return forecast.Effect{Name: name, Amounts: floats.SubTo(amounts, points.Values, amounts)}
		}
		origin := t.Cell(question.Start(0))
		points.Explanation = &forecast.Explanation{Drivers: []forecast.Effect{
			effect(market.Temperature, e.run(t, e.usualFrom(origin, temperatures), t.Days)),
			effect("holidays", e.run(t, temperatures, origin/t.Slots)),
		}}
	}
	return points, nil
}

// read returns a frame with no design yet. Its temperatures are nil if none is wanted or known.
func (l layout) read(question forecast.Question, length time.Duration, scale load.Scale) (Frame, error) {
	t, err := load.NewTimeline(question.View, question.Step, length, question.Count)
	if err != nil {
		return Frame{}, err
	}
	scale.CompressAll(t.Cells)
	lately := question.View.AsOf().Add(-7 * market.Day)
	f := Frame{Timeline: t, Warnings: t.Demand.Warnings(lately)}
	if len(l.Knots) > 0 {
		temperature := load.ReadTemperature(question.View, question.Step, t.Span)
		f.Warnings = slices.Concat(f.Warnings, temperature.Warnings(lately), temperature.Unforeseen(question))
		f.known, f.temperatures = temperature.Series, layFilled(t.Grid, temperature)
	}
	return f, nil
}

// usualFrom returns a copy of temperatures that has the usual ones from a cell on.
func (e *Estimate) usualFrom(first int, temperatures []float64) []float64 {
	usual := slices.Clone(temperatures)
	for cell := first; cell < len(usual); cell++ {
		usual[cell] = e.Equations[cell%len(e.Equations)].Usual
	}
	return usual
}

// lean returns the correction to an equation that has made count errors with that sum.
// Its constant holds to the window's mean, and so trails load that grows or shrinks.
func (e *Estimate) lean(sum, count float64) float64 {
	if !e.Correction {
		return 0
	}
	return sum / (count + leanDays)
}

// run steps through the timeline and returns every cell's log load. A known cell
// gives its equation an error, and an unknown one, past or future, takes its forecast.
func (e *Estimate) run(t load.Timeline, temperatures []float64, calendarEnd int) []float64 {
	loads, limits := t.Patched(), t.Limits()
	linked, errors := loads, make([]float64, len(loads))
	if e.Link == forecastLink {
		linked = slices.Clone(loads)
	}
	d := e.newDesign(t.Grid, loads, linked, temperatures, calendarEnd)
	row := make([]float64, len(d.terms)+len(errorLags))
	sums, counts, surprise := make([]float64, t.Slots), make([]float64, t.Slots), 0.0
	for cell := max(firstDay*t.Slots, t.First); cell < len(loads); cell++ {
		day, slot := cell/t.Slots, cell%t.Slots
		d.row(row, day, slot)
		for k, lag := range errorLags {
			row[len(d.terms)+k] = errors[cell-lag*t.Slots]
		}
		expected := limits.Clamp(floats.Dot(row, e.Equations[slot].Coefficients))
		lean := e.lean(sums[slot], counts[slot])
		if math.IsNaN(t.Cells[cell]) {
			loads[cell] = limits.Clamp(expected + lean + e.Equations[slot].Carry*surprise)
		} else {
			sums[slot], counts[slot] = sums[slot]+loads[cell]-expected, counts[slot]+1
		}
		surprise = loads[cell] - expected - lean
		if errors[cell] = loads[cell] - expected; e.Link == forecastLink {
			linked[cell] = expected
		}
	}
	return loads
}
