package api

import (
	"net/http"
	"strconv"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) ListUnits(w http.ResponseWriter, r *http.Request, p contract.ListUnitsParams) {
	units, warnings, err := s.service.Units(r.Context(), service.UnitRequest{Region: p.Region, Unit: p.Unit, At: p.At, History: p.History})
	body := contract.UnitList{Warnings: warningsOf(warnings), Units: each(units, func(u service.Unit) contract.Unit {
		return contract.Unit{
			Unit: u.ID, Region: u.Region, Simulated: u.Simulated, Station: u.Station, DispatchType: u.DispatchType, ScheduleType: u.ScheduleType,
			From: inNEM(u.Valid.From), To: inNEM(u.Valid.To),
			TransmissionLossFactor: forecast.Defined(u.TransmissionLoss), DistributionLossFactor: forecast.Defined(u.DistributionLoss), SecondaryLossFactor: forecast.Defined(u.SecondaryLoss),
		}
	})}
	const header = "unit,region,simulated,station,dispatch_type,schedule_type,from,to,transmission_loss_factor,distribution_loss_factor,secondary_loss_factor"
	respondTable(s, w, r, p.Format, body, rowsOf(header, body.Units, func(u contract.Unit) []string {
		return []string{
			textCell(u.Unit), textCell(u.Region), strconv.FormatBool(u.Simulated), textCell(u.Station), textCell(u.DispatchType), textCell(u.ScheduleType),
			timeCell(u.From), timeCell(u.To), numberCell(u.TransmissionLossFactor), numberCell(u.DistributionLossFactor), numberCell(u.SecondaryLossFactor),
		}
	}), warnings, err)
}

func (s *server) GetUnitDispatch(w http.ResponseWriter, r *http.Request, p contract.GetUnitDispatchParams) {
	found, err := s.service.UnitDispatch(r.Context(), p.Unit, service.Range{From: p.From, To: p.To, At: p.At, End: p.End, AsOf: p.AsOf})
	body := contract.UnitDispatch{Unit: found.Unit, Simulated: found.Simulated, Warnings: warningsOf(found.Warnings)}
	body.Intervals = each(found.Intervals, func(i service.UnitInterval) contract.UnitInterval {
		return contract.UnitInterval{
			Start: inNEM(i.Start), End: inNEM(i.Start.Add(market.DispatchStep)),
			InitialMW: forecast.Defined(i.Initial), TargetMW: forecast.Defined(i.Target), AvailabilityMW: forecast.Defined(i.Availability), MeteredMW: forecast.Defined(i.Metered),
		}
	})
	respondTable(s, w, r, p.Format, body, rowsOf("start,end,initial_mw,target_mw,availability_mw,metered_mw", body.Intervals, func(i contract.UnitInterval) []string {
		return []string{timeCell(i.Start), timeCell(i.End), numberCell(i.InitialMW), numberCell(i.TargetMW), numberCell(i.AvailabilityMW), numberCell(i.MeteredMW)}
	}), found.Warnings, err)
}
