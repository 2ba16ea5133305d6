package api

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"github.com/meritcast/meritcast/internal/market"
)

var methods = []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodDelete}

// routeOf returns the pattern that matched, so that paths cannot multiply the labels of a metric.
func routeOf(r *http.Request) string {
	return cmp.Or(chi.RouteContext(r.Context()).RoutePattern(), "unmatched")
}

func (s *server) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began, recorder := time.Now(), middleware.NewWrapResponseWriter(w, r.ProtoMajor)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		next.ServeHTTP(recorder, r)
		method, status, took := r.Method, cmp.Or(recorder.Status(), http.StatusOK), time.Since(began)
		if !slices.Contains(methods, method) {
			method = "other"
		}
		s.metrics.observe(method, routeOf(r), status, took)
		if s.logger.Enabled(r.Context(), slog.LevelDebug) {
			s.logger.Debug("request", "method", method, "path", withoutKey(r.URL.Path), "status", status, "took", took)
		}
	})
}

func (s *server) recoverPanic(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			cause := recover()
			if err, ok := cause.(error); ok && errors.Is(err, http.ErrAbortHandler) {
				panic(cause)
			}
			if cause != nil {
				s.fail(w, r, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
		}()
		next.ServeHTTP(w, r)
	})
}

func (s *server) methodNotAllowed(router chi.Routes) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		allowed := strings.Join(slices.DeleteFunc(slices.Clone(methods), func(method string) bool {
			return !router.Match(chi.NewRouteContext(), method, r.URL.Path)
		}), ", ")
		w.Header().Set("Allow", allowed)
		s.fail(w, r, market.Errorf(methodNotAllowed, "this route does not take %s; it takes %s", market.Quote(r.Method), cmp.Or(allowed, "nothing")))
	}
}
