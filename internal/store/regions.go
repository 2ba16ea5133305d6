package store

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// MaxRegions bounds the regions, and with them the labels of the metrics.
const MaxRegions = 1000

// Region is a region with a list of what is stored for it.
type Region struct {
	*market.Region
	Revision int64
	Series   []Series // By name, then finest first.

	own market.Settings // Without the preset's.
	// What its models can read besides: neighbours' series under the names that a view gives them, and vintages.
	borrowed []Series
	vintages []VintageSeries
}

// Series describes one stored series.
type Series struct {
	market.Key
	Span   market.Span
	Credit string

	id      int32
	derived bool
}

// Keys returns the key of each series that the region's models can read.
func (r Region) Keys() []market.Key {
	var keys []market.Key
	for _, series := range slices.Concat(r.Series, r.borrowed) {
		keys = append(keys, series.Key)
	}
	for _, series := range r.vintages {
		keys = append(keys, market.Key{Name: series.viewName(), Step: series.Step, Timing: market.Issued})
	}
	return keys
}

// Span returns the time that a series covers at any step. It is empty if none is stored.
func (r Region) Span(name string) market.Span {
	var span market.Span
	for _, series := range r.Series {
		if series.Name == name {
			span = span.Union(series.Span)
		}
	}
	return span
}

// Regions returns every region, in order of id.
func (s *Store) Regions(ctx context.Context) (regions []Region, err error) {
	err = s.snapshot(ctx, func(tx pgx.Tx) error {
		regions, err = readRegions(ctx, tx, nil)
		return err
	})
	return regions, err
}

// readRegions reads the regions with the given ids, or all if ids is nil.
func readRegions(ctx context.Context, tx pgx.Tx, ids []string) ([]Region, error) {
	regions, err := readSettings(ctx, tx, ids)
	if err != nil {
		return nil, err
	}
	if err := addSeries(ctx, tx, regions); err != nil {
		return nil, err
	}
	return regions, addVintageSeries(ctx, tx, regions)
}

// readSettings is readRegions without the lists of what is stored.
func readSettings(ctx context.Context, tx pgx.Tx, ids []string) ([]Region, error) {
	caps, err := readPriceCaps(ctx, tx)
	if err != nil {
		return nil, err
	}
	rows, _ := tx.Query(ctx, `SELECT id, settings, revision FROM regions WHERE $1::text[] IS NULL OR id = ANY($1) ORDER BY id COLLATE "C"`, ids)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (region Region, err error) {
		var id string
		if err := row.Scan(&id, &region.own, &region.Revision); err != nil {
			return Region{}, err
		}
		var published market.Settings
		if market.InNEM(id) && len(caps) > 0 {
			published.PriceLimits = market.NEMLimitsWith(caps)
		}
		region.Region, err = market.NewRegion(id, published.With(region.own))
		return region, err
	})
}

func addSeries(ctx context.Context, tx pgx.Tx, regions []Region) error {
	// Each id leads to the regions that can read its series.
	readers := map[string][]*Region{}
	for i := range regions {
		for _, id := range slices.Compact(slices.Sorted(slices.Values(append([]string{regions[i].ID}, regions[i].Neighbours...)))) {
			readers[id] = append(readers[id], &regions[i])
		}
	}
	var (
		stored      Series
		owner       string
		stepMinutes int
	)
	rows, _ := tx.Query(ctx, `
		SELECT id, region, name, step_minutes, timing, first_start, last_end, derived, credit FROM series
		WHERE region = ANY($1) ORDER BY name COLLATE "C", step_minutes`, slices.Collect(maps.Keys(readers)))
	_, err := pgx.ForEachRow(rows, []any{&stored.id, &owner, &stored.Name, &stepMinutes, &stored.Timing, &stored.Span.From, &stored.Span.To, &stored.derived, &stored.Credit}, func() error {
		for _, region := range readers[owner] {
			series := stored
			series.Step = time.Duration(stepMinutes) * time.Minute
			series.Span = market.Span{From: region.Local(series.Span.From), To: region.Local(series.Span.To)}
			if region.ID == owner {
				region.Series = append(region.Series, series)
			} else if market.Shared(series.Name) && region.Floor(series.Span.From, series.Step).Equal(series.Span.From) {
				series.Name = market.NeighbourName(owner, series.Name)
				region.borrowed = append(region.borrowed, series)
			}
		}
		return nil
	})
	return err
}

