package api

import (
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

// trackedCallers is well above the number of keys, so only client addresses are ever forgotten early.
const trackedCallers = 10_000

type bucket struct {
	caller string
	rate   service.Rate
}

// limiter is a token bucket for each caller, kept as the time at which it will be full again.
type limiter struct {
	now func() time.Time

	mutex sync.Mutex
	full  *simplelru.LRU[bucket, time.Time]
}

func newLimiter(now func() time.Time) *limiter {
	// NewLRU fails only on a size below one.
	full, _ := simplelru.NewLRU[bucket, time.Time](trackedCallers, nil)
	return &limiter{now: now, full: full}
}

// take counts a request, or refuses it and says when to come back. A refused request is not counted.
func (l *limiter) take(w http.ResponseWriter, caller string, rate service.Rate) error {
	if rate.Count == 0 {
		return nil
	}
	wait := l.reserve(bucket{caller, rate})
	if wait <= 0 {
		return nil
	}
	seconds := int((wait + time.Second - 1) / time.Second)
	w.Header().Set("Retry-After", strconv.Itoa(seconds))
	return market.Errorf(rateLimited, "%s may make %d requests in %d s; try again in %d s", caller, rate.Count, rate.Per/time.Second, seconds)
}

func (l *limiter) reserve(b bucket) (wait time.Duration) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	now := l.now()
	full, _ := l.full.Get(b)
	owed := max(full.Sub(now), 0) + b.rate.Per/time.Duration(b.rate.Count)
	if owed <= b.rate.Per {
		l.full.Add(b, now.Add(owed))
	}
	return owed - b.rate.Per
}

// clientAddress ignores X-Forwarded-For, which any caller can write.
func clientAddress(r *http.Request) string { return (&url.URL{Host: r.RemoteAddr}).Hostname() }
