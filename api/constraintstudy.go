package api

import (
	"cmp"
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

func (s *server) StudyConstraints(w http.ResponseWriter, r *http.Request, p contract.StudyConstraintsParams) {
	var job service.Job
	_, badFormat := wantsCSV(w, r, p.Format)
	rows, err := constraintTable(p.Table)
	if err = cmp.Or(badFormat, err); err == nil {
		job, err = s.constraintJob(r, p)
	}
	if err != nil || !job.State.Finished() {
		s.respondJob(w, r, http.StatusAccepted, job, err)
		return
	}
	w.Header().Del("Vary") // respondTable adds it again.
	w.Header().Set("Content-Location", r.URL.Path+"?job="+job.ID)
	result, err := service.ConstraintResult(job)
	respondTable(s, w, r, p.Format, result, rows(result), result.Warnings, err)
}

func (s *server) constraintJob(r *http.Request, p contract.StudyConstraintsParams) (service.Job, error) {
	switch {
	case p.Job != "" && (p.Region+p.From+p.To != "" || p.Prefixes != nil || p.Quantiles != nil || p.Draws != nil || p.Seed != 0):
		return service.Job{}, market.Errorf(market.Invalid, "job names a study that has its settings; give only wait, format and table with it")
	case p.Job != "":
		return s.service.ConstraintStudy(r.Context(), p.Job, p.Wait)
	case p.Region == "":
		return service.Job{}, market.Errorf(market.Invalid, "the parameter region is required, unless job names an earlier study")
	}
	return s.service.StudyConstraints(r.Context(), service.ConstraintStudyRequest{
		ConstraintScope: service.ConstraintScope{Region: p.Region, From: p.From, To: p.To, Prefixes: p.Prefixes},
		Levels:          p.Quantiles, Draws: p.Draws, Seed: p.Seed, Wait: p.Wait,
	})
}

func constraintTable(name string) (func(constraints.Result) iter.Seq[[]string], error) {
	switch strings.ToLower(name) {
	case "", "regressions":
		return coefficientRows, nil
	case "prices":
		return statePriceRows, nil
	case "tests":
		return hypothesisRows, nil
	case "value_at_risk":
		return stateRiskRows, nil
	}
	return nil, market.Errorf(market.Invalid, "table: %s is not one of regressions, prices, tests and value_at_risk", market.Quote(name))
}

func coefficientRows(result constraints.Result) iter.Seq[[]string] {
	rows := [][]string{strings.Split("method,level,term,estimate,standard_error,lower,upper", ",")}
	for _, r := range result.Regressions {
		for _, c := range r.Coefficients {
			rows = append(rows, []string{r.Method, numberCell(r.Level), c.Term, numberCell(&c.Estimate), numberCell(c.StandardError), numberCell(c.Lower), numberCell(c.Upper)})
		}
	}
	return slices.Values(rows)
}

func statePriceRows(result constraints.Result) iter.Seq[[]string] {
	header, levels := "state,intervals,mean,deviation,minimum,maximum", each(result.Levels, forecast.FormatNumber)
	for _, level := range levels {
		header += ",q" + level
	}
	return rowsOf(header, result.Prices, func(p constraints.Prices) []string {
		row := []string{p.State, strconv.Itoa(p.Intervals), numberCell(&p.Mean), numberCell(p.Deviation), numberCell(&p.Minimum), numberCell(&p.Maximum)}
		return append(row, each(levels, func(level string) string { return forecast.FormatNumber(p.Quantiles[level]) })...)
	})
}

func hypothesisRows(result constraints.Result) iter.Seq[[]string] {
	return rowsOf("hypothesis,term,statistic,critical_value,p_value,rejected", result.Tests, func(t constraints.Test) []string {
		return []string{t.Hypothesis, t.Term, numberCell(&t.Statistic), numberCell(&t.CriticalValue), numberCell(&t.PValue), strconv.FormatBool(t.Rejected)}
	})
}

func stateRiskRows(result constraints.Result) iter.Seq[[]string] {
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
			Start: in.Region.Local(in.Price.Time(i)), End: in.Region.Local(in.Price.Time(i + 1)), Price: known(in.Price.Values[i]),
			DemandChange: known(in.DemandChange(i)), OfferChange: known(in.OfferChange(i)),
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
