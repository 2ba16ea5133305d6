package service_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/testkit"
)

func (d *desk) put(batch market.Batch, runs ...market.Vintage) {
	database := testkit.Must(store.Open(d.t.Context(), d.database))(d.t)
	defer database.Close()
	testkit.Must(database.Import(d.t.Context(), []market.Batch{batch}, market.Records{Vintages: market.Listed(runs)}, d.clock(), false))(d.t)
}

func (d *desk) hourlyPrices(from, to string, price float64) market.Batch {
	return testkit.Batch(testkit.Region(d.t, "QLD1", market.Settings{}), market.Price, time.Hour, span(from, to), func(start time.Time) float64 {
		return price + float64(start.YearDay()%5)
	})
}

func (d *desk) prune(keep service.Retention) {
	d.t.Helper()
	d.Keep = keep
	if err := d.Prune(d.t.Context()); err != nil {
		d.t.Fatal(err)
	}
}

// naive's cut-offs are Thursdays.
func TestRetentionSparesTheFitsThatMatter(t *testing.T) {
	d := newDesk(t, at("2025-03-01"))
	d.put(d.hourlyPrices("2025-01-01", "2025-02-26", 50))
	ask := func(asOf, fit string) service.Forecast {
		return testkit.Must(d.Forecast(t.Context(), service.ForecastRequest{Subject: service.Subject{Region: "QLD1", Model: "naive", AsOf: asOf}, Fit: fit}))(t)
	}
	fits := map[string]string{}
	for _, day := range strings.Fields("01-09 01-16 01-23 01-30 02-06 02-13 02-20 02-27") {
		fits[day] = ask("2025-"+day, "").FitID
	}
	named := ask("", fits["01-16"])
	d.query(`UPDATE fits SET role = 'requested' WHERE id = '` + fits["01-23"] + `' RETURNING id`)
	d.query(`UPDATE fits SET warnings = '[{"code": "unconverged"}]' WHERE id = '` + fits["02-13"] + `' RETURNING id`)
	d.put(d.hourlyPrices("2025-01-02", "2025-01-03", 70))
	cutoffs := func() string {
		return d.query(`SELECT string_agg(to_char(cutoff + interval '12h', 'MM-DD'), ' ' ORDER BY cutoff) FROM fits`)
	}

	d.setClock("2025-03-30")
	d.prune(service.Retention{Fits: 30 * market.Day})
	expect(t, "young fits", len(strings.Fields(cutoffs())), len(fits))
	d.setClock("2025-04-01")
	d.prune(service.Retention{Fits: 30 * market.Day})
	// Named, requested, the last good one, the one that answers now, and the latest.
	expect(t, "old fits", cutoffs(), "01-16 01-23 02-06 02-20 02-27")
	expect(t, "changes", d.query(`SELECT count(*) FROM changes WHERE region = 'QLD1' AND series = 'price'`), "1")
	expect(t, "the named fit is outdated", testkit.Must(d.Fit(t.Context(), named.FitID))(t).Outdated, true)
	if ask("2025-01-30", "").TrainedTo.Day() != 30 {
		t.Error("a deleted fit was not made again")
	}
}

func TestRetentionDeletesOnlyWhatIsSetAndOld(t *testing.T) {
	d := newDesk(t, at("2025-01-10"))
	var runs []market.Vintage
	for hour := range 25 {
		known := at("2025-01-01").Add(time.Duration(hour) * time.Hour)
		for _, subject := range []string{"QLD1", "V-SA"} {
			runs = append(runs, market.Vintage{
				Subject: subject, Source: "desk", Run: known, Known: known, Start: at("2025-01-03"), Step: time.Hour,
				Series: []market.VintageSeries{{Name: "level", Values: []float64{1}}},
			})
		}
	}
	d.put(d.hourlyPrices("2025-01-01", "2025-01-10", 50), runs...)
	for _, day := range []string{"2025-01-11", "2025-01-20"} {
		d.put(d.hourlyPrices("2025-01-10", day, 50))
		if d.setClock(day); d.IssueForecasts(t.Context()) != nil {
			t.Fatal("nothing was issued")
		}
	}
	// Jobs 1 to 30 ended 1 to 30 days ago, and job 31 still runs. Deliveries 1 and 31 look as if they ran.
	d.query(`
		WITH added AS (
			INSERT INTO jobs (id, kind, request, state, delivery, created_at, finished_at)
			SELECT n, 'backtest', '{}', CASE WHEN n < 31 THEN 'succeeded' ELSE 'running' END, n, now() - interval '40d',
			       CASE WHEN n < 31 THEN now() - n * interval '24h' END
			FROM generate_series(1, 31) AS n RETURNING id),
		output AS (INSERT INTO job_output SELECT id, 0, 1, '' FROM added)
		INSERT INTO river_job (id, kind, args, max_attempts, state, attempted_at) SELECT unnest('{1,31}'::int[]), 'job', '{}', 1, 'running', now() - interval '2h'
		RETURNING id`)
	counts := func() string {
		var all []string
		for _, table := range strings.Fields("observations vintages issued_forecasts jobs job_output river_job") {
			all = append(all, fmt.Sprint(table, " ", d.query(`SELECT count(*) FROM `+table)))
		}
		return strings.Join(all, ", ")
	}

	d.prune(service.Retention{ThinTo: 6 * time.Hour})
	expect(t, "with nothing set", counts(), "observations 456, vintages 50, issued_forecasts 2, jobs 31, job_output 31, river_job 2")
	d.prune(service.Retention{Vintages: market.Day, ThinTo: 6 * time.Hour, Jobs: 60 * time.Hour, TrackRecord: 8 * market.Day, Deliveries: time.Hour})
	expect(t, "with all set", counts(), "observations 456, vintages 10, issued_forecasts 1, jobs 3, job_output 3, river_job 1")
	expect(t, "the delivery that is left", d.query(`SELECT id FROM river_job`), "31")
	contains(t, d.logged(), `msg=pruned kind=jobs rows=28`)
}
