package testkit

import (
	"context"
	"testing"
	"time"
)

// Patience is how long a test waits for an event. It allows for the race detector on a busy machine.
const Patience = 2 * time.Minute

// Eventually returns once happened reports true, and fails the test if that takes too long.
func Eventually(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !happened(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Background runs a loop until the test ends or stop is called, and waits for it to return.
func Background(t testing.TB, run func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan struct{})
	go func() {
		defer close(done)
		run(ctx)
	}()
	stop = func() {
		cancel()
		<-done
	}
	t.Cleanup(stop)
	return stop
}
