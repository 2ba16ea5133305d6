package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// maxLead is how far ahead of the clock prices can be published: a day-ahead
// auction before a long weekend. A price beyond it has a mistyped date.
const maxLead = 5 * market.Day

// trackedTargets are what the track record is kept of.
var trackedTargets = []forecast.Target{forecast.Price, forecast.Load}

// IssueForecasts adds to the track record what the latest prices and demand call for. It
// starts no job, and is safe to repeat. [Service.Run] calls it each minute.
func (s *Service) IssueForecasts(ctx context.Context) error {
	current, err := s.cache.directory(ctx)
	if err != nil {
		return err
	}
	var failures []error
	for _, region := range current.stored {
		for _, target := range trackedTargets {
			if err := s.issueLatest(ctx, region, target); err != nil {
				failures = append(failures, fmt.Errorf("issuing the %s forecast of %s: %w", target, region.ID, err))
			}
		}
	}
	return errors.Join(failures...)
}

// issueLatest takes its origin from the data and not from the clock, as a
// request without as_of does. So one rule serves a feed that runs five minutes
// or a day ahead, and an import that comes hours late.
func (s *Service) issueLatest(ctx context.Context, region store.Region, target forecast.Target) error {
	stored := region.Span(target.Series())
	if lead := stored.To.Sub(s.Now()); stored.Empty() || lead <= -forecast.DefaultHorizon || lead > maxLead {
		return nil
	}
	latest, err := s.resolve(ctx, Subject{Region: region.ID, Target: target}, nil)
	if err != nil {
		return unlessLackingData(err)
	}
	storedTo := latest.view.AsOf()
	origin := region.Floor(storedTo, latest.Step)
	issued, err := s.store.IssuedModels(ctx, region.ID, string(target), origin)
	if err != nil {
		return err
	}
	subject := latest.subject()
	subject.AsOf = region.Stamp(origin)
	var failures []error
	for _, subject.Model = range []string{baseline.History.Name, latest.Spec.Name} {
		if !slices.Contains(issued, subject.Model) {
			failures = append(failures, unlessLackingData(s.issue(ctx, subject, storedTo)))
		}
	}
	return errors.Join(failures...)
}

func unlessLackingData(err error) error {
	if forecast.LacksData(err) {
		return nil
	}
	return err
}

// issue records nothing for a model that has no fit yet. A request would then
// be answered by history, whose forecast is on record under its own name.
func (s *Service) issue(ctx context.Context, subject Subject, storedTo time.Time) error {
	c, chosen, ok, err := s.currentFit(ctx, subject)
	if !ok {
		return err
	}
	var a answerer
	if c.Spec.Instant {
		a, err = s.scheduledFit(ctx, c, time.Time{}, nil)
	} else {
		a, ok, err = s.standingFit(ctx, c, chosen, notReady)
	}
	if !ok || err != nil {
		return err
	}
	readout, err := forecast.NewReadout(a.region.Region, TrackLevels(), nil)
	if err != nil {
		return err
	}
	readout.Threshold = a.UsualThreshold(a.view)
	answer, err := s.answer(ctx, a, forecast.DefaultHorizon, readout)
	if err != nil {
		return err
	}
	if issued := stillAhead(answer, storedTo, s.Now()); len(issued.Mean) > 0 {
		return s.store.SaveIssued(ctx, issued, a.Target.Series())
	}
	return nil
}

// stillAhead keeps the intervals that have not ended, and of which no part is stored.
func stillAhead(f Forecast, storedTo, now time.Time) store.Issued {
	first := 0
	for first < len(f.Distributions) && (f.Start(first).Before(storedTo) || !f.Start(first+1).After(now)) {
		first++
	}
	issued := store.Issued{
		Line:   store.Line{Region: f.Region.ID, Target: string(f.Target), Model: f.Model, Step: f.Step},
		Origin: f.AsOf, FitID: f.FitID, IssuedAt: now, First: f.Start(first), Threshold: f.Threshold,
	}
	for _, distribution := range f.Distributions[first:] {
		figures := f.Read(distribution)
		issued.Mean, issued.Above = append(issued.Mean, figures.Mean), append(issued.Above, figures.Above)
		for level, quantile := range figures.Quantiles {
			issued.Quantiles[level] = append(issued.Quantiles[level], quantile)
		}
	}
	return issued
}
