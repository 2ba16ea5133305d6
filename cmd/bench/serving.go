package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/report"
)

const (
	servedForecast = "/v1/forecast/price?region=QLD1"
	burst          = 10 * time.Second
)

// serving loads the service with wrk, on a year of Queensland's five-minute data: idle, and then busy with backtests.
func (b bench) serving(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "202405", "202504")
	if err != nil {
		return nil, err
	}
	const columns = "Request | A second | Share of `/healthz` | Median | 99th percentile | Errors"
	return b.install(columns, func(site installation, table *report.Table) error {
		if err := site.importFiles(paths); err != nil {
			return err
		}
		_, err := site.serve(func(url string) error { return loadService(ctx, url, table) })
		return err
	})
}

func loadService(ctx context.Context, url string, table *report.Table) error {
	api, err := client.NewClientWithResponses(url)
	if err != nil {
		return err
	}
	if err := errors.Join(awaitAuto(ctx, api, "QLD1"), awaitIdle(ctx, url)); err != nil {
		return err
	}
	var healthy float64
	measure := func(name, path string, duration time.Duration, headers ...string) error {
		t, err := runWrk(ctx, url+path, duration, headers...)
		if path == "/healthz" {
			healthy = t.rate
		}
		table.Addf("%s | %.0f | %.2f | %.2f ms | %.1f ms | %d", name, t.rate, t.rate/healthy, milliseconds(t.median), milliseconds(t.p99), t.errors)
		return err
	}
	warm, err := http.Head(url + servedForecast)
	if err != nil {
		return err
	}
	if err := errors.Join(warm.Body.Close(), measure("`/healthz`", "/healthz", burst), measure("A warm forecast", servedForecast, burst),
		measure("The same with `If-None-Match`", servedForecast, burst, "If-None-Match: "+warm.Header.Get("ETag"))); err != nil {
		return err
	}

	// A fit each day keeps every core busy for longer than wrk runs.
	request := client.BacktestRequest{Region: "QLD1", From: "2024-11-01", To: "2025-04-30", Refit: "1d"}
	for earlier, busy := range []string{"one backtest", "two backtests"} {
		if _, err := startBacktest(ctx, api, request); err != nil {
			return err
		}
		if err := measure("A warm forecast during "+busy, servedForecast, 3*burst); err != nil {
			return err
		}
		metrics, err := readMetrics(url)
		if err != nil {
			return err
		}
		if running := metrics.sum("meritcast_jobs", `"backtest"`, `"running"`); int(running) != earlier+1 {
			return fmt.Errorf("%v backtests were running when wrk ended, not %d", running, earlier+1)
		}
	}
	return nil
}
