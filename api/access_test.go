package api_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/testkit"
)

// with returns the same service behind other rules.
func (r replica) with(access api.Access) *replica {
	r.router = testkit.Must(api.New(r.service, "test", access))(r.t)
	server := httptest.NewServer(r.router)
	r.t.Cleanup(server.Close)
	r.url = server.URL
	return &r
}

func (r *replica) key(name string, scope service.Scope) string {
	return testkit.Must(r.service.CreateKey(r.t.Context(), name, scope, ""))(r.t)
}

// asks returns the status of a plain read. headers are names and values in turn.
func (r *replica) asks(headers ...string) int {
	r.t.Helper()
	return r.do(http.MethodGet, "/v1/regions/QLD1", "", headers...).status
}

func TestEveryRouteNeedsItsScope(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	// This list stands apart from openapi.yaml, so that a new route that is not a plain read must be thought about twice.
	needs := map[string]service.Scope{
		"POST /v1/forecast/forward-load": "read", "POST /v1/risk": "read", "POST /v1/schedules": "read",
		"POST /v1/analysis/supply-shock": "read", "POST /v1/analysis/price-impulse": "read",
		"POST /v1/fits": "write", "POST /v1/backtests": "write", "POST /v1/schedules/backtests": "write", "POST /v1/imports": "write",
		"PUT /v1/sites/{name}": "write", "DELETE /v1/sites/{name}": "write", "DELETE /v1/jobs/{id}": "write",
		"PUT /v1/regions/{id}": "admin", "POST /v1/syncs": "admin", "GET /v1/keys": "admin",
	}
	scopes := []service.Scope{"read", "write", "admin"}
	keys := []string{r.key("reader", "read"), r.key("writer", "write"), r.key("owner", "admin")}
	err := chi.Walk(r.router, func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		// The unknown parameter ends an admitted request before it does anything.
		name, path := method+" "+route, strings.NewReplacer("{", "", "}", "").Replace(route)+"?unknown=1"
		status := func(method string, headers ...string) int {
			request, answer := httptest.NewRequest(method, path, nil), httptest.NewRecorder()
			for pair := range slices.Chunk(headers, 2) {
				request.Header.Set(pair[0], pair[1])
			}
			r.router.ServeHTTP(answer, request)
			return answer.Code
		}
		if !strings.HasPrefix(route, "/v1/") && route != "/metrics" {
			if got := status(method); method != http.MethodGet || got == http.StatusUnauthorized || got == http.StatusForbidden {
				t.Errorf("%s should be a public GET, and gives %d", name, got)
			}
			return nil
		}
		needed, listed := needs[name]
		if method == http.MethodGet {
			expect(t, "HEAD "+route, status(http.MethodHead), http.StatusUnauthorized)
		} else if !listed {
			t.Errorf("say which scope %s needs", name)
		}
		expect(t, name, status(method), http.StatusUnauthorized)
		expect(t, name+" with a wrong key", status(method, "Authorization", "Bearer "+keys[2]+"A"), http.StatusUnauthorized)
		for i, key := range keys {
			got := status(method, "Authorization", "Bearer "+key)
			expect(t, fmt.Sprint(name, " admits ", scopes[i]), got == http.StatusBadRequest || got == http.StatusOK, i >= slices.Index(scopes, needed))
			expect(t, fmt.Sprint(name, " forbids ", scopes[i]), got == http.StatusForbidden, i < slices.Index(scopes, needed))
		}
		return nil
	})
	expect(t, "walk", err, nil)
}

