package store

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

const (
	// MaxVintageSeries is the most series of forecasts, counting each subject, source and step.
	MaxVintageSeries = 20_000
	// chunkValues is about how many values of vintages are held and written at a time.
	chunkValues = 200_000
)

type runKey struct {
	seriesID int32
	run      int64
}

// vintageWriter lays incoming runs over stored ones, since one run can come in several files.
type vintageWriter struct {
	*importer
	table  TableCounts
	series map[VintageKey]*VintageSeries
	grown  map[*VintageSeries]bool
}

func (im *importer) writeVintages(ctx context.Context, vintages market.Stream[market.Vintage]) error {
	known, err := readVintageSeries(ctx, im.tx, "")
	if err != nil {
		return err
	}
	w := vintageWriter{importer: im, table: TableCounts{Name: "vintages"}, series: map[VintageKey]*VintageSeries{}, grown: map[*VintageSeries]bool{}}
	for i := range known {
		w.series[known[i].VintageKey] = &known[i]
	}
	var chunk []market.Vintage
	values := 0
	for vintage, err := range vintages {
		if err != nil {
			return err
		}
		if chunk = append(chunk, vintage); !slices.Contains(im.result.Subjects, vintage.Subject) {
			im.result.Subjects = append(im.result.Subjects, vintage.Subject)
		}
		for _, series := range vintage.Series {
			values += len(series.Values)
		}
		if values >= chunkValues || len(chunk) >= chunkRows {
			if err := w.writeChunk(ctx, chunk); err != nil {
				return err
			}
			chunk, values = chunk[:0], 0
		}
	}
	if err := w.writeChunk(ctx, chunk); err != nil {
		return err
	}
	for s := range w.grown {
		_, err := im.tx.Exec(ctx, `
			UPDATE vintage_series SET first_start = $2, last_end = $3, last_known = $4, reach = $5, credit = $6, thinned_to = least(thinned_to, $7) WHERE id = $1`,
			s.id, s.Span.From, s.Span.To, s.LastKnown, s.reach, s.Credit, im.issued[s.VintageKey].From)
		if err != nil {
			return err
		}
	}
	im.count(w.table)
	return nil
}

func (w *vintageWriter) writeChunk(ctx context.Context, chunk []market.Vintage) error {
	stored, err := w.readStored(ctx, chunk)
	if err != nil {
		return err
	}
	var changed []*Run
	isChanged := map[*Run]bool{}
	for _, vintage := range chunk {
		w.table.Span = w.table.Span.Union(vintage.Span())
		rows := make([]outcome, vintage.Span().To.Sub(vintage.Start)/vintage.Step)
		for _, values := range vintage.Series {
			incoming := market.Series{Start: vintage.Start, Step: vintage.Step, Values: values.Values}
			if incoming.Present() == 0 {
				continue
			}
			series, err := w.seriesFor(ctx, vintage, values.Name)
			if err != nil {
				return err
			}
			key := runKey{series.id, vintage.Run.Unix()}
			if stored[key] == nil {
				stored[key] = &Run{Run: vintage.Run, seriesID: series.id}
			}
			run := stored[key]
			wasKnown := cmp.Or(run.Known, vintage.Known)
			differs, err := w.overlay(run, vintage, incoming, rows)
			if err != nil {
				return err
			}
			if differs {
				w.grow(series, run, vintage.Credit)
				// A fit reads the runs known up to and at its cut-off.
				w.issued[series.VintageKey] = w.issued[series.VintageKey].Union(market.Span{From: wasKnown.Add(-time.Second), To: run.Known})
			}
			if differs && !isChanged[run] {
				changed, isChanged[run] = append(changed, run), true
			}
		}
		w.table.add(countRows(rows))
	}
	return w.replace(ctx, changed)
}

func (w *vintageWriter) readStored(ctx context.Context, chunk []market.Vintage) (map[runKey]*Run, error) {
	var (
		ids  []int32
		runs []time.Time
	)
	for _, vintage := range chunk {
		for _, values := range vintage.Series {
			if series := w.series[VintageKey{vintage.Subject, vintage.Source, values.Name, vintage.Step}]; series != nil {
				ids, runs = append(ids, series.id), append(runs, vintage.Run)
			}
		}
	}
	found, err := collect(ctx, w.tx, func(r *Run) []any {
		return []any{&r.seriesID, &r.Run, &r.Known, &r.published, &r.Start, (*numbers)(&r.Values)}
	}, `
		SELECT v.series_id, v.run, v.known_at, v.published_at, v.start, v."values" FROM unnest($1::integer[], $2::timestamptz[]) AS wanted (series_id, run)
		CROSS JOIN LATERAL (SELECT * FROM vintages WHERE (series_id, run) = (wanted.series_id, wanted.run) LIMIT 1) AS v`, ids, runs)
	stored := make(map[runKey]*Run, len(found))
	for i, run := range found {
		stored[runKey{run.seriesID, run.Run.Unix()}] = &found[i]
	}
	return stored, err
}

