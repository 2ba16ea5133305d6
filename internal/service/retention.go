package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// pruneTime is how long an upkeep goes on starting batches of one kind.
const pruneTime = 8 * time.Second

// Retention says for how long things are kept whole. Zero keeps them for good.
type Retention struct {
	Vintages, Fits, Jobs, TrackRecord time.Duration
	// ThinTo is the period, which divides a day, of which an older series of vintages keeps one run.
	ThinTo time.Duration
	// Deliveries are River's own rows. Zero leaves them to River's defaults.
	Deliveries time.Duration
}

// batch deletes a bounded number of rows, and says whether there may be more.
type batch func() (deleted int, more bool, err error)

func untilNone(prune func() (int, error)) batch {
	return func() (int, bool, error) {
		deleted, err := prune()
		return deleted, deleted > 0, err
	}
}

// Prune applies the retention settings for a while. [Service.Run] calls it each minute.
func (s *Service) Prune(ctx context.Context) error {
	var failures []error
	for _, kind := range []struct {
		name    string
		age     time.Duration
		batches func(ctx context.Context, age time.Duration) ([]batch, error)
	}{
		{"jobs", s.Keep.Jobs, oneBatch(s.store.PruneJobs)},
		{"deliveries", s.Keep.Deliveries, oneBatch(s.store.PruneDeliveries)},
		{"issued forecasts", s.Keep.TrackRecord, s.issuedBatches},
		{"fits", s.Keep.Fits, s.fitBatches},
		{"changes", s.Keep.Fits, s.changeBatches},
		{"vintages", s.Keep.Vintages, s.vintageBatches},
	} {
		if kind.age == 0 {
			continue
		}
		total := 0
		batches, err := kind.batches(ctx, kind.age)
		for deadline := time.Now().Add(pruneTime); err == nil && len(batches) > 0 && time.Now().Before(deadline); {
			var (
				deleted int
				more    bool
			)
			if deleted, more, err = batches[0](); !more {
				batches = batches[1:]
			}
			total += deleted
		}
		if total > 0 {
			s.cache.drop()
			s.Logger.Info("pruned", "kind", kind.name, "rows", total)
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("pruning %s: %w", kind.name, err))
		}
	}
	return errors.Join(failures...)
}

func oneBatch(prune func(context.Context, time.Duration) (int, error)) func(context.Context, time.Duration) ([]batch, error) {
	return func(ctx context.Context, age time.Duration) ([]batch, error) {
		return []batch{untilNone(func() (int, error) { return prune(ctx, age) })}, nil
	}
}

func (s *Service) issuedBatches(ctx context.Context, age time.Duration) (batches []batch, err error) {
	regions, err := s.Regions(ctx)
	for _, region := range regions {
		for _, target := range trackedTargets {
			batches = append(batches, untilNone(func() (int, error) { return s.store.PruneIssued(ctx, region.ID, string(target), s.Now().Add(-age)) }))
		}
	}
	return batches, err
}

func (s *Service) changeBatches(ctx context.Context, _ time.Duration) (batches []batch, err error) {
	regions, err := s.Regions(ctx)
	for _, region := range regions {
		batches = append(batches, untilNone(func() (int, error) { return s.store.PruneChanges(ctx, region.ID, s.Now().Add(-market.Day)) }))
	}
	return batches, err
}

// fitBatches spares, for each model and step, the latest fit, the one that answers now, and the last good one before that.
func (s *Service) fitBatches(ctx context.Context, age time.Duration) ([]batch, error) {
	latest, err := s.store.LatestFits(ctx)
	if err != nil {
		return nil, err
	}
	spared := []string{}
	for _, fit := range latest {
		spared = append(spared, fit.ID)
		c, chosen, ok, err := s.currentFit(ctx, subjectOf(fit.Line))
		if err != nil {
			return nil, err
		}
		if !ok {
			continue
		}
		if chosen.stored != nil {
			spared = append(spared, chosen.stored.ID)
		}
		good, _, err := s.lastGoodFit(ctx, c, chosen.wanted.Cutoff)
		if err != nil {
			return nil, err
		}
		spared = append(spared, good.ID)
	}
	return []batch{untilNone(func() (int, error) { return s.store.PruneFits(ctx, s.Now().Add(-age), spared) })}, nil
}

func subjectOf(line store.Line) Subject {
	return Subject{Region: line.Region, Target: forecast.Target(line.Target), Model: line.Model, Step: market.FormatDuration(line.Step)}
}

func (s *Service) vintageBatches(ctx context.Context, age time.Duration) (batches []batch, err error) {
	current, err := s.cache.directory(ctx)
	if err != nil {
		return nil, err
	}
	series, err := s.store.VintageSeries(ctx, "")
	for _, one := range slices.CompactFunc(series, func(a, b store.VintageSeries) bool { return a.Subject == b.Subject }) {
		clock, err := current.regions.Find(one.Subject)
		if err != nil {
			// An interconnector keeps the NEM's time.
			clock = &market.Region{Zone: market.NEMTime}
		}
		thinning := store.Thinning{Subject: one.Subject, Clock: clock, Until: clock.Midnight(s.Now().Add(-age)), Period: s.Keep.ThinTo}
		batches = append(batches, func() (int, bool, error) { return s.store.ThinVintages(ctx, thinning) })
	}
	return batches, err
}
