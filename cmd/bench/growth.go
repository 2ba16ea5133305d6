package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/report"
	"github.com/meritcast/meritcast/internal/simulate"
)

// simulatedEnd is a day after a cut-off of auto's, so that the hours that follow need no new fit.
var simulatedEnd = time.Date(2025, time.May, 2, 0, 0, 0, 0, market.NEMTime)

const simulatedForecast = "/v1/forecast/price?region=BENCH"

// addSimulated stores the simulated market's prices and demand as the region BENCH.
func addSimulated(url string, from, to time.Time) error {
	north, text := simulate.Markets()[0], []byte("time,price,demand\n")
	for start := from; start.Before(to); start = start.Add(simulate.Step) {
		interval := north.At(start)
		text = fmt.Appendf(text, "%s,%v,%v\n", start.Format(time.RFC3339), interval.Price, interval.Demand)
	}
	return send(http.MethodPost, url+"/v1/imports?region=BENCH&step=5m", text, io.Discard)
}

// startSimulated makes the region BENCH, with so many days of history.
func startSimulated(url string, days int) error {
	settings := []byte(`{"timezone": "Australia/Brisbane", "currency": "AUD"}`)
	if err := send(http.MethodPut, url+"/v1/regions/BENCH", settings, io.Discard); err != nil {
		return err
	}
	return addSimulated(url, simulatedEnd.AddDate(0, 0, -days), simulatedEnd)
}

// growth compares a service that holds one year of simulated five-minute data with one that holds ten.
// Both run at once and take turns, so that the machine's moods hit them alike.
func (b bench) growth(ctx context.Context) (report.Table, error) {
	return b.install("Simulated history | One year | Ten years | Change", func(short installation, table *report.Table) error {
		_, err := b.install("", func(long installation, _ *report.Table) error {
			return compareGrowth(ctx, short, long, table)
		})
		return err
	})
}

func compareGrowth(ctx context.Context, short, long installation, table *report.Table) error {
	row := func(name, format string, figures [2]float64) {
		table.Addf("%s | "+format+" | "+format+" | %+.0f%%", name, figures[0], figures[1], 100*(figures[1]/figures[0]-1))
	}
	var (
		peaks, resident [2]float64
		err             error
	)
	measure := func(urls [2]string) error {
		for i, days := range []int{365, 3650} {
			if err := startSimulated(urls[i], days); err != nil {
				return err
			}
			// The load's fit would otherwise start during the timings.
			if err := errors.Join(fetch(urls[i]+simulatedForecast+"&wait=10m"), fetch(urls[i]+"/v1/forecast/load?region=BENCH&wait=10m"), awaitIdle(ctx, urls[i])); err != nil {
				return err
			}
		}
		if err := timeBoth(ctx, urls, row); err != nil {
			return err
		}
		for i, url := range urls {
			metrics, err := readMetrics(url)
			if err != nil {
				return err
			}
			resident[i] = metrics.sum("process_resident_memory_bytes")
		}
		return nil
	}
	peaks[0], err = short.serve(func(shortURL string) (err error) {
		peaks[1], err = long.serve(func(longURL string) error { return measure([2]string{shortURL, longURL}) })
		return err
	})
	row("Resident memory after these", "%.0f MB", [2]float64{resident[0] / 1e6, resident[1] / 1e6})
	row("Peak memory, during the fits", "%.0f MB", [2]float64{peaks[0] / 1e6, peaks[1] / 1e6})
	return err
}

func timeBoth(ctx context.Context, urls [2]string, row func(name, format string, figures [2]float64)) error {
	compute := [2]func() error{afresh(urls[0] + simulatedForecast), afresh(urls[1] + simulatedForecast)}
	took := func(work func() error) (time.Duration, error) {
		began := time.Now()
		err := work()
		return time.Since(began), err
	}
	for _, work := range []struct {
		name   string
		rounds int
		time   func(site, round int) (time.Duration, error)
	}{
		{"The first forecast after an import", 51, func(site, round int) (time.Duration, error) {
			from := simulatedEnd.Add(time.Duration(round) * simulate.Step)
			if err := addSimulated(urls[site], from, from.Add(simulate.Step)); err != nil {
				return 0, err
			}
			return took(compute[site])
		}},
		{"A forecast computed afresh", 501, func(site, _ int) (time.Duration, error) { return took(compute[site]) }},
		{"A warm forecast, under wrk", 5, func(site, _ int) (time.Duration, error) {
			t, err := runWrk(ctx, urls[site]+simulatedForecast, 2*time.Second)
			if t.errors > 0 {
				err = errors.New("wrk saw errors")
			}
			return t.median, err
		}},
	} {
		var times [2][]float64
		for round := range work.rounds {
			for site := range urls {
				taken, err := work.time(site, round)
				if err != nil {
					return err
				}
				times[site] = append(times[site], milliseconds(taken))
			}
		}
		row(work.name+": median", "%.2f ms", [2]float64{median(times[0]), median(times[1])})
	}
	return nil
}

func median(values []float64) float64 {
	return stats.Quantile(slices.Sorted(slices.Values(values)), 0.5)
}
