// Package parallel shares the cores among a process's calculations.
//
// A caller always works itself, so it never waits for a core. All callers
// together, however deeply nested, get one helper fewer than there are cores.
// Few goroutines then compute at once, and a request does not queue behind many.
package parallel

import (
	"fmt"
	"runtime/debug"
	"sync"
)

var (
	mutex   sync.Mutex
	changed = sync.NewCond(&mutex)
	// helping counts the helpers at work, less the callers that are waiting for theirs.
	helping int
)

// loop is one call of For. Its counts and error are guarded by mutex.
type loop struct {
	work                 func(i int) error
	count, next, helpers int
	failedAt             int
	err                  error
}

// For runs work for 0 to count−1 on the cores that are free. After an error it starts no more, and returns that of the lowest index.
func For(count int, work func(i int) error) error {
	l, spare := &loop{work: work, count: count}, Cores()-1
	for range min(spare, count-1) {
		go l.help(spare)
	}
	mutex.Lock()
	defer mutex.Unlock()
	for l.next < l.count {
		l.step()
	}
	// This core is free for others until the helpers end, and those that never began may leave.
	helping--
	changed.Broadcast()
	for l.helpers > 0 {
		changed.Wait()
	}
	helping++
	return l.err
}

func (l *loop) help(spare int) {
	mutex.Lock()
	defer mutex.Unlock()
	for l.next < l.count {
		if helping >= spare {
			changed.Wait()
			continue
		}
		helping++
		l.helpers++
		for l.next < l.count && helping <= spare {
			l.step()
		}
		helping--
		l.helpers--
		changed.Broadcast()
	}
}

// step does the next piece of work, with mutex released meanwhile.
func (l *loop) step() {
	i := l.next
	l.next++
	mutex.Unlock()
	err := guarded(l.work, i)
	mutex.Lock()
	if err != nil && (l.err == nil || i < l.failedAt) {
		l.failedAt, l.err, l.next = i, err, l.count
	}
}

// guarded turns a panic into an error, since a job's own recovery does not reach a helper and one fit must not end the service.
func guarded(work func(i int) error, i int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return work(i)
}
