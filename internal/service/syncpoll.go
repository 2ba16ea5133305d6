package service

import (
	"context"
	"fmt"
	"slices"

	"github.com/meritcast/meritcast/internal/feed"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/pause"
	"github.com/meritcast/meritcast/internal/service/turns"
)

// newestFiles is how many files a poll looks at. Older ones are left to a refill.
const newestFiles = 3

// poll is what one look at a directory found.
type poll struct {
	latest  string // The newest file that is stored.
	failure string
	behind  bool // There may be more new files than it took.
	down    bool // The directory could not be read.
}

// keepPolling polls a directory for the reports that share it.
func (l *liveFeed) keepPolling(ctx context.Context, reports []*liveReport) {
	every := l.every
	if reports[0].Every != market.DispatchStep {
		every *= 2
	}
	// An import slot of its own keeps the poller from waiting for a backfill or an upload.
	own := *l.Service
	own.importing = turns.NewGate(turns.Limits{AtOnce: 1}, nil)
	var last poll
	for first := true; ; first = false {
		found, err := l.poll(ctx, &own, reports[0].Report)
		if ctx.Err() != nil {
			return
		}
		if err != nil {
			found.failure = Explain(err).Message
		}
		for _, report := range reports {
			if first || found.behind || last.down && !found.down {
				report.behind.Store(true)
			}
			if err == nil {
				err = l.store.RecordPoll(ctx, report.Name, l.Now(), found.latest, found.failure)
			}
		}
		switch log := l.Logger.With("report", reports[0].Name); {
		case ctx.Err() != nil:
		case err != nil:
			log.Warn("a poll failed", "error", err)
		case found.failure != "" && last.failure == "":
			log.Warn("a poll failed", "error", found.failure)
		case found.failure == "" && last.failure != "":
			log.Info("polls succeed again")
		}
		wait := every
		if found.down && last.down {
			wait *= 2
		}
		if last = found; pause.For(ctx, wait) != nil {
			return
		}
	}
}

func (l *liveFeed) poll(ctx context.Context, importer *Service, report feed.Report) (found poll, err error) {
	run, err := l.startRun(ctx, importer, l.sources.Poll(), report)
	if err != nil {
		return found, err
	}
	defer l.logWarnings(run)
	offers, unreadable := run.session.Current(ctx, report)
	if unreadable != nil {
		return poll{down: true, failure: fmt.Sprintf("listing %s: %v", report.Directory, unreadable)}, ctx.Err()
	}
	offers = offers[:min(len(offers), newestFiles)]
	if report.Shape == feed.Sporadic {
		offers = slices.DeleteFunc(offers, func(offer feed.Offer) bool { return offer.Span.To.Before(run.wanted.From) })
	}
	if err := run.take(ctx, offers, nil); err != nil {
		return found, err
	}
	outcome := &run.outcome
	if outcome.judge(func(mishap) bool { return true }); outcome.Failed > 0 {
		found.failure = outcome.failures[0].String()
	}
	if i := slices.IndexFunc(offers, func(offer feed.Offer) bool { return outcome.has(offer.Files[0].Name) }); i >= 0 {
		found.latest = offers[i].Files[0].Name
	}
	found.behind = outcome.Fetched > 0 && outcome.Skipped == 0
	return found, nil
}
