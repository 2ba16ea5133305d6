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
	c := &course{state: s, frame: f, origin: min(f.known, until-1), until: until, moods: map[*team]*mood{}}
	var why *explainer
	if question.Explain {
		why = newExplainer(f)
	}
	path, doubts := c.run(f, true, why), c.doubts()
	prediction := forecast.Prediction{Warnings: append(f.faults(view.AsOf().Add(-week*market.Day)), s.absent(f, question, cells)...)}
	points := make([]float64, len(cells))
	for i, cell := range cells {
		t := s.teamOf(f, cell/f.Slots, true)
		size := c.size(t, path, cell)
		point, variance := doubts.weigh(path, cell, size)
		points[i] = point
		prediction.Distributions = append(prediction.Distributions, t.Width.around(point, size, math.Sqrt(variance)).Through(f.Scale.Expand))
	}
	if why != nil {
		prediction.Explanation = why.explanation(cells, path, points)
	}
	return prediction, nil
}

// course is a forecast of the cells from origin to the one before until.
type course struct {
	*state
	frame         *frame
	origin, until int
	moods         map[*team]*mood
}

// run walks the course on a frame like its own, with or without the weather. why may be nil.
func (c *course) run(f *frame, weather bool, why *explainer) []float64 {
	w := walk{eve: eve{frame: f}, origin: c.origin, teamOf: func(day int) (*team, int) { return c.teamOf(f, day, weather), allFolds }}
	if why != nil {
		w.visit = why.add
	}
	return w.run(c.until)
}

// size returns the mean size of a team's error in a cell of its path.
func (c *course) size(t *team, path []float64, cell int) float64 {
	f := c.frame
	if c.moods[t] == nil {
		c.moods[t] = new(t.moodAt(f, c.origin/f.Slots))
	}
	var r row
	f.widthRow(&r, t.sight, c.moods[t], path, c.origin, cell, path[cell])
	return f.Unit * t.Width.size(&r)
}

// teamOf returns the first team whose inputs are known for a day, or else the last. weather says whether it may use that.
func (s *state) teamOf(f *frame, day int, weather bool) *team {
	for _, t := range s.Teams {
		if f.sees(t.sight, day) && (weather || !t.Weather) {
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
