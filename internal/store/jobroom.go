package store

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// MaxQueued is the most jobs of one kind that can wait for a worker.
const MaxQueued = 1000

// ErrQueueFull refuses a job past [MaxQueued].
var ErrQueueFull = &market.Error{
	Code:    market.Unavailable,
	Message: fmt.Sprintf("%d jobs of this kind are queued, which is the limit; try again later, cancel some, or start more workers", MaxQueued),
}

// checkRoom counts the queue with the job that tx has just added.
func checkRoom(ctx context.Context, tx pgx.Tx, kind string) error {
	// Those who add a job take turns, so that the count is still true at the commit.
	if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtextextended('meritcast queue ' || $1, 0))`, kind); err != nil {
		return err
	}
	var queued int
	err := tx.QueryRow(ctx, `SELECT count(*) FROM jobs WHERE kind = $1 AND state = 'queued'`, kind).Scan(&queued)
	if err == nil && queued > MaxQueued {
		return ErrQueueFull
	}
	return err
}
