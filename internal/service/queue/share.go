package queue

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/pause"
	"github.com/meritcast/meritcast/internal/store"
)

// Work is a job's work as one process has it.
type Work struct {
	Parts
	// Basis is equal in two processes only if their parts would be.
	Basis func() string
}

// Parts are what any process can prepare, and the job's own worker joins in order.
// Each method's progress takes the share of the one part that is done.
type Parts interface {
	Count() int
	// Advance does the part whose turn it is.
	Advance(ctx context.Context, part int, progress func(float64)) error
	// Prepare does a part ahead of its turn, and Merge takes its data when the turn comes.
	Prepare(ctx context.Context, part int, progress func(float64)) ([]byte, error)
	Merge(part int, data []byte) error
}

// lookEvery is how often an owner looks for other processes, and an idle process for parts.
const lookEvery = time.Second

// Share does all the parts of a job, with the help of the processes that are idle.
//
// Parts take no worker's slot, and the owner waits only for those that a live process is at
// work on, so nothing can deadlock. Without other processes it stores nothing.
func (q *Queue) Share(ctx context.Context, job store.Job, parts Work, progress func(float64)) error {
	var (
		count  = parts.Count()
		looked time.Time
	)
	for part := range count {
		if count-part > leastToDivide && time.Since(looked) >= lookEvery {
			looked = time.Now()
			if workers, err := q.Workers(ctx); err == nil && workers > 1 {
				return q.shareFrom(ctx, job, parts, part, progress)
			}
		}
		if err := parts.Advance(ctx, part, func(done float64) { progress((float64(part) + done) / float64(count)) }); err != nil {
			return err
		}
	}
	return nil
}

// shareFrom offers the parts after next, which is the first that has not been joined.
func (q *Queue) shareFrom(ctx context.Context, job store.Job, parts Work, next int, progress func(float64)) (err error) {
	if err := q.store.ShareJob(ctx, job, parts.Basis(), parts.Count(), next); err != nil {
		return err
	}
	var (
		taken  = next
		others = float64(next) // How many parts' worth is done besides the one taken.
		states []store.Part
	)
	report := func(done float64) { progress((others + done) / float64(parts.Count())) }
	for next < parts.Count() {
		turn := store.Turn{Holder: store.Owner, Part: taken, Choose: choose}
		switch taken {
		case store.NoPart:
			err = pause.For(ctx, heartbeatEvery/2)
		case next:
			next, err = next+1, parts.Advance(ctx, taken, report)
		default:
			turn.Data, err = parts.Prepare(ctx, taken, report)
		}
		if err != nil {
			return err
		}
		if taken, states, err = q.store.TakeTurn(ctx, job, turn, silence); err != nil {
			return err
		}
		if len(states) == 0 {
			return store.ErrDismissed
		}
		others = 0
		for _, state := range states {
			others += state.Progress
		}
		for report(0); next < len(states) && states[next].Done; next++ {
			data, err := q.store.PartData(ctx, job, next)
			if err != nil {
				return err
			}
			if err := parts.Merge(next, data); err != nil {
				return err
			}
		}
	}
	return nil
}

// leastToDivide is the shortest stretch of free parts that is taken from the process that is coming to it.
const leastToDivide = 2

// choose returns the part for a process that has just done last. Starting afresh can cost as much as
// several parts, so each process works forwards for as long as it can.
func choose(parts []store.Part, last int) int {
	free := func(i int) bool { return i < len(parts) && !parts[i].Done && parts[i].Holder == "" }
	// A helper that has nothing to show yet is still paying for its start.
	if next := last + 1; last != store.NoPart && next < len(parts) &&
		(free(next) || parts[next].Progress == 0 && parts[next].Holder != store.Owner) {
		return next
	}
	middle, longest := store.NoPart, leastToDivide-1
	for first := range parts {
		if !free(first) || first > 0 && free(first-1) {
			continue
		}
		if first == 0 || parts[first-1].Done {
			return first // Nobody is coming to this stretch.
		}
		length := 1
		for free(first + length) {
			length++
		}
		if length > longest {
			middle, longest = first+length/2, length
		}
	}
	return middle
}
