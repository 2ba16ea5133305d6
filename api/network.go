package api

import (
	"net/http"
	"strconv"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) ListFlows(w http.ResponseWriter, r *http.Request, p contract.ListFlowsParams) {
	flows, warnings, err := s.service.Flows(r.Context(), service.FlowRequest{
		Region: p.Region, Interconnector: p.Interconnector, Step: p.Step, Range: service.Range{From: p.From, To: p.To, At: p.At, End: p.End, AsOf: p.AsOf},
	})
	body := contract.FlowList{Flows: each(flows, flowBody), Warnings: warningsOf(warnings)}
	const header = "interconnector,from_region,to_region,simulated,start,end,known_at,flow_mw,metered_mw,losses_mw,marginal_loss," +
		"export_limit_mw,import_limit_mw,export_headroom_mw,import_headroom_mw,export_constraint,import_constraint"
	respondTable(s, w, r, p.Format, body, rowsOf(header, body.Flows, func(f contract.Flow) []string {
		return []string{
			textCell(f.Interconnector), textCell(f.FromRegion), textCell(f.ToRegion), strconv.FormatBool(f.Simulated), timeCell(f.Start), timeCell(f.End), timeCell(f.KnownAt),
			numberCell(f.FlowMW), numberCell(f.MeteredMW), numberCell(f.LossesMW), numberCell(f.MarginalLoss), numberCell(f.ExportLimitMW), numberCell(f.ImportLimitMW),
			numberCell(f.ExportHeadroomMW), numberCell(f.ImportHeadroomMW), textCell(f.ExportConstraint), textCell(f.ImportConstraint),
		}
	}), warnings, err)
}

func flowBody(f service.Flow) contract.Flow {
	forward, backward := f.Headroom()
	end := inNEM(f.Start.Add(f.Step))
	return contract.Flow{
		Interconnector: f.Interconnector, FromRegion: f.From, ToRegion: f.To, Simulated: f.Simulated, Start: inNEM(f.Start), End: end, KnownAt: end,
		FlowMW: forecast.Defined(f.Target), MeteredMW: forecast.Defined(f.Metered), LossesMW: forecast.Defined(f.Losses), MarginalLoss: forecast.Defined(f.MarginalLoss),
		ExportLimitMW: forecast.Defined(f.ExportLimit), ImportLimitMW: forecast.Defined(f.ImportLimit), ExportHeadroomMW: forecast.Defined(tidy(forward)), ImportHeadroomMW: forecast.Defined(tidy(backward)),
		ExportConstraint: f.ExportConstraint, ImportConstraint: f.ImportConstraint,
	}
}

func (s *server) ListConstraints(w http.ResponseWriter, r *http.Request, p contract.ListConstraintsParams) {
	found, err := s.service.Constraints(r.Context(), service.ConstraintRequest{
		ID: p.ID, Simulated: p.Simulated, Range: service.Range{From: p.From, To: p.To, At: p.At, End: p.End, AsOf: p.AsOf},
	})
	body := contract.ConstraintList{Simulated: p.Simulated, Intervals: len(found.Runs), Warnings: warningsOf(found.Warnings), Constraints: each(found.Binding, constraintBody)}
	for _, run := range found.Runs {
		body.Reported += run.Reported
	}
	const header = "id,simulated,start,end,known_at,intervention,unit,lhs,rhs,marginal_value,violation"
	respondTable(s, w, r, p.Format, body, rowsOf(header, body.Constraints, func(c contract.Constraint) []string {
		return []string{
			textCell(c.ID), strconv.FormatBool(p.Simulated), timeCell(c.Start), timeCell(c.End), timeCell(c.KnownAt), strconv.FormatBool(c.Intervention), textCell(c.Unit),
			numberCell(c.Lhs), numberCell(c.Rhs), numberCell(&c.MarginalValue), numberCell(c.Violation),
		}
	}), found.Warnings, err)
}

func constraintBody(c market.Constraint) contract.Constraint {
	return contract.Constraint{
		ID: c.ID, Start: inNEM(c.Start), End: inNEM(c.Start.Add(market.DispatchStep)), KnownAt: inNEM(c.Known()), Intervention: c.Intervention, Unit: c.Unit,
		Lhs: forecast.Defined(c.LHS), Rhs: forecast.Defined(c.RHS), MarginalValue: c.MarginalValue, Violation: forecast.Defined(c.Violation),
	}
}
