package memo_test

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/meritcast/meritcast/internal/service/memo"
)

func holds(cache *memo.Cache[string, string], key string) bool {
	_, found := cache.Peek(key)
	return found
}

func put(t *testing.T, cache *memo.Cache[string, string], key, value string) {
	t.Helper()
	if got, err := cache.Get(t.Context(), key, func() (string, error) { return value, nil }); got != value || err != nil {
		t.Fatalf("%s: got %q, %v", key, got, err)
	}
}

func TestBothLimitsHold(t *testing.T) {
	for _, tc := range []struct{ name, values, kept string }{
		{"entries", "a b c d", "b c d"},
		{"bytes", "aaaa bbbb cccc", "bbbb cccc"},
		{"one too large", "a bbbbbbbbbbb", "a"},
	} {
		cache := memo.New[string](memo.Config[string]{Entries: 3, Bytes: 10, Size: func(text string) int { return len(text) }})
		for value := range strings.FieldsSeq(tc.values) {
			put(t, cache, value, value)
		}
		var kept []string
		for value := range strings.FieldsSeq(tc.values) {
			if holds(cache, value) {
				kept = append(kept, value)
			}
		}
		if got := strings.Join(kept, " "); got != tc.kept {
			t.Errorf("%s: kept %q, want %q", tc.name, got, tc.kept)
		}
	}
}

func TestAValueIsServedOnlyWhileValid(t *testing.T) {
	current := "old"
	cache := memo.New[string](memo.Config[string]{Entries: 3, Valid: func(text string) bool { return text == current }})
	put(t, cache, "key", "old")
	if !holds(cache, "key") {
		t.Error("a valid value was not kept")
	}
	current = "new"
	put(t, cache, "key", "new")
}

func TestALoadThatAPurgeOvertookIsNotKept(t *testing.T) {
	cache := memo.New[string](memo.Config[string]{Entries: 3})
	_, _ = cache.Get(t.Context(), "key", func() (string, error) {
		cache.Purge()
		return "from before", nil
	})
	if holds(cache, "key") {
		t.Error("the value outlived the purge")
	}
}

func TestCallersShareALoad(t *testing.T) {
	for _, tc := range []struct {
		name     string
		patience time.Duration
		first    error
		loads    int64
	}{
		{"that succeeds", 0, nil, 1},
		{"unless it fails", 0, context.Canceled, 8},
		{"unless it is slow", time.Millisecond, nil, 8},
	} {
		synctest.Test(t, func(t *testing.T) {
			cache := memo.New[string](memo.Config[string]{Entries: 3, Patience: tc.patience})
			var loads, failures atomic.Int64
			for range 8 {
				go func() {
					value, err := cache.Get(t.Context(), "key", func() (value string, err error) {
						if loads.Add(1) == 1 {
							err = tc.first
						}
						time.Sleep(time.Second)
						return "value", err
					})
					if err != nil || value != "value" {
						failures.Add(1)
					}
				}()
			}
			time.Sleep(time.Minute)
			if loads.Load() != tc.loads || (failures.Load() == 1) != (tc.first != nil) || failures.Load() > 1 {
				t.Errorf("%s: %d loads and %d failures", tc.name, loads.Load(), failures.Load())
			}
		})
	}
}
