package main

import (
	"context"
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/constraints"
	"github.com/meritcast/meritcast/internal/analysis/volatility"
	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/report"
)

// studies times the constraints study and volatility on Queensland's 2024, from memory.
func (b bench) studies(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "202401", "202412")
	if err != nil {
		return nil, err
	}
	history, err := dataset.Preset(ctx, "QLD1", paths)
	if err != nil {
		return nil, err
	}
	start := time.Date(2024, time.January, 1, 0, 0, 0, 0, market.NEMTime)
	year := market.Span{From: start, To: start.AddDate(1, 0, 0)}
	table := report.New("Study | Time | Peak memory")

	began, peak := time.Now(), watchMemory()
	measured, _ := volatility.Measure(history, year, volatility.Log)
	table.Addf("Volatility of %d hours | %.0f ms | %.0f MB", measured.Hours, milliseconds(time.Since(began)), peak()/1e6)

	intervals := constraints.NewIntervals(history, year)
	simulateSupply(intervals)
	began, peak = time.Now(), watchMemory()
	result, err := constraints.Run(ctx, intervals, constraints.Options{Levels: constraints.DefaultLevels(), Draws: constraints.DefaultDraws}, func(float64) {})
	table.Addf("Constraints on %d intervals, %d draws at %d levels | %.1f s | %.0f MB", result.Observations, result.Draws, len(result.Levels), time.Since(began).Seconds(), peak()/1e6)
	return table, err
}

// simulateSupply stands in for flows and bids. An hour is the likelier to be constrained the dearer it begins, and offers tend to fall as the price rises.
func simulateSupply(in constraints.Intervals) {
	const perHour = int(time.Hour / market.DispatchStep)
	for i := 1; i < len(in.Price.Values); i++ {
		chance := stats.Logistic(in.Price.Values[i-i%perHour]/100 - 3)
		in.Headroom.Values[i] = max(1000*(stats.Uniform(1, uint64(i/perHour))-chance), 0)
		in.OfferedBefore.Values[i] = 0
		in.Offered.Values[i] = math.Round(200*stats.Uniform(2, uint64(i)) - 100 - 5*math.Asinh(in.Price.Values[i]-in.Price.Values[i-1]))
	}
}
