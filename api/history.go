package api

import (
	"net/http"
	"strconv"
	"time"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) GetHistory(w http.ResponseWriter, r *http.Request, p contract.GetHistoryParams) {
	asCSV, err := wantsCSV(w, r, p.Format)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	h, err := s.service.History(r.Context(), service.HistoryRequest{Region: p.Region, Series: p.Series, From: p.From, To: p.To, Step: p.Step})
	switch {
	case err != nil:
		s.fail(w, r, err)
	case asCSV:
		giveCredit(w, h.Credit)
		writeCSV(w, table([]string{"start", "end", "value"}, len(h.Values), func(i int) []string {
			return []string{h.Region.Stamp(h.Time(i)), h.Region.Stamp(h.Time(i + 1)), forecast.FormatNumber(h.Values[i])}
		}), h.Warnings)
	default:
		respond(s, w, r, historyBody(h), nil)
	}
}

func historyBody(h service.History) contract.History {
	body := contract.History{
		Region: h.Region.ID, Simulated: h.Region.Simulated, Series: h.Name, Unit: h.Region.Unit(h.Name), Credit: h.Credit,
		Step: market.FormatDuration(h.Step), Warnings: warningsOf(h.Warnings), Intervals: make([]contract.HistoryInterval, len(h.Values)),
	}
	for i, value := range h.Values {
		body.Intervals[i] = contract.HistoryInterval{Start: h.Time(i), End: h.Time(i + 1), Value: forecast.Defined(value)}
	}
	return body
}

func (s *server) GetCoverage(w http.ResponseWriter, r *http.Request, p contract.GetCoverageParams) {
	coverage, err := s.service.Coverage(r.Context(), p.Region, p.Brief)
	body := contract.Coverage{
		Series: each(coverage.Series, coverageBody), Vintages: each(coverage.Vintages, vintageCoverageBody),
		Tables: each(coverage.Tables, func(e service.Extent) contract.TableCoverage {
			return contract.TableCoverage{Name: e.Table, From: inNEM(e.From), To: inNEM(e.To)}
		}),
	}
	const header = "region,simulated,name,timing,step,from,to,age_seconds,intervals,missing,gap_count"
	respondTable(s, w, r, p.Format, body, rowsOf(header, body.Series, func(c contract.SeriesCoverage) []string {
		return []string{
			c.Region, strconv.FormatBool(c.Simulated), c.Name, c.Timing, c.Step, timeCell(c.From), timeCell(c.To),
			strconv.FormatInt(c.AgeSeconds, 10), strconv.Itoa(c.Intervals), strconv.Itoa(c.Missing), strconv.Itoa(c.GapCount),
		}
	}), nil, err)
}

func coverageBody(c service.SeriesCoverage) contract.SeriesCoverage {
	return contract.SeriesCoverage{
		Region: c.Region.ID, Simulated: c.Region.Simulated, Name: c.Name, Timing: string(c.Timing), Step: market.FormatDuration(c.Step),
		From: c.Span.From, To: c.Span.To, AgeSeconds: int64(c.Age / time.Second),
		Intervals: c.Stored, Missing: c.Missing, GapCount: c.GapCount, Credit: c.Credit,
		Gaps: each(c.Gaps, func(gap market.Span) contract.Gap {
			return contract.Gap{Start: c.Region.Local(gap.From), End: c.Region.Local(gap.To)}
		}),
	}
}
