package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// A run's own time lies within days of when it was known, which lets the index find it.
const runSlack = 7 * market.Day

// VintageKey identifies a series of someone else's forecasts.
type VintageKey struct {
	Subject, Source, Name string
	Step                  time.Duration
}

// VintageSeries describes what is stored under a key.
type VintageSeries struct {
	VintageKey
	Span      market.Span
	LastKnown time.Time
	Credit    string

	id    int32
	reach int64 // Seconds.
}

func (k VintageKey) viewName() string { return market.VintageName(k.Source, k.Name) }

// Run is one vintage of one series.
type Run struct {
	Run, Known time.Time
	market.Series

	seriesID  int32
	published time.Time
}

// VintageSeries lists the series of a subject, or of all if that is empty, by subject, source, name and step.
func (s *Store) VintageSeries(ctx context.Context, subject string) ([]VintageSeries, error) {
	return readVintageSeries(ctx, s.pool, subject)
}

func readVintageSeries(ctx context.Context, db querier, subject string) ([]VintageSeries, error) {
	return collect(ctx, db, func(v *VintageSeries) []any {
		return []any{&v.id, &v.Subject, &v.Source, &v.Name, &v.Step, &v.Span.From, &v.Span.To, &v.LastKnown, &v.reach, &v.Credit}
	}, `SELECT id, subject, source, name, make_interval(mins => step_minutes), first_start, last_end, last_known, reach, credit FROM vintage_series
		WHERE $1 IN ('', subject) ORDER BY subject COLLATE "C", source COLLATE "C", name COLLATE "C", step_minutes`, subject)
}

// EachRun visits the runs that overlap the window, from the oldest to the newest.
func (s *Store) EachRun(ctx context.Context, series VintageSeries, window Window, visit func(Run) error) error {
	reach := time.Duration(series.reach) * time.Second
	run := Run{Series: market.Series{Step: series.Step}}
	rows, _ := s.pool.Query(ctx, `
		SELECT run, known_at, start, "values" FROM vintages
		WHERE series_id = $1 AND run BETWEEN $2 AND $3 AND known_at <= $4 AND start < $6 AND start + make_interval(mins => $7 * cardinality("values")) > $5
		ORDER BY run`, series.id, window.From.Add(-reach), window.To.Add(reach), window.AsOf, window.From, window.To, minutes(series.Step))
	_, err := pgx.ForEachRow(rows, []any{&run.Run, &run.Known, &run.Start, (*numbers)(&run.Values)}, func() error { return visit(run) })
	return err
}

// appendRuns adds the runs that became known within span.
func appendRuns(ctx context.Context, tx pgx.Tx, runs []market.Run, series VintageSeries, span market.Span) ([]market.Run, error) {
	run := market.Run{Name: series.viewName(), Series: market.Series{Step: series.Step}}
	rows, _ := tx.Query(ctx, `
		SELECT known_at, start, "values" FROM vintages
		WHERE series_id = $1 AND known_at >= $2 AND known_at <= $3 AND run BETWEEN $4 AND $5 ORDER BY known_at, run`,
		series.id, span.From, span.To, span.From.Add(-runSlack), span.To.Add(runSlack))
	_, err := pgx.ForEachRow(rows, []any{&run.Known, &run.Start, (*numbers)(&run.Values)}, func() error {
		runs = append(runs, run)
		return nil
	})
	return runs, err
}

// LatestRun returns what the last run known at asOf describes. It is empty if there is none.
func (s *Store) LatestRun(ctx context.Context, series VintageSeries, asOf time.Time) (market.Span, error) {
	spans, err := collect(ctx, s.pool, func(span *market.Span) []any { return []any{&span.From, &span.To} }, `
		SELECT start, start + make_interval(mins => $3 * cardinality("values")) FROM vintages
		WHERE series_id = $1 AND known_at <= $2 ORDER BY run DESC LIMIT 1`, series.id, asOf, minutes(series.Step))
	if len(spans) == 0 {
		return market.Span{}, err
	}
	return spans[0], err
}
