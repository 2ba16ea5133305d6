package catalogue_test

import (
	"compress/gzip"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/auto"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

var record = flag.Bool("record", false, "write the sample fit of each format that has none")

// sampleFit is a fit as the release that introduced its format stored it, with what it forecast then.
type sampleFit struct {
	State   string
	Figures []forecast.Figures
}

// A failure here means that stored fits would be misread. Raise the model's
// Format, keep reading the old one, and add a sample with -record.
func TestStoredFitsKeepTheirMeaning(t *testing.T) {
	for _, spec := range catalogue.All() {
		span := testkit.Span(t, north.Region, "2025-02-01", "2025-02-16T17:40")
		if spec.Target == forecast.Load {
			span.From = testkit.Time(t, north.Region, "2025-01-10")
		}
		var runs []market.Vintage
		if slices.Contains(spec.Needs, forecast.PredispatchPrice) {
			runs = north.Predispatch(span)
		}
		if spec == auto.Price {
			runs = weatherForecasts(span)
		}
		view := market.HistoryOf(north.Region, north.Batches(span), runs...).AsOf(span.To)
		if needsFlows(spec) {
			view = north.History(span).AsOf(span.To)
		}
		task := newTask(t, spec, 30*time.Minute)
		figures := func(format int, state []byte) (all []forecast.Figures) {
			result := testkit.Must(task.Predict(t.Context(), testkit.Must(task.Model.Load(format, state))(t), view, min(2*market.Day, spec.MaxHorizon)))(t)
			for _, distribution := range result.Distributions {
				all = append(all, readout.Read(distribution))
			}
			return all
		}
		for format := 1; format <= spec.Format; format++ {
			path := fmt.Sprintf("testdata/%s-%s-%d.json.gz", task.Target, spec.Name, format)
			if _, err := os.Stat(path); err != nil && *record && format == spec.Format {
				fit := testkit.Must(task.Fit(t.Context(), view.Rewind(testkit.Time(t, north.Region, "2025-02-13")), nil, nil))(t)
				writeSample(t, path, sampleFit{State: string(fit.State), Figures: figures(format, fit.State)})
			}
			sample := readSample(t, path)
			for i, got := range figures(format, []byte(sample.State)) {
				// Processors round differently, and the far tail magnifies that.
				if want := sample.Figures[i]; !testkit.Near(got.Mean, want.Mean, 0.01) || !testkit.Near(got.Median, want.Median, 0.001) || !testkit.Near(got.Above, want.Above, 1e-5) {
					t.Fatalf("%s, interval %d: got %+v, want %+v", path, i, got, want)
				}
			}
		}
	}
}

// weatherForecasts are those of each midnight. They bring the load forecast into a fit of the price.
func weatherForecasts(span market.Span) (runs []market.Vintage) {
	for known := span.From; known.Before(span.To); known = known.Add(market.Day) {
		temperatures := make([]float64, 72)
		for hour := range temperatures {
			temperatures[hour] = north.At(known.Add(time.Duration(hour) * time.Hour)).Temperature
		}
		runs = append(runs, market.Vintage{
			Subject: north.Region.ID, Source: market.WeatherSource, Run: known, Known: known, Start: known, Step: time.Hour,
			Series: []market.VintageSeries{{Name: market.Temperature, Values: temperatures}},
		})
	}
	return runs
}

func readSample(t *testing.T, path string) (sample sampleFit) {
	file := testkit.Must(os.Open(path))(t)
	defer file.Close()
	if err := json.NewDecoder(testkit.Must(gzip.NewReader(file))(t)).Decode(&sample); err != nil {
		t.Fatal(err)
	}
	return sample
}

func writeSample(t *testing.T, path string, sample sampleFit) {
	file := testkit.Must(os.Create(path))(t)
	zipped := gzip.NewWriter(file)
	if err := errors.Join(json.NewEncoder(zipped).Encode(sample), zipped.Close(), file.Close()); err != nil {
		t.Fatal(err)
	}
}