func addVintageSeries(ctx context.Context, tx pgx.Tx, regions []Region) error {
	var only string
	if len(regions) == 1 {
		only = regions[0].ID
	}
	all, err := readVintageSeries(ctx, tx, only)
	for _, series := range all {
		if i, found := slices.BinarySearchFunc(regions, series.Subject, func(r Region, id string) int { return strings.Compare(r.ID, id) }); found {
			regions[i].vintages = append(regions[i].vintages, series)
		}
	}
	return err
}

func readPriceCaps(ctx context.Context, tx pgx.Tx) ([]market.PriceCap, error) {
	rows, _ := tx.Query(ctx, `SELECT start, cap, floor FROM price_caps`)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (c market.PriceCap, err error) {
		err = row.Scan(&c.From, &c.Cap, &c.Floor)
		return c, err
	})
}

func readRegion(ctx context.Context, tx pgx.Tx, id string) (Region, error) {
	regions, err := readRegions(ctx, tx, []string{id})
	if err != nil {
		return Region{}, err
	}
	if len(regions) == 0 {
		return Region{}, market.Errorf(market.NotFound, "unknown region %s", market.Quote(id))
	}
	return regions[0], nil
}

// lockRegion reads a region and keeps other writers off it until tx ends.
func lockRegion(ctx context.Context, tx pgx.Tx, id string) (Region, error) {
	if _, err := tx.Exec(ctx, `SELECT FROM regions WHERE id = $1 FOR NO KEY UPDATE`, id); err != nil {
		return Region{}, err
	}
	return readRegion(ctx, tx, id)
}

// PutRegion creates a region, or lays change over an existing one's settings.
func (s *Store) PutRegion(ctx context.Context, id string, change market.Settings) (_ *market.Region, err error) {
	var region Region
	id = market.RegionID(id)
	if err := market.CheckRegionID(id); err != nil {
		return nil, err
	}
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		// Creations take turns, so that the count holds and two cannot collide.
		if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock($1)`, migrationLock+1); err != nil {
			return err
		}
		readers, err := lockReaders(ctx, tx, id)
		if err != nil {
			return err
		}
		old, err := readRegion(ctx, tx, id)
		switch {
		case market.CodeOf(err) == market.NotFound:
			err = createRegion(ctx, tx, id, change)
		case err == nil:
			err = updateRegion(ctx, tx, old, old.own.With(change))
		}
		if err != nil {
			return err
		}
		if region, err = readRegion(ctx, tx, id); err != nil {
			return err
		}
		if err := tellOfSettings(ctx, tx, readers, old.Region == nil || !region.FitsLike(old.Region)); err != nil {
			return err
		}
		return announce(ctx, tx)
	})
	return region.Region, err
}

func createRegion(ctx context.Context, tx pgx.Tx, id string, settings market.Settings) error {
	if _, err := market.NewRegion(id, settings); err != nil {
		return err
	}
	tag, err := tx.Exec(ctx, `INSERT INTO regions (id, settings) SELECT $1, $2 WHERE (SELECT count(*) FROM regions) < $3`, id, settings, MaxRegions)
	if err == nil && tag.RowsAffected() == 0 {
		return market.Errorf(market.Conflict, "there are already %d regions, which is the limit", MaxRegions)
	}
	return err
}

func updateRegion(ctx context.Context, tx pgx.Tx, old Region, settings market.Settings) error {
	region, err := market.NewRegion(old.ID, settings)
	if err != nil {
		return err
	}
	if region.Simulated != old.Simulated {
		return market.Errorf(market.Conflict, "%s is a real region, so it cannot hold a simulated market", old.ID)
	}
	for _, series := range old.Series {
		if start := series.Span.From; !region.Floor(start, series.Step).Equal(start) {
			return market.Errorf(market.Conflict, "timezone %s would put the stored %s intervals of %s off the clock; create a new region for it",
				region.Timezone, market.FormatDuration(series.Step), old.ID)
		}
	}
	if _, err := tx.Exec(ctx, `UPDATE regions SET settings = $2, revision = revision + 1 WHERE id = $1`, old.ID, settings); err != nil {
		return err
	}
	if !region.FitsLike(old.Region) {
		_, err = tx.Exec(ctx, `INSERT INTO changes (region, revision, during) VALUES ($1, $2, '(,)')`, old.ID, old.Revision+1)
	}
	return err
}
