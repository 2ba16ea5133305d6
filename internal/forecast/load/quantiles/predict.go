package quantiles

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load/equations"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

func (s *system) Predict(_ context.Context, question forecast.Question) (forecast.Prediction, error) {
	frame, err := s.Regressors.NewFrame(question, lookback)
	if err != nil {
		return forecast.Prediction{}, err
	}
	prediction := forecast.Prediction{Distributions: s.distributions(frame, question), Warnings: frame.Warnings}
	if question.Explain {
		origin := frame.Cell(question.Start(0))
		effect := func(name string, without []forecast.Distribution) forecast.Effect {
			amounts := make([]float64, len(without))
			for i, distribution := range prediction.Distributions {
				amounts[i] = distribution.Median() - without[i].Median()
			}
			return forecast.Effect{Name: name, Amounts: amounts}
		}
		prediction.Explanation = &forecast.Explanation{Drivers: []forecast.Effect{
			effect(market.Temperature, s.distributions(frame.WithUsualWeather(origin), question)),
			effect("holidays", s.distributions(frame.WithoutHolidays(origin), question)),
		}}
	}
	return prediction, nil
}

func (s *system) distributions(frame equations.Frame, question forecast.Question) []forecast.Distribution {
	p, curve := s.follow(frame), newCurve(s.Levels)
	daysAhead := floats.Span(make([]float64, leads), 0, leads-1)
	all, fitted := make([]forecast.Distribution, question.Count), make([]float64, len(s.Levels))
	for i := range all {
		cell := p.Cell(question.Start(i))
		for level, quantiles := range p.quantiles {
			fitted[level] = quantiles[cell]
		}
		// Levels are fitted apart, so they can cross.
		slices.Sort(fitted)
		widths := s.Equations[cell%p.Slots].Widths
		if p.IsBlind(question.Start(i)) {
			widths = s.Equations[cell%p.Slots].BlindWidths
		}
		// The regressions know all up to the midnight before a cell.
		unknown := float64(cell/p.Slots) - float64(p.End)/float64(p.Slots)
		centre, width := fitted[p.middle], stats.Interpolate(daysAhead, widths, unknown)
		all[i] = curve.through(fitted).Through(func(value float64) float64 {
			return s.Regressors.Scale.Expand(p.limits.Clamp(centre) + width*(value-centre))
		})
	}
	return all
}
