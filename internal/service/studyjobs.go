package service

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// awaitStudy returns the result of the job that find gives, or that job if it does not end within the wait.
func awaitStudy[Result any](ctx context.Context, s *Service, patience string, find func() (Job, error)) (result Result, pending *Job, err error) {
	wait, err := parseWait(patience, defaultWait)
	if err != nil {
		return result, nil, err
	}
	job, err := find()
	if err == nil {
		job, err = s.queue.Wait(ctx, job.ID, time.Now().Add(wait), s.draining)
	}
	switch {
	case err != nil:
		return result, nil, err
	case job.State == store.Succeeded:
		err = json.Unmarshal(job.Result, &result)
		return result, nil, err
	case job.State == store.Failed:
		return result, nil, job.Error
	case job.State == store.Cancelled:
		return result, nil, market.Errorf(market.Conflict, "job %s was cancelled; ask for the study again", job.ID)
	}
	return result, &job, nil
}

// earlierStudy returns the job that a request names. withSettings says that the request has more than that.
func (s *Service) earlierStudy(ctx context.Context, kind, id string, withSettings bool) (Job, error) {
	if withSettings {
		return Job{}, market.Errorf(market.Invalid, "job names a study that is already set; give only wait, table and format with it")
	}
	job, err := s.store.Job(ctx, id)
	if err == nil && job.Kind != kind {
		err = market.Errorf(market.NotFound, "job %s is a %s, not a %s", job.ID, job.Kind, kind)
	}
	return job, err
}

// submitStudy queues a checked request. Like requests share a job while it runs.
func submitStudy[Request any](ctx context.Context, s *Service, kind string, request Request) (Job, error) {
	encoded, err := json.Marshal(request)
	if err != nil {
		return Job{}, err
	}
	return s.queue.Submit(ctx, kind, fmt.Sprintf("%s %x", kind, sha256.Sum256(encoded)), encoded)
}
