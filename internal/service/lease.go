package service

import "time"

// Lease says for how long the same request would get the same forecast. The zero lease never holds.
type Lease struct {
	generation int64
	until      time.Time // When the forecast turns stale, if the clock alone can make it so.
}

// Holds reports whether nothing that the forecast depends on has changed, on any replica.
func (s *Service) Holds(lease Lease) bool {
	return lease.generation != 0 && lease.generation == s.cache.heard.Load() && (lease.until.IsZero() || !s.Now().After(lease.until))
}
