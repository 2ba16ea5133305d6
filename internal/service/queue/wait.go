package queue

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/service/turns"
	"github.com/meritcast/meritcast/internal/store"
)

// looksAtOnce is how many of the pool's connections the requests that wait for jobs can take, however many they are.
const looksAtOnce = 2

// Wait returns a job when it ends, at the deadline, or when stop closes. A heavy request gives up its turn meanwhile.
func (q *Queue) Wait(ctx context.Context, id string, deadline time.Time, stop <-chan struct{}) (store.Job, error) {
	over := func(job store.Job) bool { return job.State.Finished() || !time.Now().Before(deadline) }
	job, err := q.store.Job(ctx, id)
	if err != nil || over(job) {
		return job, err
	}
	resume := turns.StepAside(ctx)
	const shortest, longest = 10 * time.Millisecond, 200 * time.Millisecond
	for delay := shortest; ; delay = min(2*delay, longest) {
		select {
		case <-time.After(min(delay, time.Until(deadline))):
		case <-stop:
			return job, resume()
		case <-ctx.Done():
			return store.Job{}, ctx.Err()
		}
		if job, err = q.lookAgain(ctx, job); err != nil {
			return job, err
		}
		if over(job) {
			return job, resume()
		}
	}
}

// lookAgain returns the job as it was if no turn comes soon, so that a slow database stretches nobody's wait but the lookers'.
func (q *Queue) lookAgain(ctx context.Context, job store.Job) (store.Job, error) {
	soon, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	if q.looks.Await(soon) != nil {
		return job, ctx.Err()
	}
	defer q.looks.Leave()
	return q.store.Job(ctx, job.ID)
}
