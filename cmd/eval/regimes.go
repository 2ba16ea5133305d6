package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/regime"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/report"
)

// publishedRegimes is Table 7 of Becker, Hurn and Pavlov (2007): the extended model and the
// naive rule, each after a stressed and after a benign day.
//
// The table heads its columns density, $65 and $100, but they hold 36, 20 and 74 high days, and there
// cannot be more above $100 than above $65. The data has 37 above $65 and 22 above $100, hence this order.
var publishedRegimes = []struct {
	name         string
	criterion    regime.Criterion
	model, naive [2]regime.Matrix
}{
	{"Above $65", regime.AboveElevated, matrices(15, 3, 26, 17, 3, 15, 8, 794), matrices(15, 3, 35, 8, 0, 18, 0, 802)},
	{"Above $100", regime.AboveThreshold, matrices(8, 2, 33, 18, 3, 7, 8, 802), matrices(8, 2, 42, 9, 0, 10, 0, 810)},
	{"By density", regime.ByDensity, matrices(20, 5, 21, 15, 6, 43, 5, 766), matrices(22, 3, 28, 8, 0, 49, 0, 771)},
}

func matrices(counts ...int) (both [2]regime.Matrix) {
	for i := range both {
		both[i] = regime.Matrix{Hits: counts[4*i], Misses: counts[4*i+1], FalseAlarms: counts[4*i+2], Quiet: counts[4*i+3]}
	}
	return both
}

// regimes repeats the paper's hold-out: weekly fits on up to 1,514 days, each judged on the week that follows.
func regimes(ctx context.Context, folder string) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(folder, "QLD1", "200001", "200506")
	if err != nil {
		return nil, err
	}
	history, err := dataset.Preset(ctx, "QLD1", append(paths, filepath.Join(folder, "weather", "temperature_QLD1_half-hourly.csv")))
	if err != nil {
		return nil, err
	}
	baseline, err := holdOut(ctx, history, "baseline")
	if err != nil {
		return nil, err
	}
	extended, err := holdOut(ctx, history, "extended")
	if err != nil {
		return nil, err
	}
	table := report.New("High day | Predictor | After a stressed day: hits | misses | false alarms | quiet | After a benign day: hits | misses | false alarms | quiet")
	for _, published := range publishedRegimes {
		add := func(name string, both [2]regime.Matrix) {
			row := published.name + " | " + name
			for _, m := range both {
				row += fmt.Sprintf(" | %d | %d | %d | %d", m.Hits, m.Misses, m.FalseAlarms, m.Quiet)
			}
			table.Addf("%s", row)
		}
		tally := func(verdicts []regime.Verdict, rule regime.Rule) [2]regime.Matrix {
			return [2]regime.Matrix{regime.Tally(verdicts, rule, published.criterion, true), regime.Tally(verdicts, rule, published.criterion, false)}
		}
		add("Extended", tally(extended, regime.ByModel))
		add("Extended, published", published.model)
		add("Naive rule", tally(extended, regime.ByNaiveRule))
		add("Naive rule, published", published.naive)
		add("Baseline", tally(baseline, regime.ByModel))
	}
	return table, nil
}

func holdOut(ctx context.Context, history *market.History, variant string) ([]regime.Verdict, error) {
	const week = 7 * market.Day
	params := fmt.Appendf(nil, `{"variant": %q, "window_days": 1514, "threshold": 100, "break_date": "2001-02-18", "shrinkage": 0}`, variant)
	task, err := forecast.NewTask(regime.Switching, forecast.Price, forecast.DefaultStep, params)
	if err != nil {
		return nil, err
	}
	from, to := time.Date(2003, time.January, 30, 0, 0, 0, 0, market.NEMTime), time.Date(2005, time.July, 1, 0, 0, 0, 0, market.NEMTime)
	weeks := make([][]regime.Verdict, (to.Sub(from)+week-1)/week)
	err = parallel.For(len(weeks), func(k int) error {
		cutoff := from.Add(time.Duration(k) * week)
		fit, err := task.Fit(ctx, history.AsOf(cutoff), nil, nil)
		if err != nil {
			return err
		}
		if !fit.Diagnostics.Converged {
			return fmt.Errorf("the %s fit at %s did not converge", variant, cutoff.Format(time.DateOnly))
		}
		weeks[k], err = regime.Judge(fit, history.AsOf(to).Rewind(cutoff.Add(week)), task.Step, cutoff)
		return err
	})
	return slices.Concat(weeks...), err
}
