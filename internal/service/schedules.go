package service

import (
	"bytes"
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/schedule"
)

// solverPatience is how long a request waits for its turn at the solver.
const solverPatience = 30 * time.Second

// concurrentSolves gives each search two cores, as its baseline is found beside it. A second keeps a long one from blocking all others.
func concurrentSolves() int { return max(2, parallel.Cores()/2) }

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
	release, err := s.awaitSolver(ctx, solverPatience)
	if err != nil {
		return nil, err
	}
	defer release()
	return p.Solve(ctx)
}

// ScheduleLP returns a problem in CPLEX's LP format. It is held in memory so that a slow reader keeps nobody waiting.
func (s *Service) ScheduleLP(ctx context.Context, p ScheduleProblem) ([]byte, error) {
	release, err := s.awaitSolver(ctx, solverPatience)
	if err != nil {
		return nil, err
	}
	defer release()
	var text bytes.Buffer
	err = schedule.WriteLP(&text, p.Problem)
	return text.Bytes(), err
}

func (s *Service) awaitSolver(ctx context.Context, patience time.Duration) (release func(), err error) {
	release = func() { <-s.solving }
	// A request in flight at a shutdown is still answered if it need not wait.
	select {
	case s.solving <- struct{}{}:
		return release, nil
	default:
	}
	select {
	case s.solving <- struct{}{}:
		return release, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-s.draining:
		return nil, market.Errorf(market.Unavailable, "the service is shutting down")
	case <-time.After(patience):
		return nil, market.Errorf(market.Unavailable, "%d other schedules are being solved, and no turn came within %s; try again shortly", cap(s.solving), patience)
	}
}
