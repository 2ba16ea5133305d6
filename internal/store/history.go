package store

import (
	"context"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// History loads the series that choose names, at every stored step, where they
// overlap span, and the runs of vintages that became known within it. With [market.NetworkPrices] it loads
// the network too. The region that it returns is of the same revision as the values.
func (s *Store) History(ctx context.Context, id string, span market.Span, choose func(Region) []string) (region Region, history *market.History, err error) {
	err = s.snapshot(ctx, func(tx pgx.Tx) error {
		if region, err = readRegion(ctx, tx, id); err != nil {
			return err
		}
		names := choose(region)
		if history, err = readHistory(ctx, tx, region, span, func(name string) bool { return slices.Contains(names, name) }); err != nil {
			return err
		}
		if slices.Contains(names, market.NetworkPrices) {
			network, err := readNetwork(ctx, tx, region.Region, span, names)
			history = history.InNetwork(network)
			return err
		}
		return nil
	})
	return region, history, err
}

func readHistory(ctx context.Context, tx pgx.Tx, region Region, span market.Span, wants func(name string) bool) (_ *market.History, err error) {
	// Whole hours, so that a coarse interval at either end has all its parts.
	span = market.Span{From: region.Floor(span.From, time.Hour), To: region.Ceil(span.To, time.Hour)}
	var tracks []market.Track
	for _, series := range slices.Concat(region.Series, region.borrowed) {
		if wanted := span.Intersect(series.Span); wants(series.Name) && !wanted.Empty() {
			track, err := readTrack(ctx, tx, series, wanted)
			if err != nil {
				return nil, err
			}
			tracks = append(tracks, track)
		}
	}
	var runs []market.Run
	for _, series := range region.vintages {
		if wants(series.viewName()) {
			if runs, err = appendRuns(ctx, tx, runs, series, span); err != nil {
				return nil, err
			}
		}
	}
	return market.NewHistory(region.Region, tracks, runs...), nil
}

func readTrack(ctx context.Context, tx pgx.Tx, series Series, span market.Span) (market.Track, error) {
	track := market.Track{Name: series.Name, Timing: series.Timing, Series: market.NewSeries(span, series.Step)}
	var (
		start time.Time
		value float64
	)
	rows, _ := tx.Query(ctx, `SELECT start, value FROM observations WHERE series_id = $1 AND start >= $2 AND start < $3`, series.id, span.From, span.To)
	_, err := pgx.ForEachRow(rows, []any{&start, &value}, func() error {
		track.Values[track.Index(start)] = value
		return nil
	})
	return track, err
}

// MaxGaps is the most gaps listed for one series.
const MaxGaps = 1000

// Gaps are the holes between a series' first and last value.
type Gaps struct {
	Latest  []market.Span // Oldest first, at most MaxGaps.
	Count   int
	Missing int // Intervals.
}

// Gaps finds the holes in a series.
func (s *Store) Gaps(ctx context.Context, series Series) (Gaps, error) {
	var (
		gaps Gaps
		gap  market.Span
	)
	rows, _ := s.pool.Query(ctx, `
		SELECT previous_end, start
		FROM (SELECT start, lag(start) OVER (ORDER BY start) + make_interval(mins => $2) AS previous_end
		      FROM observations WHERE series_id = $1 AND start < $3) AS pairs
		WHERE start > previous_end ORDER BY start DESC`, series.id, minutes(series.Step), series.Span.To)
	_, err := pgx.ForEachRow(rows, []any{&gap.From, &gap.To}, func() error {
		gaps.Missing += int(gap.To.Sub(gap.From) / series.Step)
		if gaps.Count++; gaps.Count <= MaxGaps {
			gaps.Latest = append(gaps.Latest, gap)
		}
		return nil
	})
	slices.Reverse(gaps.Latest)
	return gaps, err
}
