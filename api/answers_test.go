package api_test

import (
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/testkit"
)

const polled = "/v1/forecast/price?region=QLD1&model=history"

// settle returns once a repeated forecast takes nothing from the database, which needs the replica to be listening.
func (r *replica) settle() (last answer) {
	r.t.Helper()
	testkit.Eventually(r.t, "a warm forecast", func() bool {
		before := r.service.PoolStatus().Acquired
		last = r.do(http.MethodGet, polled, "")
		return r.service.PoolStatus().Acquired == before
	})
	return last
}

func TestATagNamesOneAnswerUntilTheDataChanges(t *testing.T) {
	t.Parallel()
	// Too short a history for the upkeep to fit auto.
	one := newIdle(t).load("2025-02-11", "2025-02-19").start()
	other := idleReplica(t, one.database, service.Never).start()
	first := one.settle()
	tag := first.header.Get("ETag")
	expect(t, "the other replica's tag", other.settle().header.Get("ETag"), tag)

	for given, want := range map[string]int{tag: 304, "W/" + tag: 304, `"other", ` + tag: 304, "*": 304, `"other"`: 200, strings.Trim(tag, `"`): 200} {
		got := other.do(http.MethodGet, polled, "", "If-None-Match", given)
		expect(t, "the status for "+given, got.status, want)
		expect(t, "the tag for "+given, got.header.Get("ETag"), tag)
		expect(t, "Vary for "+given, strings.Join(got.header.Values("Vary"), ","), "Accept")
		expect(t, "a body for "+given, got.body == first.body, want == 200)
	}
	for _, tc := range []struct{ path, accept, begins string }{
		{polled, "text/csv", "start,end,mean"},
		{polled + "&horizon=1h", "*/*", "{"},
		{strings.Replace(polled, "price", "load", 1), "*/*", "{"},
	} {
		got := one.do(http.MethodGet, tc.path, "", "Accept", tc.accept, "If-None-Match", tag)
		expect(t, tc.path+" as "+tc.accept, got.status == 200 && strings.HasPrefix(got.body, tc.begins), true)
	}

	one.load("2025-02-19", "2025-02-20")
	moved := one.do(http.MethodGet, polled, "", "If-None-Match", tag)
	expect(t, "as_of after an import", stamp(decode[client.Forecast](t, moved.body).AsOf), "2025-02-20T00:00:00+10:00")
	testkit.Eventually(t, "the other replica to follow", func() bool {
		return other.do(http.MethodGet, polled, "", "If-None-Match", tag).body == moved.body
	})
}

func TestAKeptAnswerTurnsStaleWithTheClock(t *testing.T) {
	t.Parallel()
	var late atomic.Int64
	r := newIdle(t).load("2025-02-11", "2025-02-19")
	r.service.Now = func() time.Time {
		return time.Date(2025, time.February, 18, 14, 30, int(late.Load()), 0, time.UTC)
	}
	r.start()
	stale := func(got answer) bool {
		return strings.Contains(codes(decode[client.Forecast](t, got.body).Warnings), "stale")
	}
	r.settle()
	expect(t, "stale 30 minutes after the last price", stale(r.settle()), false)
	late.Store(1)
	expect(t, "stale a second later", stale(r.do(http.MethodGet, polled, "")), true)
}
