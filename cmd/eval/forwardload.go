package main

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast/forward"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
)

// forwardScores sums over the half-hours of one year ahead.
type forwardScores struct {
	count, curveError, naiveError float64
	above                         [3]float64 // The 10%, 50% and 90% POE levels.
}

// forwardLoad scores curves from stored demand alone, made at the start of each quarter.
func forwardLoad(ctx context.Context, folder string) (report.Table, error) {
	table := report.New("Region | Origins | Year ahead | Half-hours | Above 10% POE | 50% POE | 90% POE | MAPE | Same week a year before")
	for _, p := range []struct {
		region, firstMonth, lastMonth string
		year, origins                 int
	}{
		{"QLD1", "200901", "201512", 2012, 9},
		{"NSW1", "200901", "201512", 2012, 9},
		{"NSW1", "202001", "202306", 2021, 6},
		{"QLD1", "202301", "202504", 2024, 2},
	} {
		paths, err := dataset.MonthlyFiles(folder, p.region, p.firstMonth, p.lastMonth)
		if err != nil {
			return nil, err
		}
		history, err := dataset.Preset(ctx, p.region, paths)
		if err != nil {
			return nil, err
		}
		origin := func(k int) time.Time { return time.Date(p.year, time.Month(1+3*k), 1, 0, 0, 0, 0, market.NEMTime) }
		var years [2]forwardScores
		for k := range p.origins {
			if err := scoreForwardLoad(history, origin(k), &years); err != nil {
				return nil, err
			}
		}
		for year, s := range years {
			percent := func(sum float64) float64 { return 100 * sum / s.count }
			table.Addf("%s | %s to %s | %d | %.0f | %.1f | %.1f | %.1f | %.2f | %.2f", p.region, origin(0).Format("2006-01"), origin(p.origins-1).Format("2006-01"), year+1,
				s.count, percent(s.above[0]), percent(s.above[1]), percent(s.above[2]), percent(s.curveError), percent(s.naiveError))
		}
	}
	return table, nil
}

func scoreForwardLoad(history *market.History, origin time.Time, years *[2]forwardScores) error {
	const weeksYear = 364 * market.Day
	view := history.AsOf(origin)
	curve, err := forward.Build(view, view, 0, 0)
	if err != nil {
		return fmt.Errorf("at %s: %w", origin.Format(time.DateOnly), err)
	}
	lastYear, anniversary := view.Past(market.Demand, curve.Step, weeksYear), origin.AddDate(1, 0, 0)
	for i, actual := range history.Series(market.Demand, curve.Step, curve.Span()).Values {
		// Beyond a year ahead, the latest such week that was known is two years before.
		naive := lastYear.Values[i%len(lastYear.Values)]
		if math.IsNaN(actual + naive) {
			continue
		}
		s, interval := &years[0], curve.Intervals[i]
		if !curve.Start(i).Before(anniversary) {
			s = &years[1]
		}
		s.count++
		s.curveError += math.Abs(interval.Mean()/actual - 1)
		s.naiveError += math.Abs(naive/actual - 1)
		for l, level := range []float64{0.9, 0.5, 0.1} {
			if actual > interval.Quantile(level) {
				s.above[l]++
			}
		}
	}
	return nil
}