func TestKeysComeAndGoOnEveryReplica(t *testing.T) {
	t.Parallel()
	r := newIdle(t).start()
	other, exposed := idleReplica(t, r.database, service.Never), r.with(api.Access{RequireKeys: true})
	expect(t, "no keys yet", r.asks(), http.StatusOK)
	key := other.key("desk", "admin")
	testkit.Eventually(t, "the key to count", func() bool { return r.asks() == http.StatusUnauthorized })

	refused := r.do(http.MethodGet, "/v1/regions?key="+key, "")
	expect(t, "in the query", decode[client.Problem](t, refused.body).Code+" "+refused.header.Get("WWW-Authenticate"), `unauthorized Bearer realm="meritcast"`)
	expect(t, "any case", r.asks("Authorization", "bearer "+key), http.StatusOK)
	expect(t, "behind a sign-in", r.asks("Authorization", "Bearer other", "X-API-Key", key, "Host", "desk.example", "Accept-Language", "en"), http.StatusOK)
	listed := r.do(http.MethodGet, "/v1/keys", "", "X-API-Key", key).body
	expect(t, "list", listed, `{"keys":[{"created_at":"2025-02-20T00:12:00Z","name":"desk","revoked_at":null,"scope":"admin"}]}`+"\n")
	testkit.Eventually(t, "a check that needs no database", func() bool {
		before := r.service.PoolStatus().Acquired
		return r.asks("X-API-Key", "wrong") == http.StatusUnauthorized && r.asks("X-API-Key", key) == http.StatusOK && r.service.PoolStatus().Acquired == before
	})

	_, err := other.service.CreateKey(t.Context(), "desk", "read", "")
	expect(t, "a name twice", strings.Contains(fmt.Sprint(err), "revoke it first"), true)
	expect(t, "revoked", testkit.Must(other.service.RevokeKey(t.Context(), key))(t), "desk")
	testkit.Eventually(t, "the revocation to count", func() bool { return r.asks("X-API-Key", key) == http.StatusUnauthorized })
	expect(t, "after the last key", r.asks(), http.StatusUnauthorized)
	successor := r.key("desk", "read")
	expect(t, "the name again", fmt.Sprint(r.asks("X-API-Key", successor), r.asks("X-API-Key", key)), "200 401")

	expect(t, "reset", other.service.ResetKeys(t.Context()), nil)
	testkit.Eventually(t, "the reset to count", func() bool { return r.asks() == http.StatusOK })
	expect(t, "beyond loopback", exposed.asks(), http.StatusUnauthorized)
}

func TestAnOutageLeavesTheServiceClosed(t *testing.T) {
	t.Parallel()
	r := newIdle(t).start()
	key := r.key("desk", "read")
	expect(t, "before", r.asks("X-API-Key", key), http.StatusOK)
	// A database cannot shut its own door.
	config := testkit.Must(pgx.ParseConfig(r.database))(t)
	name := config.Database
	config.Database = "postgres"
	outside := testkit.Must(pgx.ConnectConfig(t.Context(), config))(t)
	defer outside.Close(t.Context())
	testkit.Must(outside.Exec(t.Context(), `ALTER DATABASE `+pgx.Identifier{name}.Sanitize()+` ALLOW_CONNECTIONS false`))(t)
	testkit.Must(outside.Exec(t.Context(), `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = $1`, name))(t)
	testkit.Eventually(t, "the keys to be in doubt", func() bool { return r.asks() == http.StatusServiceUnavailable })
	expect(t, "a route that needs no database", r.do(http.MethodGet, "/v1/models", "", "X-API-Key", key).status, http.StatusServiceUnavailable)
	expect(t, "a scrape", r.do(http.MethodGet, "/metrics", "", "X-API-Key", key).status, http.StatusOK)
	expect(t, "a stranger's scrape", r.do(http.MethodGet, "/metrics", "").status, http.StatusUnauthorized)
}

