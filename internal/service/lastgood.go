package service

import (
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// lastGoodWithin is how old a fit may be and still stand in for one that failed.
const lastGoodWithin = 90 * market.Day

// notReady describes a successor to callers that start no job.
const notReady = "the schedule's fit, is not ready"

// standingFit finds the stored fit that answers without a wait, if any does. successor says how the wanted fit stands.
func (s *Service) standingFit(ctx context.Context, c scene, chosen choice, successor string) (a answerer, ok bool, err error) {
	if chosen.ready() {
		a, err = s.soundFit(ctx, c, chosen.stored.Fit)
		return a, true, err
	}
	if chosen.stored != nil {
		return outdatedAnswerer(c, chosen.stored.Fit, successor), true, nil
	}
	earlier, ok, err := s.lastGoodFit(ctx, c, chosen.wanted.Cutoff)
	if !ok || err != nil {
		return answerer{}, false, err
	}
	// Each request tries a failed fit again, so the job under way does not tell of the failure.
	failure, failed, err := s.store.LastFailure(ctx, chosen.wanted.jobKey())
	switch {
	case failed:
		return earlierAnswerer(c, earlier, describeJob(failure)), true, nil
	case earlier.Format < c.Spec.Format && chosen.wanted.Cutoff.Sub(earlier.Cutoff) < forecast.Recent:
		// An earlier release may have kept another schedule.
		return outdatedAnswerer(c, earlier, successor), true, err
	}
	// While a first fit is merely under way the answer is history's, so that it does not depend on earlier requests.
	return answerer{}, false, err
}

// afterFailure answers from an earlier fit when one made with no job has failed, and else returns the failure.
func (s *Service) afterFailure(ctx context.Context, c scene, chosen choice, failure error) (answerer, error) {
	if ctx.Err() != nil || forecast.LacksData(failure) {
		return answerer{}, failure
	}
	successor := "tried just now, failed: " + Explain(failure).Message
	var a answerer
	if chosen.stored != nil {
		a = outdatedAnswerer(c, chosen.stored.Fit, successor)
	} else if earlier, ok, err := s.lastGoodFit(ctx, c, chosen.wanted.Cutoff); ok && err == nil {
		a = earlierAnswerer(c, earlier, successor)
	} else {
		return answerer{}, failure
	}
	s.Logger.Error("a fit failed, and an earlier one answers", "region", c.region.ID, "model", c.Spec.Name, "error", failure)
	return a, nil
}

func describeJob(job store.Job) string {
	if job.ID == "" {
		return "which was not started: " + job.Error.Message
	}
	switch job.State {
	case store.Failed:
		return "job " + job.ID + ", failed: " + job.Error.Message
	case store.Cancelled:
		return "job " + job.ID + ", was cancelled"
	}
	return "job " + job.ID + ", is " + string(job.State) + "; ask again when it ends, or with a longer wait"
}

func converged(fit store.Fit) bool {
	return !market.HasWarning(fit.Warnings, forecast.Unconverged)
}

// soundFit answers from fit, unless that did not converge and an earlier one did.
func (s *Service) soundFit(ctx context.Context, c scene, fit store.Fit) (answerer, error) {
	if !converged(fit) {
		if earlier, ok, err := s.lastGoodFit(ctx, c, fit.Cutoff); ok || err != nil {
			return earlierAnswerer(c, earlier, "fit "+fit.ID+", did not converge"), err
		}
	}
	return answerer{scene: c, fit: fit}, nil
}

// lastGoodFit returns the latest converged fit with default parameters and a cut-off before t.
func (s *Service) lastGoodFit(ctx context.Context, c scene, t time.Time) (fit store.Fit, ok bool, err error) {
	fits, err := s.store.DefaultFits(ctx, c.line(), market.Span{From: t.Add(-lastGoodWithin), To: t})
	if i := slices.IndexFunc(fits, converged); i >= 0 {
		return fits[i], true, err
	}
	return store.Fit{}, false, err
}

func earlierAnswerer(c scene, earlier store.Fit, successor string) answerer {
	warning := market.Warnf("earlier_fit", "this forecast is from the last good fit, trained to %s, because its successor, %s", c.region.Stamp(earlier.Cutoff), successor)
	return answerer{scene: c, fit: earlier, warnings: []market.Warning{warning}}
}

func outdatedAnswerer(c scene, fit store.Fit, successor string) answerer {
	return answerer{scene: c, fit: fit, warnings: []market.Warning{outdatedWarning(c, fit, "its successor, "+successor)}}
}

func outdatedWarning(c scene, fit store.Fit, remedy string) market.Warning {
	cause := "the fit's training data has changed since it was made"
	if fit.Format < c.Spec.Format {
		cause = "the fit is of an earlier release's " + c.Spec.Name
	}
	return market.Warnf("outdated_fit", "%s, and %s", cause, remedy)
}
