package api_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// clocked is a replica whose present the test moves. Its times are in the NEM's zone.
type clocked struct {
	*replica
	present atomic.Int64
}

func newClocked(t *testing.T, present string) *clocked {
	t.Parallel()
	c := &clocked{replica: &replica{t: t, database: storetest.NewDatabase(t)}}
	c.at(present)
	config := service.Config{Now: func() time.Time { return time.Unix(c.present.Load(), 0) }, RenewEvery: service.Never}
	c.service = testkit.Must(service.Open(t.Context(), c.database, config))(t)
	t.Cleanup(c.service.Close)
	c.router = testkit.Must(api.New(c.service, "test", api.Access{}))(t)
	server := httptest.NewServer(c.router)
	t.Cleanup(server.Close)
	c.url = server.URL
	return c
}

func (c *clocked) at(present string) *clocked {
	c.present.Store(testkit.Time(c.t, north.Region, present).Unix())
	return c
}

func (c *clocked) issue() {
	c.t.Helper()
	if err := c.service.IssueForecasts(c.t.Context()); err != nil {
		c.t.Fatal(err)
	}
}

// rowsOf returns the lines of a table that a route gives, without its header.
func (c *clocked) rowsOf(path string) []string {
	c.t.Helper()
	got := c.do(http.MethodGet, path, "")
	expect(c.t, path, got.status, http.StatusOK)
	return strings.Fields(got.body)[1:]
}

// issued sums up each forecast on record as "model origin: first start+intervals".
func (c *clocked) issued(region string) string {
	c.t.Helper()
	var forecasts []string
	count := map[string]int{}
	for _, row := range c.rowsOf("/v1/accuracy/forecasts?region=" + region) {
		cells := strings.Split(row, ",")
		key := cells[0] + " " + cells[1][8:16]
		if count[key]++; count[key] == 1 {
			forecasts = append(forecasts, key+": "+cells[2][8:16])
		}
	}
	for i, forecast := range forecasts {
		key, _, _ := strings.Cut(forecast, ": ")
		forecasts[i] += fmt.Sprint("+", count[key])
	}
	return strings.Join(forecasts, ", ")
}

// hourly makes region X, with a threshold of 20 and one price for each day from 1 March 2025.
func (c *clocked) hourly(prices ...float64) {
	call[client.Region](c.replica, http.MethodPut, "/v1/regions/X", `{"timezone": "+10:00", "currency": "EUR", "spike_threshold": 20}`)
	file := "time,price\n"
	for hour := range 24 * len(prices) {
		file += fmt.Sprintf("2025-03-%02d %02d:00,%v\n", 1+hour/24, hour%24, prices[hour/24])
	}
	c.upload("region=X", file)
}

func summary(s client.AccuracyScores) string {
	if s.Count == 0 {
		return fmt.Sprint(s.Pinball, s.MAE, s.Brier, s.Skill, s.Coverage == nil)
	}
	return fmt.Sprintf("%d rows, %d spikes, pinball %.4f, MAE %.2f, Brier %.4f, skill %.4f on %d, covered %v %v",
		s.Count, s.Spikes, *s.Pinball, *s.MAE, *s.Brier, *s.Skill, s.Compared, s.Coverage["0.5"], s.Coverage["0.75"])
}

func (c *clocked) expectMetrics(wanted ...string) {
	c.t.Helper()
	metrics := c.do(http.MethodGet, "/metrics", "").body
	for _, want := range wanted {
		if !strings.Contains(metrics, "\nmeritcast_accuracy_"+want) {
			c.t.Errorf("the metrics lack %s", want)
		}
	}
}

