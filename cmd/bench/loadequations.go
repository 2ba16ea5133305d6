package main

import (
	"context"
	_ "embed"
	"path/filepath"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load/equations"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
)

//go:embed loadequations.py
var loadEquationsScript string

// loadEquations fits the thesis's equation 3.4 to three years of Queensland's load, and forecasts a day.
func (b bench) loadEquations(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "201004", "201306")
	if err != nil {
		return nil, err
	}
	history, err := dataset.Preset(ctx, "QLD1", append(paths, filepath.Join(b.folder, "weather", "temperature_QLD1_half-hourly.csv")))
	if err != nil {
		return nil, err
	}
	const step = 30 * time.Minute
	task, err := forecast.NewTask(equations.Spec, forecast.Load, step, nil)
	if err != nil {
		return nil, err
	}
	region, method := history.Region(), equations.Default()
	method.Link, method.Correction, method.Knots = "observed", false, []float64{9, 15, 20, 22, 26, 30}
	origin := time.Date(2013, time.June, 20, 0, 0, 0, 0, region.Zone)
	view, span := history.AsOf(origin, market.Temperature), market.Span{From: origin.AddDate(0, 0, -method.TrainingDays), To: origin.AddDate(0, 0, 1)}
	input := struct {
		First             string
		Holidays          []bool
		Load, Temperature []float64
	}{First: span.From.Format(time.DateOnly), Load: history.Series(market.Demand, step, span).Values, Temperature: history.Series(market.Temperature, step, span).Values}
	for day := span.From; day.Before(span.To); day = day.AddDate(0, 0, 1) {
		input.Holidays = append(input.Holidays, region.IsHoliday(day))
	}

	table := report.New("Cores | Whole fit | Equations and forecast | scikit-learn | Its version | Times as fast | Mean difference in the forecasts")
	for _, cores := range coreCounts() {
		peer, err := runPython(ctx, loadEquationsScript, cores, input)
		if err != nil {
			return nil, err
		}
		whole, err := medianSeconds(cores, 11, func() error {
			_, err := task.Fit(ctx, view, nil, nil)
			return err
		})
		if err != nil {
			return nil, err
		}
		var points point.Points
		own, err := medianSeconds(cores, 11, func() error {
			estimate, _, err := method.Estimate(ctx, forecast.Training{View: view, Series: market.Demand, Step: step})
			if err == nil {
				points, err = method.Points(ctx, estimate, forecast.Question{View: view, Series: market.Demand, Step: step, Count: 48})
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		table.Addf("%d | %.0f ms | %.0f ms | %.0f ms | %s | %.0f | %.1f MW", cores, 1000*whole, 1000*own, 1000*peer.Seconds, peer.Version,
			peer.Seconds/own, floats.Distance(points.Values, peer.Predictions[0], 1)/48)
	}
	return table, nil
}
