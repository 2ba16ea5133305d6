package api_test

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/testkit"
)

const (
	forwardRoute = "/v1/forecast/forward-load"
	aemoStamp    = "2006/01/02 15:04:05"
)

// stpasaRun is written to AEMO's data model. Demand peaks in the half hour from 18:00, and is otherwise offPeak.
func stpasaRun(t *testing.T, run string, offPeak float64) string {
	table, made := "STPASA,REGIONSOLUTION,7\nRUN_DATETIME,INTERVAL_DATETIME,REGIONID,RUNTYPE,DEMAND10,DEMAND50,DEMAND90,AGGREGATECAPACITYAVAILABLE", testkit.Time(t, north.Region, run)
	for i := range 6 * 48 {
		start, demand := north.Region.Midnight(made).Add(28*time.Hour+time.Duration(i)*30*time.Minute), offPeak
		if start.Format("15:04") == "18:00" {
			demand = 8000
		}
		table += fmt.Sprintf("\n%s,%s,QLD1,LOR,%v,%v,%v,12000", made.Format(aemoStamp), start.Add(30*time.Minute).Format(aemoStamp), 1.05*demand, demand, 0.95*demand)
	}
	return table
}

func mtpasaRun(t *testing.T, run string, days int, poe50 float64) string {
	table, made := "MTPASA,REGIONAVAILABILITY,4\nPUBLISH_DATETIME,DAY,REGIONID,PASAAVAILABILITY_SCHEDULED,DEMAND10,DEMAND50", testkit.Time(t, north.Region, run)
	for day := range days {
		table += fmt.Sprintf("\n%s,%s,QLD1,10500,9600,%v", made.Format(aemoStamp), north.Region.Midnight(made).AddDate(0, 0, day).Format(aemoStamp), poe50)
	}
	return table
}

func TestForwardLoadFromPASA(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	r.upload("", archived(stpasaRun(t, "2025-02-16T12:00", 5000), stpasaRun(t, "2025-02-16T14:00", 3000), stpasaRun(t, "2025-02-17T14:00", 5000)))
	r.refuses(http.MethodGet, forwardRoute+"?region=QLD1", "", http.StatusUnprocessableEntity, "both STPASA and MTPASA")
	r.upload("", archived(mtpasaRun(t, "2025-02-17T15:00", 740, 9000)))

	rows := strings.Fields(r.csv(forwardRoute + "?region=QLD1&quantiles=0.9"))
	expect(t, "two years from the latest run", fmt.Sprint(len(rows), " ", rows[0][:25]), "35040 2025-02-17T16:00:00+10:00")
	// Quadrature gives 9,009.629, 453.025 and 0.050593 for the truncated lognormal, and 9,011.420, 454.100 and 0.050360 for the plain.
	var mean, volatility, median, plainMean, plainVolatility float64
	testkit.Must(fmt.Sscanf(rows[48*700+4], "2027-01-18T18:00:00+10:00,2027-01-18T18:30:00+10:00,pasa,truncated,%f,%f,%f,9000,9600,10500,0,0.050593,%f,%f,0.05036,9600",
		&mean, &volatility, &median, &plainMean, &plainVolatility))(t)
	expect(t, "moments", fmt.Sprintf("%.3f %.3f %.3f %.3f", mean, volatility, plainMean, plainVolatility), "9009.629 453.025 9011.420 454.100")

	expect(t, "a long answer in JSON", len(get[client.ForwardLoad](r, forwardRoute+"?region=QLD1&horizon=50d&quantiles=0.9").Intervals), 2400)

	const past = forwardRoute + "?region=QLD1&as_of=2025-02-17T17:00&horizon=3d"
	before := get[client.ForwardLoad](r, past)
	// The days' last runs average half of their peak.
	expect(t, "off the peak", before.Intervals[2*48].Poe50, 4500)
	r.upload("", archived(mtpasaRun(t, "2025-02-17T16:30", 10, 8000), stpasaRun(t, "2025-02-17T17:00", 1000)))
	if after := get[client.ForwardLoad](r, past); !reflect.DeepEqual(before, after) {
		t.Error("runs that were not yet known changed the curve")
	}
	expect(t, "the newest run's peak", get[client.ForwardLoad](r, forwardRoute+"?region=QLD1&horizon=1h").Intervals[1].Poe50, 8000)
}

