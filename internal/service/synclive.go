package service

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/meritcast/meritcast/internal/feed"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/pause"
)

// DefaultPollEvery leaves most of a minute for a file's turn, download and import.
const DefaultPollEvery = 20 * time.Second

// liveFeed keeps one source's reports current, while this process has the lead.
//
// Each directory has a poller that takes only its newest files, so nothing
// large stands between a publication and its import. Refills do the rest.
type liveFeed struct {
	*Service
	source   string
	reports  []*liveReport
	every    time.Duration
	setbacks *setbacks
	warned   warningTimes
}

type liveReport struct {
	feed.Report
	// behind asks for a refill at once.
	behind atomic.Bool
}

// runFeeds keeps the configured reports current until ctx ends.
func (s *Service) runFeeds(ctx context.Context) {
	var sources sync.WaitGroup
	defer sources.Wait()
	for _, source := range []string{feed.AEMO, feed.OpenMeteo} {
		live := &liveFeed{Service: s, source: source, every: cmp.Or(s.Sync.PollEvery, DefaultPollEvery)}
		live.setbacks = &setbacks{first: live.every, files: map[string]setback{}}
		for _, report := range s.Sync.Live {
			if report.Source == source {
				live.reports = append(live.reports, &liveReport{Report: report})
			}
		}
		if live.reports != nil {
			sources.Go(func() { live.run(ctx) })
		}
	}
}

// tick is how often the feed looks at its own state: its lead, and the refills that are due.
func (l *liveFeed) tick() time.Duration { return max(l.every/10, 10*time.Millisecond) }

func (l *liveFeed) run(ctx context.Context) {
	if l.source == feed.OpenMeteo {
		l.noteLicence()
	}
	for {
		if err := l.lead(ctx); ctx.Err() == nil {
			l.Logger.Warn("not polling, for want of the database", "source", l.source, "error", err)
		}
		if pause.For(ctx, l.every/4) != nil {
			return
		}
	}
}

// lead waits until no other process polls the source, and then does so for as long as it can.
func (l *liveFeed) lead(ctx context.Context) error {
	lead, err := l.store.AwaitLead(ctx, l.source, l.tick())
	if err != nil {
		return err
	}
	defer lead.Release()
	names, starts, err := l.starts(ctx)
	if err != nil {
		return err
	}
	if err := lead.Claim(ctx, names, starts); err != nil {
		return err
	}
	l.Logger.Info("polling", "source", l.source, "reports", names)

	var loops sync.WaitGroup
	defer loops.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	directories := map[string][]*liveReport{}
	// What forecasts start from is refilled apart, so that it never waits for months of bids.
	lanes := map[bool][]*liveReport{}
	for _, report := range l.reports {
		urgent := slices.Contains([]string{feed.Prices, feed.PriceRevisions, feed.WeatherOutlook}, report.Name)
		lanes[urgent] = append(lanes[urgent], report)
		if report.behind.Store(report.Directory == ""); report.Directory != "" {
			directories[report.Directory] = append(directories[report.Directory], report)
		}
	}
	for _, reports := range directories {
		loops.Go(func() { l.keepPolling(ctx, reports) })
	}
	for _, reports := range lanes {
		loops.Go(func() { l.keepRefilling(ctx, reports) })
	}
	return lead.Hold(ctx, l.tick())
}

// starts returns the time from which each report is kept, should this be its first time live.
func (l *liveFeed) starts(ctx context.Context) (names []string, starts []time.Time, err error) {
	current, err := l.cache.directory(ctx)
	if err != nil {
		return nil, nil, err
	}
	for _, report := range l.reports {
		start := l.Now().Add(-report.LeadIn).Truncate(market.DispatchStep)
		// Prices are small enough to carry on from wherever imports left off.
		for _, region := range current.stored {
			end := region.Span(market.Price).To
			if report.Name == feed.Prices && slices.Contains(feed.NEMRegions(), region.ID) && end.After(feed.NEMOpened) && end.Before(start) {
				start = end
			}
		}
		names, starts = append(names, report.Name), append(starts, start)
	}
	return names, starts, nil
}

// startRun prepares a run of the report over all the time that the feed keeps.
func (l *liveFeed) startRun(ctx context.Context, s *Service, session *feed.Session, report feed.Report) (*syncRun, error) {
	since, err := l.store.FeedSince(ctx, report.Name)
	if err != nil {
		return nil, err
	}
	order := syncOrder{source: l.source, now: l.Now().Truncate(time.Second)}
	if order.span = (market.Span{From: since.UTC(), To: order.now}); l.source == feed.AEMO {
		order.span.From = since.In(market.NEMTime)
	}
	if order.regions, err = l.syncRegions(ctx, l.source, nil); err != nil {
		return nil, err
	}
	run := s.newSyncRun(session, report, order)
	run.setbacks = l.setbacks
	return run, nil
}
