package api_test

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/service/turns"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// withOneHeavyTurn works on no job.
func withOneHeavyTurn(t *testing.T) *replica {
	config := service.Config{Now: func() time.Time { return now }, HeavyRequests: 1}
	svc := testkit.Must(service.Open(t.Context(), storetest.NewDatabase(t), config))(t)
	t.Cleanup(svc.Close)
	return replica{t: t, service: svc}.with(api.Access{}).load("2025-02-01", "2025-02-15")
}

func TestHeavyRequestsWaitAndForecastsDoNot(t *testing.T) {
	t.Parallel()
	r := withOneHeavyTurn(t)
	r.upload("region=SA1", "time,price\n2024-01-01 00:00,1\n2024-01-01 00:05,2\n2024-01-01 00:10,2\n2024-06-01 00:00,3\n")
	ctx, end := r.service.OfferHeavyTurn(t.Context())
	expect(t, "the only turn", turns.Take(ctx), nil)
	// During a shutdown, whoever would have to wait is refused at once.
	r.service.Drain()
	statuses := func() (all []int) {
		for _, request := range []string{
			"GET /v1/forecast/price?region=QLD1&model=naive", "GET /v1/history?region=QLD1", "GET /v1/history?region=SA1&format=csv",
			"GET /v1/forecast/scenarios?regions=QLD1&model=naive&paths=100&horizon=1h", "GET /v1/analysis/volatility?region=QLD1",
			`POST /v1/schedules {"site":{"electric_demand_mw":1},"region":"QLD1","model":"naive","horizon":"1h"}`,
		} {
			parts := strings.SplitN(request+" ", " ", 3)
			answer := httptest.NewRecorder()
			r.router.ServeHTTP(answer, httptest.NewRequest(parts[0], r.url+parts[1], strings.NewReader(parts[2])))
			all = append(all, answer.Code)
		}
		return all
	}
	expect(t, "while it is taken", fmt.Sprint(statuses()), "[200 200 503 503 503 503]")
	end()
	expect(t, "afterwards", fmt.Sprint(statuses()), "[200 200 200 200 200 200]")
}

// stalledReader is a client that takes no answer until it is let go.
type stalledReader struct {
	*httptest.ResponseRecorder
	stalled func()
	proceed <-chan struct{}
}

func (s stalledReader) Write(data []byte) (int, error) {
	s.stalled()
	<-s.proceed
	return len(data), nil
}

func TestAHeavyRequestThatOnlyWaitsHoldsNobodyUp(t *testing.T) {
	t.Parallel()
	r := withOneHeavyTurn(t)
	var waiting sync.WaitGroup
	defer waiting.Wait()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	send := func(w http.ResponseWriter, method, path string, body io.Reader) {
		waiting.Go(func() { r.router.ServeHTTP(w, httptest.NewRequestWithContext(ctx, method, r.url+path, body)) })
	}

	// Each of these three has had the only turn before the next is sent.
	send(httptest.NewRecorder(), http.MethodGet, "/v1/forecast/scenarios?regions=QLD1&wait=10m", nil)
	testkit.Eventually(t, "the wait for a fit", func() bool { return len(get[client.JobList](r, "/v1/jobs").Jobs) > 0 })
	stalled := make(chan struct{})
	send(stalledReader{httptest.NewRecorder(), sync.OnceFunc(func() { close(stalled) }), ctx.Done()}, http.MethodGet, "/v1/coverage", nil)
	<-stalled
	body, sender := io.Pipe()
	defer sender.Close()
	posted := httptest.NewRecorder()
	send(posted, http.MethodPost, "/v1/forecast/forward-load", body)
	fmt.Fprint(sender, `{"start": "2025-05-01T00:00:00Z", "step": "30m", `)
	expect(t, "a fourth", r.do(http.MethodGet, "/v1/coverage", "").status, http.StatusOK)

	fmt.Fprint(sender, `"poe50": [100], "poe10": [110]}`)
	sender.Close()
	testkit.Eventually(t, "the turn to be free", func() bool { return r.do(http.MethodGet, "/v1/coverage", "").status == http.StatusOK })
	cancel()
	waiting.Wait()
	expect(t, "the slow sender "+posted.Body.String(), posted.Code, http.StatusOK)
}

