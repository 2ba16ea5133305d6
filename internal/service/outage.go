package service

import (
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// Diagnose is [Explain] with what this process knows of the database's disk.
// A server that has no room for its log stops, and can then tell nobody why.
func (s *Service) Diagnose(err error) *market.Error {
	failure := Explain(err)
	if failure == store.ErrUnreachable && s.DiskFull != nil && s.DiskFull() {
		return &market.Error{Code: market.Unavailable, Message: "the database is down and its disk is full; free some space, and it starts again by itself"}
	}
	return failure
}
