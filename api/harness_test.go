package api_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/go-chi/chi/v5"

	"github.com/meritcast/meritcast"
	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/feed/feedtest"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestMain(m *testing.M) { os.Exit(postgrestest.Main(m)) }

var (
	loadSpec = sync.OnceValues(func() (*openapi3.T, error) { return openapi3.NewLoader().LoadFromData(meritcast.OpenAPI) })
	north    = simulate.Markets()[0]
	// now is every test's present: 10:12 on 20 February 2025 in the NEM.
	now = time.Date(2025, time.February, 20, 0, 12, 0, 0, time.UTC)
)

// replica is one process on a real database. Every answer that it gives is checked against openapi.yaml.
type replica struct {
	t        *testing.T
	database string
	service  *service.Service
	router   chi.Router
	url      string
}

// idleReplica works on no job until start is called.
func idleReplica(t *testing.T, database string, renewEvery time.Duration) *replica {
	return replicaAt(t, database, renewEvery, now)
}

func replicaAt(t *testing.T, database string, renewEvery time.Duration, present time.Time) *replica {
	config := service.Config{Now: func() time.Time { return present }, RenewEvery: renewEvery}
	config.Sync.Feed = feedtest.Stocked(t).Config()
	svc := testkit.Must(service.Open(t.Context(), database, config))(t)
	t.Cleanup(svc.Close)
	router := testkit.Must(api.New(svc, "test", api.Access{}))(t)
	server := httptest.NewServer(router)
	t.Cleanup(server.Close)
	return &replica{t: t, database: database, service: svc, router: router, url: server.URL}
}

func newIdle(t *testing.T) *replica { return idleReplica(t, storetest.NewDatabase(t), service.Never) }

func (r *replica) start() *replica {
	testkit.Background(r.t, r.service.Run)
	return r
}

func (r *replica) store() *store.Store {
	database := testkit.Must(store.Open(r.t.Context(), r.database))(r.t)
	r.t.Cleanup(database.Close)
	return database
}

type answer struct {
	status int
	header http.Header
	body   string
}

// do sends a request. headers are names and values in turn.
func (r *replica) do(method, path, body string, headers ...string) answer {
	r.t.Helper()
	request := testkit.Must(http.NewRequestWithContext(r.t.Context(), method, r.url+path, strings.NewReader(body)))(r.t)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = cmp.Or(request.Header.Get("Host"), request.Host)
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	text := testkit.Must(io.ReadAll(response.Body))(r.t)

	spec := testkit.Must(loadSpec())(r.t)
	if item := spec.Paths.Value(r.router.Find(chi.NewRouteContext(), method, request.URL.Path)); item != nil && item.GetOperation(method) != nil {
		input := &openapi3filter.ResponseValidationInput{
			RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: &routers.Route{Spec: spec, Operation: item.GetOperation(method)}},
			Status:                 response.StatusCode, Header: response.Header, Options: &openapi3filter.Options{IncludeResponseStatus: true},
		}
		if err := openapi3filter.ValidateResponse(r.t.Context(), input.SetBodyBytes(text)); err != nil {
			r.t.Errorf("%s %s breaks the contract: %.600s", method, path, err)
		}
	}
	return answer{status: response.StatusCode, header: response.Header, body: string(text)}
}

// decode refuses any field that the contract does not have.
func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		t.Fatalf("%v in %.300s", err, text)
	}
	return value
}

func call[T any](r *replica, method, path, body string) T {
	r.t.Helper()
	got := r.do(method, path, body)
	if got.status >= http.StatusMultipleChoices {
		r.t.Fatalf("%s %s: %s", method, path, got.body)
	}
	return decode[T](r.t, got.body)
}

func get[T any](r *replica, path string) T {
	r.t.Helper()
	return call[T](r, http.MethodGet, path, "")
}

func (r *replica) forecast(query string) client.Forecast {
	r.t.Helper()
	return get[client.Forecast](r, "/v1/forecast/price?region=QLD1&wait=2m&"+query)
}

func (r *replica) upload(query, file string) client.Import {
	r.t.Helper()
	return call[client.Import](r, http.MethodPost, "/v1/imports?"+query, file)
}

// simulated returns simulated prices as one of AEMO's files for QLD1.
func (r *replica) simulated(from, to string) string {
	var file bytes.Buffer
	file.WriteString("REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE\n")
	span := testkit.Span(r.t, north.Region, from, to)
	for start := span.From; start.Before(span.To); start = start.Add(simulate.Step) {
		interval := north.At(start)
		fmt.Fprintf(&file, "QLD1,%s,%v,%v,TRADE\n", start.Add(simulate.Step).Format("2006/01/02 15:04:05"), interval.Demand, min(interval.Price, 15000))
	}
	return file.String()
}

func (r *replica) load(from, to string) *replica {
	r.upload("", r.simulated(from, to))
	return r
}

// run posts a job and returns its result.
func run[T any](r *replica, path, request string) (id string, result T) {
	r.t.Helper()
	accepted := r.do(http.MethodPost, path, request)
	if accepted.status != http.StatusAccepted {
		r.t.Fatalf("POST %s: %s", path, accepted.body)
	}
	job := get[client.Job](r, accepted.header.Get("Location")+"?wait=2m")
	if job.State != client.JobSucceeded {
		r.t.Fatalf("POST %s: %+v, %+v", path, job, job.Error)
	}
	return job.ID, decode[T](r.t, string(testkit.Must(job.Result.MarshalJSON())(r.t)))
}

func codes(warnings []client.Warning) string {
	var all []string
	for _, warning := range warnings {
		all = append(all, warning.Code)
	}
	return strings.Join(all, " ")
}

func stamp(t time.Time) string { return t.Format(time.RFC3339) }

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
