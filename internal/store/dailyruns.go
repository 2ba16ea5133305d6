package store

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// LastKnown returns when the newest run of a series of vintages became known, or zero if there is none.
func (r Region) LastKnown(name string) (last time.Time) {
	for _, series := range r.vintages {
		if series.viewName() == name && series.LastKnown.After(last) {
			last = series.LastKnown
		}
	}
	return last
}

// DailyRuns loads the last run of each day in UTC, out of those that became known within span.
// days names the series, and says how many of the latest such days each needs.
func (s *Store) DailyRuns(ctx context.Context, region Region, days map[string]int, span market.Span) (*market.History, error) {
	var runs []market.Run
	err := s.snapshot(ctx, func(tx pgx.Tx) error {
		for _, series := range region.vintages {
			count, ok := days[series.viewName()]
			if !ok {
				continue
			}
			run := market.Run{Name: series.viewName(), Series: market.Series{Step: series.Step}}
			rows, _ := tx.Query(ctx, `
				SELECT known_at, start, "values" FROM vintages
				WHERE series_id = $1 AND run IN (
					SELECT max(run) FROM vintages WHERE series_id = $1 AND known_at BETWEEN $2 AND $3 AND run BETWEEN $4 AND $5
					GROUP BY (run AT TIME ZONE 'UTC')::date ORDER BY 1 DESC LIMIT $6)
				ORDER BY run`, series.id, span.From, span.To, span.From.Add(-runSlack), span.To.Add(runSlack), count)
			if _, err := pgx.ForEachRow(rows, []any{&run.Known, &run.Start, (*numbers)(&run.Values)}, func() error {
				runs = append(runs, run)
				return nil
			}); err != nil {
				return err
			}
		}
		return nil
	})
	return market.NewHistory(region.Region, nil, runs...), err
}
