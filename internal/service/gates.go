package service

import (
	"cmp"
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/service/turns"
)

// openGates keeps costly requests from taking all the cores or the pool's connections, which forecasts need.
func (s *Service) openGates() {
	const poolShare = 3
	heavy := cmp.Or(s.HeavyRequests, max(2, min(parallel.Cores(), int(s.PoolStatus().Most)/poolShare)))
	s.heavy = turns.NewGate(turns.Limits{Work: "heavy requests", AtOnce: heavy, Line: 1024, Patience: 30 * time.Second}, s.draining)
	// Two at once bound memory and temporary files, since a file is read to its end before it is stored.
	s.importing = turns.NewGate(turns.Limits{Work: "imports", AtOnce: 2, Line: 1024, Patience: 10 * time.Minute}, s.draining)
	// Each search gets two cores, as its baseline is found beside it. A second keeps a long one from blocking all others.
	// The line is shorter because those in it hold their paths.
	s.solving = turns.NewGate(turns.Limits{Work: "schedules", AtOnce: max(2, parallel.Cores()/2), Line: 256, Patience: 30 * time.Second}, s.draining)
}

// OfferHeavyTurn returns a context in which [turns.Take] waits for a turn among the heavy requests, until end is called.
func (s *Service) OfferHeavyTurn(ctx context.Context) (offered context.Context, end func()) {
	return s.heavy.Offer(ctx)
}
