package service

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// KeyPrefix starts every key, so that people and secret scanners know one when they see it.
const KeyPrefix = "mck_"

// Scope is what a key may do.
type Scope string

// Each scope includes those before it.
const (
	ReadScope  Scope = "read"
	WriteScope Scope = "write"
	AdminScope Scope = "admin"
)

var (
	scopes  = []Scope{ReadScope, WriteScope, AdminScope}
	keyName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._@-]{0,63}$`)
)

// Valid reports whether s is one of the scopes.
func (s Scope) Valid() bool { return slices.Contains(scopes, s) }

// Includes reports whether a key of this scope may do what needs the other.
func (s Scope) Includes(other Scope) bool {
	return other.Valid() && slices.Index(scopes, s) >= slices.Index(scopes, other)
}

// Key is the record of an API key.
type Key = store.Key

func hashKey(key string) [sha256.Size]byte { return sha256.Sum256([]byte(key)) }

// CreateKey returns a new key, which cannot be had again. An empty rateLimit leaves the key to the service's own.
func (s *Service) CreateKey(ctx context.Context, name string, scope Scope, rateLimit string) (string, error) {
	if !keyName.MatchString(name) || strings.HasPrefix(name, KeyPrefix) {
		return "", market.Errorf(market.Invalid,
			"a key's name has 1 to 64 letters, digits, dots, hyphens, underscores or @, starts with a letter or digit, and does not start with %s", KeyPrefix)
	}
	if !scope.Valid() {
		return "", market.Errorf(market.Invalid, "the scope is %s; use read, write or admin", market.Quote(string(scope)))
	}
	if _, err := ParseRate("the rate limit", rateLimit); err != nil {
		return "", err
	}
	key := KeyPrefix + rand.Text()
	hash := hashKey(key)
	defer s.cache.drop()
	if err := s.store.AddKey(ctx, Key{Name: name, Scope: string(scope), Hash: hash[:], RateLimit: rateLimit, Created: s.Now().Truncate(time.Second)}); err != nil {
		return "", err
	}
	return key, nil
}

// RevokeKey takes a key's name or the key itself, and returns the name. Revoking the last key leaves the service closed.
func (s *Service) RevokeKey(ctx context.Context, nameOrKey string) (string, error) {
	hash, name := hashKey(nameOrKey), nameOrKey
	if strings.HasPrefix(name, KeyPrefix) || !keyName.MatchString(name) {
		// A key must not reach the database, whose log may show it.
		name = ""
	}
	defer s.cache.drop()
	return s.store.RevokeKey(ctx, name, hash[:], s.Now().Truncate(time.Second))
}

// ResetKeys forgets every key, so that the service runs without keys again.
func (s *Service) ResetKeys(ctx context.Context) error {
	defer s.cache.drop()
	return s.store.DeleteKeys(ctx)
}

// Keys lists the keys by name, with the revoked ones.
func (s *Service) Keys(ctx context.Context) ([]Key, error) { return s.store.Keys(ctx) }
