// Package queue runs long work as River jobs that report progress, can be
// cancelled and survive a crash.
//
// River alone rescues a job only after a fixed time, which would have to exceed
// the longest backtest. Workers here send a heartbeat instead, and a job whose
// heartbeat stops gets a new delivery.
package queue

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/meritcast/meritcast/internal/pause"
	"github.com/meritcast/meritcast/internal/service/turns"
	"github.com/meritcast/meritcast/internal/store"
)

const (
	heartbeatEvery = 500 * time.Millisecond
	// silence is how long a worker may miss its heartbeats before it counts as dead.
	silence     = 20 * time.Second
	mostCrashes = 3
	// cleanupTime bounds the writes that follow a cancelled context.
	cleanupTime = 5 * time.Second
)

// Handler does one kind of work, and must be safe to repeat. progress takes the share done.
// A result that comes with an error is kept, for work that fails in part.
type Handler func(ctx context.Context, job store.Job, progress func(float64)) (result json.RawMessage, err error)

// Kind is a kind of work. Each has a River queue of its own, so a backtest never holds up a fit.
type Kind struct {
	Name   string
	Handle Handler
	// Cut gives an idle process the work that a handler has passed to [Queue.Share]. Other kinds leave it nil.
	Cut func(context.Context, store.Job) (Work, error)
}

// Config describes the work.
type Config struct {
	Kinds []Kind
	// Workers is how many jobs of each kind run at once. With none, the process only queues jobs.
	Workers int
	// KeepDeliveries is how long River keeps its finished rows. Zero gives its defaults.
	KeepDeliveries time.Duration
	// Upkeep runs every UpkeepEvery on one of the processes that share the database.
	Upkeep      func(context.Context) error
	UpkeepEvery time.Duration
	Logger      *slog.Logger
}

// Queue takes jobs at any time, and works on them while [Queue.Run] runs.
type Queue struct {
	config Config
	store  *store.Store
	river  *river.Client[pgx.Tx]
	looks  *turns.Gate

	id       string
	running  atomic.Int32 // Jobs.
	deserted bool         // Whether no worker was running when Run last looked.
}

// New prepares a queue.
func New(database *store.Store, config Config) (*Queue, error) {
	q := &Queue{config: config, looks: turns.NewGate(turns.Limits{AtOnce: looksAtOnce}, nil), store: database, id: rand.Text()}
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(q.work))
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, _ *river.Job[upkeep]) error { return config.Upkeep(ctx) }))
	queues := map[string]river.QueueConfig{}
	if q.works() {
		queues[river.QueueDefault] = river.QueueConfig{MaxWorkers: 1}
		for _, kind := range config.Kinds {
			queues[kind.Name] = river.QueueConfig{MaxWorkers: config.Workers}
		}
	}
	var err error
	q.river, err = river.NewClient(riverpgxv5.New(database.Pool()), &river.Config{
		Workers: workers, Queues: queues,
		// The heartbeat, not a timeout or River's retries, decides when a job runs again.
		JobTimeout: -1, MaxAttempts: 1,
		CompletedJobRetentionPeriod: config.KeepDeliveries, CancelledJobRetentionPeriod: config.KeepDeliveries, DiscardedJobRetentionPeriod: config.KeepDeliveries,

		FetchCooldown: 20 * time.Millisecond,
		Logger:        slog.New(warningsOnly{config.Logger.Handler()}),
		PeriodicJobs: []*river.PeriodicJob{river.NewPeriodicJob(
			river.PeriodicInterval(config.UpkeepEvery),
			func() (river.JobArgs, *river.InsertOpts) { return upkeep{}, nil },
			&river.PeriodicJobOpts{RunOnStart: true},
		)},
	})
	return q, err
}

type delivery struct {
	JobID string `json:"job_id"`
}

func (delivery) Kind() string { return "job" }

type upkeep struct{}

func (upkeep) Kind() string { return "upkeep" }

// warningsOnly keeps River's routine messages out of the log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}

// Run works on jobs until ctx ends, and then puts its unfinished ones back in the queue.
func (q *Queue) Run(ctx context.Context) {
	// Once started, River rides out a lost database by itself.
	for q.works() {
		err := q.river.Start(ctx)
		if err == nil {
			break
		}
		if ctx.Err() != nil {
			return
		}
		q.config.Logger.Warn("cannot start the workers yet", "error", err)
		if pause.For(ctx, time.Second) != nil {
			return
		}
	}
	var helping sync.WaitGroup
	defer helping.Wait()
	if q.works() {
		helping.Go(func() { q.help(ctx) })
	}
	for {
		if err := cmp.Or(q.attend(ctx), q.store.DropStaleParts(ctx), q.store.RescueJobs(ctx, silence, mostCrashes, q.dispatch)); err != nil && ctx.Err() == nil {
			q.config.Logger.Warn("cannot look for lost jobs", "error", err)
		}
		if pause.For(ctx, silence/4) != nil {
			q.leave(ctx)
			return
		}
	}
}

// Submit queues a job. If key is not empty and an unfinished job has it, that job is returned instead.
func (q *Queue) Submit(ctx context.Context, kind, key string, request json.RawMessage) (store.Job, error) {
	const idLength = 16 // 80 random bits.
	return q.store.AddJob(ctx, strings.ToLower(rand.Text()[:idLength]), kind, key, request, q.dispatch)
}

func (q *Queue) dispatch(ctx context.Context, tx pgx.Tx, job store.Job) (int64, error) {
	inserted, err := q.river.InsertTx(ctx, tx, delivery{JobID: job.ID}, &river.InsertOpts{Queue: job.Kind})
	if err != nil {
		return 0, err
	}
	return inserted.Job.ID, nil
}
