package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/forecast/forward"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/lognormal"
	"github.com/meritcast/meritcast/internal/report"
)

//go:embed forwardload.py
var forwardLoadScript string

// forwardLoad times two years of half-hours from 28 months of Queensland's five-minute demand.
func (b bench) forwardLoad(ctx context.Context) (report.Table, error) {
	paths, err := dataset.MonthlyFiles(b.folder, "QLD1", "202301", "202504")
	if err != nil {
		return nil, err
	}
	history, err := dataset.Preset(ctx, "QLD1", paths)
	if err != nil {
		return nil, err
	}
	view := history.AsOf(time.Date(2025, time.May, 1, 0, 0, 0, 0, market.NEMTime))
	text := []byte("region,time,demand\n")
	demand := view.Past(market.Demand, market.DispatchStep, forward.DemandWindow).Trim()
	for i, value := range demand.Values {
		text = fmt.Appendf(text, "QLD1,%s,%v\n", history.Region().Stamp(demand.Time(i)), value)
	}
	return b.install("Work | Measured", func(site installation, table *report.Table) error {
		if err := timeRoots(ctx, view, table); err != nil {
			return err
		}
		if err := site.run(text, "import", "-"); err != nil {
			return err
		}
		_, err := site.serve(func(url string) error { return timeCurves(url, table) }, "--workers=0")
		return err
	})
}

// timeRoots caps the curve from stored demand a tenth above its highest level, so that every interval has a root.
func timeRoots(ctx context.Context, view market.View, table *report.Table) error {
	curve, err := forward.Build(view, view, 0, 0)
	if err != nil {
		return err
	}
	var poe50, poe10 []float64
	for _, interval := range curve.Intervals {
		poe50, poe10 = append(poe50, interval.POE50), append(poe10, interval.POE10)
	}
	capacity := 1.1 * slices.Max(poe10)
	peer, err := runPython(ctx, forwardLoadScript, 1, [][]float64{poe50, poe10, slices.Repeat([]float64{capacity}, len(poe50))})
	if err != nil {
		return err
	}
	means, deviations := make([]float64, len(poe50)), make([]float64, len(poe50))
	own, err := medianSeconds(1, 11, func() error {
		for i := range poe50 {
			d, ok := lognormal.Plain(0, poe50[i], poe10[i]).Truncate(capacity)
			if !ok {
				return fmt.Errorf("interval %d has no root", i)
			}
			means[i], deviations[i] = d.Moments()
		}
		return nil
	})
	table.Addf("%d roots and moments on one core: meritcast, SciPy %s | %.1f ms, %.1f ms", len(poe50), peer.Version, 1000*own, 1000*peer.Seconds)
	table.Addf("Times as fast as SciPy | %.1f", peer.Seconds/own)
	table.Addf("Largest difference in the mean or the volatility | %.1g MW",
		max(floats.Distance(means, peer.Predictions[0], math.Inf(1)), floats.Distance(deviations, peer.Predictions[1], math.Inf(1))))
	return err
}

func timeCurves(url string, table *report.Table) error {
	const count = 21
	day, route := 0, url+"/v1/forecast/forward-load?region=QLD1"
	for _, request := range []struct {
		name string
		url  func() string
	}{
		{"JSON", func() string { return route }},
		{"CSV", func() string { return route + "&format=csv" }},
		{"JSON at a new `as_of`, which reads the database", func() string {
			day++
			return fmt.Sprintf("%s&as_of=2025-05-%02d", route, 1+day)
		}},
	} {
		times, err := timings(count, func() error { return fetch(request.url()) })
		if err != nil {
			return err
		}
		table.Addf("Two years through HTTP as %s: median | %.0f ms", request.name, milliseconds(times[count/2]))
	}
	return nil
}
