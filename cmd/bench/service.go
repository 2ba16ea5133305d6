package main

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/report"
)

// service times the built binary on a fresh cluster with 28 months of Queensland's five-minute data.
func (b bench) service(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "202301", "202504")
	if err != nil {
		return nil, err
	}
	return b.install("Work | Measured", func(site installation, table *report.Table) error {
		began := time.Now()
		if err := site.importFiles(paths); err != nil {
			return err
		}
		table.Addf("Create the cluster and import %d monthly files | %.1f s", len(paths), time.Since(began).Seconds())

		// The clock starts with the service, which begins the fit without being asked.
		began = time.Now()
		peak, err := site.serve(func(url string) error { return timeRequests(ctx, url, began, table) })
		table.Addf("The service's peak memory, without PostgreSQL | %.0f MB", peak/1e6)
		return err
	})
}

func timeRequests(ctx context.Context, url string, began time.Time, table *report.Table) error {
	api, err := client.NewClientWithResponses(url)
	if err != nil {
		return err
	}
	if err := awaitAuto(ctx, api, "QLD1"); err != nil {
		return err
	}
	table.Addf("Start, and give the first `auto` forecast | %.1f s", time.Since(began).Seconds())

	if err := awaitIdle(ctx, url); err != nil {
		return err
	}
	for _, horizon := range []string{"24h", "7d"} {
		times, err := timings(1000, afresh(url+servedForecast+"&horizon="+horizon))
		if err != nil {
			return err
		}
		table.Addf("Compute a forecast for %s: median, 99th percentile | %.2f ms, %.2f ms", horizon, milliseconds(times[500]), milliseconds(times[990]))
	}

	began = time.Now()
	if _, err := runBacktest(ctx, api, client.BacktestRequest{Region: "QLD1", From: "2024-05-01", To: "2025-04-30"}); err != nil {
		return err
	}
	table.Addf("Backtest `auto`, `naive` and `history` a day ahead for a year | %.0f s", time.Since(began).Seconds())
	return nil
}
