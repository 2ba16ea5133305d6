package queue

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/pause"
	"github.com/meritcast/meritcast/internal/store"
)

// longJob is long enough that one more garbage collection adds little to it.
const longJob = 5 * time.Second

func (q *Queue) work(ctx context.Context, delivered *river.Job[delivery]) error {
	job, claimed, err := q.store.ClaimJob(ctx, delivered.Args.JobID, delivered.ID)
	if !claimed {
		return err
	}
	log, began := q.config.Logger.With("job", job.ID, "kind", job.Kind), time.Now()
	q.running.Add(1)
	defer func() {
		// A fit needs several times the memory of serving, and Go would keep that for many minutes.
		if q.running.Add(-1) == 0 && time.Since(began) > longJob {
			debug.FreeOSMemory()
		}
	}()
	var result json.RawMessage
	dismissed, err := watch(ctx,
		func(ctx context.Context, done float64) (bool, error) { return q.store.Heartbeat(ctx, job, done) },
		func(ctx context.Context, progress func(float64)) (err error) {
			result, err = q.kind(job).Handle(ctx, job, progress)
			return err
		})

	cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTime)
	defer cancel()
	switch {
	case err == nil:
		log.Info("job succeeded", "took", time.Since(began).Round(time.Millisecond))
		return q.store.FinishJob(cleanup, job, result, nil)
	case ctx.Err() != nil:
		return q.store.ReleaseJob(cleanup, job, q.dispatch)
	case dismissed, errors.Is(err, store.ErrDismissed):
		log.Info("job cancelled")
	default:
		log.Warn("job failed", "error", err)
	}
	failure := store.Explain(err)
	if failure.Code == market.Unavailable && job.Crashes+1 < mostCrashes {
		// The missing heartbeat gets it run again once the database is back.
		return nil
	}
	return q.store.FinishJob(cleanup, job, result, failure)
}

// kind finds a job's. River delivers only those whose queues this process works on.
func (q *Queue) kind(job store.Job) Kind {
	return q.config.Kinds[slices.IndexFunc(q.config.Kinds, func(kind Kind) bool { return kind.Name == job.Kind })]
}

// watch runs a job or a part beside its heartbeat, which carries the share done.
// dismissed says that it was cancelled, or given to another worker, while it ran.
func watch(
	ctx context.Context, beat func(context.Context, float64) (wanted bool, err error), run func(context.Context, func(float64)) error,
) (dismissed bool, err error) {
	ctx, cancel := context.WithCancel(ctx)
	var (
		mutex     sync.Mutex
		progress  float64
		heartbeat sync.WaitGroup
	)
	advance := func(done float64) float64 {
		mutex.Lock()
		defer mutex.Unlock()
		progress = max(progress, min(done, 1))
		return progress
	}
	heartbeat.Go(func() {
		for pause.For(ctx, heartbeatEvery) == nil {
			if wanted, err := beat(ctx, advance(0)); err == nil && !wanted {
				dismissed = true
				cancel()
			}
		}
	})
	err = unpanicked(func() error { return run(ctx, func(done float64) { advance(done) }) })
	cancel()
	heartbeat.Wait()
	return dismissed, err
}

func unpanicked(run func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return run()
}
