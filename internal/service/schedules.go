package service

import (
	"bytes"
	"context"
	"slices"

	"github.com/meritcast/meritcast/internal/schedule"
)

// Solve returns the plan that costs least, with the warnings of its prices ahead of its own.
func (p ScheduleProblem) Solve(ctx context.Context) (*schedule.Plan, error) {
	plan, err := schedule.Solve(ctx, p.Problem, p.Options)
	if err != nil {
		return nil, err
	}
	plan.Warnings = slices.Insert(plan.Warnings, 0, p.PriceWarnings()...)
	return plan, nil
}

// Schedule solves a problem when its turn comes. The time limit counts from then.
func (s *Service) Schedule(ctx context.Context, p ScheduleProblem) (*schedule.Plan, error) {
	if err := s.solving.Enter(ctx); err != nil {
		return nil, err
	}
	defer s.solving.Leave()
	return p.Solve(ctx)
}

// ScheduleLP returns a problem in CPLEX's LP format. It is held in memory so that a slow reader keeps nobody waiting.
func (s *Service) ScheduleLP(ctx context.Context, p ScheduleProblem) ([]byte, error) {
	if err := s.solving.Enter(ctx); err != nil {
		return nil, err
	}
	defer s.solving.Leave()
	var text bytes.Buffer
	err := schedule.WriteLP(&text, p.Problem)
	return text.Bytes(), err
}
