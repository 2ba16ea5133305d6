package service

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/pause"
	"github.com/meritcast/meritcast/internal/service/memo"
	"github.com/meritcast/meritcast/internal/store"
)

const (
	// Four months of five-minute prices and demand take 0.6 MB.
	cacheSize   = 128
	listenRetry = time.Second
)

// cache spares a warm forecast every trip to the database. Histories and
// predictors are keyed by their region's revision, so only the directory, which
// holds the revisions, has to be dropped when something changes.
type cache struct {
	store       *store.Store
	directories *memo.Cache[int64, *directory]
	histories   *memo.Cache[historyKey, *market.History]
	predictors  *memo.Cache[predictorKey, forecast.Predictor]
	pastErrors  *memo.Cache[errorsKey, *scenario.Errors]
	dayChances  *memo.Cache[chancesKey, []float64]

	mutex      sync.Mutex
	generation int64 // Counts the changes.
	// heard is the generation, or zero without notifications, when no directory can be kept.
	heard atomic.Int64
}

// directory is the small, fast-changing part of the database.
type directory struct {
	stored  []store.Region
	regions market.Regions
	fits    *memo.Cache[fitsKey, []candidate]
}

type historyKey struct {
	region            string
	revision          int64
	firstDay, lastDay int
	series            string
}

type predictorKey struct {
	region, fit string
	revision    int64
}

type fitsKey struct {
	store.Line
	gridCutoff int64
}

// candidate is a stored fit that may answer.
type candidate struct {
	store.Fit
	outdated bool
}

func newMemo[K comparable, V any](entries int) *memo.Cache[K, V] {
	return memo.New[K](memo.Config[V]{Entries: entries})
}

func newCache(database *store.Store) *cache {
	return &cache{
		store: database, directories: newMemo[int64, *directory](2),
		histories: newMemo[historyKey, *market.History](cacheSize), predictors: newMemo[predictorKey, forecast.Predictor](cacheSize),
		// Those of a week at five minutes take 3 MB.
		pastErrors: newMemo[errorsKey, *scenario.Errors](2 * scenario.MaxRegions), dayChances: newMemo[chancesKey, []float64](cacheSize),
	}
}

// follow drops the directory whenever any process changes the database, until ctx ends.
func (c *cache) follow(ctx context.Context, logger *slog.Logger) {
	for ctx.Err() == nil {
		heard := false
		err := c.store.Listen(ctx, func() {
			heard = true
			c.reset(true)
		})
		c.reset(false)
		// The database may come back restored from a backup, with revisions that were seen before.
		c.histories.Purge()
		c.predictors.Purge()
		c.pastErrors.Purge()
		if heard && ctx.Err() == nil {
			logger.Warn("lost the database's notifications; caching less until they return", "error", err)
		}
		_ = pause.For(ctx, listenRetry)
	}
}

func (c *cache) reset(listening bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.generation++; listening {
		c.heard.Store(c.generation)
	} else {
		c.heard.Store(0)
	}
}

// drop makes this process see its own writes without waiting for the notification.
func (c *cache) drop() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.generation++; c.heard.Load() != 0 {
		c.heard.Store(c.generation)
	}
}

func (c *cache) directory(ctx context.Context) (*directory, error) {
	load := func() (*directory, error) {
		stored, err := c.store.Regions(ctx)
		if err != nil {
			return nil, err
		}
		current := &directory{stored: stored, fits: newMemo[fitsKey, []candidate](cacheSize)}
		for _, region := range stored {
			current.regions = append(current.regions, region.Region)
		}
		return current, nil
	}
	if generation := c.heard.Load(); generation != 0 {
		return c.directories.Get(ctx, generation, load)
	}
	return load()
}

// region returns a region with the directory that it came from.
func (c *cache) region(ctx context.Context, id string) (store.Region, *directory, error) {
	current, err := c.directory(ctx)
	if err != nil {
		return store.Region{}, nil, err
	}
	region, err := current.regions.Find(id)
	if err != nil {
		return store.Region{}, nil, err
	}
	return current.stored[slices.Index(current.regions, region)], current, nil
}

// history returns at least span of the named series. It loads whole days, so that nearby instants share an entry.
func (c *cache) history(ctx context.Context, region store.Region, series []string, span market.Span) (*market.History, error) {
	key := historyKey{
		region: region.ID, revision: region.Revision, series: strings.Join(series, ","),
		firstDay: region.DayNumber(span.From), lastDay: region.DayNumber(span.To),
	}
	return c.histories.Get(ctx, key, func() (*market.History, error) {
		// A whole network is large, and a live feed makes a new revision every few minutes.
		c.histories.Forget(func(old historyKey) bool { return old.region == key.region && old.revision < key.revision })
		days := market.Span{From: region.DayStart(key.firstDay), To: region.DayStart(key.lastDay + 1)}
		_, history, err := c.store.History(ctx, region.ID, days, func(store.Region) []string { return series })
		return history, err
	})
}

// predictor loads a fit afresh for each revision, since it may remember what it derived from history.
func (c *cache) predictor(ctx context.Context, region store.Region, model forecast.Model, fit store.Fit) (forecast.Predictor, error) {
	key := predictorKey{region: region.ID, fit: fit.ID, revision: region.Revision}
	return c.predictors.Get(ctx, key, func() (forecast.Predictor, error) {
		c.predictors.Forget(func(old predictorKey) bool { return old.region == key.region && old.revision < key.revision })
		state, err := c.store.FitState(ctx, fit.ID)
		if err != nil {
			return nil, err
		}
		return model.Load(fit.Format, state)
	})
}
