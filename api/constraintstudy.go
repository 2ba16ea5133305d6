package api

import (
	"iter"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/analysis/constraints"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

var constraintTables = tabled[service.ConstraintStudy]{
	usual: "regressions", warnings: func(a service.ConstraintStudy) []market.Warning { return a.Warnings },
	tables: map[string]func(service.ConstraintStudy) iter.Seq[[]string]{
		"regressions": coefficientRows, "prices": statePriceRows, "tests": hypothesisRows, "value_at_risk": stateRiskRows,
	},
}

func (s *server) StudyConstraints(w http.ResponseWriter, r *http.Request, p contract.StudyConstraintsParams) {
	constraintTables.serve(s, w, r, p.Format, p.Table, func() (service.ConstraintStudy, *service.Job, error) {
		study, pending, err := s.service.StudyConstraints(r.Context(), service.ConstraintStudyRequest{
			ConstraintScope: service.ConstraintScope{Region: p.Region, From: p.From, To: p.To, Prefixes: p.Prefixes},
			Levels:          p.Quantiles, Draws: p.Draws, Seed: p.Seed, Wait: p.Wait, Job: p.Job,
		})
		if err == nil && pending == nil {
			w.Header().Set("Content-Location", r.URL.Path+"?job="+study.Job)
		}
		return study, pending, err
	})
}

func coefficientRows(result service.ConstraintStudy) iter.Seq[[]string] {
	rows := [][]string{strings.Split("method,level,term,estimate,standard_error,lower,upper", ",")}
	for _, r := range result.Regressions {
		for _, c := range r.Coefficients {
			rows = append(rows, []string{r.Method, numberCell(r.Level), c.Term, numberCell(&c.Estimate), numberCell(c.StandardError), numberCell(c.Lower), numberCell(c.Upper)})
		}
	}
	return slices.Values(rows)
}

func statePriceRows(result service.ConstraintStudy) iter.Seq[[]string] {
	header, levels := "state,intervals,mean,deviation,minimum,maximum", each(result.Levels, forecast.FormatNumber)
	for _, level := range levels {
		header += ",q" + level
	}
	return rowsOf(header, result.Prices, func(p constraints.Prices) []string {
		row := []string{p.State, strconv.Itoa(p.Intervals), numberCell(&p.Mean), numberCell(p.Deviation), numberCell(&p.Minimum), numberCell(&p.Maximum)}
		return append(row, each(levels, func(level string) string { return forecast.FormatNumber(p.Quantiles[level]) })...)
	})
}

func hypothesisRows(result service.ConstraintStudy) iter.Seq[[]string] {
	return rowsOf("hypothesis,term,statistic,critical_value,p_value,rejected", result.Tests, func(t constraints.Test) []string {
		return []string{t.Hypothesis, t.Term, numberCell(&t.Statistic), numberCell(&t.CriticalValue), numberCell(&t.PValue), strconv.FormatBool(t.Rejected)}
	})
}

func stateRiskRows(result service.ConstraintStudy) iter.Seq[[]string] {
	return rowsOf("state,method,level,price,lower,upper,intervals,exceedances,rate,coverage_p,independence_p", result.ValueAtRisk, func(v constraints.ValueAtRisk) []string {
		b := v.Backtest
		return []string{
			v.State, v.Method, numberCell(&v.Level), numberCell(v.Price), numberCell(v.Lower), numberCell(v.Upper),
			strconv.Itoa(b.Intervals), strconv.Itoa(b.Exceedances), numberCell(b.Rate), numberCell(b.CoverageP), numberCell(b.IndependenceP),
		}
	})
}

func (s *server) GetConstraintIntervals(w http.ResponseWriter, r *http.Request, p contract.GetConstraintIntervalsParams) {
	in, warnings, err := s.service.ConstraintIntervals(r.Context(), service.ConstraintScope{Region: p.Region, From: p.From, To: p.To, Prefixes: p.Prefixes})
	if err != nil {
		s.fail(w, r, err)
		return
	}
	flag := func(indicator float64) *bool {
		if math.IsNaN(indicator) {
			return nil
		}
		return new(indicator == 1)
	}
	body := contract.ConstraintIntervals{Region: in.Region.ID, Unit: in.Region.Unit(market.Price), Simulated: in.Region.Simulated, Warnings: warningsOf(warnings)}
	for i := 1; i < len(in.Price.Values); i++ {
		body.Intervals = append(body.Intervals, contract.ConstraintInterval{
			Start: in.Region.Local(in.Price.Time(i)), End: in.Region.Local(in.Price.Time(i + 1)), Price: forecast.Defined(in.Price.Values[i]),
			DemandChange: forecast.Defined(in.DemandChange(i)), OfferChange: forecast.Defined(in.OfferChange(i)),
			ImportLimited: flag(in.ImportLimited(i)), NetworkBinding: flag(in.Network.Values[i]), Constrained: flag(in.Constrained(i)),
		})
	}
	flagCell := func(holds *bool) string {
		if holds == nil {
			return ""
		}
		return strconv.FormatBool(*holds)
	}
	respondTable(s, w, r, p.Format, body, rowsOf("start,end,price,demand_change,offer_change,import_limited,network_binding,constrained", body.Intervals,
		func(i contract.ConstraintInterval) []string {
			return []string{
				timeCell(i.Start), timeCell(i.End), numberCell(i.Price), numberCell(i.DemandChange), numberCell(i.OfferChange),
				flagCell(i.ImportLimited), flagCell(i.NetworkBinding), flagCell(i.Constrained),
			}
		}), warnings, nil)
}
