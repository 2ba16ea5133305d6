package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/forecast/joint"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
	"github.com/meritcast/meritcast/internal/simulate"
)

func june2017(ctx context.Context, folder string) ([]*market.History, error) {
	return dataset.NEM(ctx, folder, "201706", "201706", filepath.Join(folder, "aemo-reports", "original", "PUBLIC_DVD_TRADINGINTERCONNECT_201706010000.zip"))
}

// fitJoint fits a model of package joint at the view's instant.
func fitJoint(ctx context.Context, spec *forecast.Spec, params string, step time.Duration, view market.View) (*joint.Fit, error) {
	task, err := forecast.NewTask(spec, forecast.Price, step, []byte(params))
	if err != nil {
		return nil, err
	}
	fit, err := task.Fit(ctx, view, nil, nil)
	if err != nil {
		return nil, err
	}
	predictor, err := task.Model.Load(fit.Format, fit.State)
	if err != nil {
		return nil, err
	}
	return predictor.(*joint.Fit), nil
}

// supplyCurves fits the 25 regressions to June 2017.
func supplyCurves(ctx context.Context, folder string) (report.Table, error) {
	histories, err := june2017(ctx, folder)
	if err != nil {
		return nil, err
	}
	fit, err := fitJoint(ctx, joint.Fundamental, "", forecast.DefaultStep, histories[0].AsOf(time.Date(2017, time.July, 1, 0, 0, 0, 0, market.NEMTime)))
	if err != nil {
		return nil, err
	}
	table := report.New("Supply of | Converged | Highest R-hat | Least effective size | Curves that never fall | Supply (MW) | Own price over that range | Its weights: baseline, low, high")
	rises := func(bands []joint.Band) int {
		if slices.IsSortedFunc(bands, func(a, b joint.Band) int { return cmp.Compare(a.Mean, b.Mean) }) {
			return 1
		}
		return 0
	}
	for i, member := range fit.Members {
		converged, curves, rising, rHat, size := 0, 0, 0, 0.0, math.Inf(1)
		for _, r := range member.Supply.Regressions {
			if curves, rising, rHat, size = curves+1+len(r.Costs), rising+rises(r.Prices), max(rHat, r.RHat), min(size, r.EffectiveSize); r.Converged {
				converged++
			}
			for _, cost := range r.Costs {
				rising += rises(cost.Amounts)
			}
		}
		own := member.Supply.Regressions[i]
		table.Addf("%s | %d of %d | %.3f | %.0f | %d of %d | %.0f to %.0f | %.0f to %.0f | %.2f, %.2f, %.2f", fit.Regions[i], converged, len(fit.Regions), rHat, size, rising, curves,
			member.Supply.Least, member.Supply.Most, fit.Scale.Expand(own.Prices[0].Mean), fit.Scale.Expand(own.Prices[len(own.Prices)-1].Mean),
			own.Mixture[0].Weight.Mean, own.Mixture[1].Weight.Mean, own.Mixture[2].Weight.Mean)
	}
	return table, nil
}

// fundamentals backtests the joint models a day ahead, on the simulated market and on the second half of June 2017.
func fundamentals(ctx context.Context, folder string) (report.Table, error) {
	nem, err := june2017(ctx, folder)
	if err != nil {
		return nil, err
	}
	days := func(year int, month time.Month, day, count int) market.Span {
		from := time.Date(year, month, day, 0, 0, 0, 0, market.NEMTime)
		return market.Span{From: from, To: from.AddDate(0, 0, count)}
	}
	var simulated []*market.History
	for _, m := range simulate.Markets() {
		simulated = append(simulated, m.History(days(2024, time.April, 1, 460)))
	}
	table := report.New("Market | Model | Load and flows | MAE | Relative to `naive` | Pinball | Coverage error")
	for _, m := range []struct {
		name      string
		histories []*market.History
		origins   market.Span
		refitDays int
	}{
		{"Simulated", simulated, days(2025, time.April, 10, 56), 28},
		{"NEM, June 2017", nem, days(2017, time.June, 15, 14), 7},
	} {
		scores := map[string][]backtest.Scores{}
		var rows []string
		for _, history := range m.histories {
			plan := backtest.Plan{Region: history.Region(), Origins: m.origins, Every: market.Day, Horizon: market.Day, RefitDays: m.refitDays}
			plan.Readout = forecast.Readout{Levels: standardLevels, Threshold: *plan.Region.SpikeThreshold}
			for _, spec := range []*forecast.Spec{joint.Fundamental, joint.CopulaFundamental, joint.Copula, baseline.Naive} {
				model := sharedFits{Model: spec.New(), scope: plan.Region.ID + spec.Name}
				plan.Tasks = append(plan.Tasks, forecast.Task{Spec: spec, Model: model, Target: forecast.Price, Step: forecast.DefaultStep})
			}
			for _, known := range []string{"Forecast", "In hindsight"} {
				result, err := backtest.Run(ctx, history, plan, backtest.Observer{})
				if err != nil {
					return nil, err
				}
				for k, model := range result.Models {
					row := fmt.Sprintf("`%s` | %s", model.Name, known)
					if !slices.Contains(plan.Tasks[k].Spec.Needs, market.NetworkFlows) {
						row = fmt.Sprintf("`%s` | Unused", model.Name)
					}
					if scores[row] == nil {
						rows = append(rows, row)
					}
					scores[row] = append(scores[row], model.Overall)
				}
				plan.Tasks, plan.Hindsight = plan.Tasks[:2], []string{market.Demand, market.NetworkFlows}
			}
		}
		for _, row := range rows {
			mean := func(figure func(backtest.Scores) float64) (mean float64) {
				for _, s := range scores[row] {
					mean += figure(s) / float64(len(scores[row]))
				}
				return mean
			}
			table.Addf("%s | %s | %.2f | %.2f | %.2f | %.1f", m.name, row, mean(func(s backtest.Scores) float64 { return s.MAE }),
				mean(func(s backtest.Scores) float64 { return *s.RelativeMAE }), mean(func(s backtest.Scores) float64 { return s.Pinball }),
				mean(func(s backtest.Scores) float64 { return coverageError(s, standardLevels) }))
		}
	}
	return table, nil
}
