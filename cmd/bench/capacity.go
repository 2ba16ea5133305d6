package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/meritcast/meritcast/internal/report"
	"github.com/meritcast/meritcast/internal/store"
)

const tenYears = 3652.5 // Days.

// sample is some data whose rows stand for the NEM's.
type sample struct {
	name, source string
	tables       []string
	load         func(context.Context) error
	// rowsADay scales the rows that it added to a table.
	rowsADay func(rows float64) float64
	// imports is how many times a day a live feed would add as many rows to changes as the sample did.
	imports float64
	// thinned is the share of its rows that retention leaves, or zero for all.
	thinned float64
}

func over(days float64) func(float64) float64 {
	return func(rows float64) float64 { return rows / days }
}

func always(rows float64) func(float64) float64 { return func(float64) float64 { return rows } }

// capacityBench adds samples to one database, and scales what each adds.
type capacityBench struct {
	importBench
	store          *store.Store
	table          report.Table
	whole, thinned float64 // Bytes in ten years.
	changes        float64 // Rows a day.
}

// capacity prints the table of docs/capacity.md.
func (b bench) capacity(ctx context.Context) (report.Table, error) {
	return b.onCluster(ctx, func(cluster importBench, ctx context.Context) (report.Table, error) {
		database, err := store.Open(ctx, cluster.url)
		if err != nil {
			return nil, err
		}
		defer database.Close()
		c := &capacityBench{importBench: cluster, store: database, table: report.New("Data | Table | Sample | Bytes a row | Rows a day | Ten years | Thinned")}
		if err := c.measure(ctx, c.bulkSamples()...); err != nil {
			return nil, err
		}
		// Repeated and simulated rows would not compress as real ones do.
		copied, err := c.backUp(ctx)
		if err != nil {
			return nil, err
		}
		if err := c.measure(ctx, c.otherSamples()...); err != nil {
			return nil, err
		}
		c.table.Addf("All | | | | | %.0f GB | %.0f GB", c.whole/1e9, c.thinned/1e9)
		scale := c.whole / copied.database
		c.table.Addf("A backup's file | | %.1f MB of %.0f MB | | | %.0f GB | ", copied.file/1e6, copied.database/1e6, scale*copied.file/1e9)
		c.table.Addf("Backing up | | %.1f s | | | %.1f h | ", copied.backup.Seconds(), scale*copied.backup.Hours())
		c.table.Addf("Restoring | | %.1f s | | | %.1f h | ", copied.restore.Seconds(), scale*copied.restore.Hours())
		return c.table, nil
	})
}

type extent struct{ rows, bytes float64 }

func (c *capacityBench) extents(ctx context.Context, tables []string) ([]extent, error) {
	extents := make([]extent, len(tables))
	for i, table := range tables {
		if err := c.store.Pool().QueryRow(ctx, `SELECT count(*), pg_total_relation_size($1) FROM `+table, table).Scan(&extents[i].rows, &extents[i].bytes); err != nil {
			return nil, err
		}
	}
	return extents, nil
}

func (c *capacityBench) measure(ctx context.Context, samples ...sample) error {
	for _, s := range samples {
		tables := append([]string{"changes"}, s.tables...)
		before, err := c.extents(ctx, tables)
		if err != nil {
			return err
		}
		if err := s.load(ctx); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		after, err := c.extents(ctx, tables)
		if err != nil {
			return err
		}
		c.changes += s.imports * (after[0].rows - before[0].rows)
		for i := 1; i < len(tables); i++ {
			rows := after[i].rows - before[i].rows
			if rows == 0 {
				return fmt.Errorf("%s added nothing to %s", s.name, tables[i])
			}
			each, daily := (after[i].bytes-before[i].bytes)/rows, s.rowsADay(rows)
			whole := each * daily * tenYears
			left, thinned := whole, ""
			if s.thinned > 0 {
				left = whole * s.thinned
				thinned = fmt.Sprintf("%.1f GB", left/1e9)
			}
			c.whole, c.thinned = c.whole+whole, c.thinned+left
			digits := 0
			if daily < 10 {
				digits = 2
			}
			c.table.Addf("%s | `%s` | %s | %.0f | %.*f | %.1f GB | %s", s.name, tables[i], s.source, each, digits, daily, whole/1e9, thinned)
		}
	}
	return nil
}

// copied is the bytes and times of a backup and its restore.
type copied struct {
	database, file  float64
	backup, restore time.Duration
}

func (c *capacityBench) backUp(ctx context.Context) (result copied, err error) {
	err = c.store.Pool().QueryRow(ctx, `SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables`).Scan(&result.database)
	if err != nil {
		return result, err
	}
	path := filepath.Join(c.scratch, "meritcast.backup")
	if result.backup, err = timeCommand(c.command(ctx, c.url, "backup", path)); err != nil {
		return result, err
	}
	file, err := os.Stat(path)
	if err != nil {
		return result, err
	}
	result.file = float64(file.Size())
	_, err = c.onCluster(ctx, func(empty importBench, ctx context.Context) (_ report.Table, err error) {
		result.restore, err = timeCommand(c.command(ctx, empty.url, "restore", path))
		return nil, err
	})
	return result, err
}
