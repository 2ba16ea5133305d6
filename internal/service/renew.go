package service

import (
	"context"
	"errors"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/store"
)

// retryAfter keeps a fit that fails, or that a user cancelled, from coming back every minute.
const retryAfter = time.Hour

// Never is the [Config.RenewEvery] that turns the upkeep off.
const Never = 100 * 365 * 24 * time.Hour

// upkeep is the work that one of the processes does each minute.
func (s *Service) upkeep(ctx context.Context) error {
	if s.RenewEvery == Never {
		return nil
	}
	return errors.Join(s.renewFits(ctx), s.IssueForecasts(ctx), s.Prune(ctx))
}

// renewFits starts the fits that a forecast from the latest data would have to
// wait for: each region's defaults, and every model and step that has been used.
func (s *Service) renewFits(ctx context.Context) error {
	regions, err := s.Regions(ctx)
	if err != nil {
		return err
	}
	latest, err := s.store.LatestFits(ctx)
	if err != nil {
		return err
	}
	var failures []error
	for _, target := range trackedTargets {
		for _, region := range regions {
			failures = append(failures, s.renew(ctx, Subject{Region: region.ID, Target: target}))
		}
	}
	for _, fit := range latest {
		failures = append(failures, s.renew(ctx, subjectOf(fit.Line)))
	}
	return errors.Join(failures...)
}

func (s *Service) renew(ctx context.Context, subject Subject) error {
	_, chosen, ok, err := s.currentFit(ctx, subject)
	if !ok || chosen.ready() {
		return err
	}
	if gaveUp, err := s.store.GaveUpLately(ctx, chosen.wanted.jobKey(), retryAfter); gaveUp || err != nil {
		return err
	}
	// A later round finds room in a full queue.
	if _, err = s.submitFit(ctx, chosen.wanted); errors.Is(err, store.ErrQueueFull) {
		return nil
	}
	return err
}

// currentFit looks up the fit for a subject's latest data. ok is false, with no error, where the data cannot serve it.
func (s *Service) currentFit(ctx context.Context, subject Subject) (c scene, chosen choice, ok bool, err error) {
	if c, err = s.resolve(ctx, subject, nil); err == nil {
		chosen, err = s.chooseFit(ctx, c)
	}
	if forecast.LacksData(err) {
		return scene{}, choice{}, false, nil
	}
	return c, chosen, err == nil, err
}
