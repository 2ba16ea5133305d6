package api

import (
	"fmt"
	"math"
	"net/http"
	"strconv"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) ListBids(w http.ResponseWriter, r *http.Request, p contract.ListBidsParams) {
	runs, warnings, err := s.service.Bids(r.Context(), service.BidRequest{
		Unit: p.Unit, Region: p.Region, Range: service.Range{From: p.From, To: p.To, At: p.At, End: p.End, AsOf: p.AsOf},
	})
	body := contract.BidList{Bids: each(runs, bidBody), Warnings: warningsOf(warnings)}
	header := "unit,region,simulated,direction,trading_day,start,end,known_at,loss_factor,max_available_mw,fixed_load_mw,ramp_up,ramp_down"
	for band := range market.Bands {
		header += fmt.Sprintf(",price%d,adjusted_price%[1]d,mw%[1]d,available_mw%[1]d", band+1)
	}
	respondTable(s, w, r, p.Format, body, rowsOf(header, body.Bids, bidRow), warnings, err)
}

func bidBody(run service.BidRun) contract.Bid {
	q := run.Run
	body := contract.Bid{
		Unit: run.Unit, Simulated: run.Simulated, Direction: string(run.Side()), TradingDay: run.Day.String(),
		Start: inNEM(q.During.From), End: inNEM(q.During.To), KnownAt: run.Day.Disclosed(), LossFactor: forecast.Defined(tidy(run.LossFactor())),
		MaxAvailableMW: forecast.Defined(q.MaxAvailable), FixedLoadMW: forecast.Defined(q.FixedLoad), RampUp: forecast.Defined(q.RampUp), RampDown: forecast.Defined(q.RampDown),
	}
	if run.Registration != nil {
		body.Region = run.Registration.Region
	}
	adjusted, available := run.AdjustedPrices(), q.Available(run.Side(), math.NaN())
	for i := range market.Bands {
		body.Bands = append(body.Bands, contract.BidBand{
			Band: i + 1, Price: forecast.Defined(run.Prices[i]), AdjustedPrice: forecast.Defined(adjusted[i]), MW: forecast.Defined(q.Bands[i]), AvailableMW: forecast.Defined(tidy(available[i])),
		})
	}
	return body
}

func bidRow(b contract.Bid) []string {
	row := []string{
		textCell(b.Unit), textCell(b.Region), strconv.FormatBool(b.Simulated), b.Direction, b.TradingDay, timeCell(b.Start), timeCell(b.End), timeCell(b.KnownAt),
		numberCell(b.LossFactor), numberCell(b.MaxAvailableMW), numberCell(b.FixedLoadMW), numberCell(b.RampUp), numberCell(b.RampDown),
	}
	for _, band := range b.Bands {
		row = append(row, numberCell(band.Price), numberCell(band.AdjustedPrice), numberCell(band.MW), numberCell(band.AvailableMW))
	}
	return row
}

func (s *server) GetOfferCurve(w http.ResponseWriter, r *http.Request, p contract.GetOfferCurveParams) {
	curve, err := s.service.OfferCurve(r.Context(), p.Region, service.Range{At: p.At, End: p.End, AsOf: p.AsOf})
	if err == nil && p.Price != nil {
		err = market.CheckMagnitude("price", *p.Price)
	}
	if err != nil {
		s.fail(w, r, err)
		return
	}
	body := contract.OfferCurve{
		Region: curve.Region.ID, Simulated: curve.Region.Simulated, Start: curve.Interval.From, End: curve.Interval.To, KnownAt: curve.Known,
		Units: curve.Units, Warnings: warningsOf(curve.Warnings),
	}
	body.Offers = each(curve.Offers, func(o market.Offer) contract.Offer {
		body.TotalMW = tidy(body.TotalMW + o.MW)
		return contract.Offer{Price: o.Price, MW: tidy(o.MW), CumulativeMW: body.TotalMW, Unit: o.Unit.ID, Band: o.Band, ScheduleType: o.Unit.ScheduleType}
	})
	if p.Price != nil {
		body.OfferedMW = new(tidy(curve.UpTo(*p.Price)))
	}
	respondTable(s, w, r, p.Format, body, rowsOf("price,mw,cumulative_mw,unit,band,schedule_type", body.Offers, func(o contract.Offer) []string {
		return []string{numberCell(&o.Price), numberCell(&o.MW), numberCell(&o.CumulativeMW), textCell(o.Unit), strconv.Itoa(o.Band), textCell(o.ScheduleType)}
	}), curve.Warnings, nil)
}
