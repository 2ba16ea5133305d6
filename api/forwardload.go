package api

import (
	"net/http"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/forward"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

// maxLevelsBody holds two years of five-minute levels at full precision.
const maxLevelsBody = 16 << 20

func (s *server) ForecastForwardLoad(w http.ResponseWriter, r *http.Request, p contract.ForecastForwardLoadParams) {
	s.serveForwardLoad(w, r, p.Format, p.Quantiles, func() (service.ForwardLoad, error) {
		return s.service.ForwardLoad(r.Context(), service.ForwardLoadRequest{Region: p.Region, Step: p.Step, AsOf: p.AsOf, Horizon: p.Horizon})
	})
}

func (s *server) FitForwardLoad(w http.ResponseWriter, r *http.Request, p contract.FitForwardLoadParams) {
	var posted contract.ForwardLoadRequest
	body, err := readUpTo(w, r, maxLevelsBody)
	if err == nil {
		posted, err = parseJSON[contract.ForwardLoadRequest](body)
	}
	if err != nil {
		s.fail(w, r, err)
		return
	}
	s.serveForwardLoad(w, r, p.Format, posted.Quantiles, func() (service.ForwardLoad, error) {
		return s.service.PostedForwardLoad(r.Context(), service.PostedLevels{
			Region: posted.Region, Start: posted.Start, Step: posted.Step, POE50: posted.Poe50, POE10: posted.Poe10, Capacity: posted.Capacity,
		})
	})
}

func (s *server) serveForwardLoad(w http.ResponseWriter, r *http.Request, format string, levels []float64, build func() (service.ForwardLoad, error)) {
	var (
		curve  service.ForwardLoad
		report service.ForwardLoadReport
	)
	asCSV, err := wantsCSV(w, r, format)
	if err == nil {
		curve, err = build()
	}
	if err == nil {
		report, err = s.service.ReportForwardLoad(r.Context(), curve, levels)
	}
	if err == nil {
		err = writeForwardLoad(w, report, asCSV)
	}
	if err != nil {
		s.fail(w, r, err)
	}
}

func forwardLoadHeader(f service.ForwardLoadReport) contract.ForwardLoadHeader {
	header := contract.ForwardLoadHeader{
		Region: f.Region.ID, Unit: f.Region.Unit(market.Demand), Simulated: f.Region.Simulated, Step: market.FormatDuration(f.Step), Warnings: warningsOf(f.Warnings),
	}
	if !f.AsOf.IsZero() {
		header.AsOf = &f.AsOf
	}
	if e := f.Exceedance; e.Intervals.Count > 0 {
		header.Exceedance = &contract.Exceedance{Intervals: tallyBody(e.Intervals), DailyPeaks: tallyBody(e.Peaks), Quantiles: map[string]float64{}}
		for l, level := range f.Levels {
			header.Exceedance.Quantiles[forecast.FormatNumber(level)] = *shareOf(e.Above[l], e.Intervals.Count)
		}
	}
	return header
}

func tallyBody(t forward.Tally) contract.ExceedanceTally {
	return contract.ExceedanceTally{Count: t.Count, Poe50: shareOf(t.AbovePOE50, t.Count), Poe10: shareOf(t.AbovePOE10, t.Count)}
}

// shareOf is nil if there is no whole.
func shareOf(part, whole int) *float64 { return forecast.Defined(tidy(float64(part) / float64(whole))) }