func TestForwardLoadFromDemand(t *testing.T) {
	t.Parallel()
	r := newIdle(t).load("2025-01-20", "2025-02-03")
	const past = forwardRoute + "?region=QLD1&as_of=2025-02-03&horizon=4d&quantiles=0.1,0.9"
	before := get[client.ForwardLoad](r, past)
	expect(t, "warnings", codes(before.Warnings), "no_pasa short_history")
	expectWarning(t, get[client.ForwardLoad](r, forwardRoute+"?region=QLD1&horizon=1h").Warnings, "stale", "2025-02-03")

	r.load("2025-02-03", "2025-02-05T12:00")
	after := get[client.ForwardLoad](r, past)
	if before.Exceedance != nil || !reflect.DeepEqual(before.Intervals, after.Intervals) {
		t.Fatal("later demand changed the curve, or was compared before it was stored")
	}
	actual, _ := r.series("region=QLD1&series=demand&step=30m&from=2025-02-03&to=2025-02-06")
	above := 0.0
	for i, interval := range actual {
		if *interval.Value > after.Intervals[i].Poe50 {
			above++
		}
	}
	if e := after.Exceedance; e.Intervals.Count != 120 || e.DailyPeaks.Count != 2 || !testkit.Near(*e.Intervals.Poe50, above/120, 1e-8) || e.Quantiles["0.9"] != *e.Intervals.Poe10 {
		t.Errorf("%v intervals were above, and the report is %+v", above, e)
	}
	posted := call[client.ForwardLoad](r, http.MethodPost, forwardRoute, `{"region": "qld", "start": "2025-02-03", "poe50": [1, 90000], "poe10": [2, 91000]}`)
	expect(t, "posted levels exceeded", *posted.Exceedance.Intervals.Poe10, 0.5)

	r.upload("", archived(stpasaRun(t, "2025-02-01T12:00", 5000), mtpasaRun(t, "2025-02-02T09:00", 3, 9000)))
	mixed := get[client.ForwardLoad](r, past)
	expect(t, "sources", mixed.Intervals[0].Source+" "+mixed.Intervals[2*48].Source, "pasa stpasa")

	r.refuses(http.MethodGet, forwardRoute+"?region=QLD1&horizon=732d", "", http.StatusUnprocessableEntity, "731d")
	r.refuses(http.MethodGet, forwardRoute+"?region=QLD1&as_of=2025-01-22", "", http.StatusUnprocessableEntity, "7 days of demand")
	r.refuses(http.MethodGet, forwardRoute+"?region=QLD1&horizon=1h&quantiles=90", "", http.StatusBadRequest, "quantiles")
	r.refuses(http.MethodGet, forwardRoute+"?region=QLD1&step=5m&quantiles=0.01,0.02,0.03,0.04,0.05,0.06,0.07,0.08,0.09,0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9,0.95,0.99", "", http.StatusBadRequest, "fewer levels")
}

func TestForwardLoadFromPostedLevels(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	const start = `{"start": "2025-07-01T18:00:00+05:30", "step": "1h", `
	const levels = start + `"poe50": [9000, -0.0000004, -12.000305, 5e9], "poe10": [9600, 0.25, 3, 6e9], "capacity": [9700, null, 80, 1e12], "quantiles": [0.9, 0.001]}`
	got := r.do(http.MethodPost, forwardRoute, levels)
	curve := decode[client.ForwardLoad](t, got.body)
	expectWarning(t, curve.Warnings, "no_root", "1 of 4", "2025-07-01T18:00:00+05:30")
	expectWarning(t, curve.Warnings, "shifted", "2 of 4")
	var summary []string
	for _, i := range curve.Intervals {
		summary = append(summary, fmt.Sprint(i.End.Format("15:04 "), i.Distribution, " ", i.Poe50, i.Quantiles["0.9"]-i.Poe10 < 1e-3))
	}
	expect(t, "intervals", strings.Join(summary, ", "), "19:00 plain 9000 true, 20:00 plain 0 true, 21:00 truncated -12.000305 true, 22:00 truncated 5e+09 true")

	table := r.do(http.MethodPost, forwardRoute, levels, "Accept", "text/csv")
	expect(t, "warnings of the CSV", table.header.Get("Meritcast-Warnings"), "no_root, shifted")
	rows := testkit.Must(csv.NewReader(strings.NewReader(table.body)).ReadAll())(t)
	var raw struct{ Intervals []map[string]json.RawMessage }
	if err := json.Unmarshal([]byte(got.body), &raw); err != nil {
		t.Fatal(err)
	}
	for i, row := range rows[1:] {
		for c, name := range rows[0][:len(row)-2] {
			expect(t, name, row[c], strings.TrimPrefix(strings.Trim(string(raw.Intervals[i][name]), `"`), "null"))
		}
		expect(t, "quantiles", string(raw.Intervals[i]["quantiles"]), fmt.Sprintf(`{"0.001":%s,"0.9":%s}`, row[len(row)-2], row[len(row)-1]))
	}

	for body, words := range map[string][]string{
		start + `"poe50": [1, 3], "poe10": [2, 2]}`:                     {"2025-07-01T19:00:00+05:30", "not above poe50"},
		start + `"poe50": [1, 3], "poe10": [2, 5], "capacity": [4]}`:    {"2025-07-01T19:00:00+05:30", "above the capacity"},
		start + `"poe50": [1, null], "poe10": [2, 5]}`:                  {"index 1", "both be given"},
		start + `"poe50": [1, 3], "poe10": [2]}`:                        {"poe10 has 1"},
		start + `"poe50": [1], "poe10": [2], "capacity": [3, 4]}`:       {"capacity has 2"},
		start + `"poe90": [1]}`:                                         {"poe90"},
		start + `"poe10": [1]}`:                                         {"poe50 has 0"},
		`{"start": "2025-07-01", "poe50": [1], "poe10": [2]}`:           {"give a region"},
		`{"start": "2025-07-01T00:10:00Z", "poe50": [1], "poe10": [2]}`: {"no interval of 30m"},
	} {
		r.refuses(http.MethodPost, forwardRoute, body, http.StatusBadRequest, words...)
	}
}