func TestWithoutKeysOtherPagesAreKeptOut(t *testing.T) {
	t.Parallel()
	local := newIdle(t).with(api.Access{Hosts: []string{"desk.example"}})
	open := local.with(api.Access{Hosts: []string{"desk.example"}, AnyHostForPrograms: true})
	// The statuses are those on loopback and with MERITCAST_ALLOW_UNAUTHENTICATED.
	for headers, want := range map[string]string{
		"Host|localhost:8080|Accept-Language|en":                                    "200 200",
		"Host|App.Localhost.|Accept-Language|en":                                    "200 200",
		"Host|[::1]:8080|Accept-Language|en":                                        "200 200",
		"Host|10.1.2.3|Origin|http://10.1.2.3":                                      "200 200",
		"Host|DESK.example:443|Origin|https://desk.example:443":                     "200 200",
		"Host|meritcast:8080":                                                       "403 200",
		"Host|meritcast|Accept-Language|*|Sec-Fetch-Mode|cors":                      "403 200",
		"Host|localhost.page.example|Accept-Language|en":                            "403 403",
		"Host|page.example|Accept-Language||User-Agent|curl":                        "403 403",
		"Host|page.example|Origin|http://page.example":                              "403 403",
		"Host|page.example|Sec-Fetch-Site|same-origin|Sec-Fetch-Mode|cors":          "403 403",
		"Origin|https://page.example":                                               "403 403",
		"Origin|null":                                                               "403 403",
		"Host|localhost:8080|Origin|http://localhost:3000":                          "403 403",
		"Sec-Fetch-Site|same-site|Sec-Fetch-Dest|script":                            "403 403",
		"Sec-Fetch-Site|cross-site|Sec-Fetch-Mode|navigate|Sec-Fetch-Dest|iframe":   "403 403",
		"Sec-Fetch-Site|cross-site|Sec-Fetch-Mode|navigate|Sec-Fetch-Dest|document": "200 200",
		"Sec-Fetch-Site|same-origin|Origin|https://proxy.example":                   "200 200",
	} {
		pairs := strings.Split(headers, "|")
		expect(t, headers, fmt.Sprint(local.asks(pairs...), open.asks(pairs...)), want)
		for _, path := range []string{"/healthz", "/readyz", "/docs"} {
			expect(t, path+" with "+headers, local.do(http.MethodGet, path, "", pairs...).status, http.StatusOK)
		}
	}
	expect(t, "the remedy", strings.Contains(local.do(http.MethodGet, "/metrics", "", "Host", "box").body, "MERITCAST_ALLOWED_HOSTS"), true)
	form := local.do(http.MethodPost, "/v1/imports", "", "Origin", "https://page.example", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document")
	expect(t, "a posted form", form.status, http.StatusForbidden)
}

func TestCORS(t *testing.T) {
	t.Parallel()
	const desk, stranger = "https://desk.example", "https://page.example"
	plain := newIdle(t)
	r := plain.with(api.Access{Origins: []string{desk, api.AnyOrigin}})
	shared := func(r *replica, method, origin string, headers ...string) string {
		got := r.do(method, "/v1/regions", "", append(headers, "Origin", origin, "Sec-Fetch-Site", "cross-site")...)
		return fmt.Sprint(got.status, " ", got.header.Get("Access-Control-Allow-Origin"))
	}
	preflight := []string{"Access-Control-Request-Method", "PUT"}
	expect(t, "a listed origin", shared(r, http.MethodGet, desk), "200 "+desk)
	expect(t, "* without keys", shared(r, http.MethodGet, stranger), "403 ")
	expect(t, "its preflight", shared(r, http.MethodOptions, stranger, preflight...), "405 ")

	key := r.key("desk", "read")
	expect(t, "a preflight", shared(r, http.MethodOptions, stranger, preflight...), "204 "+stranger)
	expect(t, "a refusal can be read", shared(r, http.MethodGet, stranger), "401 "+stranger)
	expect(t, "* with keys", shared(r, http.MethodGet, stranger, "X-API-Key", key), "200 "+stranger)
	expect(t, "off by default", shared(plain, http.MethodGet, desk, "X-API-Key", key), "200 ")
	header := r.do(http.MethodGet, "/healthz", "", "Origin", desk).header
	expect(t, "vary", header.Get("Vary"), "Origin")
	for _, name := range []string{"ETag", "Location", "Retry-After", "Meritcast-Model", "Meritcast-Warnings", "Meritcast-Credit"} {
		expect(t, name, slices.Contains(strings.Split(header.Get("Access-Control-Expose-Headers"), ", "), name), true)
	}
}

func TestRateLimits(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	var elapsed atomic.Int64
	r.service.Now = func() time.Time { return now.Add(time.Duration(elapsed.Load()) * time.Second) }
	r = r.with(api.Access{Rate: service.Rate{Count: 3, Per: time.Minute}})
	four := func(headers ...string) string {
		return fmt.Sprint(r.asks(headers...), r.asks(headers...), r.asks(headers...), r.asks(headers...))
	}
	expect(t, "an address", four(), "200 200 200 429")
	expect(t, "a probe", r.do(http.MethodGet, "/healthz", "").status, http.StatusOK)

	usual, slow := r.key("usual", "read"), testkit.Must(r.service.CreateKey(t.Context(), "slow", "read", "1/h"))(t)
	expect(t, "its own limit", four("X-API-Key", slow), "200 429 429 429")
	expect(t, "another key", four("X-API-Key", usual), "200 200 200 429")
	elapsed.Store(5)
	// Three a minute is one in 20 s, of which 5 have passed.
	refused := r.do(http.MethodGet, "/v1/regions", "", "X-API-Key", usual)
	expect(t, "retry", decode[client.Problem](t, refused.body).Code+" "+refused.header.Get("Retry-After"), "rate_limited 15")
	elapsed.Store(20)
	expect(t, "one more", four("X-API-Key", usual), "200 429 429 429")
	elapsed.Store(3000)
	expect(t, "no more than a bucket", four("X-API-Key", usual), "200 200 200 429")
}
