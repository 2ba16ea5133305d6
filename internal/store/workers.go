package store

import (
	"context"
	"time"
)

// NoteWorker records that a process works on jobs, and forgets those that have been silent for too long.
func (s *Store) NoteWorker(ctx context.Context, id string, silence time.Duration) error {
	_, err := s.pool.Exec(ctx, `
		WITH dead AS (
			DELETE FROM workers WHERE id IN (SELECT id FROM workers WHERE id <> $1 AND seen_at < now() - $2::interval FOR UPDATE SKIP LOCKED))
		INSERT INTO workers (id) VALUES ($1) ON CONFLICT (id) DO UPDATE SET seen_at = now()`, id, silence)
	return err
}

// ForgetWorker records that a process has stopped working on jobs.
func (s *Store) ForgetWorker(ctx context.Context, id string) error {
	_, err := s.pool.Exec(ctx, `DELETE FROM workers WHERE id = $1`, id)
	return err
}

// CountWorkers counts the processes that have been noted within silence.
func (s *Store) CountWorkers(ctx context.Context, silence time.Duration) (count int, err error) {
	err = s.pool.QueryRow(ctx, `SELECT count(*) FROM workers WHERE seen_at >= now() - $1::interval`, silence).Scan(&count)
	return count, err
}
