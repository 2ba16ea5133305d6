package store

import (
	"context"
	"errors"
	"io"

	"github.com/jackc/pgx/v5"
)

// OutputWriter returns a writer of a job's bulky output. Each write is a row, so buffer it.
func (s *Store) OutputWriter(ctx context.Context, job Job) io.Writer {
	return &outputCursor{ctx: ctx, store: s, job: job}
}

// OutputReader returns a reader of a job's output, which holds no connection between reads.
func (s *Store) OutputReader(ctx context.Context, job Job) io.Reader {
	return &outputCursor{ctx: ctx, store: s, job: job}
}

type outputCursor struct {
	ctx    context.Context
	store  *Store
	job    Job
	part   int
	unread []byte
}

func (c *outputCursor) Write(data []byte) (int, error) {
	c.part++
	_, err := c.store.pool.Exec(c.ctx, `INSERT INTO job_output (job_id, delivery, part, data) VALUES ($1, $2, $3, $4)`, c.job.ID, c.job.Delivery, c.part, data)
	if err != nil {
		return 0, err
	}
	return len(data), nil
}

func (c *outputCursor) Read(dst []byte) (int, error) {
	if len(c.unread) == 0 {
		err := c.store.pool.QueryRow(c.ctx, `SELECT data FROM job_output WHERE (job_id, delivery, part) = ($1, $2, $3)`, c.job.ID, c.job.Delivery, c.part+1).Scan(&c.unread)
		if errors.Is(err, pgx.ErrNoRows) {
			return 0, io.EOF
		}
		if err != nil {
			return 0, err
		}
		c.part++
	}
	n := copy(dst, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}
