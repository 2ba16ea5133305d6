package api

import (
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/analysis/volatility"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) GetVolatility(w http.ResponseWriter, r *http.Request, p contract.GetVolatilityParams) {
	answer, err := s.service.Volatility(r.Context(), service.VolatilityRequest{Regions: p.Region, From: p.From, To: p.To, Returns: p.Returns, Scale: p.Scale})
	rows := [][]string{strings.Split("region,hour,lag,volatility,dvoa,dvda,returns,left_out", ",")}
	for _, region := range answer.Regions {
		add := func(hour string, lags []volatility.Indices) {
			for _, i := range lags {
				rows = append(rows, []string{
					region.Region, hour, i.Lag, numberCell(i.Volatility), numberCell(i.DVOA), numberCell(i.DVDA), strconv.Itoa(i.Returns), strconv.Itoa(i.LeftOut),
				})
			}
		}
		add("", region.Lags)
		for _, hour := range region.ByHour {
			add(strconv.Itoa(hour.Hour), hour.Lags)
		}
	}
	respondTable(s, w, r, p.Format, answer, slices.Values(rows), answer.Warnings, err)
}
