package ensemble

import (
	"context"
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
)

func (s *state) Predict(_ context.Context, question forecast.Question) (forecast.Prediction, error) {
	view := question.View
	demand, err := load.PastDemand(view, question.Step, lookback)
	if err != nil {
		return forecast.Prediction{}, err
	}
	f := newFrame(view, s.inputs, demand, question.Start(question.Count))
	if f.known < f.Slots {
		return forecast.Prediction{}, market.Errorf(market.InsufficientData, "%s has no whole day of recent demand; %s", view.Region().ID, forecast.HowToImport)
	}
	cells, until := make([]int, question.Count), 0
	for i := range cells {
		// An hour that the clock repeats is forecast like the one after it.
		cells[i] = max(f.Cell(question.Start(i)), min(f.known, len(f.actual)-1))
		until = max(until, cells[i]+1)
	}
	origin := min(f.known, until-1)
	w := walk{eve: eve{frame: f}, origin: origin, teamOf: func(day int) (*team, int) { return s.teamOf(f, day), allFolds }}
	plain := w
	var why *explainer
	if question.Explain {
		why = newExplainer(f)
		w.visit = why.add
	}
	path, variances := w.run(until), make([]float64, until)
	for _, pair := range f.doubted() {
		var paths [2][]float64
		for side, doubted := range pair {
			plain.frame = doubted
			paths[side] = plain.run(until)
		}
		for cell := origin; cell < until; cell++ {
			variances[cell] += (math.Pow(paths[0][cell]-path[cell], 2) + math.Pow(paths[1][cell]-path[cell], 2)) / 2
		}
	}

	prediction := forecast.Prediction{Warnings: append(f.faults(view.AsOf().Add(-week*market.Day)), s.absent(f, question, cells)...)}
	var r row
	moods := map[*team]*mood{}
	for _, cell := range cells {
		t := s.teamOf(f, cell/f.Slots)
		if moods[t] == nil {
			moods[t] = new(t.moodAt(f, origin/f.Slots))
		}
		f.widthRow(&r, t.sight, moods[t], path, origin, cell, path[cell])
		prediction.Distributions = append(prediction.Distributions, t.Width.around(path[cell], f.Unit, &r, math.Sqrt(variances[cell])).Through(f.Scale.Expand))
	}
	if why != nil {
		prediction.Explanation = why.explanation(cells)
	}
	return prediction, nil
}

// teamOf returns the first team whose inputs are known for a day, or else the last.
func (s *state) teamOf(f *frame, day int) *team {
	for _, t := range s.Teams {
		if f.sees(t.sight, day) {
			return t
		}
	}
	return s.Teams[len(s.Teams)-1]
}

// absent warns of each input that the fit has and that some interval lacks.
func (s *state) absent(f *frame, question forecast.Question, cells []int) (warnings []market.Warning) {
	lacking := func(input *track, name, remedy string) {
		if i := slices.IndexFunc(cells, func(cell int) bool { return !input.whole[cell/f.Slots] }); i >= 0 {
			warnings = append(warnings, market.Warnf("missing_input", "%s is not known for the day of %s, so the forecast does without it there; for a better one, %s",
				name, question.View.Region().Stamp(question.Start(i)), forecast.HowToGet(remedy)))
		}
	}
	if s.Climate != nil {
		lacking(f.temperature, market.Temperature, load.TemperatureForecast)
	}
	for k, d := range s.Drivers {
		if remedy := d.Name; d.Ahead {
			if d.Name == sunshine {
				remedy = forecastOf(sunshine)
			}
			lacking(f.drivers[k], d.Name, remedy)
		}
	}
	return warnings
}
