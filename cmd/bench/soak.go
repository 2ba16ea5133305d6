package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/meritcast/meritcast/internal/report"
)

const (
	soakStages    = 5
	soakStageTime = 2 * time.Minute
	// soakDays fills every window that a forecast reads, so that more history cannot pass for a leak.
	soakDays = 150
)

// soak keeps one service importing, fitting and forecasting for ten minutes. After each stage it lets the service rest, and reads what it holds.
func (b bench) soak(ctx context.Context) (report.Table, error) {
	const columns = "Minutes | Imports | Fits | Requests | Errors | Live heap | Resident | Goroutines | Open files | Database connections"
	return b.install(columns, func(site installation, table *report.Table) error {
		_, err := site.serve(func(url string) error {
			if err := startSimulated(url, soakDays); err != nil {
				return err
			}
			s := soaking{url: url}
			for stage := 1; stage <= soakStages; stage++ {
				if err := errors.Join(s.work(ctx), s.rest(ctx, time.Duration(stage)*soakStageTime, table)); err != nil {
					return err
				}
			}
			return nil
		})
		return err
	})
}

// soaking counts from the start of the soak.
type soaking struct {
	url                       string
	imports, requests, errors int
}

// work imports an hour each second, so that a week's cut-off passes every few minutes and lear's every 24 seconds.
func (s *soaking) work(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	end := time.Now().Add(soakStageTime)
	group.Go(func() error {
		t, err := runWrk(ctx, s.url+simulatedForecast+"&wait=0s", soakStageTime)
		s.requests, s.errors = s.requests+t.requests, s.errors+t.errors
		return err
	})
	group.Go(func() error {
		for tick := time.Tick(time.Second); time.Now().Before(end) && ctx.Err() == nil; <-tick {
			from := simulatedEnd.Add(time.Duration(s.imports) * time.Hour)
			if err := addSimulated(s.url, from, from.Add(time.Hour)); err != nil {
				return err
			}
			s.imports++
			for _, query := range []string{"price?model=lear", "price?format=csv&horizon=2d", "load?", "spike?"} {
				if err := fetch(fmt.Sprintf("%s/v1/forecast/%s&region=BENCH&wait=0s", s.url, query)); err != nil {
					return err
				}
			}
		}
		return nil
	})
	return group.Wait()
}

func (s *soaking) rest(ctx context.Context, after time.Duration, table *report.Table) error {
	if err := awaitIdle(ctx, s.url); err != nil {
		return err
	}
	// The garbage of computed forecasts brings on collections. The goal of the next is twice what the last left alive.
	var (
		goals   []float64
		metrics *scrape
	)
	for range 10 {
		_, err := timings(100, afresh(s.url+simulatedForecast+"&horizon=5m"))
		if err != nil {
			return err
		}
		if metrics, err = readMetrics(s.url); err != nil {
			return err
		}
		goals = append(goals, metrics.sum("go_memstats_next_gc_bytes"))
	}
	table.Addf("%.0f | %d | %.0f | %d | %.0f | %.0f MB | %.0f MB | %.0f | %.0f | %.0f",
		after.Minutes(), s.imports, metrics.sum("meritcast_jobs", `"fit"`, `"succeeded"`), s.requests, float64(s.errors)+metrics.sum("meritcast_jobs", `"failed"`),
		slices.Min(goals)/2e6, metrics.sum("process_resident_memory_bytes")/1e6,
		metrics.sum("go_goroutines"), metrics.sum("process_open_fds"), metrics.sum("meritcast_db_connections"))
	return nil
}
