package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/meritcast/meritcast/internal/feed"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

const (
	nemRegions, nemLinks = 5, 6
	nemUnits             = 440 // Those that bid in January 2025.
	intervalsADay        = 288
	// Pre-dispatch and P5MIN have five series for each region, and four for each interconnector.
	regionSeries, linkSeries = 5, 4
	// keptRuns is how many of a day's runs retention leaves by default.
	keptRuns = 4
)

var simulatedDay = time.Date(2026, time.January, 1, 0, 0, 0, 0, market.NEMTime)

// bulkSamples are real files of a month or more.
func (c *capacityBench) bulkSamples() []sample {
	return []sample{
		{
			name: "Bids, with the offered MW", source: "January 2025", tables: []string{"bid_quantities", "bid_prices", "observations"},
			load: c.files(bidPrices, units, rebuilt+"BIDPEROFFER_D*"), rowsADay: over(31),
		},
		{
			name: "Units' dispatch", source: "Two units", tables: []string{"unit_dispatch"},
			load: c.files("aemo-reports/filtered/*DISPATCHLOAD*"), rowsADay: always(nemUnits * intervalsADay),
		},
		{
			name: "Pre-dispatch", source: "January 2021's prices", tables: []string{"vintages"}, load: c.files(rebuilt + "PREDISPATCHPRICE*"),
			rowsADay: always(48 * (nemRegions*regionSeries + nemLinks*linkSeries)), imports: 48 * regionSeries, thinned: keptRuns / 48.0,
		},
	}
}

func (c *capacityBench) otherSamples() []sample {
	const settlement = 30 * time.Minute
	const originsADay = 48 * nemRegions * 2 * 2 // For price and load, of two models.
	return []sample{
		c.repeated("Dispatch", "DISPATCHIS_2025*", "2025-12-26", 30, "observations", "flows", "binding_constraints", "constraint_runs"),
		c.repeated("Units' readings", "DISPATCHSCADA*", "2021-09-01", 1, "unit_readings"),
		c.simulated("P5MIN", runs{source: "p5min", daily: 288, kept: 24, step: market.DispatchStep, reach: 12, ofRegion: regionSeries, ofLink: linkSeries}),
		c.simulated("PDPASA", runs{source: "pdpasa", daily: 48, kept: keptRuns, step: settlement, reach: 55, ofRegion: 8}),
		c.simulated("STPASA", runs{source: "stpasa", daily: 24, kept: keptRuns, step: settlement, reach: 6 * 48, ofRegion: 8}),
		c.simulated("MTPASA", runs{source: "mtpasa", daily: 4, kept: keptRuns, step: market.Day, reach: 1096, ofRegion: 7}),
		c.simulated("Rooftop forecasts", runs{source: "rooftop", daily: 48, kept: keptRuns, step: settlement, reach: 8 * 48, ofRegion: 4}),
		c.simulated("Weather forecasts", runs{source: market.WeatherSource, daily: 24, kept: keptRuns, step: time.Hour, reach: 8 * 24, ofRegion: 6}),
		{name: "Track record", source: "Simulated", tables: []string{"issued_forecasts"}, load: c.issue, rowsADay: always(originsADay)},
		{name: "`auto` for price", source: "QLD1, 28 months", tables: []string{"fits"}, load: c.fit("price"), rowsADay: always(nemRegions / 7.0)},
		{name: "`auto` for load", source: "The same", tables: []string{"fits"}, load: c.fit("load"), rowsADay: always(nemRegions / 14.0)},
		{
			name: "What live imports touched", source: "The above, repeated", tables: []string{"changes"}, rowsADay: func(float64) float64 { return c.changes },
			load: func(ctx context.Context) error { return c.repeat(ctx, "changes", "true", "revision", "n * 100", 200) },
		},
	}
}

func (c *capacityBench) files(patterns ...string) func(context.Context) error {
	return func(ctx context.Context) error {
		paths, err := c.find(patterns...)
		if err == nil {
			_, _, err = c.importFiles(ctx, paths)
		}
		return err
	}
}

