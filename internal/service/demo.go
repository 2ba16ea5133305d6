package service

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/pause"
	"github.com/meritcast/meritcast/internal/simulate"
)

const (
	// demoHistory is enough for a month's backtest, and little enough for a quick start.
	demoHistory = 90 * market.Day
	// demoDetailDays is how many past trading days get their bids, dispatch and flows, which are far bulkier.
	demoDetailDays = 14
)

// AdvanceDemo adds the simulated regions, or extends their history to the present.
func (s *Service) AdvanceDemo(ctx context.Context) error {
	var (
		now      = s.Now()
		batches  []market.Batch
		detailed time.Time
	)
	for _, simulated := range simulate.Markets() {
		region, _, err := s.cache.region(ctx, simulated.Region.ID)
		if market.CodeOf(err) == market.NotFound || err == nil && !region.Simulated {
			_, err = s.PutRegion(ctx, simulated.Region.ID, simulated.Region.Settings)
		}
		if err != nil {
			return err
		}
		span := market.Span{From: simulated.Region.Midnight(now.Add(-demoHistory)), To: now}
		if stored := region.Span(market.Price); stored.To.After(span.From) {
			span.From = stored.To
		}
		batches = append(batches, simulated.Batches(span)...)
		// All of the detail is stored at once, so any one series tells how far it goes.
		detailed = region.Span(market.NetInterchange).To
	}
	series, records := simulate.Detail(market.TradingDayOf(now)-demoDetailDays, detailed, now)
	defer s.cache.drop()
	_, err := s.store.Import(ctx, append(batches, series...), records, now, false)
	return err
}

// RunDemo extends the simulated history as each interval ends, until ctx ends.
func (s *Service) RunDemo(ctx context.Context) {
	for {
		now := s.Now()
		if pause.For(ctx, now.Truncate(simulate.Step).Add(simulate.Step).Sub(now)) != nil {
			return
		}
		if err := s.AdvanceDemo(ctx); err != nil && ctx.Err() == nil {
			s.Logger.Warn("cannot extend the simulated market", "error", err)
		}
	}
}