func TestAFullQueueRefusesJobsButNotForecasts(t *testing.T) {
	t.Parallel()
	r := newIdle(t).load("2025-02-01", "2025-02-15")
	testkit.Must(r.store().Pool().Exec(t.Context(),
		`INSERT INTO jobs (id, kind, request) SELECT n::text, 'fit', '{}' FROM generate_series(2, $1) AS n`, store.MaxQueued))(t)
	fit := func(model string) answer {
		return r.do(http.MethodPost, "/v1/fits", `{"region": "QLD1", "model": "`+model+`"}`)
	}
	expect(t, "the last place, and the same job again", fmt.Sprint(fit("naive").status, fit("naive").status), "202 202")
	refused := fit("history")
	expect(t, "one more", fmt.Sprint(refused.status, " ", refused.header.Get("Retry-After"), " ", strings.Contains(refused.body, "1000 jobs")), "503 5 true")
	expect(t, "another kind", r.do(http.MethodPost, "/v1/backtests", `{"region": "QLD1", "models": ["naive"], "from": "2025-02-10", "to": "2025-02-10"}`).status, http.StatusAccepted)

	forecast := r.forecast("")
	expect(t, "a forecast", fmt.Sprint(forecast.Model.Name, " ", strings.Contains(fmt.Sprint(forecast.Warnings), "fit of auto, which was not started: 1000 jobs")), "history true")
	call[client.Job](r, http.MethodDelete, "/v1/jobs/2", "")
	expect(t, "after a cancellation", fit("history").status, http.StatusAccepted)
}

func TestNamesStayTextAndNumbersStayNumbers(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	for name, want := range map[string]string{
		"+1": "'+1", "-1": "'-1", "@a": "'@a", " =1": "' =1", "＝1": "'＝1", "a;=1": "a;'=1", `a;"=1`: `a;'"=1`, "a-b; c": "a-b; c",
	} {
		got := r.do(http.MethodPost, "/v1/schedules?format=csv", fmt.Sprintf(`{"start": "2025-05-01T00:00:00Z", "step": "1h", "prices": [-50],
			"site": {"assets": [{"name": %q, "type": "battery", "power_mw": 1, "capacity_mwh": 1}]}}`, name))
		rows := testkit.Must(csv.NewReader(strings.NewReader(got.body)).ReadAll())(t)
		expect(t, name, rows[0][5]+" "+rows[1][2], want+".power_mw -50")
	}
	r.upload("region=SA1", "time,price,=1+cmd|x\n2025-01-01 00:00,1,1\n2025-01-01 00:30,2,2\n")
	expect(t, "a series' name", strings.Contains(r.do(http.MethodGet, "/v1/coverage?region=SA1&format=csv", "").body, "SA1,false,1_cmd_x,"), true)
}

func TestCallersCannotMultiplyMetricLabels(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	r.upload("region=SA1", "time,price,stranger\n2025-01-01 00:00,1,1\n2025-01-01 00:30,2,2\n")
	r.do("STRANGER", "/v1/regions", "")
	for _, path := range []string{"/stranger", "/v1/jobs/stranger", "/docs/stranger", "/v1/history?region=stranger"} {
		r.router.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, r.url+path, nil))
	}
	metrics := r.do(http.MethodGet, "/metrics", "", "X-API-Key", r.key("stranger", "read")).body
	expect(t, "counted", strings.Contains(metrics, `method="other"`) && strings.Contains(metrics, `route="/v1/jobs/{id}"`), true)
	expect(t, "named", strings.Contains(strings.ToLower(metrics), "stranger"), false)
}
