package api

import (
	"cmp"
	"iter"
	"net/http"
	"slices"
	"time"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/risk"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) AssessRisk(w http.ResponseWriter, r *http.Request, p contract.AssessRiskParams) {
	asCSV, badFormat := wantsCSV(w, r, p.Format)
	request, unreadable := decodeJSON[service.RiskRequest](w, r)
	var assessed service.Risk
	err := cmp.Or(badFormat, unreadable, mergeWait(&request.Wait, p.Wait))
	if err == nil {
		assessed, err = s.service.Risk(r.Context(), request)
	}
	switch {
	case err != nil:
		s.fail(w, r, err)
	case asCSV:
		writeCSV(w, riskTable(assessed), assessed.Warnings)
	default:
		respond(s, w, r, riskBody(assessed), nil)
	}
}

// assessedRisk is the contract's Risk. A report already has the contract's names.
type assessedRisk struct {
	Method    string                `json:"method"`
	Currency  string                `json:"currency"`
	Simulated bool                  `json:"simulated"`
	AsOf      time.Time             `json:"as_of"`
	Start     time.Time             `json:"start"`
	End       time.Time             `json:"end"`
	Step      string                `json:"step"`
	Level     float64               `json:"level"`
	Paths     int                   `json:"paths"`
	Seed      int64                 `json:"seed"`
	Margins   []contract.PathMargin `json:"margins"`
	risk.Report
}

func riskBody(assessed service.Risk) assessedRisk {
	body := assessedRisk{
		Method: "scenarios", Currency: assessed.Regions[0].Currency, Simulated: anySimulated(assessed.Regions),
		AsOf: assessed.AsOf, Start: assessed.First, End: assessed.Start(assessed.Count), Step: market.FormatDuration(assessed.Step),
		Level: assessed.Level, Paths: assessed.Paths, Seed: assessed.Seed, Margins: marginsOf(assessed.Series), Report: assessed.Report,
	}
	if body.Warnings = orEmpty(body.Warnings); assessed.Resampled {
		body.Method = "resampled_history"
	}
	return body
}

// riskTable has a row for each position's contribution, and a last one for the book.
func riskTable(assessed service.Risk) iter.Seq[[]string] {
	rows := append(slices.Clone(assessed.Positions), risk.PositionReport{Type: "book", Contribution: assessed.Measures})
	return rowsOf("name,type,region,expected_earnings,var,expected_shortfall,earnings_at_risk,expected_payout", rows, func(p risk.PositionReport) []string {
		c := p.Contribution
		figures := each([]float64{c.ExpectedEarnings, c.VaR, c.ExpectedShortfall, c.EarningsAtRisk}, forecast.FormatNumber)
		return slices.Concat([]string{textCell(p.Name), string(p.Type), p.Region}, figures, []string{numberCell(p.ExpectedPayout)})
	})
}
