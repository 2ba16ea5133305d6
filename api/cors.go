package api

import (
	"net/http"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

// AnyOrigin stands for every origin in [Access.Origins].
const AnyOrigin = "*"

const (
	requestHeaders   = "Authorization, X-API-Key, Content-Type, Accept, If-None-Match"
	preflightSeconds = "600"
)

func (a *Access) listsOrigin(origin string) bool {
	return origin != AnyOrigin && slices.Contains(a.Origins, origin)
}

// sharesWith reports whether a page on origin may read answers. While the database is down, its last word on keys decides.
func (s *server) sharesWith(r *http.Request, origin string) bool {
	if s.access.listsOrigin(origin) {
		return true
	}
	if origin == "" || !slices.Contains(s.access.Origins, AnyOrigin) {
		return false
	}
	ring, err := s.service.Keyring(r.Context())
	if err != nil {
		ring = s.service.LastKeyring()
	}
	return ring != nil && s.usesKeys(ring)
}

// shareAcrossOrigins speaks CORS. It answers preflights, which carry no key, itself.
func (s *server) shareAcrossOrigins(next http.Handler) http.Handler {
	if len(s.access.Origins) == 0 {
		return next
	}
	exposed, allowed := strings.Join(responseHeaders(s.spec), ", "), strings.Join(methods, ", ")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header, origin := w.Header(), r.Header.Get("Origin")
		header.Add("Vary", "Origin")
		if s.sharesWith(r, origin) {
			header.Set("Access-Control-Allow-Origin", origin)
			if r.Method == http.MethodOptions && r.Header.Get("Access-Control-Request-Method") != "" {
				header.Set("Access-Control-Allow-Methods", allowed)
				header.Set("Access-Control-Allow-Headers", requestHeaders)
				header.Set("Access-Control-Max-Age", preflightSeconds)
				w.WriteHeader(http.StatusNoContent)
				return
			}
			header.Set("Access-Control-Expose-Headers", exposed)
		}
		next.ServeHTTP(w, r)
	})
}

// responseHeaders lists the headers of every answer in the contract, and those of refusals.
func responseHeaders(spec *openapi3.T) []string {
	names := []string{"Allow", "Content-Location", "Retry-After", "WWW-Authenticate"}
	for _, item := range spec.Paths.Map() {
		for _, described := range item.Operations() {
			for _, response := range described.Responses.Map() {
				for name := range response.Value.Headers {
					names = append(names, name)
				}
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
