package service

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// ForecastRequest asks for a forecast. Only Region is required.
type ForecastRequest struct {
	Subject
	Horizon   string
	Wait      string
	Fit       string // The id of the fit to use, in place of the schedule's.
	Levels    []float64
	Threshold *float64
	Explain   bool
	// ByDay asks for each day's chance of a spike, and of the stressed regime whichever model forecasts the intervals.
	ByDay bool
	// FitHere, if set, makes the caller do any fit that is needed, with no job and
	// no limit on time. It takes the share done.
	FitHere func(done float64)
}

// Forecast is a forecast with its provenance.
type Forecast struct {
	forecast.Forecast
	forecast.Readout
	Region     *market.Region
	Target     forecast.Target
	AsOf       time.Time
	Model      string
	FitID      string
	TrainedTo  time.Time
	DayChances []float64 // Of a spike on each market day that the forecast touches, if they were asked for.
	Lease      Lease
}

const regimeModel = "regime-switching"

// answerer is a scene with the fit that answers for it.
type answerer struct {
	scene
	fit      store.Fit
	warnings []market.Warning
	awaited  *Job // The wanted fit's, if another model answers in its place.
	// provisional says that the wanted fit is unfinished or has failed, so that the next request must look again.
	provisional bool
}

// Forecast answers from the fit that the schedule gives. If that is not ready
// within the wait, it answers from an outdated or earlier fit, or from the history model, and says so.
func (s *Service) Forecast(ctx context.Context, request ForecastRequest) (Forecast, error) {
	// Taken before anything is read, so that a change during the forecast ends it.
	lease := Lease{generation: s.cache.heard.Load()}
	horizon, err := durationOr("horizon", request.Horizon, forecast.DefaultHorizon)
	if err != nil {
		return Forecast{}, err
	}
	wait, err := parseWait(request.Wait, defaultWait)
	if err != nil {
		return Forecast{}, err
	}
	region, _, err := s.cache.region(ctx, request.Region)
	if err != nil {
		return Forecast{}, err
	}
	readout, err := forecast.NewReadout(region.Region, request.Levels, request.Threshold)
	if err != nil {
		return Forecast{}, err
	}
	deadline := time.Now().Add(wait)
	a, err := s.findAnswerer(ctx, request, horizon, deadline)
	if err != nil {
		return Forecast{}, err
	}
	if warning, ok := s.staleness(a.scene, request.AsOf == ""); ok {
		a.warnings = append(a.warnings, warning)
	} else if request.AsOf == "" {
		lease.until = a.freshUntil()
	}
	if request.Threshold == nil {
		readout.Threshold = a.UsualThreshold(a.view)
	}
	a.Explain = request.Explain
	result, err := s.answer(ctx, a, horizon, readout)
	if err == nil && request.ByDay {
		result.DayChances, err = s.dayChances(ctx, result)
	}
	settled := true
	if err == nil && request.ByDay && result.Days == nil {
		result.Days, settled, err = s.regimeDays(ctx, a.scene, horizon, deadline)
	}
	if settled && !a.provisional {
		result.Lease = lease
	}
	return result, err
}

// regimeDays asks the regime-switching model about the days of another's forecast. It gives none where that model cannot answer in time.
func (s *Service) regimeDays(ctx context.Context, of scene, horizon time.Duration, deadline time.Time) (days []forecast.Outlook, settled bool, err error) {
	subject := of.subject()
	subject.Model = regimeModel
	c, err := s.resolve(ctx, subject, nil)
	var a answerer
	if err == nil {
		a, err = s.scheduledFit(ctx, c, deadline, nil)
	}
	var result Forecast
	if err == nil {
		result, err = s.answer(ctx, a, horizon, forecast.Readout{})
	}
	if forecast.LacksData(err) {
		return nil, !a.provisional, nil
	}
	return result.Days, !a.provisional, err
}

// findAnswerer checks the horizon before it starts a fit.
func (s *Service) findAnswerer(ctx context.Context, request ForecastRequest, horizon time.Duration, deadline time.Time) (answerer, error) {
	if request.Fit != "" {
		a, err := s.namedFit(ctx, request.Subject, request.Fit)
		if err != nil {
			return answerer{}, err
		}
		return a, a.CheckHorizon(horizon)
	}
	c, err := s.resolve(ctx, request.Subject, nil)
	if err != nil {
		return answerer{}, err
	}
	if err := c.CheckHorizon(horizon); err != nil {
		return answerer{}, err
	}
	return s.scheduledFit(ctx, c, deadline, request.FitHere)
}

func (s *Service) answer(ctx context.Context, a answerer, horizon time.Duration, readout forecast.Readout) (Forecast, error) {
	predictor, err := s.cache.predictor(ctx, a.region, a.Model, a.fit)
	if err != nil {
		return Forecast{}, err
	}
	predicted, err := a.Predict(ctx, predictor, a.view, horizon)
	if err != nil {
		return Forecast{}, err
	}
	predicted.Warnings = slices.Concat(a.region.Caveats(), a.warnings, a.fit.Warnings, predicted.Warnings)
	return Forecast{
		Forecast: predicted, Readout: readout, Region: a.region.Region, Target: a.Target, AsOf: a.view.AsOf(),
		Model: a.Spec.Name, FitID: a.fit.ID, TrainedTo: a.region.Local(a.fit.Cutoff),
	}, nil
}