// By hand: two days at 10 and 30 give history the quantiles 11, 12, 15, 20, 25, 28 and 29, and p_above 0.5.
// At a price of 25 their losses are 0.7, 1.3, 2.5, 2.5, 0, 0.3 and 0.2, which sum to 7.5.
// At 10 they are 0.95, 1.8, 3.75, 5, 3.75, 1.8 and 0.95, which sum to 18.
func TestTheTrackRecordByHand(t *testing.T) {
	c := newClocked(t, "2025-03-03T00:01")
	expect(t, "with no prices", codes(get[client.Accuracy](c.replica, "/v1/accuracy").Warnings), "not_scored")
	c.hourly(10, 30)
	c.issue()
	// A rival that is sure of 24 for the second hour alone.
	origin := testkit.Time(t, north.Region, "2025-03-03")
	rival := store.Issued{
		Line:   store.Line{Region: "X", Target: "price", Model: "auto", Step: time.Hour},
		Origin: origin, First: origin.Add(time.Hour), Threshold: 20, Mean: []float64{24}, Above: []float64{0.9},
	}
	for level := range rival.Quantiles {
		rival.Quantiles[level] = rival.Mean
	}
	if err := c.store().SaveIssued(t.Context(), rival, "price"); err != nil {
		t.Fatal(err)
	}
	before := get[client.Accuracy](c.replica, "/v1/accuracy")
	expect(t, "before any outcome", summary(before.Regions[0].Models[1].Overall)+" "+codes(before.Warnings), "<nil> <nil> <nil> <nil> true not_scored not_scored")
	expect(t, "as CSV", c.rowsOf("/v1/accuracy?format=csv")[0], "X,false,price,auto,all,0,0,,,,,0,,,,,,,")
	expect(t, "its warnings", c.do(http.MethodGet, "/v1/accuracy?format=csv", "").header.Get("Meritcast-Warnings"), "not_scored")
	const labels = `{model="history",region="X",simulated="false",target="price"} `
	c.expectMetrics("intervals"+labels+"0\n", "ok 1\n")

	c.at("2025-03-03T02:00").upload("region=X", "time,price\n2025-03-03 00:00,10\n2025-03-03 01:00,25\n")
	after := get[client.Accuracy](c.replica, "/v1/accuracy?region=x")
	auto, history := after.Regions[0].Models[0], after.Regions[0].Models[1]
	expect(t, "warnings", codes(after.Warnings), "")
	// 25.5 / 14 = 1.8214, and the rival's skill is 1 − 0.5 / (7.5 / 7).
	expect(t, "history", summary(history.Overall), "2 rows, 1 spikes, pinball 1.8214, MAE 7.50, Brier 0.2500, skill 0.0000 on 2, covered 0.5 1")
	expect(t, "its second hour", history.ByHorizon[1].Horizon+" "+summary(history.ByHorizon[1]), "2h 1 rows, 1 spikes, pinball 1.0714, MAE 5.00, Brier 0.2500, skill 0.0000 on 1, covered 0 1")
	expect(t, "the rival", auto.ByHorizon[0].Horizon+" "+summary(auto.Overall), "2h 1 rows, 1 spikes, pinball 0.5000, MAE 1.00, Brier 0.0100, skill 0.5333 on 1, covered 0 0")
	expect(t, "as CSV", c.rowsOf("/v1/accuracy?format=csv")[3][:30], "X,false,price,history,1h,1,0,2")
	c.expectMetrics("intervals"+labels+"2\n", "pinball_loss"+labels+"1.8214", "mean_absolute_error"+labels+"7.5\n", "brier_score"+labels+"0.25\n",
		`skill{model="auto",region="X",simulated="false",target="price"} 0.5333`, `coverage{level="0.5",`+labels[1:]+"0.5\n")

	// A revised price and a new threshold change no forecast. At 25, the first hour scores as the second.
	c.upload("region=X&step=1h", "time,price\n2025-03-03 00:00,25\n")
	call[client.Region](c.replica, http.MethodPut, "/v1/regions/X", `{"spike_threshold": 500}`)
	c.issue()
	revised := get[client.Accuracy](c.replica, "/v1/accuracy?region=X")
	expect(t, "revised", codes(revised.Warnings)+" "+summary(revised.Regions[0].Models[1].Overall),
		"threshold_changed 2 rows, 2 spikes, pinball 1.0714, MAE 5.00, Brier 0.2500, skill 0.0000 on 2, covered 0 1")
	c.expectMetrics("pinball_loss" + labels + "1.0714")
	expect(t, "a row", c.rowsOf("/v1/accuracy/forecasts?region=X")[1],
		"history,2025-03-03T00:00:00+10:00,2025-03-03T00:00:00+10:00,2025-03-03T01:00:00+10:00,25,20,20,11,12,15,20,25,28,29,0.5")

	c.at("2025-03-10T02:01").expectMetrics("intervals" + labels + "0\n")
	for query, origins := range map[string]int{"": 0, "window=8d": 2, "from=2025-03-03T01:00": 1, "to=2025-03-03T02:00": 1, "from=2024-03-03&to=2025-03-03": 2} {
		expect(t, query, get[client.Accuracy](c.replica, "/v1/accuracy?"+query).Regions[0].Models[1].Origins, origins)
	}
}

