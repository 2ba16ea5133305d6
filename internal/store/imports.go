package store

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// SeriesTable is the name under which an import counts the rows of regions' series.
const SeriesTable = "history"

// Counts says what became of rows.
type Counts struct {
	Inserted  int // None of the row's values was stored before.
	Updated   int // Some value changed or was added.
	Unchanged int
}

// Rows returns the number of rows read.
func (c Counts) Rows() int { return c.Inserted + c.Updated + c.Unchanged }

func (c *Counts) add(more Counts) {
	c.Inserted, c.Updated, c.Unchanged = c.Inserted+more.Inserted, c.Updated+more.Updated, c.Unchanged+more.Unchanged
}

// TableCounts is what an import brought to one table.
type TableCounts struct {
	Counts
	Name string
	Span market.Span // Empty for a table that is not of intervals.

	changed market.Span // Where a row was inserted or updated.
}

// Imported counts rows. A row is an interval of one region, interconnector,
// constraint, unit, bid or forecast run, whatever values it has.
type Imported struct {
	Counts
	Tables   []TableCounts
	Subjects []string // The regions and interconnectors of series and vintages, in order.
	Warnings []market.Warning
}

// importer is one import's transaction.
type importer struct {
	tx     pgx.Tx
	now    time.Time
	dryRun bool
	result Imported
	// writers has each region that is locked.
	writers map[string]*writer
	// issued says when the runs of vintages that have changed were known.
	issued map[VintageKey]market.Span
	// flowing has the interconnectors of the flows read, and networks those that may change, by the region that reads each.
	flowing  map[string]bool
	networks map[string]market.Regions

	waiting       []freshValues
	waitingValues int
	// atEnd has the statements whose effects the import does not read, to be sent in one round trip.
	atEnd pgx.Batch
}

// Import stores every batch and record or none, and brings the derived series
// up to date. What has no publication time counts as published at now. A dry
// run gives the same counts and stores nothing.
func (s *Store) Import(ctx context.Context, batches []market.Batch, records market.Records, now time.Time, dryRun bool) (Imported, error) {
	tx, err := s.pool.Begin(ctx)
	if err != nil {
		return Imported{}, err
	}
	defer func() { _ = tx.Rollback(ctx) }()
	im := &importer{tx: tx, now: now, dryRun: dryRun, writers: map[string]*writer{}, issued: map[VintageKey]market.Span{}, flowing: map[string]bool{}}
	batches = slices.DeleteFunc(slices.Clone(batches), func(batch market.Batch) bool { return len(batch.Starts) == 0 })
	// Tables are locked before regions, and both in a fixed order, which rules out deadlocks.
	if err := im.writeRecords(ctx, records); err != nil {
		return Imported{}, err
	}
	if err := im.lockRegions(ctx, batches); err != nil {
		return Imported{}, err
	}
	if err := im.writeBatches(ctx, batches); err != nil {
		return Imported{}, err
	}
	im.result.Subjects = slices.Compact(slices.Sorted(slices.Values(im.result.Subjects)))
	if dryRun {
		return im.result, nil
	}
	if err := im.derive(ctx); err != nil {
		return Imported{}, err
	}
	im.tellReaders()
	if err := im.tellNetworks(ctx); err != nil {
		return Imported{}, err
	}
	if err := im.finish(ctx); err != nil {
		return Imported{}, err
	}
	return im.result, tx.Commit(ctx)
}

// finish sends what has waited, and raises the revision of each region that has changed.
func (im *importer) finish(ctx context.Context) error {
	if err := im.copyFresh(ctx); err != nil {
		return err
	}
	for id, w := range im.writers {
		if w.changed {
			im.atEnd.Queue(`UPDATE regions SET revision = revision + 1 WHERE id = $1`, id)
		}
	}
	if im.atEnd.Len() == 0 {
		return nil
	}
	if err := im.tx.SendBatch(ctx, &im.atEnd).Close(); err != nil {
		return err
	}
	return announce(ctx, im.tx)
}

// published returns the time of publication to store. One in the future would block every correction.
func (im *importer) published(stated time.Time) time.Time {
	if stated.IsZero() || stated.After(im.now) {
		return im.now
	}
	return stated
}

