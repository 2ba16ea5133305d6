package store

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// JobState is where a job stands.
type JobState string

// The states of a job. The last three are final.
const (
	Queued    JobState = "queued"
	Running   JobState = "running"
	Succeeded JobState = "succeeded"
	Failed    JobState = "failed"
	Cancelled JobState = "cancelled"
)

// Finished reports whether the state is final.
func (s JobState) Finished() bool { return s != Queued && s != Running }

// Job is the record of a piece of long work.
type Job struct {
	ID       string
	Kind     string
	Request  json.RawMessage
	State    JobState
	Progress float64
	Result   json.RawMessage
	Error    *market.Error
	Delivery int64 // The River job that may run it.
	Crashes  int
	Created  time.Time
	Finished *time.Time
}

// Dispatch hands a job to River within tx, and returns the id of the delivery.
type Dispatch func(ctx context.Context, tx pgx.Tx, job Job) (delivery int64, err error)

const (
	jobColumns      = `id, kind, request, state, progress, result, error, delivery, crashes, created_at, finished_at`
	briefJobColumns = `id, kind, request, state, progress, NULL, error, delivery, crashes, created_at, finished_at`
)

func oneJob(rows pgx.Rows, _ error) (Job, error) {
	return pgx.CollectOneRow(rows, pgx.RowToStructByPos[Job])
}

// AddJob records and dispatches a job. If key is not empty and an unfinished job has it, that job is returned instead.
func (s *Store) AddJob(ctx context.Context, id, kind, key string, request json.RawMessage, dispatch Dispatch) (job Job, err error) {
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		job, err = oneJob(tx.Query(ctx, `
			INSERT INTO jobs (id, kind, key, request) VALUES ($1, $2, NULLIF($3, ''), $4)
			ON CONFLICT (key) WHERE state IN ('queued', 'running') DO UPDATE SET key = jobs.key
			RETURNING `+jobColumns, id, kind, key, request))
		if err != nil || job.ID != id {
			return err
		}
		if err := checkRoom(ctx, tx, kind); err != nil {
			return err
		}
		return enqueue(ctx, tx, job, dispatch)
	})
	return job, err
}

func enqueue(ctx context.Context, tx pgx.Tx, job Job, dispatch Dispatch) error {
	delivery, err := dispatch(ctx, tx, job)
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `UPDATE jobs SET state = 'queued', progress = 0, delivery = $2, crashes = $3, heartbeat_at = now() WHERE id = $1`,
		job.ID, delivery, job.Crashes)
	return err
}

// Job returns one job.
func (s *Store) Job(ctx context.Context, id string) (Job, error) {
	job, err := oneJob(s.pool.Query(ctx, `SELECT `+jobColumns+` FROM jobs WHERE id = $1`, id))
	if errors.Is(err, pgx.ErrNoRows) {
		return Job{}, market.Errorf(market.NotFound, "unknown job %s; GET /v1/jobs lists them", market.Quote(id))
	}
	return job, err
}

// Jobs returns the newest jobs, without their results. An empty kind or state matches any.
func (s *Store) Jobs(ctx context.Context, kind string, state JobState, limit int) ([]Job, error) {
	rows, _ := s.pool.Query(ctx, `SELECT `+briefJobColumns+` FROM jobs WHERE $1 IN ('', kind) AND $2 IN ('', state) ORDER BY created_at DESC, id LIMIT $3`,
		kind, state, limit)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Job])
}

// JobCount is the number of jobs of one kind in one state.
type JobCount struct {
	Kind  string
	State JobState
	Count int
}

// CountJobs leaves out the combinations that have no job.
func (s *Store) CountJobs(ctx context.Context) ([]JobCount, error) {
	rows, _ := s.pool.Query(ctx, `SELECT kind, state, count(*) FROM jobs GROUP BY kind, state`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[JobCount])
}

// GaveUpLately reports whether a job with key, made within period, failed or was cancelled.
func (s *Store) GaveUpLately(ctx context.Context, key string, period time.Duration) (gaveUp bool, err error) {
	err = s.pool.QueryRow(ctx, `SELECT EXISTS (SELECT FROM jobs WHERE key = $1 AND state IN ('failed', 'cancelled') AND created_at > now() - $2::interval)`,
		key, period).Scan(&gaveUp)
	return gaveUp, err
}

// LastFailure returns the newest failed job with key, if there is one.
func (s *Store) LastFailure(ctx context.Context, key string) (Job, bool, error) {
	job, err := oneJob(s.pool.Query(ctx, `SELECT `+briefJobColumns+` FROM jobs WHERE key = $1 AND state = 'failed' ORDER BY created_at DESC LIMIT 1`, key))
	if errors.Is(err, pgx.ErrNoRows) {
		return Job{}, false, nil
	}
	return job, err == nil, err
}

