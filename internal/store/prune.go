package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// Each of the Prune methods deletes one batch, and returns how many rows that was.
const (
	// A job can have hundreds of megabytes of output, and a fit several.
	bulkyBatch = 20
	smallBatch = 2000
)

func (s *Store) prune(ctx context.Context, sql string, args ...any) (int, error) {
	tag, err := s.pool.Exec(ctx, sql, args...)
	return int(tag.RowsAffected()), err
}

// PruneJobs deletes jobs that ended longer ago than age, with their results and output.
func (s *Store) PruneJobs(ctx context.Context, age time.Duration) (int, error) {
	return s.prune(ctx, `
		DELETE FROM jobs WHERE id IN (
			SELECT id FROM jobs WHERE created_at < now() - $1::interval AND finished_at < now() - $1::interval
			ORDER BY created_at LIMIT $2 FOR UPDATE SKIP LOCKED)`, age, bulkyBatch)
}

// PruneDeliveries deletes the rows of River's that killed workers left running, which River itself keeps for good.
func (s *Store) PruneDeliveries(ctx context.Context, age time.Duration) (int, error) {
	return s.prune(ctx, `
		DELETE FROM river_job WHERE id IN (
			SELECT id FROM river_job AS r WHERE state = 'running' AND attempted_at < now() - $1::interval
			AND NOT EXISTS (SELECT FROM jobs WHERE delivery = r.id AND state IN ('queued', 'running'))
			LIMIT $2 FOR UPDATE SKIP LOCKED)`, age, smallBatch)
}

// PruneIssued deletes a region's issued forecasts of a target whose origin is before t.
func (s *Store) PruneIssued(ctx context.Context, region, target string, t time.Time) (int, error) {
	return s.prune(ctx, `
		DELETE FROM issued_forecasts WHERE ctid = ANY(ARRAY(
			SELECT ctid FROM issued_forecasts WHERE (region, target) = ($1, $2) AND origin < $3
			ORDER BY origin LIMIT $4 FOR UPDATE SKIP LOCKED))`, region, target, t, smallBatch)
}

// NameFit records that a request has named a fit by its id.
func (s *Store) NameFit(ctx context.Context, id string) error {
	_, err := s.pool.Exec(ctx, `UPDATE fits SET named = true WHERE id = $1 AND NOT named`, id)
	return err
}

// PruneFits deletes fits that the schedule made before t, except those that are spared or have been named.
func (s *Store) PruneFits(ctx context.Context, t time.Time, spared []string) (deleted int, err error) {
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		tag, err := tx.Exec(ctx, `
			DELETE FROM fits WHERE id IN (
				SELECT id FROM fits WHERE role = 'scheduled' AND NOT named AND created_at < $1 AND id <> ALL($2)
				LIMIT $3 FOR UPDATE SKIP LOCKED)`, t, spared, bulkyBatch)
		if deleted = int(tag.RowsAffected()); err != nil || deleted == 0 {
			return err
		}
		return announce(ctx, tx)
	})
	return deleted, err
}

// PruneChanges deletes the record of changes that every fit of a region has seen. It waits for
// the region to have a fit made before settled, by when any fit still under way had yet to read its history.
func (s *Store) PruneChanges(ctx context.Context, region string, settled time.Time) (int, error) {
	return s.prune(ctx, `
		DELETE FROM changes WHERE ctid = ANY(ARRAY(
			SELECT ctid FROM changes WHERE region = $1 AND revision <= (SELECT min(revision) FROM fits WHERE region = $1 HAVING min(created_at) < $2)
			LIMIT $3 FOR UPDATE SKIP LOCKED))`, region, settled, smallBatch)
}