func (im *importer) count(table TableCounts) {
	if table.Rows() > 0 {
		im.result.Tables = append(im.result.Tables, table)
		im.result.add(table.Counts)
	}
}

// counted returns what the import has brought to a table.
func (im *importer) counted(name string) TableCounts {
	if i := slices.IndexFunc(im.result.Tables, func(t TableCounts) bool { return t.Name == name }); i >= 0 {
		return im.result.Tables[i]
	}
	return TableCounts{}
}

func (im *importer) warn(code, format string, args ...any) {
	im.result.Warnings = append(im.result.Warnings, market.Warnf(code, format, args...))
}

// lockRegions locks the regions of batches, those that the records written may change, and those whose models read either.
func (im *importer) lockRegions(ctx context.Context, batches []market.Batch) error {
	ids, err := im.regionsOfRecords(ctx)
	if err != nil {
		return err
	}
	all, err := readSettings(ctx, im.tx, nil)
	if err != nil {
		return err
	}
	im.findNetworks(all, batches, ids)
	shared := map[string]bool{}
	for _, batch := range batches {
		ids, shared[batch.Region] = append(ids, batch.Region), shared[batch.Region] || market.Shared(batch.Name)
	}
	for _, region := range all {
		if slices.Contains(im.result.Subjects, region.ID) || im.networks[region.ID] != nil || slices.ContainsFunc(region.Neighbours, func(id string) bool { return shared[id] }) {
			ids = append(ids, region.ID)
		}
	}
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		region, err := lockRegion(ctx, im.tx, id)
		if err != nil {
			return err
		}
		im.writers[id] = &writer{importer: im, region: region, touched: map[market.Key]market.Span{}, written: map[int32]written{}}
	}
	return nil
}

// tellReaders records the changes of vintages and of neighbours' series for the regions whose fits read them.
func (im *importer) tellReaders() {
	for key, known := range im.issued {
		if w := im.writers[key.Subject]; w != nil {
			w.record(key.viewName(), known)
		}
	}
	for _, w := range im.writers {
		for _, id := range w.region.Neighbours {
			neighbour := im.writers[id]
			if neighbour == nil {
				continue
			}
			for key, span := range neighbour.touched {
				if market.Shared(key.Name) {
					w.record(market.NeighbourName(id, key.Name), span)
				}
			}
		}
	}
}

func (im *importer) writeBatches(ctx context.Context, batches []market.Batch) error {
	type line struct {
		region string
		step   time.Duration
	}
	lines := map[line][]market.Batch{}
	table := TableCounts{Name: SeriesTable}
	for _, batch := range batches {
		lines[line{batch.Region, batch.Step}] = append(lines[line{batch.Region, batch.Step}], batch)
		table.Span = table.Span.Union(batch.Span())
	}
	for _, l := range slices.SortedFunc(maps.Keys(lines), func(a, b line) int { return cmp.Or(cmp.Compare(a.region, b.region), cmp.Compare(a.step, b.step)) }) {
		counts, err := im.writers[l.region].writeRows(ctx, lines[l])
		if err != nil {
			return err
		}
		table.add(counts)
		im.result.Subjects = append(im.result.Subjects, l.region)
	}
	im.count(table)
	return nil
}

// outcome is what became of a value. A row's outcome is the union of its values'.
type outcome uint8

const (
	fresh outcome = 1 << iota
	revised
	kept
	// confirmed is kept, with a later publication time to record.
	confirmed = kept | 1<<3
)

func (o outcome) changes() bool { return o&kept == 0 }

// judge sets a value against the stored one. stated is zero if its file does not say when it was published.
func judge(same bool, stated, stored time.Time) outcome {
	switch {
	case !stated.IsZero() && stated.Before(stored):
		return kept
	case !same:
		return revised
	case stated.After(stored):
		return confirmed
	}
	return kept
}

func countRows(rows []outcome) (counts Counts) {
	for _, row := range rows {
		switch {
		case row == fresh:
			counts.Inserted++
		case row&(fresh|revised) != 0:
			counts.Updated++
		case row != 0:
			counts.Unchanged++
		}
	}
	return counts
}
