package main

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/forecast/joint"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/report"
)

const validationHours = 7 * 24

// validationBands are the last hours of the horizons in Table 5 of Smith and Shively (2018), and the rest are three of its rows.
var (
	validationBands = []int{1, 2, 3, 6, 12, 24, 48, 72, 96, 120, 144, 168}
	publishedNaive  = []float64{1.067, 1.067, 1.066, 1.066, 1.068, 1.107, 1.503, 1.732, 1.855, 1.892, 1.962, 1.989}
	publishedMean   = []float64{1.304, 1.304, 1.304, 1.305, 1.314, 1.513, 1.604, 1.698, 1.769, 1.808, 1.809, 1.805}
	publishedCopula = []float64{0.737, 0.886, 0.953, 0.983, 1.014, 1.157, 1.407, 1.553, 1.609, 1.639, 1.682, 1.753}
)

func paperLog(price float64) float64 { return math.Log(max(price, -1000) + 1001) }

// logForecaster returns a forecast of paperLog for each region and hour, from a fit on so many days.
type logForecaster func(ctx context.Context, histories []*market.History, origin time.Time, days int) (map[string][]float64, error)

// copulaValidation repeats the paper's section 6.4: a week of hourly prices from each of 100 midnights, with a window that grows.
func copulaValidation(ctx context.Context, folder string) (report.Table, error) {
	const origins = 100
	histories, err := dataset.NEM(ctx, folder, "201002", "201102")
	if err != nil {
		return nil, err
	}
	since, first := time.Date(2010, time.February, 7, 0, 0, 0, 0, market.NEMTime), time.Date(2010, time.October, 24, 0, 0, 0, 0, market.NEMTime)
	methods := []logForecaster{
		naiveLogs(false), copulaLogs(false, forecast.Distribution.Mean), copulaLogs(false, forecast.Distribution.Median),
		copulaLogs(true, forecast.Distribution.Median), naiveLogs(true),
	}
	errors := make([][validationHours]float64, len(methods))
	err = parallel.For(len(methods), func(m int) error {
		for day := range origins {
			origin := first.AddDate(0, 0, day)
			logs, err := methods[m](ctx, histories, origin, int(origin.Sub(since)/market.Day))
			if err != nil {
				return err
			}
			for h, miss := range weightedErrors(histories, origin, logs) {
				errors[m][h] += 100 * math.Abs(miss) / origins
			}
		}
		return nil
	})
	table, from := report.New("Hours ahead | Error of `naive` | The paper's copula: mean | Published | Its median | `copula`: median | Training mean | Published"), 0
	for b, to := range validationBands {
		mean := func(m int) float64 { return floats.Sum(errors[m][from:to]) / float64(to-from) }
		table.Addf("%s | %.3f | %.2f | %.2f | %.2f | %.2f | %.2f | %.2f", strings.TrimPrefix(fmt.Sprint(from+1, " to ", to), fmt.Sprint(to, " to ")),
			mean(0), mean(1)/mean(0), publishedCopula[b]/publishedNaive[b], mean(2)/mean(0), mean(3)/mean(0), mean(4)/mean(0), publishedMean[b]/publishedNaive[b])
		from = to
	}
	return table, err
}

// weightedErrors returns each hour's error in the mean of the regions' log prices, weighted by their demand.
func weightedErrors(histories []*market.History, origin time.Time, logs map[string][]float64) []float64 {
	span := market.Span{From: origin, To: origin.Add(validationHours * time.Hour)}
	errors, totals := make([]float64, validationHours), make([]float64, validationHours)
	for _, history := range histories {
		prices := history.Series(market.Price, time.Hour, span).Values
		for h, demand := range history.Series(market.Demand, time.Hour, span).Values {
			errors[h], totals[h] = errors[h]+demand*(logs[history.Region().ID][h]-paperLog(prices[h])), totals[h]+demand
		}
	}
	return floats.DivTo(errors, errors, totals)
}

func copulaLogs(profile bool, point func(forecast.Distribution) float64) logForecaster {
	return func(ctx context.Context, histories []*market.History, origin time.Time, days int) (map[string][]float64, error) {
		view := histories[0].AsOf(origin)
		fit, err := fitJoint(ctx, joint.Copula, fmt.Sprintf(`{"window_days": %d, "daily_profile": %t}`, days, profile), time.Hour, view)
		if err != nil {
			return nil, err
		}
		projection, err := fit.Project(ctx, view, validationHours)
		logs := map[string][]float64{}
		for j := 0; err == nil && j < len(fit.Regions); j++ {
			for h := range validationHours {
				logs[fit.Regions[j]] = append(logs[fit.Regions[j]], point(projection.Price(j, h).Through(paperLog)))
			}
		}
		return logs, err
	}
}

func naiveLogs(mean bool) logForecaster {
	return func(ctx context.Context, histories []*market.History, origin time.Time, days int) (map[string][]float64, error) {
		if !mean {
			days = 0
		}
		task, err := forecast.NewTask(baseline.Naive, forecast.Price, time.Hour, fmt.Appendf(nil, `{"mean_days": %d}`, days))
		if err != nil {
			return nil, err
		}
		logs := map[string][]float64{}
		for _, history := range histories {
			var once backtest.Refitter
			predicted, err := once.Forecast(ctx, task, 1, history.AsOf(origin), validationHours*time.Hour, func(market.Warning) {})
			if err != nil {
				return nil, err
			}
			for _, distribution := range predicted.Distributions {
				logs[history.Region().ID] = append(logs[history.Region().ID], paperLog(distribution.Median()))
			}
		}
		return logs, nil
	}
}
