package service

import (
	"context"
	"crypto/sha256"
	"sync/atomic"

	"github.com/meritcast/meritcast/internal/service/memo"
)

// Holder is what a valid key stands for.
type Holder struct {
	Name  string
	Scope Scope
	Rate  Rate // Zero if the key has no limit of its own.
}

// Keyring is the keys at one moment. Nothing changes it.
type Keyring struct {
	// InUse says that a key has been made since the last reset, though all may be revoked.
	InUse bool

	holders    map[[sha256.Size]byte]Holder
	generation int64
}

// Find returns the holder of a valid key. It compares hashes, so its timing tells nothing about any key.
func (k *Keyring) Find(key string) (Holder, bool) {
	holder, ok := k.holders[hashKey(key)]
	return holder, ok
}

// keyrings keeps the keys until the database announces a change.
type keyrings struct {
	latest atomic.Pointer[Keyring]
	// loads lets the requests that follow a change share one read.
	loads *memo.Cache[int64, *Keyring]
}

func newKeyrings() *keyrings { return &keyrings{loads: newMemo[int64, *Keyring](2)} }

// Keyring returns the current keys. While they are unchanged it takes no lock and makes no trip to the database.
func (s *Service) Keyring(ctx context.Context) (ring *Keyring, err error) {
	generation := s.cache.heard.Load()
	load := func() (*Keyring, error) { return s.loadKeyring(ctx, generation) }
	switch ring = s.keyrings.latest.Load(); {
	case generation == 0:
		ring, err = load()
	case ring != nil && ring.generation == generation:
		return ring, nil
	default:
		ring, err = s.keyrings.loads.Get(ctx, generation, load)
	}
	if err == nil {
		s.keyrings.latest.Store(ring)
	}
	return ring, err
}

// LastKeyring returns the keys as they were last read, or nil. They may be out of date.
func (s *Service) LastKeyring() *Keyring { return s.keyrings.latest.Load() }

func (s *Service) loadKeyring(ctx context.Context, generation int64) (*Keyring, error) {
	keys, err := s.store.Keys(ctx)
	if err != nil {
		return nil, err
	}
	ring := &Keyring{InUse: len(keys) > 0, holders: map[[sha256.Size]byte]Holder{}, generation: generation}
	for _, key := range keys {
		rate, err := ParseRate("the rate limit of key "+key.Name, key.RateLimit)
		if err != nil {
			return nil, err
		}
		if key.Revoked == nil {
			ring.holders[[sha256.Size]byte(key.Hash)] = Holder{Name: key.Name, Scope: Scope(key.Scope), Rate: rate}
		}
	}
	return ring, nil
}
