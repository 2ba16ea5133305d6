// Package api serves the routes of openapi.yaml. A handler decodes, calls the
// service and responds; it holds no mathematics and no SQL.
package api

import (
	"fmt"
	"log/slog"
	"net/http"
	"sync"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/swaggest/swgui/v5emb"

	"github.com/meritcast/meritcast"
	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/service/memo"
	"github.com/meritcast/meritcast/internal/web"
)

type server struct {
	service   *service.Service
	logger    *slog.Logger
	version   string
	spec      *openapi3.T
	metrics   *metrics
	answers   *memo.Cache[answerKey, *encodedAnswer]
	docs      http.Handler
	dashboard *web.Dashboard
	access    Access
	rules     map[operation]rule
	limiter   *limiter
}

// loadSpec gives every router the same contract, which none changes.
var loadSpec = sync.OnceValues(func() (*openapi3.T, error) { return openapi3.NewLoader().LoadFromData(meritcast.OpenAPI) })

// New returns the API's router.
func New(svc *service.Service, version string, access Access) (chi.Router, error) {
	spec, err := loadSpec()
	if err != nil {
		return nil, fmt.Errorf("reading openapi.yaml: %w", err)
	}
	rules, err := rulesOf(spec)
	if err != nil {
		return nil, fmt.Errorf("reading openapi.yaml: %w", err)
	}
	dashboard, err := web.New(meritcast.Examples)
	if err != nil {
		return nil, fmt.Errorf("reading the dashboard: %w", err)
	}
	s := &server{
		access: access, rules: rules, limiter: newLimiter(svc.Now),
		service: svc, logger: svc.Logger, version: version, spec: spec, answers: newAnswerCache(svc),
		metrics: newMetrics(svc, version), docs: v5emb.New("meritcast API", "/openapi.yaml", "/docs/"), dashboard: dashboard,
	}
	router := chi.NewRouter()
	router.Use(s.observe, s.recoverPanic, s.shareAcrossOrigins, middleware.StripSlashes, middleware.GetHead)
	router.NotFound(func(w http.ResponseWriter, r *http.Request) {
		s.fail(w, r, market.Errorf(market.NotFound, "there is no route %s; /docs lists them", market.Quote(withoutKey(r.URL.Path))))
	})
	router.MethodNotAllowed(s.methodNotAllowed(router))
	contract.HandlerWithOptions(s, contract.ChiServerOptions{
		BaseRouter:       router.With(s.guard, s.answerIfKept, s.checkParameters),
		ErrorHandlerFunc: func(w http.ResponseWriter, r *http.Request, err error) { s.fail(w, r, describeParameterError(r, err)) },
	})
	return router, nil
}

func (s *server) GetDocs(w http.ResponseWriter, r *http.Request) { s.docs.ServeHTTP(w, r) }

func (s *server) GetDocsFile(w http.ResponseWriter, r *http.Request, _ string) {
	s.docs.ServeHTTP(w, r)
}

func (s *server) GetContract(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/yaml")
	_, _ = w.Write(meritcast.OpenAPI)
}

func (s *server) GetMetrics(w http.ResponseWriter, r *http.Request) {
	s.metrics.handler.ServeHTTP(w, r)
}

func (s *server) GetHealth(w http.ResponseWriter, r *http.Request) {
	respond(s, w, r, contract.Health{Status: "ok", Version: s.version}, nil)
}

func (s *server) GetReadiness(w http.ResponseWriter, r *http.Request) {
	respond(s, w, r, contract.Health{Status: "ok", Version: s.version}, s.service.Ready(r.Context()))
}
