package service

import (
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// Job is the record of a piece of long work.
type Job = store.Job

var (
	jobKinds  = []string{FitJob, BacktestJob, SyncJob, ScheduleBacktestJob, ConstraintStudyJob, BidSplittingJob, RebiddingJob}
	jobStates = []store.JobState{store.Queued, store.Running, store.Succeeded, store.Failed, store.Cancelled}
)

// Job returns a job when it ends or the wait is over.
func (s *Service) Job(ctx context.Context, id, wait string) (Job, error) {
	patience, err := parseWait(wait, 0)
	if err != nil {
		return Job{}, err
	}
	job, err := s.queue.Wait(ctx, id, time.Now().Add(patience), s.draining)
	if job.Kind == FitJob && job.State == store.Succeeded {
		// The caller's next forecast must see the fit, even if another process made it a moment ago.
		s.cache.drop()
	}
	return job, err
}

// succeeded returns a job of one kind that has succeeded. output names what the caller wants of it.
func (s *Service) succeeded(ctx context.Context, id, kind, output string) (Job, error) {
	job, err := s.store.Job(ctx, id)
	switch {
	case err != nil:
		return Job{}, err
	case job.Kind != kind:
		return Job{}, market.Errorf(market.NotFound, "job %s is a %s, not a %s", id, job.Kind, kind)
	case job.State != store.Succeeded:
		return Job{}, market.Errorf(market.Conflict, "backtest %s has no %s, as its state is %s; GET /v1/jobs/%[1]s?wait=60s follows it", id, output, job.State)
	}
	return job, nil
}

// Jobs lists jobs without their results, newest first. An empty kind or state matches any.
func (s *Service) Jobs(ctx context.Context, kind, state string, most *int) ([]Job, error) {
	limit, err := listLimit(most)
	switch {
	case err != nil:
		return nil, err
	case kind != "" && !slices.Contains(jobKinds, kind):
		return nil, market.Errorf(market.Invalid, "kind: %s is not one of %v", market.Quote(kind), jobKinds)
	case state != "" && !slices.Contains(jobStates, store.JobState(state)):
		return nil, market.Errorf(market.Invalid, "state: %s is not one of %v", market.Quote(state), jobStates)
	}
	return s.store.Jobs(ctx, kind, store.JobState(state), limit)
}

// CancelJob ends an unfinished job, and leaves a finished one as it is.
func (s *Service) CancelJob(ctx context.Context, id string) (Job, error) {
	return s.store.CancelJob(ctx, id)
}
