package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

const hurried = "/v1/forecast/price?region=QLD1&wait=0s"

func TestFallbackAndOutdatedFit(t *testing.T) {
	t.Parallel()
	r := newIdle(t).load("2025-02-08", "2025-02-20T10:10")
	fallback := get[client.Forecast](r, hurried)
	get[client.Forecast](r, hurried)
	jobs := get[client.JobList](r, "/v1/jobs").Jobs
	if fallback.Model.Name != "history" || codes(fallback.Warnings) != "fallback" || len(jobs) != 1 || !strings.Contains(fallback.Warnings[0].Message, jobs[0].ID) {
		t.Fatalf("got %+v, %+v and the jobs %+v", fallback.Model, fallback.Warnings, jobs)
	}
	stopWorking := testkit.Background(t, r.service.Run)
	first := r.forecast("")
	stopWorking()

	r.upload("region=QLD1&step=5m", "time,price\n2025-02-20 10:10,9000\n")
	moved := get[client.Forecast](r, hurried)
	if moved.Model.FitID != first.Model.FitID || len(moved.Warnings) != 0 || moved.Intervals[0].Median < first.Intervals[0].Median+1000 {
		t.Errorf("a new price should move the forecast with no refit; got %+v, %+v", moved.Warnings, moved.Intervals[0])
	}

	r.upload("region=QLD1&step=5m", "time,price\n2025-02-15 10:10,9000\n")
	outdated := get[client.Forecast](r, hurried)
	expect(t, "while the successor waits", outdated.Model.FitID+" "+codes(outdated.Warnings), first.Model.FitID+" outdated_fit")
	expect(t, "outdated", get[client.Fit](r, "/v1/fits/"+first.Model.FitID).Outdated, true)

	renewed := idleReplica(t, r.database, service.Never).start().forecast("")
	if renewed.Model.Name != "auto" || renewed.Model.FitID == first.Model.FitID || len(renewed.Warnings) != 0 {
		t.Errorf("after the wait: got %+v, %+v", renewed.Model, renewed.Warnings)
	}
	fit := get[client.Fit](r, "/v1/fits/"+renewed.Model.FitID)
	d := fit.Diagnostics
	expect(t, "fit", fmt.Sprintln(fit.Role, fit.Outdated, stamp(fit.TrainedFrom), d.Converged, len(d.Terms) == len(d.Equations[len(d.Equations)-1].Coefficients)),
		"scheduled false 2025-02-08T00:00:00+10:00 true true\n")
}

// naive's grid falls on Thursdays: 6, 13 and 20 February.
func TestWhichFitAnswers(t *testing.T) {
	t.Parallel()
	r := newIdle(t).load("2025-01-20", "2025-02-20T10:10").start()
	_, requested := run[client.FitResult](r, "/v1/fits", `{"region": "QLD1", "model": "naive", "as_of": "2025-02-10T09:00"}`)
	for asOf, want := range map[string]string{"2025-02-10T08:55": "02-06T00", "2025-02-10T09:00": "02-10T09", "2025-02-12T23:55": "02-10T09", "2025-02-13": "02-13T00"} {
		expect(t, "as of "+asOf, r.forecast("model=naive&as_of="+asOf).Model.TrainedTo.Format("01-02T15"), want)
	}
	expect(t, "role", get[client.Fit](r, "/v1/fits/"+requested.FitID).Role, "requested")
	r.upload("region=QLD1&step=5m", "time,price\n2025-02-08 10:10,9000\n")
	expect(t, "its successor", r.forecast("model=naive&as_of=2025-02-11").Model.TrainedTo.Format("01-02T15"), "02-10T09")

	usual := r.forecast("model=history&step=1h")
	_, custom := run[client.FitResult](r, "/v1/fits", `{"region": "QLD1", "model": "history", "step": "1h", "params": {"days": 2}}`)
	expect(t, "after a custom fit", r.forecast("model=history&step=1h").Model.FitID, usual.Model.FitID)
	named := r.forecast("fit=" + custom.FitID)
	expect(t, "named fit", fmt.Sprintln(named.Model.Name, named.Step, named.Intervals[3].Mean == named.Intervals[3].Median), "history 1h true\n")
	for _, query := range []string{"as_of=2025-02-19", "model=naive", "step=5m"} {
		expect(t, query, r.do(http.MethodGet, hurried+"&fit="+custom.FitID+"&"+query, "").status, http.StatusUnprocessableEntity)
	}
	expect(t, "listed", get[client.FitList](r, "/v1/fits?region=qld&model=history&step=1h&limit=5").Fits[0].Step, "1h")
}

func TestFitsRenewThemselves(t *testing.T) {
	t.Parallel()
	r := idleReplica(t, storetest.NewDatabase(t), time.Second).load("2025-02-01", "2025-02-12")
	r.forecast("model=naive&step=1h")
	r.load("2025-02-12", "2025-02-14").start()
	for _, line := range []string{"model=auto&step=30m", "model=naive&step=1h"} {
		testkit.Eventually(t, "a fit of "+line, func() bool {
			for _, fit := range get[client.FitList](r, "/v1/fits?"+line).Fits {
				if stamp(fit.TrainedTo) == "2025-02-13T00:00:00+10:00" {
					return true
				}
			}
			return false
		})
	}

	get[client.JobList](r, "/v1/jobs")
	r.do(http.MethodGet, "/v1/jobs/nothing", "")
	r.do("BREW", "/coffee", "")
	next, metrics := r.forecast("horizon=30m").Intervals[0], r.do(http.MethodGet, "/metrics", "").body
	for _, want := range []string{
		`http_requests_total{method="GET",route="/v1/jobs/{id}",status="404"} 1`,
		`http_requests_total{method="other",route="unmatched",status="405"} 1`,
		`http_request_duration_seconds_count{method="GET",route="/v1/jobs"} 1`,
		`jobs{kind="backtest",state="failed"} 0`,
		`fit_duration_seconds{model="auto",region="QLD1",step="30m",target="price"} `,
		`fit_age_seconds{model="auto",region="QLD1",step="30m",target="price"} 641520`, // By hand: 7 days, 10 hours and 12 minutes.
		`data_age_seconds{region="QLD1",series="price",simulated="false"} 555120`,      // A day less.
		`db_connections_max 12`,
		`status_ok 1`,
		fmt.Sprint(`forecast_price_mean{model="auto",region="QLD1",simulated="false"} `, next.Mean),
		fmt.Sprint(`forecast_price_quantile{level="0.9",model="auto",region="QLD1",simulated="false"} `, next.Quantiles["0.9"]),
		fmt.Sprint(`forecast_spike_probability{model="auto",region="QLD1",simulated="false"} `, next.PAbove),
	} {
		if !strings.Contains(metrics, "\nmeritcast_"+want) {
			t.Errorf("the metrics lack %s", want)
		}
	}
}

func TestAnImportOnOneReplicaReachesAnother(t *testing.T) {
	t.Parallel()
	one := newIdle(t).load("2025-02-10", "2025-02-14")
	other := idleReplica(t, one.database, service.Never).start()
	for _, day := range []string{"2025-02-14", "2025-02-15", "2025-02-16"} {
		one.load("2025-02-13", day)
		want := one.forecast("model=history").Intervals[0]
		testkit.Eventually(t, "the other replica to agree", func() bool {
			got := other.forecast("model=history").Intervals[0]
			return got.Start.Equal(want.Start) && got.Mean == want.Mean
		})
	}
}
