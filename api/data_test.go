package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
)

// The half-hour that ends at 23:30 is missing, and the step changes at midnight.
const changeOfStep = `REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE
QLD1,2021/09/30 22:30:00,5000,10,TRADE
QLD1,2021/09/30 23:00:00,5001,20,TRADE
QLD1,2021/10/01 00:00:00,5003,40,TRADE
QLD1,2021/10/01 00:05:00,5004,1,TRADE
QLD1,2021/10/01 00:10:00,5005,2,TRADE
QLD1,2021/10/01 00:15:00,5006,3,TRADE
QLD1,2021/10/01 00:20:00,5007,4,TRADE
QLD1,2021/10/01 00:25:00,5008,5,TRADE
QLD1,2021/10/01 00:30:00,5009,-3,TRADE
`

func (r *replica) history(query string) string {
	r.t.Helper()
	history := get[client.History](r, "/v1/history?"+query)
	parts := []string{history.Step}
	for _, interval := range history.Intervals {
		value := "null"
		if interval.Value != nil {
			value = fmt.Sprint(*interval.Value)
		}
		parts = append(parts, interval.Start.Format("15:04Z07")+"="+value)
	}
	return strings.Join(parts, " ")
}

func counts(i client.Import) string { return fmt.Sprint(i.Rows, i.Inserted, i.Updated, i.Unchanged) }

func TestImportHistoryAndCoverage(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	expect(t, "dry run", counts(r.upload("dry_run=true", changeOfStep)), "9 9 0 0")
	first := r.upload("", changeOfStep)
	expect(t, "first import", counts(first), "9 9 0 0")
	expect(t, "range", stamp(first.From)+" "+stamp(first.To), "2021-09-30T22:00:00+10:00 2021-10-01T00:30:00+10:00")
	expect(t, "second import", counts(r.upload("", changeOfStep)), "9 0 0 9")

	for query, want := range map[string]string{
		"region=qld&series=&from=&to=&step=":                  "30m 22:00+10=10 22:30+10=20 23:00+10=null 23:30+10=40 00:00+10=2",
		"region=QLD1&from=2021-10-01&step=15m":                "15m 00:00+10=2 00:15+10=2",
		"region=QLD1&from=2021-10-01T00:20:00+10:00":          "5m 00:20+10=5 00:25+10=-3",
		"region=QLD1&series=demand&to=2021-09-30&step=1h":     "1h 22:00+10=5000.5 23:00+10=null",
		"region=QLD1&from=2021-09-30T13:30:00Z&to=2021-09-30": "30m 23:30+10=40",
		"region=QLD1&from=2030-01-01":                         "30m",
	} {
		expect(t, query, r.history(query), want)
	}
	table := r.do(http.MethodGet, "/v1/history?region=QLD1&from=2021-09-30T23:00&to=2021-09-30", "", "Accept", "text/csv, application/json;q=0.5")
	expect(t, "CSV", table.body, "start,end,value\n2021-09-30T23:00:00+10:00,2021-09-30T23:30:00+10:00,\n2021-09-30T23:30:00+10:00,2021-10-01T00:00:00+10:00,40\n")
	expect(t, "CSV's warnings", table.header.Get("Meritcast-Warnings"), "gaps")

	series := get[client.Coverage](r, "/v1/coverage?region=QLD1").Series
	prices := series[3]
	expect(t, "coverage", fmt.Sprintln(len(series), prices.Name, prices.Step, prices.Intervals, prices.Missing, stamp(prices.Gaps[0].Start)), "4 price 30m 3 1 2021-09-30T23:00:00+10:00\n")
	expect(t, "age", prices.AgeSeconds, now.Unix()-prices.To.Unix())
	brief := get[client.Coverage](r, "/v1/coverage?region=QLD1&brief=true").Series
	expect(t, "brief coverage", fmt.Sprint(len(brief), brief[3].To.Equal(series[3].To), brief[3].Intervals, brief[3].Gaps), "4 true 0 []")
	expect(t, "coverage as CSV", strings.Count(r.do(http.MethodGet, "/v1/coverage?format=csv", "").body, "\n"), 5)
}

func TestABrokenFileNamesItsLineAndStoresNothing(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	got := r.do(http.MethodPost, "/v1/imports", strings.Replace(changeOfStep, "5008,5,", "5008,five,", 1))
	if detail := decode[client.Problem](t, got.body).Detail; got.status != http.StatusBadRequest || !strings.Contains(detail, "line 9") || !strings.Contains(detail, "RRP") {
		t.Errorf("got %s", got.body)
	}
	expect(t, "a form", r.do(http.MethodPost, "/v1/imports", changeOfStep, "Content-Type", "multipart/form-data; boundary=x").status, http.StatusBadRequest)
	const typo = "time,price\n2025-01-01 00:00,1\n2025-01-01 01:00,1\n2025-01-01 02:00,1\n%s 03:00,1\n"
	expect(t, "a year mistyped", r.do(http.MethodPost, "/v1/imports?region=ON", fmt.Sprintf(typo, "2052-01-01")).status, http.StatusBadRequest)
	expect(t, "a month mistyped", codes(r.upload("region=ON&dry_run=true", fmt.Sprintf(typo, "2025-02-01")).Warnings), "stray_row")
	expect(t, "series stored", len(get[client.Coverage](r, "/v1/coverage").Series), 0)
}

func TestAnotherMarketWithChangingClocks(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	region := call[client.Region](r, http.MethodPut, "/v1/regions/de", `{"timezone": "Europe/Berlin", "currency": "eur"}`)
	expect(t, "region", fmt.Sprintln(region.ID, region.Currency, region.SpikeThreshold), "DE EUR 300\n")
	expect(t, "regions", len(get[client.RegionList](r, "/v1/regions").Regions), 7)

	r.upload("region=DE&price=Spot&ahead=Wind+Forecast", "Zeit;Spot;Wind Forecast\n27.10.2024 01:00;1,5;7\n27.10.2024 02:00;2,5;7\n27.10.2024 02:00;3,5;7\n27.10.2024 03:00;4,5;7\n")
	expect(t, "history", r.history("region=DE"), "1h 01:00+02=1.5 02:00+02=2.5 02:00+01=3.5 03:00+01=4.5")
	expect(t, "timing", get[client.Coverage](r, "/v1/coverage?region=DE").Series[1].Timing, "ahead")

	exported := r.do(http.MethodGet, "/v1/history?region=DE&format=csv", "").body
	expect(t, "an export, imported", counts(r.upload("region=DE&price=value", exported)), "4 0 0 4")
}

func TestTheDemoIsMarkedAndEndsAtThePresent(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	for range 2 {
		if err := r.service.AdvanceDemo(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	forecast := get[client.Forecast](r, "/v1/forecast/price?region=SIMSOUTH&model=history")
	expect(t, "forecast", fmt.Sprintln(stamp(forecast.AsOf), forecast.Simulated, codes(forecast.Warnings)), "2025-02-20T10:10:00+10:00 true simulated\n")
	expect(t, "weather", r.history("region=SIMNORTH&series=temperature&from=2025-02-20T10:05"), fmt.Sprint("5m 10:05+10=", north.At(forecast.AsOf.Add(-5*time.Minute)).Temperature))
	expect(t, "real data into it", r.do(http.MethodPost, "/v1/imports?region=SIMNORTH&step=5m", "time,price\n2025-01-01 00:00,1\n").status, http.StatusConflict)
}
