// Package memo is a bounded cache in which callers that want the same missing entry share one load.
package memo

import (
	"context"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// Config bounds a cache. Only Entries is required.
type Config[V any] struct {
	Entries int
	// Bytes limits the sum of Size over the entries. A value that is over it alone is not kept.
	Bytes int
	Size  func(V) int
	// Valid is asked about a value before it is kept, and each time before it is served.
	Valid func(V) bool
	// Patience is how long a caller waits for another's load before it starts its own. Zero is no limit.
	Patience time.Duration
}

// Cache drops the entries that were used least lately. It is safe for concurrent use.
type Cache[K comparable, V any] struct {
	config Config[V]

	mutex   sync.Mutex
	entries *simplelru.LRU[K, V]
	bytes   int
	loading map[K]chan struct{}
	purges  int
}

// New returns an empty cache.
func New[K comparable, V any](config Config[V]) *Cache[K, V] {
	if config.Size == nil {
		config.Size = func(V) int { return 0 }
	}
	if config.Valid == nil {
		config.Valid = func(V) bool { return true }
	}
	c := &Cache[K, V]{config: config, loading: map[K]chan struct{}{}}
	// NewLRU fails only on a size below one.
	c.entries, _ = simplelru.NewLRU(max(1, config.Entries), func(_ K, value V) { c.bytes -= config.Size(value) })
	return c
}

// Get returns the entry for key, and calls load if there is none. An error is not
// shared, since it may be that of the caller's own context: those who waited then load for themselves.
func (c *Cache[K, V]) Get(ctx context.Context, key K, load func() (V, error)) (value V, err error) {
	c.mutex.Lock()
	value, found := c.lookUp(key)
	if done, loading := c.loading[key]; loading && !found {
		c.mutex.Unlock()
		if err := c.await(ctx, done); err != nil {
			return value, err
		}
		c.mutex.Lock()
		value, found = c.lookUp(key)
	}
	if found {
		c.mutex.Unlock()
		return value, nil
	}
	if _, loading := c.loading[key]; !loading {
		c.loading[key] = make(chan struct{})
		defer c.finish(key)
	}
	purges := c.purges
	c.mutex.Unlock()

	if value, err = load(); err == nil {
		c.keep(key, value, purges)
	}
	return value, err
}

// Peek returns the entry for key, if there is one now.
func (c *Cache[K, V]) Peek(key K) (value V, found bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.lookUp(key)
}

func (c *Cache[K, V]) lookUp(key K) (value V, found bool) {
	stored, found := c.entries.Get(key)
	if found && c.config.Valid(stored) {
		return stored, true
	}
	c.entries.Remove(key)
	return value, false
}

func (c *Cache[K, V]) await(ctx context.Context, done <-chan struct{}) error {
	var tired <-chan time.Time
	if c.config.Patience > 0 {
		tired = time.After(c.config.Patience)
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-done:
	case <-tired:
	}
	return nil
}

func (c *Cache[K, V]) finish(key K) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	close(c.loading[key])
	delete(c.loading, key)
}

func (c *Cache[K, V]) keep(key K, value V, purges int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	size := c.config.Size(value)
	if purges != c.purges || size > c.config.Bytes || !c.config.Valid(value) {
		return
	}
	// Replacing an entry would not take its size off the sum.
	c.entries.Remove(key)
	c.entries.Add(key, value)
	for c.bytes += size; c.bytes > c.config.Bytes; {
		c.entries.RemoveOldest()
	}
	// Values that are no longer valid sink to the old end, and need not wait there for the cache to fill.
	for _, oldest, ok := c.entries.GetOldest(); ok && !c.config.Valid(oldest); _, oldest, ok = c.entries.GetOldest() {
		c.entries.RemoveOldest()
	}
}

// Forget drops the entries whose keys match.
func (c *Cache[K, V]) Forget(match func(K) bool) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	for _, key := range c.entries.Keys() {
		if match(key) {
			c.entries.Remove(key)
		}
	}
}

// Purge drops every entry, and those that are being loaded.
func (c *Cache[K, V]) Purge() {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.entries.Purge()
	c.purges++
}