// ClaimJob starts a queued job. It reports false if the job was cancelled or given to another delivery.
func (s *Store) ClaimJob(ctx context.Context, id string, delivery int64) (Job, bool, error) {
	job, err := oneJob(s.pool.Query(ctx, `
		UPDATE jobs SET state = 'running', heartbeat_at = now() WHERE id = $1 AND delivery = $2 AND state = 'queued'
		RETURNING `+jobColumns, id, delivery))
	if errors.Is(err, pgx.ErrNoRows) {
		return Job{}, false, nil
	}
	return job, err == nil, err
}

// Heartbeat records progress, and reports whether the delivery should carry on.
func (s *Store) Heartbeat(ctx context.Context, job Job, progress float64) (bool, error) {
	tag, err := s.pool.Exec(ctx, `UPDATE jobs SET progress = $3, heartbeat_at = now() WHERE id = $1 AND delivery = $2 AND state = 'running'`,
		job.ID, job.Delivery, progress)
	return tag.RowsAffected() == 1, err
}

// FinishJob records a result or a failure, unless the job has ended or moved to
// another delivery. Only the output of the delivery that succeeded is kept.
func (s *Store) FinishJob(ctx context.Context, job Job, result json.RawMessage, failure *market.Error) error {
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error { return finish(ctx, tx, job, result, failure) })
}

func finish(ctx context.Context, tx pgx.Tx, job Job, result json.RawMessage, failure *market.Error) error {
	state := Succeeded
	if failure != nil {
		state = Failed
	}
	_, err := tx.Exec(ctx, `
		UPDATE jobs SET state = $3, result = $4, error = $5, finished_at = now(), progress = CASE WHEN $3 = 'succeeded' THEN 1 ELSE progress END
		WHERE id = $1 AND delivery = $2 AND state IN ('queued', 'running')`, job.ID, job.Delivery, state, result, failure)
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `
		DELETE FROM job_output AS o USING jobs AS j
		WHERE j.id = $1 AND o.job_id = j.id AND (o.delivery <> j.delivery OR j.state IN ('failed', 'cancelled'))`, job.ID)
	return err
}

// CancelJob ends an unfinished job, and leaves a finished one as it is.
func (s *Store) CancelJob(ctx context.Context, id string) (Job, error) {
	_, err := s.pool.Exec(ctx, `
		WITH ended AS (UPDATE jobs SET state = 'cancelled', finished_at = now() WHERE id = $1 AND state IN ('queued', 'running') RETURNING id)
		DELETE FROM job_output WHERE job_id IN (SELECT id FROM ended)`, id)
	if err != nil {
		return Job{}, err
	}
	return s.Job(ctx, id)
}

// ReleaseJob queues a running job again, for a worker that is shutting down.
func (s *Store) ReleaseJob(ctx context.Context, job Job, dispatch Dispatch) error {
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		tag, err := tx.Exec(ctx, `SELECT FROM jobs WHERE id = $1 AND delivery = $2 AND state = 'running' FOR UPDATE`, job.ID, job.Delivery)
		if err != nil || tag.RowsAffected() == 0 {
			return err
		}
		return enqueue(ctx, tx, job, dispatch)
	})
}

// RescueJobs queues again the jobs whose worker has been silent for too long,
// and fails those that have now lost mostCrashes workers.
func (s *Store) RescueJobs(ctx context.Context, silence time.Duration, mostCrashes int, dispatch Dispatch) error {
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		// A queued job is lost if its worker died between taking the delivery and claiming the job.
		rows, _ := tx.Query(ctx, `
			SELECT `+briefJobColumns+` FROM jobs
			WHERE state IN ('queued', 'running') AND heartbeat_at < now() - $1::interval
			  AND (state = 'running' OR NOT EXISTS (
			      SELECT FROM river_job AS r WHERE r.id = jobs.delivery AND (r.attempted_at IS NULL OR r.attempted_at > now() - $1::interval)))
			FOR UPDATE SKIP LOCKED`, silence)
		lost, err := pgx.CollectRows(rows, pgx.RowToStructByPos[Job])
		for i := 0; i < len(lost) && err == nil; i++ {
			if lost[i].Crashes++; lost[i].Crashes < mostCrashes {
				err = enqueue(ctx, tx, lost[i], dispatch)
			} else {
				err = finish(ctx, tx, lost[i], nil, &market.Error{Code: market.Internal, Message: "the job's worker stopped unexpectedly each time; check the service's log and memory"})
			}
		}
		return err
	})
}
