package service

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
)

// ModelAccuracy is one model's part of a track record.
type ModelAccuracy struct {
	Name      string
	Origins   int
	Overall   Scores
	ByHorizon []Scores // Of the horizons that have an outcome, nearest first.
}

// Scores judge a group of forecast intervals. A score is nil where it has no value.
type Scores struct {
	Horizon             time.Duration // From the origin to the interval's end; zero for all horizons.
	Count, Spikes       int
	Pinball, MAE, Brier *float64
	Coverage            map[string]float64
	// Skill is one less the ratio of the pinball loss to the history model's,
	// on the Compared intervals that both forecast from the same origin.
	Skill    *float64
	Compared int
}

// scoreGroup sums a group's losses, and apart from them those that can be set against the history model's.
type scoreGroup struct{ all, compared, benchmark backtest.Losses }

func (g *scoreGroup) add(row backtest.Row, benchmark *backtest.Row, readout forecast.Readout) {
	g.all.Add(row, readout)
	if benchmark != nil {
		g.compared.Add(row, readout)
		g.benchmark.Add(*benchmark, readout)
	}
}

func (g *scoreGroup) scores(horizon time.Duration) Scores {
	return Scores{
		Horizon: horizon, Count: g.all.Count, Spikes: g.all.Spikes, Coverage: g.all.Coverage(TrackLevels()),
		Pinball: forecast.Defined(g.all.Pinball()), MAE: forecast.Defined(g.all.MAE()), Brier: forecast.Defined(g.all.Brier()),
		Skill: forecast.Defined(1 - g.compared.Pinball()/g.benchmark.Pinball()), Compared: g.compared.Count,
	}
}

// scoreSheet gathers one model's scores.
type scoreSheet struct {
	origins   int
	overall   scoreGroup
	byHorizon map[time.Duration]*scoreGroup
}

func newScoreSheet() *scoreSheet { return &scoreSheet{byHorizon: map[time.Duration]*scoreGroup{}} }

// add takes a forecast and the history model's rows from the same origin, which may be none.
func (s *scoreSheet) add(f outturn, benchmark []backtest.Row) {
	s.origins++
	for _, row := range f.rows {
		if math.IsNaN(row.Actual) {
			continue
		}
		for len(benchmark) > 0 && benchmark[0].Start.Before(row.Start) {
			benchmark = benchmark[1:]
		}
		var same *backtest.Row
		if len(benchmark) > 0 && benchmark[0].Start.Equal(row.Start) && benchmark[0].End.Equal(row.End) {
			same = &benchmark[0]
		}
		horizon := row.End.Sub(row.Origin)
		if s.byHorizon[horizon] == nil {
			s.byHorizon[horizon] = new(scoreGroup)
		}
		s.overall.add(row, same, f.readout)
		s.byHorizon[horizon].add(row, same, f.readout)
	}
}

func (s *scoreSheet) accuracy(model string) ModelAccuracy {
	result := ModelAccuracy{Name: model, Origins: s.origins, Overall: s.overall.scores(0)}
	for _, horizon := range slices.Sorted(maps.Keys(s.byHorizon)) {
		result.ByHorizon = append(result.ByHorizon, s.byHorizon[horizon].scores(horizon))
	}
	return result
}
