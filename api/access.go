package api

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

// Access says who may call the service. The zero value suits a service on loopback.
type Access struct {
	// RequireKeys keeps the service closed even if the database has no keys.
	RequireKeys bool
	// Hosts are the names, in lower case, that the service answers to without keys, besides localhost and addresses.
	Hosts []string
	// AnyHostForPrograms lets all but browsers use other names too.
	AnyHostForPrograms bool
	// Origins are those of the web pages that may call the service. [AnyOrigin] counts only with keys.
	Origins []string
	// Rate limits each key that has no limit of its own, or without keys each client address.
	Rate service.Rate
}

// scrapeKeyTime and [scrapeTime] together are under Prometheus's default timeout.
const scrapeKeyTime = time.Second

type operation struct{ method, route string }

// operationOf returns the operation that the router has matched.
func operationOf(r *http.Request) operation {
	if r.Method == http.MethodHead {
		return operation{http.MethodGet, routeOf(r)}
	}
	return operation{r.Method, routeOf(r)}
}

// rule is what openapi.yaml asks of an operation's callers. The zero rule admits no key.
type rule struct {
	public bool
	scope  service.Scope
	heavy  weight
}

// rulesOf takes `security: []` for a public operation. Any other needs its x-scope, which for a GET defaults to read.
func rulesOf(spec *openapi3.T) (map[operation]rule, error) {
	rules := map[operation]rule{}
	for route, item := range spec.Paths.Map() {
		for method, described := range item.Operations() {
			scope, _ := described.Extensions["x-scope"].(string)
			heavy, _ := described.Extensions["x-heavy"].(string)
			r := rule{public: described.Security != nil && len(*described.Security) == 0, scope: service.Scope(scope), heavy: weight(heavy)}
			if method == http.MethodGet {
				r.scope = cmp.Or(r.scope, service.ReadScope)
			}
			if !r.public && !r.scope.Valid() {
				return nil, fmt.Errorf("%s %s needs an x-scope of read, write or admin", method, route)
			}
			if r.heavy != "" && r.heavy != alwaysHeavy && r.heavy != heavyIfLarge {
				return nil, fmt.Errorf("the x-heavy of %s %s must be %s or %s", method, route, alwaysHeavy, heavyIfLarge)
			}
			rules[operation{method, route}] = r
		}
	}
	return rules, nil
}

// guard lets through the requests that their operation's rule admits.
func (s *server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		called := operationOf(r)
		rule := s.rules[called]
		if !rule.public {
			if err := s.admit(w, r, called, rule.scope); err != nil {
				s.fail(w, r, err)
				return
			}
		}
		if rule.heavy != "" {
			s.serveHeavy(w, r, rule.heavy, next)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (s *server) admit(w http.ResponseWriter, r *http.Request, called operation, needed service.Scope) error {
	ring, err := s.keyringFor(r.Context(), called)
	if err != nil {
		return err
	}
	if !s.usesKeys(ring) {
		if err := cmp.Or(s.access.checkHost(r), s.access.checkOrigin(r)); err != nil {
			return err
		}
		return s.limiter.take(w, clientAddress(r), s.access.Rate)
	}
	key := keyOf(r)
	holder, valid := ring.Find(key)
	if !valid {
		w.Header().Set("WWW-Authenticate", `Bearer realm="meritcast"`)
		if key == "" {
			return market.Errorf(unauthorized, "this service needs a key; send it in the header `Authorization: Bearer KEY`. `meritcast keys create` makes one")
		}
		return market.Errorf(unauthorized, "the key is unknown or revoked; `meritcast keys create` makes a new one")
	}
	if !holder.Scope.Includes(needed) {
		return market.Errorf(forbidden, "%s %s needs a key with the scope %s, and the key %s has %s", called.method, called.route, needed, holder.Name, holder.Scope)
	}
	return s.limiter.take(w, holder.Name, cmp.Or(holder.Rate, s.access.Rate))
}

func (s *server) usesKeys(ring *service.Keyring) bool { return ring.InUse || s.access.RequireKeys }

// keyringFor lets a scrape go by the keys as last read while the database is down.
// Metrics are how an outage is noticed, and they then show nothing that is stored.
func (s *server) keyringFor(ctx context.Context, called operation) (*service.Keyring, error) {
	if called.route != "/metrics" {
		return s.service.Keyring(ctx)
	}
	ctx, cancel := context.WithTimeout(ctx, scrapeKeyTime)
	defer cancel()
	ring, err := s.service.Keyring(ctx)
	if last := s.service.LastKeyring(); err != nil && last != nil {
		return last, nil
	}
	return ring, err
}

// keyOf prefers X-API-Key, since a proxy may use Authorization for a sign-in of its own.
func keyOf(r *http.Request) string {
	if key := r.Header.Get("X-Api-Key"); key != "" {
		return key
	}
	if scheme, key, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(key)
	}
	return ""
}

// withoutKey cuts short a path into which a caller has put a key by mistake.
func withoutKey(path string) string {
	if before, _, found := strings.Cut(path, service.KeyPrefix); found {
		return before + "[key]"
	}
	return path
}
