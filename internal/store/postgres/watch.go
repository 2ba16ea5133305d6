package postgres

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/pause"
)

const (
	watchInterval    = 500 * time.Millisecond
	maxRetryInterval = 30 * time.Second
)

// watch restarts a dead server and bounds its log until ctx ends.
func (c *Cluster) watch(ctx context.Context) {
	delay := watchInterval
	for pause.For(ctx, delay) == nil {
		if err := c.tend(ctx); err == nil {
			delay = watchInterval
		} else if ctx.Err() == nil {
			delay = min(2*delay, maxRetryInterval)
			c.server.logger.ErrorContext(ctx, "cannot repair the embedded PostgreSQL", "error", err, "retry_in", delay)
		}
	}
}

func (c *Cluster) tend(ctx context.Context) error {
	s := c.server
	if s.logIsFull() {
		if err := c.withGate(ctx, s.trimLog); err != nil {
			return err
		}
	}
	if busy, err := occupied(s.data()); err != nil || (busy && s.hasSocket()) {
		return err
	}
	s.logger.WarnContext(ctx, "the embedded PostgreSQL is down; restarting it", "log", s.log())
	return c.withGate(ctx, func() error { return s.ensureRunning(ctx, true) })
}