// repeat adds copies of the rows that meet a condition. Copy n has shift added to column.
func (c *capacityBench) repeat(ctx context.Context, table, condition, column, shift string, copies int) error {
	_, err := c.store.Pool().Exec(ctx, fmt.Sprintf(`
		INSERT INTO %[1]s SELECT moved.* FROM generate_series(1, $1::integer) AS n, (SELECT t FROM %[1]s AS t WHERE %[2]s) AS original,
		jsonb_populate_record(t, jsonb_build_object('%[3]s', (t).%[3]s + %[4]s)) AS moved ORDER BY n`, table, condition, column, shift), copies)
	return err
}

// repeated is a real report of one interval, the only one after date, repeated for so many days.
func (c *capacityBench) repeated(name, pattern, date string, days int, tables ...string) sample {
	return sample{
		name: name, source: "One interval, repeated", tables: tables, rowsADay: over(float64(days)), imports: intervalsADay,
		load: func(ctx context.Context) error {
			err := c.files("aemo-reports/original/PUBLIC_" + pattern)(ctx)
			for i := 0; i < len(tables) && err == nil; i++ {
				err = c.repeat(ctx, tables[i], "start > '"+date+"'", "start", "n * interval '5 minutes'", days*intervalsADay-1)
			}
			return err
		},
	}
}

// runs is the shape of a forecast that has no real sample.
type runs struct {
	source           string
	daily, kept      int // Runs, before and after thinning.
	step             time.Duration
	reach            int // Intervals.
	ofRegion, ofLink int // Series.
}

// figures returns values in hundredths. PostgreSQL compresses a long array, so their digits matter.
func figures(random *rand.Rand, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = math.Round(random.Float64()*1e6) / 100
	}
	return values
}

func (c *capacityBench) simulated(name string, shape runs) sample {
	const days = 2
	load := func(ctx context.Context) error {
		random := rand.New(rand.NewPCG(1, 1))
		var vintages []market.Vintage
		add := func(subject string, known time.Time, series int) {
			vintage := market.Vintage{Subject: subject, Source: shape.source, Run: known, Known: known, Start: known.Truncate(shape.step), Step: shape.step}
			for i := range series {
				vintage.Series = append(vintage.Series, market.VintageSeries{Name: fmt.Sprint("series_number_", i), Values: figures(random, shape.reach)})
			}
			vintages = append(vintages, vintage)
		}
		for run := range days * shape.daily {
			known := simulatedDay.Add(time.Duration(run) * market.Day / time.Duration(shape.daily))
			for _, region := range feed.NEMRegions() {
				add(region, known, shape.ofRegion)
			}
			for link := 0; link < nemLinks && shape.ofLink > 0; link++ {
				add(fmt.Sprint("LINK", link), known, shape.ofLink)
			}
		}
		_, err := c.store.Import(ctx, nil, market.Records{Vintages: market.Listed(vintages)}, time.Now(), false)
		return err
	}
	return sample{
		name: name, source: fmt.Sprintf("Simulated: %d runs a day of %d values", shape.daily, shape.reach), tables: []string{"vintages"}, load: load,
		rowsADay: over(days), imports: float64(shape.daily), thinned: float64(shape.kept) / float64(shape.daily),
	}
}

func (c *capacityBench) issue(ctx context.Context) error {
	const origins, intervals, step = 500, 48, 30 * time.Minute
	random := rand.New(rand.NewPCG(1, 1))
	for i := range origins {
		origin := simulatedDay.Add(time.Duration(i) * step)
		issued := store.Issued{
			Line: store.Line{Region: "QLD1", Target: "price", Model: "auto", Step: step}, Origin: origin, FitID: fmt.Sprintf("%020d", i),
			IssuedAt: origin, First: origin, Mean: figures(random, intervals), Above: figures(random, intervals),
		}
		for level := range issued.Quantiles {
			issued.Quantiles[level] = figures(random, intervals)
		}
		if err := c.store.SaveIssued(ctx, issued, market.Price); err != nil {
			return err
		}
	}
	return nil
}

func (c *capacityBench) fit(target string) func(context.Context) error {
	return func(ctx context.Context) error {
		if err := c.files("nem/QLD1/*_202[345]*")(ctx); err != nil {
			return err
		}
		_, err := timeCommand(c.command(ctx, c.url, "forecast", "QLD1", "--target", target, "--as-of", "2025-04-30"))
		return err
	}
}
