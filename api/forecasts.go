package api

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"iter"
	"net/http"
	"slices"
	"time"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) ForecastPrice(w http.ResponseWriter, r *http.Request, p contract.ForecastPriceParams) {
	serveForecast(s, w, r, forecast.Price, p, false, forecastBody, forecastTable)
}

func (s *server) ForecastLoad(w http.ResponseWriter, r *http.Request, p contract.ForecastLoadParams) {
	serveForecast(s, w, r, forecast.Load, contract.ForecastPriceParams(p), false, forecastBody, forecastTable)
}

func (s *server) ForecastSpike(w http.ResponseWriter, r *http.Request, p contract.ForecastSpikeParams) {
	serveForecast(s, w, r, forecast.Price, contract.ForecastPriceParams{
		Region: p.Region, Horizon: p.Horizon, Step: p.Step, Threshold: p.Threshold,
		Model: p.Model, AsOf: p.AsOf, Fit: p.Fit, Wait: p.Wait, Format: p.Format,
	}, true, spikeBody, spikeTable)
}

func serveForecast[T any](s *server, w http.ResponseWriter, r *http.Request, target forecast.Target, p contract.ForecastPriceParams, byDay bool,
	body func(service.Forecast) T, rows func(service.Forecast) iter.Seq[[]string],
) {
	asCSV, err := wantsCSV(w, r, p.Format)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	key := r.Context().Value(keyInContext{}).(answerKey)
	answer, err := s.answers.Get(r.Context(), key, func() (*encodedAnswer, error) {
		f, err := s.service.Forecast(r.Context(), service.ForecastRequest{
			Subject: service.Subject{Region: p.Region, Target: target, Model: p.Model, Step: p.Step, AsOf: p.AsOf},
			Horizon: p.Horizon, Wait: p.Wait, Fit: p.Fit, Levels: p.Quantiles, Threshold: p.Threshold, Explain: p.Explain, ByDay: byDay && !asCSV,
		})
		if err != nil {
			return nil, err
		}
		var encoded bytes.Buffer
		header := http.Header{"Content-Type": {"application/json"}}
		if asCSV {
			header = http.Header{"Content-Type": {csvType}, "Meritcast-Model": {f.Model}}
			giveWarnings(header, f.Warnings)
			err = csv.NewWriter(&encoded).WriteAll(slices.Collect(rows(f)))
		} else {
			err = json.NewEncoder(&encoded).Encode(body(f))
		}
		return newAnswer(key, header, encoded.Bytes(), f.Lease), err
	})
	if err != nil {
		s.fail(w, r, err)
		return
	}
	answer.ServeHTTP(w, r)
}

// WriteForecastJSON writes what /v1/forecast/price or /v1/forecast/load answers.
func WriteForecastJSON(w io.Writer, f service.Forecast) error {
	return json.NewEncoder(w).Encode(forecastBody(f))
}

// WriteForecastCSV writes what /v1/forecast/price or /v1/forecast/load answers with format=csv.
func WriteForecastCSV(w io.Writer, f service.Forecast) error {
	return csv.NewWriter(w).WriteAll(slices.Collect(forecastTable(f)))
}

func forecastBody(f service.Forecast) contract.Forecast {
	body := contract.Forecast{
		Region: f.Region.ID, Target: string(f.Target), Unit: f.Region.Unit(f.Target.Series()), Simulated: f.Region.Simulated,
		AsOf: f.AsOf, Step: market.FormatDuration(f.Step), Threshold: f.Threshold, Warnings: warningsOf(f.Warnings),
		Model:     contract.ModelUsed{Name: f.Model, FitID: f.FitID, TrainedTo: f.TrainedTo},
		Intervals: make([]contract.ForecastInterval, len(f.Distributions)),
	}
	if f.Explanation != nil {
		body.Explanation = explanationBody(*f.Explanation)
	}
	keys := each(f.Levels, forecast.FormatNumber)
	for i, distribution := range f.Distributions {
		figures := f.Read(distribution)
		quantiles := make(map[string]float64, len(keys))
		for l, key := range keys {
			quantiles[key] = figures.Quantiles[l]
		}
		body.Intervals[i] = contract.ForecastInterval{
			Start: f.Start(i), End: f.Start(i + 1), Mean: figures.Mean, Median: figures.Median,
			Quantiles: quantiles, PAbove: figures.Above, PNegative: figures.Negative,
		}
	}
	return body
}

func spikeBody(f service.Forecast) contract.SpikeForecast {
	price := forecastBody(f)
	body := contract.SpikeForecast{
		Region: price.Region, Target: price.Target, Unit: price.Unit, Simulated: price.Simulated,
		AsOf: price.AsOf, Step: price.Step, Threshold: price.Threshold, Warnings: price.Warnings, Model: price.Model,
	}
	for _, interval := range price.Intervals {
		body.Intervals = append(body.Intervals, contract.SpikeInterval{Start: interval.Start, End: interval.End, Probability: interval.PAbove})
		body.Days = append(body.Days, contract.SpikeDay{Date: interval.Start.Format(time.DateOnly)})
	}
	body.Days = slices.Compact(body.Days)
	for i, chance := range f.DayChances {
		body.Days[i].Probability = new(forecast.RoundProbability(chance))
	}
	for _, outlook := range f.Days {
		if i := outlook.Day - f.Region.DayNumber(f.First); i >= 0 && i < len(body.Days) {
			body.Days[i].StressedProbability = new(forecast.RoundValue(outlook.Stressed))
		}
	}
	return body
}

func forecastTable(f service.Forecast) iter.Seq[[]string] {
	header := slices.Concat([]string{"start", "end"}, f.Columns(), []string{"p_negative"})
	return table(header, len(f.Distributions), func(i int) []string {
		figures := f.Read(f.Distributions[i])
		times := []string{f.Region.Stamp(f.Start(i)), f.Region.Stamp(f.Start(i + 1))}
		return slices.Concat(times, figures.Cells(), []string{forecast.FormatNumber(figures.Negative)})
	})
}

func spikeTable(f service.Forecast) iter.Seq[[]string] {
	return table([]string{"start", "end", "probability"}, len(f.Distributions), func(i int) []string {
		return []string{f.Region.Stamp(f.Start(i)), f.Region.Stamp(f.Start(i + 1)), forecast.FormatNumber(f.Read(f.Distributions[i]).Above)}
	})
}
