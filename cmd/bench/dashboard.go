package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/launch/browser"
	"github.com/meritcast/meritcast/internal/report"
)

const pageLoads = 11

// untilDrawn gives the milliseconds from the start of the navigation to the frame after the picture is in place.
const untilDrawn = `new Promise(function look(resolve, reject) {
	const { state } = document.getElementById("stage").dataset;
	if (state === "loading") requestAnimationFrame(() => look(resolve, reject));
	else if (state === "ready") requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
	else reject(new Error(document.getElementById("trouble").innerText));
})`

// dashboard times whole loads of each view in headless Chromium, with the files in its cache and the fits made.
func (b bench) dashboard(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "202301", "202504")
	if err != nil {
		return nil, err
	}
	bids, err := b.find(units, bidPrices, rebuilt+"BIDPEROFFER_D*")
	if err != nil {
		return nil, err
	}
	return b.install("Page | First load | Warm: median | Warm: slowest", func(site installation, table *report.Table) error {
		if err := site.importFiles(append(paths, bids...)); err != nil {
			return err
		}
		_, err := site.serve(func(url string) error { return timePages(ctx, url, table) })
		return err
	})
}

// preparePages makes the fits and the backtest that the pages show, and returns the backtest's id.
func preparePages(ctx context.Context, url string) (string, error) {
	for _, route := range []string{"price", "load", "spike"} {
		if err := fetch(url + "/v1/forecast/" + route + "?region=QLD1&wait=10m"); err != nil {
			return "", err
		}
	}
	api, err := client.NewClientWithResponses(url)
	if err != nil {
		return "", err
	}
	id, err := runBacktest(ctx, api, client.BacktestRequest{Region: "QLD1", From: "2025-04-23", To: "2025-04-29"})
	if err != nil {
		return "", err
	}
	return id, awaitIdle(ctx, url)
}

func timePages(ctx context.Context, url string, table *report.Table) error {
	backtest, err := preparePages(ctx, url)
	if err != nil {
		return err
	}
	tab, stop, err := browser.Start(ctx)
	if err != nil {
		return err
	}
	defer stop()
	for _, page := range []string{
		"overview", "forecast", "forecast?horizon=7d", "accuracy/live", "accuracy/backtests?job=" + backtest, "accuracy/fits", "schedule", "risk",
		"market/offers", "market/spikes", "market/volatility", "data/coverage", "data/sync", "data/import",
	} {
		times := make([]float64, 1+pageLoads)
		for i := range times {
			if times[i], err = loadPage(tab, url+"/#/"+page); err != nil {
				return fmt.Errorf("%s: %w", page, err)
			}
		}
		warm := slices.Sorted(slices.Values(times[1:]))
		table.Addf("`%s` | %.0f ms | %.0f ms | %.0f ms", strings.ReplaceAll(page, backtest, "…"), times[0], warm[pageLoads/2], warm[pageLoads-1])
	}
	return nil
}

func loadPage(tab context.Context, address string) (float64, error) {
	tab, cancel := context.WithTimeout(tab, time.Minute)
	defer cancel()
	// A change after the # alone would load nothing.
	if err := chromedp.Do(tab, chromedp.Navigate("about:blank"), chromedp.Navigate(address)); err != nil {
		return 0, err
	}
	return chromedp.Run(tab, chromedp.Evaluate[float64](untilDrawn, chromedp.EvalAwaitPromise))
}
