package queue_test

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service/queue"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestMain(m *testing.M) { os.Exit(postgrestest.Main(m)) }

type fixture struct {
	*store.Store
	t *testing.T
}

func newFixture(t *testing.T) fixture {
	t.Parallel()
	database := testkit.Must(store.Open(t.Context(), storetest.NewDatabase(t)))(t)
	t.Cleanup(database.Close)
	return fixture{database, t}
}

func (f fixture) queue(handle queue.Handler) *queue.Queue {
	return testkit.Must(queue.New(f.Store, queue.Config{
		Kinds: []queue.Kind{{Name: "work", Handle: handle}}, Workers: 2,
		Upkeep: func(context.Context) error { return nil }, UpkeepEvery: time.Hour, Logger: slog.New(slog.DiscardHandler),
	}))(f.t)
}

func (f fixture) submit(q *queue.Queue, key, request string) store.Job {
	return testkit.Must(q.Submit(f.t.Context(), "work", key, json.RawMessage(request)))(f.t)
}

func (f fixture) outcome(q *queue.Queue, job store.Job) store.Job {
	return testkit.Must(q.Wait(f.t.Context(), job.ID, time.Now().Add(testkit.Patience), nil))(f.t)
}

// echo answers with its request, which it also writes as its output.
func (f fixture) echo(ctx context.Context, job store.Job, _ func(float64)) (json.RawMessage, error) {
	_, err := f.OutputWriter(ctx, job).Write(job.Request)
	return job.Request, err
}

// halfway reports half of its work done, and then waits to be stopped.
func (f fixture) halfway(stopped *atomic.Bool) queue.Handler {
	return func(ctx context.Context, job store.Job, progress func(float64)) (json.RawMessage, error) {
		_, _ = f.OutputWriter(ctx, job).Write([]byte("half"))
		progress(0.5)
		<-ctx.Done()
		stopped.Store(true)
		return nil, ctx.Err()
	}
}

func (f fixture) awaitHalfway(job store.Job) {
	testkit.Eventually(f.t, "progress", func() bool { return testkit.Must(f.Job(f.t.Context(), job.ID))(f.t).Progress == 0.5 })
}

func (f fixture) output(job store.Job) string {
	return string(testkit.Must(io.ReadAll(f.OutputReader(f.t.Context(), job)))(f.t))
}

func TestUnfinishedJobsWithOneKeyAreOneJob(t *testing.T) {
	f := newFixture(t)
	q := f.queue(f.echo)
	first, second, keyless := f.submit(q, "key", "1"), f.submit(q, "key", "2"), f.submit(q, "", "3")
	if second.ID != first.ID || keyless.ID == f.submit(q, "", "3").ID {
		t.Error("the keys did not decide which jobs are one")
	}
	testkit.Background(t, q.Run)
	if done := f.outcome(q, first); done.State != store.Succeeded || string(done.Result) != "1" || done.Progress != 1 || f.output(done) != "1" {
		t.Errorf("got %+v", done)
	}
	if f.submit(q, "key", "4").ID == first.ID {
		t.Error("a finished job took a new request")
	}
}

func TestFailuresShowOnlyWhatIsMeantForUsers(t *testing.T) {
	f := newFixture(t)
	q := f.queue(func(_ context.Context, job store.Job, _ func(float64)) (json.RawMessage, error) {
		switch string(job.Request) {
		case "1":
			return nil, market.Errorf(market.InsufficientData, "too little")
		case "2":
			return nil, errors.New("secret")
		}
		panic("secret")
	})
	testkit.Background(t, q.Run)
	for request, want := range map[string]market.Code{"1": market.InsufficientData, "2": market.Internal, "3": market.Internal} {
		if done := f.outcome(q, f.submit(q, "", request)); done.State != store.Failed || done.Error.Code != want || strings.Contains(done.Error.Message, "secret") {
			t.Errorf("request %s: got %+v", request, done)
		}
	}
}

func TestCancellingStopsTheWorkAndDropsItsOutput(t *testing.T) {
	f := newFixture(t)
	var stopped atomic.Bool
	q := f.queue(f.halfway(&stopped))
	stop := testkit.Background(t, q.Run)
	job := f.submit(q, "key", "1")
	f.awaitHalfway(job)
	testkit.Must(f.CancelJob(t.Context(), job.ID))(t)
	testkit.Eventually(t, "the work to stop", stopped.Load)
	stop()
	if done := f.outcome(q, job); done.State != store.Cancelled || f.output(done) != "" || !testkit.Must(f.GaveUpLately(t.Context(), "key", time.Hour))(t) {
		t.Errorf("got %+v", done)
	}
}

func TestAJobOutlivesAShutdown(t *testing.T) {
	f := newFixture(t)
	first := f.queue(f.halfway(new(atomic.Bool)))
	stop := testkit.Background(t, first.Run)
	job := f.submit(first, "", "7")
	f.awaitHalfway(job)
	stop()
	if left := testkit.Must(f.Job(t.Context(), job.ID))(t); left.State != store.Queued || left.Crashes != 0 {
		t.Fatalf("the shutdown left %+v", left)
	}
	second := f.queue(f.echo)
	testkit.Background(t, second.Run)
	if done := f.outcome(second, job); done.State != store.Succeeded || f.output(done) != "7" {
		t.Errorf("got %+v", done)
	}
}

// The rows are put in the state that a killed worker leaves.
func TestJobsOfDeadWorkersAreRescued(t *testing.T) {
	f := newFixture(t)
	q := f.queue(f.echo)
	abandon := func(state store.JobState, crashes int) store.Job {
		job := f.submit(q, "", "7")
		testkit.Must(f.Pool().Exec(t.Context(), `
			WITH job AS (UPDATE jobs SET state = $2, crashes = $3, heartbeat_at = now() - interval '1 minute' WHERE id = $1 RETURNING delivery)
			UPDATE river_job SET state = 'running', attempt = 1, attempted_at = now() - interval '1 minute' WHERE id IN (SELECT delivery FROM job)`,
			job.ID, state, crashes))(t)
		return testkit.Must(f.Job(t.Context(), job.ID))(t)
	}
	running, unclaimed, cursed := abandon(store.Running, 0), abandon(store.Queued, 0), abandon(store.Running, 2)
	testkit.Background(t, q.Run)
	for job, want := range map[*store.Job]store.JobState{&running: store.Succeeded, &unclaimed: store.Succeeded, &cursed: store.Failed} {
		if done := f.outcome(q, *job); done.State != want {
			t.Errorf("got %+v, want %s", done, want)
		}
	}
	// The first worker was only slow, and now comes back with a result of its own.
	if err := f.FinishJob(t.Context(), running, json.RawMessage("0"), nil); err != nil || string(f.outcome(q, running).Result) != "7" {
		t.Errorf("an old delivery changed the result; %v", err)
	}
}
