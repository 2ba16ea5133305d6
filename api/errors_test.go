package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/api/client"
)

func TestBadRequestsNameTheirCause(t *testing.T) {
	t.Parallel()
	r := newIdle(t).load("2025-02-01", "2025-02-04")
	r.upload("region=ON", "time,price\n2025-01-01 00:00,1\n2025-01-01 01:00,2\n")
	const price, backtest = "GET /v1/forecast/price?region=QLD1&model=naive&", `POST /v1/backtests {"region":"QLD1","models":["naive"],"from":"2025-02-03","to":"2025-02-03",`
	for request, want := range map[string]string{
		"GET /v1/forecast/price":                                             "400 region is required",
		"GET /v1/forecast/price?regoin=QLD1":                                 `400 unknown parameter "regoin"`,
		"GET /v1/forecast/price?region=WA1":                                  "404 NSW1, ON, QLD1, SA1, TAS1, VIC1",
		"GET /v1/forecast/price?region=SA1":                                  "422 needs 10 days of it; import more with `meritcast import",
		"GET /v1/forecast/spike?region=QLD1":                                 "422 needs 10 days of price at step 30m in the 90 days before 2025-02-04T00:00:00+10:00, and QLD1 has 3.0",
		"GET /v1/forecast/price?region=ON&step=30m":                          "422 finer than the 1h data",
		"GET /v1/forecast/price?region=QLD1&model=oracle":                    "404 auto, naive, history",
		price + "region=NSW1":                                                "400 region is given 2 times",
		price + "horizon=8d":                                                 "422 5m to 7d",
		price + "horizon=0":                                                  "422 5m to 7d",
		price + "horizon=soon":                                               "400 horizon",
		price + "step=10m":                                                   "422 use 5m, 15m, 30m or 1h",
		price + "quantiles=10,90":                                            "400 the 90th percentile is 0.9",
		price + "quantiles=NaN":                                              "400 quantiles",
		price + "quantiles=half":                                             "400 quantiles",
		price + "threshold=Inf":                                              "400 threshold",
		price + "as_of=01/02/2025":                                           "400 as_of",
		price + "as_of=2031-01-01":                                           "422 no price in the 7 days before",
		price + "wait=11m":                                                   "400 limit is 10m",
		price + "format=xml":                                                 "400 neither json nor csv",
		price + "fit=nothing":                                                "404 unknown fit",
		price + "fit=%00":                                                    "400 UTF-8",
		price + "as_of=%zz":                                                  "400 query cannot be read",
		"GET /v1/history?region=QLD1&series=wind":                            "404 demand, price, temperature",
		"GET /v1/history?region=QLD1&from=2025-02-03&to=2025-02-01":          "400 to must be after from",
		"GET /v1/history?region=ON&step=5m":                                  "422 finer",
		"GET /v1/coverage?region=WA1":                                        "404 known regions",
		"GET /v1/jobs/%ff":                                                   "400 UTF-8",
		"GET /v1/jobs/nothing":                                               "404 unknown job",
		"DELETE /v1/jobs/nothing":                                            "404 unknown job",
		"GET /v1/jobs?state=done":                                            "400 succeeded",
		"GET /v1/fits?limit=0":                                               "400 between 1 and 1000",
		"GET /v1/fits?model=oracle":                                          "404 unknown model",
		"GET /v1/nowhere":                                                    "404 no route",
		"DELETE /v1/fits":                                                    "405 it takes GET, POST",
		"POST /v1/fits":                                                      "400 JSON object",
		"POST /v1/fits {}":                                                   "400 region is required",
		`POST /v1/fits {"region":"QLD1"} {}`:                                 "400 more text",
		`POST /v1/fits {"region":"QLD1"}`:                                    "422 needs 10 days",
		`POST /v1/fits {"region":7}`:                                         "400 region must be a string",
		`POST /v1/fits {"region":"QLD1","method":"naive"}`:                   `400 "method"`,
		`POST /v1/fits {"region":"QLD1","target":"gas"}`:                     "400 target",
		`POST /v1/fits {"region":"QLD1","params":{"days":3}}`:                "400 auto takes training_days",
		`POST /v1/fits {"region":"QLD1","params":{"training_days":1}}`:       "400 between 14 and 1830",
		`POST /v1/fits {"region":"QLD1","params":{"drivers":["\u0000"]}}`:    "400 UTF-8",
		`POST /v1/backtests {"region":"QLD1"}`:                               "400 from and to are required",
		backtest + `"refit":"36h"}`:                                          "400 whole number of days",
		backtest + `"hindsight":["price"]}`:                                  "400 being forecast",
		backtest + `"hindsight":["wind"]}`:                                   "400 no series",
		backtest + `"models":["naive","Naive"]}`:                             "400 twice",
		backtest + `"from":"2025-02-02"}`:                                    "422 needs 2 days",
		backtest + `"to":"2025-01-01"}`:                                      "400 to must not be before from",
		backtest + `"to":"2045-01-01","every":"5m"}`:                         "400 limit is 5000000",
		`PUT /v1/regions/DE {"currency":"EUR"}`:                              "400 timezone is required",
		`PUT /v1/regions/a%20b {}`:                                           "400 region id",
		`PUT /v1/regions/QLD1 {"weather":{"latitude":1}}`:                    "400 both",
		`PUT /v1/regions/QLD1 {"name":"` + strings.Repeat("x", 1<<20) + `"}`: "413 limit",
	} {
		parts := strings.SplitN(request+" ", " ", 3)
		got := r.do(parts[0], parts[1], parts[2])
		status, cause, _ := strings.Cut(want, " ")
		if fmt.Sprint(got.status) != status || got.header.Get("Content-Type") != "application/problem+json" || !strings.Contains(decode[client.Problem](t, got.body).Detail, cause) {
			t.Errorf("%.100s: got %.300s, want %s", request, got.body, want)
		}
	}
	expect(t, "jobs started", len(get[client.JobList](r, "/v1/jobs").Jobs), 0)
}

func TestDrainingEndsWaitsAndReadiness(t *testing.T) {
	t.Parallel()
	r := newIdle(t).load("2025-02-01", "2025-02-15")
	expect(t, "ready", r.do(http.MethodGet, "/readyz", "").status, http.StatusOK)
	r.service.Drain()
	expect(t, "model", r.forecast("").Model.Name, "history")
	expect(t, "retry", r.do(http.MethodGet, "/readyz", "").header.Get("Retry-After"), "5")
	expect(t, "alive", r.do(http.MethodHead, "/healthz", "").status, http.StatusOK)
}
