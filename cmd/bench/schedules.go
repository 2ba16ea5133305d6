package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/schedule/scheduletest"
)

//go:embed schedules.py
var schedulesScript string

// solves sums up the solving of several problems.
type solves struct {
	count, optimal int
	total, worst   time.Duration
	gap            float64 // The widest.
}

// add times all of a solve, with its baseline and its check.
func (s *solves) add(ctx context.Context, p schedule.Problem, options schedule.Options) (*schedule.Plan, error) {
	began := time.Now()
	plan, err := schedule.Solve(ctx, p, options)
	if err != nil {
		return nil, fmt.Errorf("%s from %s: %w", p.Site.Name, p.Start.Format(time.DateOnly), err)
	}
	s.took(time.Since(began))
	if s.gap = max(s.gap, plan.Gap); plan.Status == schedule.Optimal {
		s.optimal++
	}
	return plan, nil
}

func (s *solves) took(d time.Duration) {
	s.count, s.total, s.worst = s.count+1, s.total+d, max(s.worst, d)
}

func (s solves) times() string {
	return fmt.Sprintf("%.2f s | %.0f ms", s.total.Seconds(), milliseconds(s.worst))
}

func (s solves) String() string {
	return fmt.Sprintf("%d | %d | %.3f%% | %s", s.count, s.optimal, 100*s.gap, s.times())
}

// schedules solves the reference days beside HiGHS, the same sites on every day of QLD1's 2024, and two large cases.
func (b bench) schedules(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "202401", "202412")
	if err != nil {
		return nil, err
	}
	queensland, err := dataset.Preset(ctx, "QLD1", paths)
	if err != nil {
		return nil, err
	}
	ontario, err := dataset.Preset(ctx, "ON", []string{filepath.Join(b.folder, "ontario", "PUB_PriceHOEPPredispOR_2004.csv")})
	if err != nil {
		return nil, err
	}
	days, err := scheduletest.ReadDays(filepath.Join(b.folder, "..", "reference"), map[string]*market.History{"QLD1": queensland, "ON": ontario})
	if err != nil {
		return nil, err
	}
	table := report.New("Case | Problems | Optimal | Widest gap | Total | Worst | HiGHS total | HiGHS worst | Peak memory")
	if err := besideHiGHS(ctx, &table, days); err != nil {
		return nil, err
	}
	first := time.Date(2024, time.January, 1, 0, 0, 0, 0, queensland.Region().Zone)
	for _, day := range slices.CompactFunc(days, func(a, b scheduletest.Day) bool { return a.Name == b.Name }) {
		var year solves
		for i := range 366 {
			if _, err := year.add(ctx, scheduletest.On(day.Site, queensland, first.AddDate(0, 0, i), 1, day.Step), schedule.Options{}); err != nil {
				return nil, err
			}
		}
		table.Addf("`%s`, QLD1's 2024 | %v | | | ", day.Name, year)
	}
	return table, largeSchedules(ctx, &table, queensland, first)
}

// besideHiGHS gives HiGHS the problems as they are exported, so it has the same formulation.
func besideHiGHS(ctx context.Context, table *report.Table, days []scheduletest.Day) error {
	var texts []string
	for _, day := range days {
		var text strings.Builder
		if err := schedule.WriteLP(&text, day.Problem); err != nil {
			return err
		}
		texts = append(texts, text.String())
	}
	peer, err := runPython(ctx, schedulesScript, runtime.NumCPU(), texts)
	if err != nil {
		return err
	}
	var own, theirs, allOwn, allTheirs solves
	for i, day := range days {
		plan, err := own.add(ctx, day.Problem, schedule.Options{})
		if err != nil {
			return err
		}
		seconds, cost := peer.Predictions[i][0], peer.Predictions[i][1]
		// The reference costs are rounded to cents.
		if margin := max(1e-4*math.Abs(day.Cost), 0.05) + 0.005; math.Abs(plan.Cost-day.Cost) > margin || math.Abs(cost-day.Cost) > margin {
			return fmt.Errorf("%s from %s costs %.2f, and by HiGHS %.2f, but should cost %.2f", day.Name, day.Start, plan.Cost, cost, day.Cost)
		}
		theirs.took(time.Duration(seconds * float64(time.Second)))
		if i+1 == len(days) || days[i+1].Name != day.Name {
			table.Addf("`%s`, reference days | %v | %s | ", day.Name, own, theirs.times())
			allOwn, allTheirs, own, theirs = allOwn.with(own), allTheirs.with(theirs), solves{}, solves{}
		}
	}
	table.Addf("All reference days (SciPy %s) | %v | %s | ", peer.Version, allOwn, allTheirs.times())
	return nil
}

func (s solves) with(other solves) solves {
	return solves{s.count + other.count, s.optimal + other.optimal, s.total + other.total, max(s.worst, other.worst), max(s.gap, other.gap)}
}

// largeSchedules solves two of the example sites to a gap of 0.1%, from the first of each month.
func largeSchedules(ctx context.Context, table *report.Table, history *market.History, first time.Time) error {
	for _, large := range []struct {
		name string
		days int
		step time.Duration
	}{{"battery", 7, 5 * time.Minute}, {"industrial-park", 2, 30 * time.Minute}} {
		s, err := scheduletest.ReadSite(filepath.Join("examples", "sites", large.name+".json"))
		if err != nil {
			return err
		}
		var months solves
		peak := watchMemory()
		for month := 0; month < 12 && err == nil; month++ {
			_, err = months.add(ctx, scheduletest.On(s, history, first.AddDate(0, month, 0), large.days, large.step), schedule.Options{Gap: 1e-3})
		}
		table.Addf("Example `%s`, %d days at %s | %v | | | %.0f MB", large.name, large.days, market.FormatDuration(large.step), months, peak()/1e6)
		if err != nil {
			return err
		}
	}
	return nil
}
