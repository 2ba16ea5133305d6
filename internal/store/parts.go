package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
)

// Owner is the holder's name for the job's own worker. Its parts need no heartbeat, as the job has one.
const Owner = "owner"

// NoPart stands for the number of a part where there is none.
const NoPart = -1

// ErrDismissed says that a shared job has ended or moved to another delivery.
var ErrDismissed = errors.New("the job is no longer this worker's")

// Part says how one part of a shared job stands.
type Part struct {
	Holder   string // Empty if it is done, free, or held by a process that has gone silent.
	Progress float64
	Done     bool
}

// SharedJob is a running job that has parts left.
type SharedJob struct {
	Job
	Basis string
}

// ShareJob offers a running job's parts. The owner has done those before current, and is at work on that one.
func (s *Store) ShareJob(ctx context.Context, job Job, basis string, count, current int) error {
	_, err := s.pool.Exec(ctx, `
		INSERT INTO job_parts (job_id, delivery, part, basis, holder, progress, done)
		SELECT $1, $2, part, $3, CASE WHEN part = $5 THEN $6 ELSE '' END, (part < $5)::integer, part < $5
		FROM generate_series(0, $4::integer - 1) AS part`, job.ID, job.Delivery, basis, count, current, Owner)
	return err
}

// SharedJobs lists the jobs that may have a part to take, oldest first.
func (s *Store) SharedJobs(ctx context.Context) ([]SharedJob, error) {
	rows, _ := s.pool.Query(ctx, `
		SELECT `+briefJobColumns+`, basis FROM jobs
		JOIN (SELECT DISTINCT job_id AS id, delivery, basis FROM job_parts WHERE NOT done) AS shared USING (id, delivery)
		WHERE state = 'running' ORDER BY created_at`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[SharedJob])
}

// Turn is what a process hands in, and how it chooses what to do next.
type Turn struct {
	Holder string
	Part   int // The one that it has done, or NoPart.
	Data   []byte
	// Choose returns the part to take, or NoPart. last is the one handed in, or NoPart if that was not accepted.
	Choose func(parts []Part, last int) int
}

// TakeTurn stores a part, unless another process has taken it over, and takes the next.
// It returns all the parts too, and none if the job has ended or moved to another delivery.
func (s *Store) TakeTurn(ctx context.Context, job Job, turn Turn, silence time.Duration) (taken int, parts []Part, err error) {
	taken = NoPart
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		tag, err := tx.Exec(ctx, `SELECT FROM jobs WHERE id = $1 AND delivery = $2 AND state = 'running' FOR NO KEY UPDATE`, job.ID, job.Delivery)
		if err != nil || tag.RowsAffected() == 0 {
			return err
		}
		tag, err = tx.Exec(ctx, `UPDATE job_parts SET holder = '', progress = 1, done = true, data = $5 WHERE `+heldPart, job.ID, job.Delivery, turn.Part, turn.Holder, turn.Data)
		if err != nil {
			return err
		}
		if tag.RowsAffected() == 0 {
			turn.Part = NoPart
		}
		rows, _ := tx.Query(ctx, `
			SELECT CASE WHEN holder = $3 OR seen_at >= now() - $4::interval THEN holder ELSE '' END, progress, done
			FROM job_parts WHERE (job_id, delivery) = ($1, $2) ORDER BY part`, job.ID, job.Delivery, Owner, silence)
		if parts, err = pgx.CollectRows(rows, pgx.RowToStructByPos[Part]); err != nil {
			return err
		}
		if taken = turn.Choose(parts, turn.Part); taken == NoPart {
			return nil
		}
		parts[taken] = Part{Holder: turn.Holder}
		_, err = tx.Exec(ctx, `UPDATE job_parts SET holder = $4, seen_at = now(), progress = 0 WHERE (job_id, delivery, part) = ($1, $2, $3)`,
			job.ID, job.Delivery, taken, turn.Holder)
		return err
	})
	return taken, parts, err
}

const heldPart = `(job_id, delivery, part, holder) = ($1, $2, $3, $4)`

// PartHeartbeat records a part's progress, and reports whether its holder should carry on.
func (s *Store) PartHeartbeat(ctx context.Context, job Job, part int, holder string, progress float64) (bool, error) {
	tag, err := s.pool.Exec(ctx, `
		UPDATE job_parts SET progress = $5, seen_at = now()
		WHERE `+heldPart+` AND EXISTS (SELECT FROM jobs WHERE id = $1 AND delivery = $2 AND state = 'running')`, job.ID, job.Delivery, part, holder, progress)
	return tag.RowsAffected() == 1, err
}

// ReleasePart leaves an unfinished part to others.
func (s *Store) ReleasePart(ctx context.Context, job Job, part int, holder string) error {
	_, err := s.pool.Exec(ctx, `UPDATE job_parts SET holder = '', progress = 0 WHERE `+heldPart, job.ID, job.Delivery, part, holder)
	return err
}

// PartData returns what was handed in for a part.
func (s *Store) PartData(ctx context.Context, job Job, part int) (data []byte, err error) {
	err = s.pool.QueryRow(ctx, `SELECT data FROM job_parts WHERE (job_id, delivery, part) = ($1, $2, $3)`, job.ID, job.Delivery, part).Scan(&data)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, ErrDismissed
	}
	return data, err
}

// DropStaleParts deletes the parts of the deliveries that are over.
func (s *Store) DropStaleParts(ctx context.Context) error {
	_, err := s.pool.Exec(ctx, `
		DELETE FROM job_parts WHERE (job_id, delivery, part) IN (
			SELECT job_id, delivery, part FROM job_parts AS p
			WHERE NOT EXISTS (SELECT FROM jobs WHERE id = p.job_id AND delivery = p.delivery AND state = 'running') FOR UPDATE SKIP LOCKED)`)
	return err
}
