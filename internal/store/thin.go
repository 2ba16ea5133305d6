package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/meritcast/meritcast/internal/market"
)

// thinDays is how much of one series is thinned in a transaction.
const thinDays = 28

// Thinning says which of a subject's runs are thinned: those known by Until, in periods that start at Clock's midnights.
type Thinning struct {
	Subject string
	Clock   *market.Region
	Until   time.Time // A midnight.
	Period  time.Duration
}

// periodOf returns the start of the period of a run known at t. A period includes its end.
func (th Thinning) periodOf(t time.Time) time.Time {
	t = t.Add(-time.Nanosecond)
	midnight := th.Clock.Midnight(t)
	return midnight.Add(t.Sub(midnight).Truncate(th.Period))
}

// ThinVintages thins a few weeks of one of the subject's series. more is false when
// nothing is left to thin, or while an import is in the way.
//
// It outdates no fit, as one made on all the runs is no worse than one made on fewer.
func (s *Store) ThinVintages(ctx context.Context, th Thinning) (deleted int, more bool, err error) {
	const due = `
		SELECT id, make_interval(mins => step_minutes), greatest(done, (SELECT min(run) FROM vintages WHERE series_id = s.id) - $4::interval)
		FROM vintage_series AS s, LATERAL (SELECT CASE WHEN thinned_minutes = $3 THEN thinned_to ELSE '0001-01-01 00:00Z' END) AS thinned (done)
		WHERE subject = $1 AND done < least($2, last_known) ORDER BY id LIMIT 1`
	var (
		series VintageSeries
		from   time.Time
	)
	find := func(row func(context.Context, string, ...any) pgx.Row) error {
		return row(ctx, due, th.Subject, th.Until, minutes(th.Period), runSlack).Scan(&series.id, &series.Step, &from)
	}
	// Usually nothing is due, and no import need wait.
	if err = find(s.pool.QueryRow); err == nil {
		err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
			if _, err := tx.Exec(ctx, `SET LOCAL lock_timeout = '1s'`); err != nil {
				return err
			}
			if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock($1::integer, $2::integer)`, tableLocks, vintagesLock); err != nil {
				return err
			}
			if err := find(tx.QueryRow); err != nil {
				return err
			}
			deleted, err = th.thin(ctx, tx, series, th.Clock.DayNumber(from))
			return err
		})
	}
	const lockNotAvailable = "55P03"
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == lockNotAvailable || errors.Is(err, pgx.ErrNoRows) {
		return 0, false, nil
	}
	return deleted, err == nil, err
}

func (th Thinning) thin(ctx context.Context, tx pgx.Tx, series VintageSeries, firstDay int) (int, error) {
	span := market.Span{From: th.Clock.DayStart(firstDay), To: th.Clock.DayStart(min(firstDay+thinDays, th.Clock.DayNumber(th.Until)))}
	redundant, err := th.findRedundant(ctx, tx, series, span)
	if err != nil {
		return 0, err
	}
	_, err = tx.Exec(ctx, `UPDATE vintage_series SET thinned_to = $2, thinned_minutes = $3 WHERE id = $1`, series.id, span.To, minutes(th.Period))
	if err != nil || len(redundant) == 0 {
		return 0, err
	}
	if _, err := tx.Exec(ctx, `DELETE FROM vintages WHERE series_id = $1 AND run = ANY($2)`, series.id, redundant); err != nil {
		return 0, err
	}
	readers, err := lockReaders(ctx, tx, th.Subject)
	if err != nil {
		return 0, err
	}
	if err := tellOfSettings(ctx, tx, append(readers, th.Subject), false); err != nil {
		return 0, err
	}
	return len(redundant), announce(ctx, tx)
}

// findRedundant returns the runs to delete among those known within span. It holds one period's at a time.
func (th Thinning) findRedundant(ctx context.Context, tx pgx.Tx, series VintageSeries, span market.Span) (redundant []time.Time, err error) {
	var (
		run     = Run{Series: market.Series{Step: series.Step}}
		period  time.Time
		earlier market.Series // The last run of the period before.
		names   []time.Time
		runs    []market.Series
	)
	judge := func() {
		if !period.Before(span.From) {
			for _, i := range market.Redundant(earlier, runs) {
				redundant = append(redundant, names[i])
			}
		}
	}
	rows, _ := tx.Query(ctx, `
		SELECT run, known_at, start, "values" FROM vintages
		WHERE series_id = $1 AND known_at > $2 AND known_at <= $3 AND run BETWEEN known_at - $4::interval AND known_at + $4::interval
		  AND run BETWEEN $2::timestamptz - $4::interval AND $3::timestamptz + $4::interval
		ORDER BY known_at, run`, series.id, th.periodOf(span.From), span.To, runSlack)
	_, err = pgx.ForEachRow(rows, []any{&run.Run, &run.Known, &run.Start, (*numbers)(&run.Values)}, func() error {
		if next := th.periodOf(run.Known); !next.Equal(period) {
			judge()
			if earlier = (market.Series{}); len(runs) > 0 && th.periodOf(next).Equal(period) {
				earlier = runs[len(runs)-1]
			}
			period, names, runs = next, nil, nil
		}
		names, runs = append(names, run.Run), append(runs, run.Series)
		return nil
	})
	judge()
	return redundant, err
}
