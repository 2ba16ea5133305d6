package main

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// withSimulatedForecasts adds a simulated weather forecast at 18:00 on each day of span: the observed temperature
// plus an error that lasts about half a day. Its standard deviation is 1.5 °C at first, and grows by 0.3 °C a day.
func withSimulatedForecasts(history *market.History, span market.Span) *market.History {
	var runs []market.Run
	region, kept := history.Region(), math.Exp(-1.0/12)
	for day := region.DayNumber(span.From); day <= region.DayNumber(span.To); day++ {
		known := region.DayStart(day).Add(18 * time.Hour)
		run := market.Run{Name: load.TemperatureForecast, Known: known}
		run.Series = history.Series(market.Temperature, time.Hour, market.Span{From: known, To: known.Add(9 * market.Day)})
		miss := 0.0
		for i := range run.Values {
			if shock := distuv.UnitNormal.Quantile(stats.Uniform(uint64(day), uint64(i))); i == 0 {
				miss = shock
			} else {
				miss = kept*miss + math.Sqrt(1-kept*kept)*shock
			}
			run.Values[i] += miss * (1.5 + 0.3*float64(i)/24)
		}
		runs = append(runs, run)
	}
	return history.With(runs...)
}
