package queue_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"sync/atomic"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service/queue"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/testkit"
)

// letters is work of six parts. Each gives the letter of the process that did it.
type letters struct {
	letter, joined string
	do             step
}

// step is what a process does for a part.
type step func(ctx context.Context, part int, progress func(float64)) error

func atOnce(context.Context, int, func(float64)) error { return nil }

// after holds up every part until gate closes.
func after(gate <-chan struct{}) step {
	return func(ctx context.Context, _ int, _ func(float64)) error {
		select {
		case <-gate:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// stuck does half of a part and waits to be stopped.
func stuck(stopped *atomic.Bool) step {
	return func(ctx context.Context, _ int, progress func(float64)) error {
		progress(0.5)
		<-ctx.Done()
		stopped.Store(true)
		return ctx.Err()
	}
}

func (*letters) Count() int { return 6 }

func (l *letters) Prepare(ctx context.Context, part int, progress func(float64)) ([]byte, error) {
	return fmt.Appendf(nil, "%s%d", l.letter, part), l.do(ctx, part, progress)
}

func (l *letters) Merge(_ int, data []byte) error {
	l.joined += string(data)
	return nil
}

func (l *letters) Advance(ctx context.Context, part int, progress func(float64)) error {
	data, err := l.Prepare(ctx, part, progress)
	if err != nil {
		return err
	}
	return l.Merge(part, data)
}

// process has one slot. cuts counts the times that it has looked at another's job.
type process struct {
	*queue.Queue
	cuts atomic.Int32
	stop func()
}

func (f fixture) process(letter, basis string, do step) *process {
	p := &process{}
	work := func(l *letters) queue.Work { return queue.Work{Parts: l, Basis: func() string { return basis }} }
	p.Queue = testkit.Must(queue.New(f.Store, queue.Config{
		Workers: 1, Upkeep: func(context.Context) error { return nil }, UpkeepEvery: time.Hour, Logger: slog.New(slog.DiscardHandler),
		Kinds: []queue.Kind{{
			Name: "work",
			Handle: func(ctx context.Context, job store.Job, progress func(float64)) (json.RawMessage, error) {
				l := &letters{letter: letter, do: do}
				if err := p.Share(ctx, job, work(l), progress); err != nil {
					return nil, err
				}
				return json.Marshal(l.joined)
			},
			Cut: func(context.Context, store.Job) (queue.Work, error) {
				p.cuts.Add(1)
				return work(&letters{letter: letter, do: do}), nil
			},
		}},
	}))(f.t)
	p.stop = testkit.Background(f.t, p.Run)
	return p
}

func (f fixture) await(what, condition string) {
	f.t.Helper()
	testkit.Eventually(f.t, what, func() (holds bool) {
		return f.Pool().QueryRow(f.t.Context(), `SELECT `+condition).Scan(&holds) == nil && holds
	})
}

// own starts the process "o" on a job, whose parts it offers to a worker that is yet to start.
func (f fixture) own(do step) (*process, store.Job) {
	if err := f.NoteWorker(f.t.Context(), "another", time.Minute); err != nil {
		f.t.Fatal(err)
	}
	owner := f.process("o", "basis", do)
	f.await("the owner", `count(*) = 2 FROM workers`)
	job := f.submit(owner.Queue, "", "0")
	f.await("the parts", `count(*) = 6 FROM job_parts`)
	return owner, job
}

func (f fixture) expectLetters(p *process, job store.Job, want string) {
	f.t.Helper()
	if done := f.outcome(p.Queue, job); string(done.Result) != `"`+want+`"` || done.Crashes != 0 {
		f.t.Errorf("got %s and %+v, want %s", done.Result, done, want)
	}
}

func TestAnIdleProcessTakesPartsOfOneJob(t *testing.T) {
	f, gate := newFixture(t), make(chan struct{})
	owner, job := f.own(after(gate))
	f.process("h", "basis", atOnce)
	f.await("the helper's parts", `count(*) = 4 FROM job_parts WHERE done`)
	close(gate)
	f.expectLetters(owner, job, "o0o1h2h3h4h5")
	if jobs := testkit.Must(f.Jobs(t.Context(), "", "", 10))(t); len(jobs) != 1 {
		t.Errorf("users see %d jobs", len(jobs))
	}
	if err := f.DropStaleParts(t.Context()); err != nil {
		t.Fatal(err)
	}
	f.await("the parts to go", `count(*) = 0 FROM job_parts`)
}

func TestAProcessAloneStoresNoParts(t *testing.T) {
	f := newFixture(t)
	alone := f.process("o", "basis", func(ctx context.Context, _ int, _ func(float64)) error {
		shared, err := f.SharedJobs(ctx)
		if len(shared) > 0 {
			t.Error("the job is shared")
		}
		return err
	})
	f.expectLetters(alone, f.submit(alone.Queue, "", "0"), "o0o1o2o3o4o5")
}

func TestJobsEndWhenEverySlotHoldsOne(t *testing.T) {
	f, gate := newFixture(t), make(chan struct{})
	owner, first := f.own(after(gate))
	second := f.submit(owner.Queue, "", "0")
	f.process("h", "other", after(gate))
	f.await("both jobs", `count(*) = 2 FROM jobs WHERE state = 'running'`)
	close(gate)
	f.expectLetters(owner, first, "o0o1o2o3o4o5")
	f.expectLetters(owner, second, "h0h1h2h3h4h5")
}

func TestAProcessWithOtherDataTakesNoPart(t *testing.T) {
	f, gate := newFixture(t), make(chan struct{})
	owner, job := f.own(after(gate))
	helper := f.process("h", "after an import", atOnce)
	testkit.Eventually(t, "the helper to look", func() bool { return helper.cuts.Load() > 0 })
	close(gate)
	f.expectLetters(owner, job, "o0o1o2o3o4o5")
}

func TestAPartThatFailsGivesTheJobItsCause(t *testing.T) {
	f, gate := newFixture(t), make(chan struct{})
	failing := func(do step) step {
		return func(ctx context.Context, part int, progress func(float64)) error {
			if part == 3 {
				return market.Errorf(market.InsufficientData, "too little")
			}
			return do(ctx, part, progress)
		}
	}
	owner, job := f.own(failing(after(gate)))
	helper := f.process("h", "basis", failing(atOnce))
	testkit.Eventually(t, "the helper to try", func() bool { return helper.cuts.Load() > 0 })
	close(gate)
	if done := f.outcome(owner.Queue, job); done.State != store.Failed || done.Error.Message != "too little" || helper.cuts.Load() != 1 {
		t.Errorf("got %+v after %d tries by the helper", done, helper.cuts.Load())
	}
}

// stall leaves a job with nothing to do but the half of its part 3, which a helper is stuck on.
func (f fixture) stall(stopped *atomic.Bool) (owner, helper *process, job store.Job) {
	gate := make(chan struct{})
	owner, job = f.own(after(gate))
	helper = f.process("h", "basis", stuck(stopped))
	f.await("the helper's progress", `count(*) = 1 FROM job_parts WHERE progress = 0.5`)
	close(gate)
	// A single part after the helper's is left to it.
	f.await("the job's progress", `abs(progress - 4.5 / 6) < 1e-9 FROM jobs`)
	return owner, helper, job
}

func TestCancellingReachesEveryPart(t *testing.T) {
	f := newFixture(t)
	var stopped atomic.Bool
	_, _, job := f.stall(&stopped)
	testkit.Must(f.CancelJob(t.Context(), job.ID))(t)
	testkit.Eventually(t, "the helper to stop", stopped.Load)
	f.await("the owner to stop", `count(*) = 0 FROM river_job WHERE kind = 'job' AND state = 'running'`)
}

func TestThePartOfAHelperThatStopsIsDoneAgain(t *testing.T) {
	f := newFixture(t)
	owner, helper, job := f.stall(new(atomic.Bool))
	helper.stop()
	f.expectLetters(owner, job, "o0o1o2o3o4o5")
}

// The row is put in the state that a killed helper leaves.
func TestThePartOfADeadHelperIsDoneAgain(t *testing.T) {
	f, gate := newFixture(t), make(chan struct{})
	owner, job := f.own(after(gate))
	testkit.Must(f.Pool().Exec(t.Context(), `UPDATE job_parts SET holder = 'dead', progress = 0.5, seen_at = now() - interval '1 minute' WHERE part = 3`))(t)
	close(gate)
	f.expectLetters(owner, job, "o0o1o2o3o4o5")
}
