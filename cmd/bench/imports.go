package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/launch"
	"github.com/meritcast/meritcast/internal/report"
	"github.com/meritcast/meritcast/internal/store/postgres"
)

// importCase is files to import, which all hold one table, with that table's key.
type importCase struct {
	name, pattern, key string
	before             []string // Imported first, and not timed.
}

const (
	rebuilt   = "aemo-reports/rebuilt/*"
	bidPrices = rebuilt + "BIDDAYOFFER_D*"
	units     = rebuilt + "DUDETAILSUMMARY*"
	bidKey    = "interval_datetime, duid, bidtype, direction"
)

var importCases = []importCase{
	{name: "Monthly price and demand, 28 files", pattern: "nem/QLD1/*_202[345]*", key: "region, settlementdate"},
	{name: "Dispatch prices", pattern: rebuilt + "_DISPATCHPRICE*", key: "settlementdate, regionid, intervention"},
	{name: "Demand and availability", pattern: rebuilt + "DISPATCHREGIONSUM*", key: "settlementdate, regionid, intervention"},
	{name: "Flows", pattern: "aemo-reports/filtered/*DISPATCHINTERCONNECTORRES*", key: "settlementdate, interconnectorid, intervention"},
	{name: "Pre-dispatch prices", pattern: rebuilt + "PREDISPATCHPRICE*", key: "predispatchseqno, datetime, regionid, intervention"},
	{name: "A week of bids", pattern: rebuilt + "BIDPEROFFER_D#FILE01*", key: bidKey, before: []string{bidPrices, units}},
	{name: "January 2025's bids", pattern: rebuilt + "BIDPEROFFER_D*", key: bidKey, before: []string{bidPrices, units}},
}

// importBench is a cluster, which each run starts empty.
type importBench struct {
	bench
	scratch, url string
}

// onCluster runs a benchmark on a new cluster, and removes that afterwards.
func (b bench) onCluster(ctx context.Context, run func(importBench, context.Context) (report.Table, error)) (table report.Table, err error) {
	scratch, err := os.MkdirTemp("", "meritcast-bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	cluster, err := postgres.Open(ctx, postgres.Config{Dir: scratch, Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, cluster.Close()) }()
	return run(importBench{bench: b, scratch: scratch, url: cluster.URL()}, ctx)
}

// imports times `meritcast import` against psql's \copy of the same rows.
func (b bench) imports(ctx context.Context) (report.Table, error) {
	return b.onCluster(ctx, importBench.measureAll)
}

func (b importBench) measureAll(ctx context.Context) (report.Table, error) {
	table := report.New("Files | Rows | meritcast | `\\copy` | Ratio | Peak memory")
	for _, c := range importCases {
		if err := b.measure(ctx, c, &table); err != nil {
			return nil, fmt.Errorf("%s: %w", c.name, err)
		}
	}
	return table, nil
}

func (b importBench) measure(ctx context.Context, c importCase, table *report.Table) error {
	paths, err := b.find(c.pattern)
	if err != nil {
		return err
	}
	// Every case starts with a small file, so that the schema is there before the clock starts.
	before, err := b.find(append(c.before, "aemo-reports/filtered/*_INTERCONNECTOR_*")...)
	if err != nil {
		return err
	}
	peer, err := writePeerFiles(b.scratch, paths, c.key)
	if err != nil {
		return err
	}
	const runs = 5
	var (
		ours, theirs []time.Duration
		peak         float64
	)
	for range runs {
		if _, err := b.psql(ctx, `DROP SCHEMA public CASCADE; CREATE SCHEMA public; `+peer.create); err != nil {
			return err
		}
		if _, _, err := b.importFiles(ctx, before); err != nil {
			return err
		}
		took, memory, err := b.importFiles(ctx, paths)
		if err != nil {
			return err
		}
		copying, err := b.psql(ctx, peer.copies...)
		if err != nil {
			return err
		}
		ours, theirs, peak = append(ours, took), append(theirs, copying), max(peak, memory)
	}
	slices.Sort(ours)
	slices.Sort(theirs)
	own, other := ours[runs/2].Seconds(), theirs[runs/2].Seconds()
	table.Addf("%s | %d | %.2f s | %.2f s | %.2f | %.0f MB", c.name, peer.rows, own, other, own/other, peak/1e6)
	return nil
}

func (b bench) find(patterns ...string) (paths []string, err error) {
	for _, pattern := range patterns {
		found, _ := filepath.Glob(filepath.Join(b.folder, pattern))
		if len(found) == 0 {
			return nil, fmt.Errorf("the data folder has no %s", pattern)
		}
		paths = append(paths, found...)
	}
	return paths, nil
}

func (b importBench) command(ctx context.Context, url string, args ...string) *exec.Cmd {
	command := exec.CommandContext(ctx, b.binary, args...)
	command.Env = append(launch.Environment(b.scratch), "DATABASE_URL="+url)
	return command
}

func (b importBench) importFiles(ctx context.Context, paths []string) (took time.Duration, memory float64, err error) {
	command := b.command(ctx, b.url, append([]string{"import"}, paths...)...)
	if took, err = timeCommand(command); err != nil {
		return 0, 0, err
	}
	return took, peakMemory(command), nil
}

func (b importBench) psql(ctx context.Context, commands ...string) (time.Duration, error) {
	args := []string{"--no-psqlrc", "--set=ON_ERROR_STOP=1", b.url}
	for _, command := range commands {
		args = append(args, "--command", command)
	}
	return timeCommand(exec.CommandContext(ctx, "psql", args...))
}

func timeCommand(command *exec.Cmd) (time.Duration, error) {
	began := time.Now()
	if output, err := command.CombinedOutput(); err != nil {
		return 0, fmt.Errorf("%s: %w\n%s", filepath.Base(command.Path), err, strings.TrimSpace(string(output)))
	}
	return time.Since(began), nil
}
