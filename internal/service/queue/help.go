package queue

import (
	"context"
	"errors"
	"slices"

	"github.com/meritcast/meritcast/internal/pause"
	"github.com/meritcast/meritcast/internal/store"
)

var errOtherBasis = errors.New("this process has other data, another release or another kind of processor than the job's worker")

// help does parts of other processes' jobs while this one has none of its own, until ctx ends.
func (q *Queue) help(ctx context.Context) {
	// The deliveries that this process cannot help with. Their owners do the parts, and meet any failure themselves.
	var declined []int64
	for pause.For(ctx, lookEvery) == nil {
		if !q.idle() {
			continue
		}
		// Run reports a database that is away.
		shared, err := q.store.SharedJobs(ctx)
		if err == nil && len(shared) == 0 {
			declined = nil
		}
		for _, job := range shared {
			if slices.Contains(declined, job.Delivery) {
				continue
			}
			if err := q.helpWith(ctx, job); err != nil && ctx.Err() == nil {
				q.config.Logger.Warn("leaving the job's parts to others", "job", job.ID, "kind", job.Kind, "error", err)
				declined = append(declined, job.Delivery)
			}
		}
	}
}

func (q *Queue) idle() bool { return q.running.Load() == 0 }

// helpWith does a job's parts until none is worth taking, or this process gets a job.
func (q *Queue) helpWith(ctx context.Context, job store.SharedJob) error {
	var parts Parts
	prepare := func(ctx context.Context, part int, progress func(float64)) ([]byte, error) {
		if parts == nil {
			cut, err := q.kind(job.Job).Cut(ctx, job.Job)
			if err != nil {
				return nil, err
			}
			if cut.Basis() != job.Basis {
				return nil, errOtherBasis
			}
			parts = cut.Parts
		}
		return parts.Prepare(ctx, part, progress)
	}
	turn := store.Turn{Holder: q.id, Part: store.NoPart}
	turn.Choose = func(states []store.Part, last int) int {
		if !q.idle() {
			return store.NoPart
		}
		return choose(states, last)
	}
	for {
		part, _, err := q.store.TakeTurn(ctx, job.Job, turn, silence)
		if part == store.NoPart || err != nil {
			return err
		}
		log := q.config.Logger.With("job", job.ID, "kind", job.Kind, "part", part)
		log.Debug("part taken")
		dismissed, err := watch(ctx,
			func(ctx context.Context, done float64) (bool, error) {
				return q.store.PartHeartbeat(ctx, job.Job, part, q.id, done)
			},
			func(ctx context.Context, progress func(float64)) (err error) {
				turn.Data, err = prepare(ctx, part, progress)
				return err
			})
		switch {
		case dismissed:
			turn.Part, turn.Data = store.NoPart, nil
		case err == nil:
			log.Info("part done")
			turn.Part = part
		default:
			cleanup, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanupTime)
			err = errors.Join(err, q.store.ReleasePart(cleanup, job.Job, part, q.id))
			cancel()
			return err
		}
	}
}
