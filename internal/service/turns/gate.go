// Package turns lets a few requests at a time do costly work, while a bounded line of others waits.
package turns

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Limits describe a gate.
type Limits struct {
	Work     string // What goes through, in the plural, for messages.
	AtOnce   int
	Line     int // How many may wait.
	Patience time.Duration
}

// Gate gives turns in the order in which they were asked for.
type Gate struct {
	limits   Limits
	draining <-chan struct{}
	working  chan struct{}
	waiting  atomic.Int64
}

// NewGate returns a gate at which nobody waits once draining is closed.
func NewGate(limits Limits, draining <-chan struct{}) *Gate {
	return &Gate{limits: limits, draining: draining, working: make(chan struct{}, limits.AtOnce)}
}

// Enter waits for a turn, which [Gate.Leave] ends. It refuses if the line is full or the wait too long.
func (g *Gate) Enter(ctx context.Context) error {
	// A request in flight at a shutdown is still answered if it need not wait.
	select {
	case g.working <- struct{}{}:
		return nil
	default:
	}
	defer g.waiting.Add(-1)
	if g.waiting.Add(1) > int64(g.limits.Line) {
		return market.Errorf(market.Unavailable, "%d other %s are waiting for a turn, which is the limit; try again shortly, with fewer at once", g.limits.Line, g.limits.Work)
	}
	select {
	case g.working <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-g.draining:
		return market.Errorf(market.Unavailable, "the service is shutting down")
	case <-time.After(g.limits.Patience):
		return market.Errorf(market.Unavailable, "%d other %s are under way, and no turn came within %s; try again shortly",
			g.limits.AtOnce, g.limits.Work, market.FormatDuration(g.limits.Patience))
	}
}

// Await is Enter for the service's own work, which is bounded already and may wait for as long as it takes.
func (g *Gate) Await(ctx context.Context) error {
	select {
	case g.working <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Leave ends a turn.
func (g *Gate) Leave() { <-g.working }
