// Package service holds the use cases: it joins the store, the models and the job queue.
//
// Requests carry times and durations as the user wrote them, because a time
// without an offset means nothing until the region is known.
package service

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/meritcast/meritcast/internal/feed"
	"github.com/meritcast/meritcast/internal/ingest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service/queue"
	"github.com/meritcast/meritcast/internal/service/turns"
	"github.com/meritcast/meritcast/internal/store"
)

// The kinds of job.
const (
	FitJob              = "fit"
	BacktestJob         = "backtest"
	SyncJob             = "sync"
	ScheduleBacktestJob = "schedule_backtest"
	ConstraintStudyJob  = "constraint_study"
	BidSplittingJob     = "bid_splitting"
	RebiddingJob        = "rebidding"
)

// Limits on requests.
const (
	MaxWait     = 10 * time.Minute
	defaultWait = 10 * time.Second
	MaxList     = 1000
	defaultList = 100
)

// readyTime is how long the database may take to answer a probe.
const readyTime = 2 * time.Second

// Config holds what a service needs besides its database. Every field has a default.
type Config struct {
	Logger *slog.Logger
	Now    func() time.Time
	// Version names the release. Only processes of one release share a backtest.
	Version string
	// DiskFull tells of the database's disk, where this process can see it.
	DiskFull func() bool
	// RenewEvery is how often fits are checked against their schedule, or [Never].
	RenewEvery time.Duration
	// HeavyRequests is how many of those run at once.
	HeavyRequests int
	// Workers is how many jobs of each kind run at once. With none, the process only queues jobs.
	Workers *int
	Sync    SyncConfig
	Keep    Retention
}

// Service is safe for concurrent use, and holds no state that matters.
type Service struct {
	Config
	store    *store.Store
	queue    *queue.Queue
	cache    *cache
	keyrings *keyrings
	// sources is shared by every sync, so that together they keep to each host's pace.
	sources     *feed.Client
	noteLicence func()

	heavy, importing, solving *turns.Gate

	draining chan struct{}
	drain    func()
}

// Open connects to the database at url and migrates it. The service can take
// requests at once, but jobs wait for some process's [Service.Run].
func Open(ctx context.Context, url string, config Config) (*Service, error) {
	config.Logger = cmp.Or(config.Logger, slog.New(slog.DiscardHandler))
	if config.Now == nil {
		config.Now = time.Now
	}
	config.Workers = cmp.Or(config.Workers, new(DefaultWorkers))
	database, err := store.Open(ctx, url)
	if err != nil {
		return nil, err
	}
	s := &Service{
		Config: config, store: database, cache: newCache(database), keyrings: newKeyrings(), draining: make(chan struct{}),
	}
	s.openGates()
	s.drain = sync.OnceFunc(func() { close(s.draining) })
	config.Sync.Feed.MaxFile = cmp.Or(config.Sync.Feed.MaxFile, ingest.MaxUpload)
	s.sources = feed.New(config.Sync.Feed)
	s.noteLicence = sync.OnceFunc(func() {
		if s.sources.Free() {
			s.Logger.Warn(feed.NonCommercial)
		}
	})
	s.queue, err = queue.New(database, queue.Config{
		Kinds: []queue.Kind{
			{Name: FitJob, Handle: s.workFit},
			{Name: BacktestJob, Handle: s.workBacktest, Cut: s.cutBacktest},
			{Name: SyncJob, Handle: s.workSync},
			{Name: ScheduleBacktestJob, Handle: s.workScheduleBacktest, Cut: s.cutScheduleBacktest},
			{Name: ConstraintStudyJob, Handle: s.workConstraintStudy},
			{Name: BidSplittingJob, Handle: s.workBidding},
			{Name: RebiddingJob, Handle: s.workBidding},
		},
		Workers: *config.Workers, KeepDeliveries: config.Keep.Deliveries, Upkeep: s.upkeep, UpkeepEvery: cmp.Or(config.RenewEvery, time.Minute), Logger: config.Logger,
	})
	if err != nil {
		database.Close()
		return nil, err
	}
	return s, nil
}

// Run works on jobs, renews fits, polls the live feeds and keeps the caches true until ctx ends.
func (s *Service) Run(ctx context.Context) {
	var following sync.WaitGroup
	following.Go(func() { s.cache.follow(ctx, s.Logger) })
	following.Go(func() { s.runFeeds(ctx) })
	s.queue.Run(ctx)
	following.Wait()
}

// Drain ends every wait for a job, now and later, so that requests finish before a shutdown.
func (s *Service) Drain() { s.drain() }

// Close releases the database, after Run has returned.
func (s *Service) Close() {
	s.sources.Close()
	s.store.Close()
}

// Ready reports whether the service can answer.
func (s *Service) Ready(ctx context.Context) error {
	select {
	case <-s.draining:
		return market.Errorf(market.Unavailable, "the service is shutting down")
	default:
	}
	ctx, cancel := context.WithTimeout(ctx, readyTime)
	defer cancel()
	if err := s.store.Ping(ctx); err != nil {
		return store.ErrUnreachable
	}
	return nil
}

// Explain returns err as users may see it. The cause of an unexpected failure is left out.
func Explain(err error) *market.Error { return store.Explain(err) }

// durationOr reads an optional duration.
func durationOr(field, text string, fallback time.Duration) (time.Duration, error) {
	if text == "" {
		return fallback, nil
	}
	return market.ParseDuration(field, text)
}

// ParseStep reads an optional step. It is zero if text is empty.
func ParseStep(text string) (time.Duration, error) {
	step, err := durationOr("step", text, 0)
	if err != nil || text == "" {
		return 0, err
	}
	return step, market.CheckStep(step)
}

func parseWait(text string, fallback time.Duration) (time.Duration, error) {
	wait, err := durationOr("wait", text, fallback)
	if err == nil && wait > MaxWait {
		return 0, market.Errorf(market.Invalid, "wait is %s and the limit is %s", text, market.FormatDuration(MaxWait))
	}
	return wait, err
}

func listLimit(limit *int) (int, error) {
	if limit == nil {
		return defaultList, nil
	}
	if *limit < 1 || *limit > MaxList {
		return 0, market.Errorf(market.Invalid, "limit must lie between 1 and %d", MaxList)
	}
	return *limit, nil
}