func TestALiveFeedIsRecordedOnceAndNeverFilledIn(t *testing.T) {
	c := newClocked(t, "2025-02-20T09:55:20")
	for _, step := range []struct{ present, storedTo, added string }{
		{"09:55:20", "10:00", "history 20T10:00: 20T10:00+48"}, // AEMO publishes a price as its interval starts.
		{"10:00:20", "10:05", ""},
		{"10:25:20", "10:30", ", history 20T10:30: 20T10:30+48"},
		{"13:10:20", "13:15", ", history 20T13:00: 20T13:30+47"}, // After downtime, with half of the first interval stored.
	} {
		want := c.issued("QLD1") + step.added
		c.at("2025-02-20T"+step.present).load("2025-02-17", "2025-02-20T"+step.storedTo)
		c.issue()
		c.issue()
		expect(t, step.present, c.issued("QLD1"), want)
	}
	expect(t, "jobs", len(get[client.JobList](c.replica, "/v1/jobs").Jobs), 0)
}

func TestLateAndEarlyPricesAreRecordedForWhatLiesAhead(t *testing.T) {
	c := newClocked(t, "2025-03-04T00:00")
	c.hourly(10, 30)
	c.issue()
	expect(t, "a day late", c.issued("X"), "")
	c.at("2025-03-04T09:20").hourly(10, 30, 20)
	c.issue()
	expect(t, "nine hours late", c.issued("X"), "history 04T00:00: 04T09:00+15")
	c.at("2025-03-04T13:00").hourly(10, 30, 20, 20, 20)
	c.issue()
	expect(t, "a day ahead", c.issued("X"), "history 04T00:00: 04T09:00+15, history 06T00:00: 06T00:00+24")
	c.upload("region=X&step=1h", "time,price\n2025-03-12 00:00,25\n")
	c.issue()
	expect(t, "a mistyped date", len(c.rowsOf("/v1/accuracy/forecasts?region=X&to=2025-03-12&window=30d")), 15+24)
}

