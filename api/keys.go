package api

import (
	"net/http"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/service"
)

func (s *server) ListKeys(w http.ResponseWriter, r *http.Request) {
	keys, err := s.service.Keys(r.Context())
	respond(s, w, r, KeyList(keys), err)
}

// KeyList is what /v1/keys answers.
func KeyList(keys []service.Key) contract.KeyList {
	return contract.KeyList{Keys: each(keys, func(key service.Key) contract.Key {
		listed := contract.Key{Name: key.Name, Scope: key.Scope, RateLimit: key.RateLimit, CreatedAt: key.Created.UTC()}
		if key.Revoked != nil {
			listed.RevokedAt = new(key.Revoked.UTC())
		}
		return listed
	})}
}
