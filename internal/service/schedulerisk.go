package service

import (
	"cmp"
	"context"

	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/schedule"
)

const (
	defaultLevel  = 0.95
	defaultWeight = 0.5
)

// ScheduleRisk says how much a plan should fear its worst paths. Every field has a default.
type ScheduleRisk struct {
	Level  *float64 `json:"level"`
	Weight *float64 `json:"weight"`
	Paths  *int     `json:"paths"`
	Seed   int64    `json:"seed"`
}

// settle fills in the defaults and checks the result for so many intervals. Without r, the paths only report on the plan.
func (r *ScheduleRisk) settle(intervals int) (risk *schedule.Risk, paths int, err error) {
	r = cmp.Or(r, &ScheduleRisk{Weight: new(0.0)})
	risk = &schedule.Risk{Level: *cmp.Or(r.Level, new(defaultLevel)), Weight: *cmp.Or(r.Weight, new(defaultWeight))}
	paths = *cmp.Or(r.Paths, new(min(scenario.DefaultPaths, schedule.MaxAverseSize/intervals)))
	if err := scenario.CheckPaths("risk.paths", paths, scenario.Stratified, scenario.MaxPaths); err != nil {
		return nil, 0, err
	}
	return risk, paths, cmp.Or(risk.Check(paths, intervals), scenario.CheckSize(paths, intervals, 1))
}

// withPaths gives a problem on a forecast the paths of that forecast.
func (s *Service) withPaths(ctx context.Context, p ScheduleProblem, request ScheduleRequest) (ScheduleProblem, error) {
	risk, count, err := request.Risk.settle(len(p.Prices))
	if err != nil {
		return p, err
	}
	if err := s.heavy.Enter(ctx); err != nil {
		return p, err
	}
	defer s.heavy.Leave()
	margin, err := s.margin(ctx, *p.Forecast)
	if err != nil {
		return p, err
	}
	copula, seed := scenario.Join(margin), int64(0)
	if request.Risk != nil {
		seed, p.pathWarnings = request.Risk.Seed, copula.Warnings()
	}
	drawn, err := copula.Draw(ctx, count, uint64(seed))
	if err != nil {
		return p, err
	}
	if risk.Paths, p.Risk = drawn[0], risk; risk.Weight > 0 && request.TimeLimit == "" {
		p.Options.TimeLimit = schedule.AverseTimeLimit
	}
	return p, nil
}
