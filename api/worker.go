package api

import (
	"net/http"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

// NewForWorker returns the routes of a process that only works on jobs. They ask
// for no key, so its metrics describe the process and nothing that is stored.
func NewForWorker(svc *service.Service, version string) http.Handler {
	s := &server{service: svc, logger: svc.Logger, version: version}
	registry := prometheus.NewRegistry()
	registry.MustRegister(ownCollector{service: svc, version: version},
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	router := chi.NewRouter()
	router.Use(middleware.GetHead)
	router.Get("/healthz", s.GetHealth)
	router.Get("/readyz", s.GetReadiness)
	router.Get("/metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP)
	router.MethodNotAllowed(s.methodNotAllowed(router))
	router.NotFound(func(w http.ResponseWriter, r *http.Request) {
		s.fail(w, r, market.Errorf(market.NotFound, "a worker has only /healthz, /readyz and /metrics; `meritcast serve` has the API"))
	})
	return router
}
