package service

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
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
	store      *store.Store
	histories  *lru.Cache[historyKey, *market.History]
	predictors *lru.Cache[predictorKey, forecast.Predictor]
	pastErrors *lru.Cache[errorsKey, *scenario.Errors]
	dayChances *lru.Cache[chancesKey, []float64]

	mutex      sync.Mutex
	listening  bool // Without notifications, no directory can be kept.
	generation int
	current    *directory
}

// directory is the small, fast-changing part of the database.
type directory struct {
	stored  []store.Region
	regions market.Regions
	fits    *lru.Cache[fitsKey, []candidate]
}

type historyKey struct {
	region            string
	revision          int64
	firstDay, lastDay int
	series            string
}

type predictorKey struct {
	fit      string
	revision int64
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

func newLRU[K comparable, V any]() *lru.Cache[K, V] {
	// New fails only on a size below one.
	entries, _ := lru.New[K, V](cacheSize)
	return entries
}

// cached returns the entry for key, and calls load if there is none.
func cached[K comparable, V any](entries *lru.Cache[K, V], key K, load func() (V, error)) (V, error) {
	value, ok := entries.Get(key)
	if ok {
		return value, nil
	}
	value, err := load()
	if err == nil {
		entries.Add(key, value)
	}
	return value, err
}

func newCache(database *store.Store) *cache {
	c := &cache{
		store: database, histories: newLRU[historyKey, *market.History](), predictors: newLRU[predictorKey, forecast.Predictor](),
		pastErrors: newLRU[errorsKey, *scenario.Errors](), dayChances: newLRU[chancesKey, []float64](),
	}
	// Those of a week at five minutes take 3 MB.
	c.pastErrors.Resize(2 * scenario.MaxRegions)
	return c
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
		select {
		case <-ctx.Done():
		case <-time.After(listenRetry):
		}
	}
}

func (c *cache) reset(listening bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.listening, c.current = listening, nil
	c.generation++
}

// drop makes this process see its own writes without waiting for the notification.
func (c *cache) drop() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.current = nil
	c.generation++
}

func (c *cache) directory(ctx context.Context) (*directory, error) {
	c.mutex.Lock()
	current, generation := c.current, c.generation
	c.mutex.Unlock()
	if current != nil {
		return current, nil
	}
	stored, err := c.store.Regions(ctx)
	if err != nil {
		return nil, err
	}
	current = &directory{stored: stored, fits: newLRU[fitsKey, []candidate]()}
	for _, region := range stored {
		current.regions = append(current.regions, region.Region)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.listening && c.generation == generation {
		c.current = current
	}
	return current, nil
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
	return cached(c.histories, key, func() (*market.History, error) {
		// A whole network is large, and a live feed makes a new revision every few minutes.
		for _, old := range c.histories.Keys() {
			if old.region == key.region && old.revision < key.revision {
				c.histories.Remove(old)
			}
		}
		days := market.Span{From: region.DayStart(key.firstDay), To: region.DayStart(key.lastDay + 1)}
		_, history, err := c.store.History(ctx, region.ID, days, func(store.Region) []string { return series })
		return history, err
	})
}

// predictor loads a fit afresh for each revision, since it may remember what it derived from history.
func (c *cache) predictor(ctx context.Context, region store.Region, model forecast.Model, fit store.Fit) (forecast.Predictor, error) {
	return cached(c.predictors, predictorKey{fit: fit.ID, revision: region.Revision}, func() (forecast.Predictor, error) {
		state, err := c.store.FitState(ctx, fit.ID)
		if err != nil {
			return nil, err
		}
		return model.Load(fit.Format, state)
	})
}