func TestTheRecordEqualsABacktestOfItsOrigins(t *testing.T) {
	if testing.Short() {
		t.Skip("fits the default model twice")
	}
	c := newClocked(t, "2025-02-14T10:00:10")
	c.load("2025-02-01", "2025-02-14T10:05")
	c.issue()
	expect(t, "with no fit", c.issued("QLD1"), "history 14T10:00: 14T10:30+47")
	c.service.RenewEvery = time.Hour // The upkeep runs once, at the start.
	c.at("2025-02-14T10:25:10").load("2025-02-14", "2025-02-14T10:30").start()
	testkit.Eventually(t, "the service to issue by itself", func() bool { return strings.Contains(c.issued("QLD1"), "history 14T10:30") })
	c.forecast("")
	c.issue()
	for _, origin := range []string{"11:00", "11:30"} {
		c.at("2025-02-14T"+origin+":10").load("2025-02-14", "2025-02-14T"+origin)
		c.issue()
	}
	c.at("2025-02-15T06:00").load("2025-02-14", "2025-02-15T06:00")

	const origins = "region=QLD1&from=2025-02-14T10:30&to=2025-02-14T12:00"
	id, backtest := run[client.BacktestResult](c.replica, "/v1/backtests",
		`{"region": "QLD1", "models": ["auto", "history"], "from": "2025-02-14T10:30", "to": "2025-02-14T12:00", "every": "30m"}`)
	live, replayed := c.do(http.MethodGet, "/v1/accuracy/forecasts?"+origins, "").body, c.do(http.MethodGet, "/v1/backtests/"+id+"/forecasts", "").body
	if live != replayed || strings.Count(live, "\n") != 1+2*3*48 {
		t.Errorf("the record has\n%.600s\nand the backtest\n%.600s", live, replayed)
	}
	for i, model := range get[client.Accuracy](c.replica, "/v1/accuracy?"+origins).Regions[0].Models {
		scoresOf := func(m client.ModelScores) []client.Scores { return append([]client.Scores{m.Overall}, m.ByHorizon...) }
		wanted, benchmark := scoresOf(backtest.Models[i]), scoresOf(backtest.Models[1])
		expect(t, "horizons", len(model.ByHorizon)+1, len(wanted))
		for k, got := range append([]client.AccuracyScores{model.Overall}, model.ByHorizon...) {
			want := wanted[k]
			expect(t, model.Name, fmt.Sprint(got.Horizon, got.Count, got.Spikes, *got.Pinball, *got.MAE, *got.Brier, got.Coverage, *got.Skill),
				fmt.Sprint(want.Horizon, want.Count, want.Spikes, want.Pinball, want.MAE, want.Brier, want.Coverage, 1-want.Pinball/benchmark[k].Pinball))
		}
	}
	whole := get[client.Accuracy](c.replica, "/v1/accuracy?region=QLD1").Regions[0].Models
	expect(t, "origins", fmt.Sprint(whole[0].Origins, whole[1].Origins), "3 4")
	expect(t, "skill, apart from the origin that auto missed", *whole[0].Overall.Skill, 1-backtest.Models[0].Overall.Pinball/backtest.Models[1].Overall.Pinball)
}

func TestOneRegionsFailureStopsNoOther(t *testing.T) {
	c := newClocked(t, "2025-03-03T00:01")
	c.load("2025-03-01", "2025-03-03")
	c.hourly(10, 30)
	testkit.Must(c.store().Pool().Exec(t.Context(), `ALTER TABLE issued_forecasts ADD CHECK (region <> 'QLD1')`))(t)
	if err := c.service.IssueForecasts(t.Context()); err == nil || !strings.Contains(err.Error(), "forecast of QLD1") {
		t.Errorf("got %v", err)
	}
	expect(t, "the next region", c.issued("X"), "history 03T00:00: 03T00:00+24")
}

func TestBadRangesOfTheTrackRecordAreNamed(t *testing.T) {
	c := newClocked(t, "2025-03-03")
	for query, want := range map[string]string{
		"region=WA1":                             "unknown region",
		"region=QLD1&window=367d":                "between 1h and 366d",
		"region=QLD1&window=0":                   "between 1h and 366d",
		"region=QLD1&window=week":                "not a duration",
		"region=QLD1&window=7d&from=2025-03-01":  "give one of them",
		"region=QLD1&from=2024-01-01":            "more than 366d apart",
		"region=QLD1&from=2025-03-04":            "from must be before to",
		"region=ON&from=2025-02-02&to=yesterday": "not a time",
		"region=QLD1&target=wind":                "no model forecasts",
		"region=QLD1&format=xml":                 "format:",
	} {
		for _, route := range []string{"/v1/accuracy?", "/v1/accuracy/forecasts?"} {
			if got := c.do(http.MethodGet, route+query, ""); got.status/100 != 4 || !strings.Contains(got.body, want) {
				t.Errorf("%s%s: %d %s", route, query, got.status, got.body)
			}
		}
	}
}
