package parallel_test

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

func TestNestedLoopsDoEachPieceOnceOnFewGoroutines(t *testing.T) {
	const cores, callers, side = 4, 2, 6
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	var (
		done       [callers][side][side]int
		mutex      sync.Mutex
		busy, most int
		group      sync.WaitGroup
	)
	change := func(by int) {
		mutex.Lock()
		defer mutex.Unlock()
		busy += by
		most = max(most, busy)
	}
	for caller := range callers {
		group.Go(func() {
			_ = parallel.For(side, func(i int) error {
				return parallel.For(side, func(j int) error {
					change(1)
					defer change(-1)
					done[caller][i][j]++
					time.Sleep(time.Millisecond)
					return nil
				})
			})
		})
	}
	group.Wait()
	if got := strings.Count(fmt.Sprint(done), "1"); got != callers*side*side {
		t.Errorf("%d pieces were done once: %v", got, done)
	}
	// A caller that wakes takes its core back before the helper that borrowed it ends its piece.
	if limit := 2 * (callers + cores - 1); most > limit {
		t.Errorf("%d goroutines worked at once, and the limit is %d", most, limit)
	}
}

func TestAnInnerLoopGetsTheCoreThatTheOuterOneLeaves(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	for long := range 2 {
		meeting := make(chan struct{})
		err := parallel.For(2, func(i int) error {
			if i != long {
				return nil
			}
			return parallel.For(2, func(int) error {
				select {
				case meeting <- struct{}{}:
				case <-meeting:
				case <-time.After(time.Minute):
					return fmt.Errorf("the pieces of piece %d never ran together", long)
				}
				return nil
			})
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func TestTheLowestFailureIsReportedAndEndsTheLoop(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	var started atomic.Int64
	err := parallel.For(1000, func(i int) error {
		started.Add(1)
		if i == 0 {
			time.Sleep(5 * time.Millisecond)
			panic("first")
		}
		return fmt.Errorf("piece %d", i)
	})
	if err == nil || !strings.HasPrefix(err.Error(), "panic: first") || started.Load() > 4 {
		t.Errorf("got %v after %d pieces", err, started.Load())
	}
}
