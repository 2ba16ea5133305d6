package service

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// Status is what the metrics show. It comes from the database, so replicas agree.
type Status struct {
	Now     time.Time
	Workers *int             // The processes that run jobs, or nil if they could not be counted.
	Jobs    []store.JobCount // Of every kind and state.
	Fits    []store.Fit      // The latest of each line.
	Latest  []LatestValue
	Feeds   []Feed     // Those that have ever been polled.
	Next    []Forecast // Each region's next interval, where it can be forecast.
}

// LatestValue says when a series ends.
type LatestValue struct {
	Region *market.Region
	Series string
	End    time.Time
}

// PoolStatus describes this process's connections.
type PoolStatus struct {
	InUse, Idle, Most int32
	Acquired, Waited  int64
	WaitTime          time.Duration
}

// PoolStatus needs no database.
func (s *Service) PoolStatus() PoolStatus {
	stat := s.store.Pool().Stat()
	return PoolStatus{
		InUse: stat.AcquiredConns(), Idle: stat.IdleConns(), Most: stat.MaxConns(),
		Acquired: stat.AcquireCount(), Waited: stat.EmptyAcquireCount(), WaitTime: stat.EmptyAcquireWaitTime(),
	}
}

// Status starts no job. With an error, it still returns what it could gather.
func (s *Service) Status(ctx context.Context) (Status, error) {
	status := Status{Now: s.Now()}
	workers, err := s.queue.Workers(ctx)
	if err != nil {
		return status, err
	}
	status.Workers = &workers
	counts, err := s.store.CountJobs(ctx)
	if err != nil {
		return status, err
	}
	for _, kind := range jobKinds {
		for _, state := range jobStates {
			count := store.JobCount{Kind: kind, State: state}
			if i := slices.IndexFunc(counts, func(c store.JobCount) bool { return c.Kind == kind && c.State == state }); i >= 0 {
				count = counts[i]
			}
			status.Jobs = append(status.Jobs, count)
		}
	}
	if status.Fits, err = s.store.LatestFits(ctx); err != nil {
		return status, err
	}
	if status.Feeds, err = s.Feeds(ctx); err != nil {
		return status, err
	}
	status.Feeds = slices.DeleteFunc(status.Feeds, func(feed Feed) bool { return feed.LastPoll == nil })
	current, err := s.cache.directory(ctx)
	if err != nil {
		return status, err
	}
	var failures []error
	for _, region := range current.stored {
		// Only these series, so that users' column names cannot multiply the labels.
		for _, name := range []string{market.Price, market.Demand, market.Temperature} {
			if span := region.Span(name); !span.Empty() {
				status.Latest = append(status.Latest, LatestValue{Region: region.Region, Series: name, End: span.To})
			}
		}
		next, err := s.nextInterval(ctx, region.ID)
		if err == nil {
			status.Next = append(status.Next, next)
		} else if !forecast.LacksData(err) {
			failures = append(failures, err)
		}
	}
	return status, errors.Join(failures...)
}

// nextInterval uses the default model if it has a fit, and else the history model.
func (s *Service) nextInterval(ctx context.Context, region string) (Forecast, error) {
	c, chosen, ok, err := s.currentFit(ctx, Subject{Region: region})
	var a answerer
	if ok {
		a, ok, err = s.standingFit(ctx, c, chosen, notReady)
	}
	if !ok && err == nil {
		a, err = s.fallback(ctx, Subject{Region: region})
	}
	if err != nil {
		return Forecast{}, err
	}
	readout, err := forecast.NewReadout(a.region.Region, nil, nil)
	if err != nil {
		return Forecast{}, err
	}
	return s.answer(ctx, a, a.Step, readout)
}
