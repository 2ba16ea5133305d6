package api

import (
	"cmp"
	"io"
	"net/http"
	"strings"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) StartBacktest(w http.ResponseWriter, r *http.Request) {
	body, err := decodeJSON[contract.BacktestRequest](w, r)
	if err = cmp.Or(err, requireRegion(body.Region)); err != nil {
		s.fail(w, r, err)
		return
	}
	job, err := s.service.StartBacktest(r.Context(), service.BacktestRequest{
		Region: body.Region, Target: forecast.Target(body.Target), Models: body.Models, From: body.From, To: body.To,
		Horizon: body.Horizon, Step: body.Step, Every: body.Every, Refit: body.Refit,
		Levels: body.Quantiles, Threshold: body.Threshold, Hindsight: body.Hindsight,
	})
	s.respondJob(w, r, http.StatusAccepted, job, err)
}

func (s *server) GetBacktestForecasts(w http.ResponseWriter, r *http.Request, id string, p contract.GetBacktestForecastsParams) {
	if p.Format != "" && !strings.EqualFold(p.Format, "csv") {
		s.fail(w, r, market.Errorf(market.Invalid, "format: a backtest's forecasts come only as csv"))
		return
	}
	forecasts, err := s.service.BacktestForecasts(r.Context(), id)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	w.Header().Set("Content-Type", csvType)
	if _, err := io.Copy(w, forecasts); err != nil {
		s.logger.Warn("a download of forecasts broke off", "job", id, "error", err)
		// Breaking the connection keeps a client from taking part of the table for all of it.
		panic(http.ErrAbortHandler)
	}
}
