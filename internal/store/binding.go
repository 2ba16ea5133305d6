package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// Binding returns, for each dispatch interval of span, 1 if a constraint binds whose id begins with one of prefixes, which are in upper case.
// It is 0 where the constraints were reported and none does, and else missing. Under an intervention the physical run counts.
func (s *Store) Binding(ctx context.Context, simulated bool, prefixes []string, span market.Span) (market.Series, error) {
	var (
		series = market.NewSeries(span, market.DispatchStep)
		start  time.Time
		binds  float64
	)
	rows, _ := s.pool.Query(ctx, `
		SELECT DISTINCT ON (start) start, (EXISTS (
		    SELECT FROM binding_constraints AS c
		    WHERE (c.start, c.simulated, c.intervention) = (run.start, run.simulated, run.intervention) AND upper(c.id) ^@ ANY($4::text[])))::int::float8
		FROM constraint_runs AS run WHERE start >= $1 AND start < $2 AND simulated = $3 ORDER BY start, intervention DESC`,
		pgx.QueryExecModeCacheDescribe, span.From, span.To, simulated, prefixes)
	_, err := pgx.ForEachRow(rows, []any{&start, &binds}, func() error {
		series.Values[series.Index(start)] = binds
		return nil
	})
	return series, err
}
