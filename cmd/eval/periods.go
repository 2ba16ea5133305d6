package main

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/market"
)

// period is a region's test days, with the files from which the models get history.
type period struct {
	region, from, to string
	since            string   // The first month of AEMO's monthly files, if any are read.
	files            []string // Patterns of other files in the data folder.
	foreseen         bool     // It gets simulated weather forecasts.
	dayAhead         bool     // It is a market of the open day-ahead benchmark.
}

var (
	queensland = period{region: "QLD1", since: "2023-01", from: "2024-05-01", to: "2025-04-30"}
	southWales = period{region: "NSW1", since: "2020-01", from: "2022-07-01", to: "2023-06-27"}

	// No setting was chosen on these.
	elsewhere = []period{
		{region: "NSW1", since: "2025-01", from: "2025-03-01", to: "2025-12-31"},
		{region: "QLD1", since: "2013-01", from: "2015-01-01", to: "2015-12-31"},
		{region: "TAS1", since: "2009-01", from: "2010-07-01", to: "2011-06-30"},
	}
	shortHistories = []period{
		{region: "QLD1", since: "2025-01", from: "2025-01-15", to: "2025-02-28"},
		{region: "NSW1", since: "2025-06", from: "2025-06-15", to: "2025-07-31"},
		{region: "TAS1", since: "2017-03", from: "2017-03-15", to: "2017-04-30"},
	}
)

func (p period) String() string { return fmt.Sprintf("%s %s to %s", p.region, p.from, p.to) }

func (p period) load(ctx context.Context, folder string) (*market.History, error) {
	if p.dayAhead {
		return dataset.DayAhead(ctx, folder, p.region)
	}
	var paths []string
	if p.since != "" {
		month := func(date string) string { return strings.ReplaceAll(date, "-", "")[:len("YYYYMM")] }
		var err error
		if paths, err = dataset.MonthlyFiles(folder, p.region, month(p.since), month(p.to)); err != nil {
			return nil, err
		}
	}
	for _, pattern := range p.files {
		found, _ := filepath.Glob(filepath.Join(folder, pattern))
		if len(found) == 0 {
			return nil, fmt.Errorf("the data folder has no %s", pattern)
		}
		paths = append(paths, found...)
	}
	history, err := dataset.Preset(ctx, p.region, paths)
	if err != nil || !p.foreseen {
		return history, err
	}
	var span market.Span
	if span.From, err = history.Region().ParseTime("since", p.since+"-01"); err != nil {
		return nil, err
	}
	span.To, err = history.Region().ParseEnd("to", p.to)
	return withSimulatedForecasts(history, span), err
}
