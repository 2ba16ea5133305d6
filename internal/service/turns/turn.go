package turns

import (
	"context"
	"sync"
)

// turn is one request's claim on a gate. It travels in the context, so that code deep
// in a request can give it up while it only waits. The functions here ignore a context without one.
type turn struct {
	gate *Gate

	mutex        sync.Mutex
	wanted, held bool
	aside        int // How many of the request's goroutines are waiting for something else.
}

type turnKey struct{}

// Offer returns a context in which [Take] takes a turn at the gate, until end is called.
func (g *Gate) Offer(ctx context.Context) (offered context.Context, end func()) {
	offered = context.WithValue(ctx, turnKey{}, &turn{gate: g})
	return offered, func() { _ = change(offered, func(t *turn) { t.wanted = false }) }
}

// Take waits for the context's turn, unless it has it.
func Take(ctx context.Context) error { return change(ctx, func(t *turn) { t.wanted = true }) }

// StepAside lets another request have the turn. resume waits for a new one.
func StepAside(ctx context.Context) (resume func() error) {
	_ = change(ctx, func(t *turn) { t.aside++ })
	return func() error { return change(ctx, func(t *turn) { t.aside-- }) }
}

// change applies an edit, and then enters or leaves the gate to match. Only entering can fail.
func change(ctx context.Context, edit func(*turn)) (err error) {
	t, ok := ctx.Value(turnKey{}).(*turn)
	if !ok {
		return nil
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	edit(t)
	switch due := t.wanted && t.aside == 0; {
	case due && !t.held:
		err = t.gate.Enter(ctx)
		t.held = err == nil
	case !due && t.held:
		t.gate.Leave()
		t.held = false
	}
	return err
}
