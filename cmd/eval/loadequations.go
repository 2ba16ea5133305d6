package main

import (
	"context"
	"fmt"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/report"
)

// loadEquations repeats the comparisons of Li (2016, chapter 3), and takes the departures from it one by one.
func loadEquations(ctx context.Context, folder string) (report.Table, error) {
	const thesis = `"knots": [9, 15, 20, 22, 26, 30], "correction": false`
	entries := []struct{ label, model, published string }{
		{"`multi-equation` 3.4", "multi-equation", ""},
		{"3.3", `multi-equation {"equation": 3.3}`, ""},
		{"3.2", `multi-equation {"equation": 3.2}`, "1.56"},
		{"3.1", `multi-equation {"equation": 3.1}`, "2.24"},
		{"3.4, plain", `multi-equation {` + thesis + `}`, ""},
		{"3.4, plain, observed link", `multi-equation {"link": "observed", ` + thesis + `}`, "1.36"},
		{"3.3, plain", `multi-equation {"equation": 3.3, ` + thesis + `}`, "1.40"},
		{"`arima`", "arima", ""},
		{"`holt-winters`", "holt-winters", ""},
		{"`naive`", "naive", ""},
	}
	t := trial{target: forecast.Load, hindsight: []string{market.Temperature}, refitDays: 28}
	for _, entry := range entries {
		t.models = append(t.models, entry.model)
	}
	cells := make([]string, len(entries))
	for _, t.period = range []period{elevenYears, southWalesYears} {
		result, err := t.run(ctx, folder)
		if err != nil {
			return nil, err
		}
		for i, model := range result.Models {
			cells[i] += fmt.Sprintf(" | %.2f | %.1f | %.1f", *model.Overall.MAPE, model.Overall.Pinball, coverageError(model.Overall, standardLevels))
		}
	}
	table := report.New("Model | Published MAPE | QLD1: MAPE | Pinball | Coverage error | NSW1: MAPE | Pinball | Coverage error")
	for i, entry := range entries {
		table.Addf("%s | %s%s", entry.label, entry.published, cells[i])
	}
	return table, nil
}