func (w *vintageWriter) seriesFor(ctx context.Context, vintage market.Vintage, name string) (*VintageSeries, error) {
	key := VintageKey{vintage.Subject, vintage.Source, name, vintage.Step}
	if series := w.series[key]; series != nil {
		return series, nil
	}
	if len(w.series) >= MaxVintageSeries {
		return nil, market.Errorf(market.TooLarge, "there would be more than %d series of forecasts, which is the limit; leave out the columns that you do not need", MaxVintageSeries)
	}
	series := &VintageSeries{VintageKey: key}
	w.series[key] = series
	return series, w.tx.QueryRow(ctx, `
		INSERT INTO vintage_series (subject, source, name, step_minutes, first_start, last_end, last_known, reach, credit)
		VALUES ($1, $2, $3, $4, 'epoch', 'epoch', 'epoch', 0, '') RETURNING id`, key.Subject, key.Source, name, minutes(key.Step)).Scan(&series.id)
}

// overlay lays incoming over run, adds each interval's outcome to rows, and reports whether run has to be written.
func (w *vintageWriter) overlay(run *Run, vintage market.Vintage, incoming market.Series, rows []outcome) (differs bool, err error) {
	run.Step = vintage.Step
	span := run.Span().Union(incoming.Trim().Span())
	if span.To.Sub(span.From)/run.Step > market.MaxVintageIntervals || vintage.Start.Sub(span.From)%run.Step != 0 || span.To.Sub(span.From)%run.Step != 0 {
		return false, market.Errorf(market.Conflict, "the %s forecast of %s issued at %s does not fit the one stored for that time; check issued_at",
			vintage.Source, vintage.Subject, vintage.Run.Format(time.RFC3339))
	}
	merged := market.NewSeries(span, run.Step)
	if len(run.Values) > 0 {
		copy(merged.Values[merged.Index(run.Start):], run.Values)
	}
	offset := merged.Index(incoming.Start)
	for i, value := range incoming.Values {
		if math.IsNaN(value) {
			continue
		}
		result := fresh
		if held := merged.Values[offset+i]; !math.IsNaN(held) {
			result = judge(held == value, vintage.Published, run.published)
		}
		if rows[i] |= result; result != kept {
			merged.Values[offset+i], differs = value, true
		}
	}
	if published := w.published(vintage.Published); differs && published.After(run.published) {
		run.published = published
	}
	// Of two accounts of when a run was known, the later is the safe one.
	if vintage.Known.After(run.Known) {
		run.Known, differs = vintage.Known, true
	}
	run.Series = merged
	return differs, nil
}

func (w *vintageWriter) grow(series *VintageSeries, run *Run, credit string) {
	span := run.Span()
	series.Span, series.Credit = series.Span.Union(span), market.JoinCredits(series.Credit, credit)
	series.reach = max(series.reach, span.To.Unix()-run.Run.Unix(), run.Run.Unix()-span.From.Unix())
	if w.grown[series] = true; run.Known.After(series.LastKnown) {
		series.LastKnown = run.Known
	}
}

func (w *vintageWriter) replace(ctx context.Context, runs []*Run) error {
	if len(runs) == 0 {
		return nil
	}
	ids, times := make([]int32, len(runs)), make([]time.Time, len(runs))
	for i, run := range runs {
		ids[i], times[i] = run.seriesID, run.Run
	}
	_, err := w.tx.Exec(ctx, `
		DELETE FROM vintages WHERE ctid = ANY(ARRAY(
			SELECT (SELECT ctid FROM vintages WHERE (series_id, run) = (stale.series_id, stale.run))
			FROM unnest($1::integer[], $2::timestamptz[]) AS stale (series_id, run)))`, ids, times)
	if err != nil {
		return err
	}
	_, err = w.tx.CopyFrom(ctx, pgx.Identifier{"vintages"}, []string{"series_id", "run", "start", "known_at", "published_at", "values"},
		pgx.CopyFromSlice(len(runs), func(i int) ([]any, error) {
			r := runs[i]
			return []any{r.seriesID, r.Run, r.Start, r.Known, r.published, numbers(r.Values)}, nil
		}))
	return err
}