// staleness warns when the latest value is old: at as_of, or now if as_of was left to its default.
func (s *Service) staleness(c scene, live bool) (market.Warning, bool) {
	latest, _ := c.view.Latest(c.Target.Series())
	at := c.view.AsOf()
	if live {
		at = s.Now()
	}
	return market.Warnf("stale", "the latest %s of %s ended at %s; import newer data for a current forecast",
		c.Target.Series(), c.region.ID, c.region.Stamp(latest.End)), at.After(c.freshUntil())
}

func (c scene) freshUntil() time.Time {
	latest, _ := c.view.Latest(c.Target.Series())
	return latest.End.Add(max(2*latest.Step, 30*time.Minute))
}

// scheduledFit finds or starts the fit that the schedule gives. An import can
// outdate a fit while it runs, so it looks again after each one.
func (s *Service) scheduledFit(ctx context.Context, c scene, deadline time.Time, fitHere func(float64)) (answerer, error) {
	for {
		chosen, err := s.chooseFit(ctx, c)
		if err != nil {
			return answerer{}, err
		}
		if chosen.ready() {
			return s.soundFit(ctx, c, chosen.stored.Fit)
		}
		if c.Spec.Instant || fitHere != nil {
			fit, err := s.runFit(ctx, chosen.wanted, fitHere)
			if err != nil {
				return provisionally(s.afterFailure(ctx, c, chosen, err))
			}
			return s.soundFit(ctx, c, fit)
		}
		job, err := s.submitFit(ctx, chosen.wanted)
		if errors.Is(err, store.ErrQueueFull) {
			return provisionally(s.makeDo(ctx, c, chosen, Job{Error: store.ErrQueueFull}))
		}
		if err != nil {
			return answerer{}, err
		}
		if job, err = s.queue.Wait(ctx, job.ID, deadline, s.draining); err != nil {
			return answerer{}, err
		}
		if job.State != store.Succeeded {
			return provisionally(s.makeDo(ctx, c, chosen, job))
		}
		s.cache.drop()
		if c, err = s.resolve(ctx, c.subject(), nil); err != nil {
			return answerer{}, err
		}
	}
}

func provisionally(a answerer, err error) (answerer, error) {
	a.provisional = true
	return a, err
}

// makeDo answers while job, the wanted fit, is unfinished or after it has failed.
func (s *Service) makeDo(ctx context.Context, c scene, chosen choice, job store.Job) (answerer, error) {
	standing := s.describeAwaited(ctx, job)
	if a, ok, err := s.standingFit(ctx, c, chosen, standing); ok || err != nil {
		return a, err
	}
	a, err := s.fallback(ctx, c.subject())
	a.awaited = &job
	a.warnings = append(a.warnings, market.Warnf("fallback", "this forecast is from the %s model, because the fit of %s, %s",
		baseline.History.Name, c.Spec.Name, standing))
	return a, err
}

// fallback puts the history model, which never has to be waited for, in the place of the subject's.
func (s *Service) fallback(ctx context.Context, subject Subject) (answerer, error) {
	subject.Model = baseline.History.Name
	c, err := s.resolve(ctx, subject, nil)
	if err != nil {
		return answerer{}, err
	}
	return s.scheduledFit(ctx, c, time.Time{}, nil)
}

// namedFit takes the model, step and parameters from a stored fit.
func (s *Service) namedFit(ctx context.Context, subject Subject, id string) (answerer, error) {
	fit, err := s.store.Fit(ctx, id)
	if err != nil {
		return answerer{}, err
	}
	step, err := ParseStep(subject.Step)
	if err != nil {
		return answerer{}, err
	}
	if market.RegionID(subject.Region) != fit.Region || subject.Target != "" && string(subject.Target) != fit.Target ||
		subject.Model != "" && !strings.EqualFold(subject.Model, fit.Model) || step != 0 && step != fit.Step {
		return answerer{}, market.Errorf(market.Unsupported, "fit %s is of model %s for the %s of %s at step %s, which is not what the request asks for",
			id, fit.Model, fit.Target, fit.Region, market.FormatDuration(fit.Step))
	}
	subject.Target, subject.Model, subject.Step = forecast.Target(fit.Target), fit.Model, market.FormatDuration(fit.Step)
	a := answerer{fit: fit}
	if a.scene, err = s.resolve(ctx, subject, fit.Params); err != nil {
		return answerer{}, err
	}
	if fit.Cutoff.After(a.view.AsOf()) {
		return answerer{}, market.Errorf(market.Unsupported, "fit %s was trained to %s, which is after as_of; it would see the future", id, a.region.Stamp(fit.Cutoff))
	}
	if err := s.store.NameFit(ctx, id); err != nil {
		s.Logger.Warn("cannot keep a named fit from retention", "fit", id, "error", err)
	}
	outdated, err := s.outdated(ctx, a.region, a.Task, fit)
	if outdated {
		a.warnings = append(a.warnings, outdatedWarning(a.scene, fit, "POST /v1/fits makes a new one"))
	}
	return a, err
}
