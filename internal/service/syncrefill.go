package service

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/pause"
)

// In units of [SyncConfig.PollEvery]: by default an hour, and five minutes.
const (
	refillPolls      = 180
	refillRetryPolls = 15
)

// keepRefilling refills each report in turn when a poll finds it behind, and from time to time.
func (l *liveFeed) keepRefilling(ctx context.Context, reports []*liveReport) {
	due := make([]time.Time, len(reports))
	for pause.For(ctx, l.tick()) == nil {
		for i, report := range reports {
			if !report.behind.Swap(false) && (due[i].IsZero() || time.Now().Before(due[i])) {
				continue
			}
			whole, err := l.refill(ctx, report)
			if ctx.Err() != nil {
				return
			}
			if err != nil {
				l.Logger.Warn("a refill failed", "report", report.Name, "error", err)
			}
			if due[i] = time.Now().Add(refillRetryPolls * l.every); whole && err == nil {
				due[i] = time.Now().Add(refillPolls * l.every)
			}
		}
	}
}

// refill fetches whatever the report is missing since it first went live, and reports whether nothing failed.
func (l *liveFeed) refill(ctx context.Context, report *liveReport) (whole bool, err error) {
	run, err := l.startRun(ctx, l.Service, l.sources.Backfill(), report.Report)
	if err != nil {
		return false, err
	}
	defer l.logWarnings(run)
	if err := run.fill(ctx, func(float64) {}); err != nil {
		return false, err
	}
	outcome, failure := run.outcome, ""
	if outcome.Failed > 0 {
		failure = outcome.failures[0].String()
		l.Logger.Warn("a refill is incomplete", "report", report.Name, "failed", outcome.Failed, "error", failure)
	}
	if outcome.Fetched > 0 {
		l.Logger.Info("refilled", "report", report.Name, "files", outcome.Fetched, "lacking", outcome.Lacking)
	}
	if report.Directory == "" {
		// With no directory to poll, the refill is the report's poll.
		if err := l.store.RecordPoll(ctx, report.Name, l.Now(), outcome.first, failure); err != nil {
			return false, err
		}
	}
	if err := l.store.RecordRefill(ctx, report.Name, l.Now(), shortList(outcome.gaps), failure); err != nil {
		return false, err
	}
	return failure == "", l.store.ForgetSyncedFiles(ctx)
}
