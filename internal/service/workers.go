package service

import (
	"context"

	"github.com/meritcast/meritcast/internal/store"
)

// How many jobs of each kind a process runs at once.
const (
	// A fit already uses every core. A second worker keeps one long job from blocking a short one.
	DefaultWorkers = 2
	MaxWorkers     = 64
)

// describeAwaited is describeJob for a job that a request has waited for in vain.
func (s *Service) describeAwaited(ctx context.Context, job Job) string {
	if job.State == store.Queued {
		if workers, err := s.queue.Workers(ctx); err == nil && workers == 0 {
			return "job " + job.ID + ", is queued and no worker is running; start `meritcast worker`"
		}
	}
	return describeJob(job)
}
