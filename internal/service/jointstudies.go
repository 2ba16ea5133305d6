package service

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/analysis"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/joint"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	defaultImpulseDuration = 2 * time.Hour
	// maxImpulseValues bounds regions × intervals × quantile levels, and with it the size of an answer.
	maxImpulseValues = 250_000
)

// StudyRequest says which fit of a joint model a study rests on. Only Region is required.
type StudyRequest struct {
	Region, Model, Step, AsOf, Fit, Wait string
}

// Study is the provenance of a study. If Pending is set, the fit is still that job, and nothing else is.
type Study struct {
	Pending *Job

	Region                       *market.Region
	AsOf, TrainedFrom, TrainedTo time.Time
	Step                         time.Duration
	Model, FitID                 string
	Warnings                     []market.Warning

	fit  *joint.Fit
	view market.View
}

// Provenance gives every kind of answer one way to its study.
func (s Study) Provenance() Study { return s }

// study finds a fit of either model as a forecast would, but has no other to fall back on. The first is the default.
func (s *Service) study(ctx context.Context, request StudyRequest, horizon time.Duration, first, second *forecast.Spec) (Study, error) {
	wait, err := parseWait(request.Wait, defaultWait)
	if err != nil {
		return Study{}, err
	}
	check := func(name string) error {
		if !strings.EqualFold(name, first.Name) && !strings.EqualFold(name, second.Name) {
			return market.Errorf(market.Unsupported, "this study needs the model %s or %s, not %s", first.Name, second.Name, market.Quote(name))
		}
		return nil
	}
	ask := ForecastRequest{Subject: Subject{Region: request.Region, Model: request.Model, Step: request.Step, AsOf: request.AsOf}, Fit: request.Fit}
	if request.Fit == "" {
		if ask.Model = cmp.Or(ask.Model, first.Name); check(ask.Model) != nil {
			return Study{}, check(ask.Model)
		}
	}
	a, err := s.findAnswerer(ctx, ask, horizon, time.Now().Add(wait))
	switch job := a.awaited; {
	case err != nil:
		return Study{}, err
	case job != nil && job.Error != nil:
		return Study{}, market.Errorf(job.Error.Code, "the fit of %s, %s", ask.Model, describeJob(*job))
	case job != nil:
		return Study{Pending: job}, nil
	case check(a.Spec.Name) != nil:
		return Study{}, check(a.Spec.Name)
	}
	if warning, ok := s.staleness(a.scene, request.AsOf == ""); ok {
		a.warnings = append(a.warnings, warning)
	}
	predictor, err := s.cache.predictor(ctx, a.region, a.Model, a.fit)
	if err != nil {
		return Study{}, err
	}
	fit := predictor.(*joint.Fit)
	return Study{
		Region: a.region.Region, AsOf: a.view.AsOf(), TrainedFrom: a.region.Local(fit.From), TrainedTo: a.region.Local(a.fit.Cutoff), Step: a.Step,
		Model: a.Spec.Name, FitID: a.fit.ID, Warnings: slices.Concat(a.region.Caveats(), a.warnings, a.fit.Warnings),
		fit: fit, view: a.view.Last(a.Model.Windows().Lookback),
	}, nil
}

// SupplyCurves is the regressions of a fit.
type SupplyCurves struct {
	Study
	Scale    float64 // The mixtures are of asinh(price / Scale).
	Supplies []analysis.Supply
}

// SupplyCurves returns the curves of every region that is connected to the request's.
func (s *Service) SupplyCurves(ctx context.Context, request StudyRequest) (SupplyCurves, error) {
	study, err := s.study(ctx, request, forecast.MinHorizon, joint.Fundamental, joint.CopulaFundamental)
	if err != nil || study.Pending != nil {
		return SupplyCurves{Study: study}, err
	}
	return SupplyCurves{Study: study, Scale: float64(study.fit.Scale), Supplies: analysis.SupplyCurves(study.fit)}, nil
}

// EventRequest is what both event studies take.
type EventRequest struct {
	StudyRequest
	Levels    []float64
	Threshold *float64
}

func (s *Service) eventReadout(ctx context.Context, request EventRequest) (forecast.Readout, error) {
	region, _, err := s.cache.region(ctx, request.Region)
	if err != nil {
		return forecast.Readout{}, err
	}
	return forecast.NewReadout(region.Region, request.Levels, request.Threshold)
}

// SupplyShock is every region's price when supply is lost in one.
type SupplyShock struct {
	Study
	Readout forecast.Readout
	Result  analysis.ShockResult
}

// SupplyShock takes mw from the request's region in the latest interval at its as_of.
func (s *Service) SupplyShock(ctx context.Context, request EventRequest, mw float64) (answer SupplyShock, err error) {
	shock := analysis.Shock{MW: mw}
	if answer.Readout, err = s.eventReadout(ctx, request); err != nil || shock.Check() != nil {
		return answer, cmp.Or(err, shock.Check())
	}
	if answer.Study, err = s.study(ctx, request.StudyRequest, forecast.MinHorizon, joint.Fundamental, joint.CopulaFundamental); err != nil || answer.Pending != nil {
		return answer, err
	}
	answer.Result, err = shock.Study(answer.fit, answer.view, answer.Readout)
	answer.Warnings = append(answer.Warnings, answer.Result.Warnings...)
	return answer, err
}

// ImpulseRequest asks how a change to a region's latest prices spreads. Region and Amount are required.
type ImpulseRequest struct {
	EventRequest
	Amount            float64
	Duration, Horizon string
}

// PriceImpulse is every region's forecast without and with that change.
type PriceImpulse struct {
	Study
	Readout forecast.Readout
	Result  analysis.ImpulseResult
}

// PriceImpulse uses copula-fundamental unless told otherwise, or copula where the data cannot serve that.
func (s *Service) PriceImpulse(ctx context.Context, request ImpulseRequest) (answer PriceImpulse, err error) {
	var (
		impulse  = analysis.Impulse{Amount: request.Amount}
		horizon  time.Duration
		failures [3]error
	)
	answer.Readout, failures[0] = s.eventReadout(ctx, request.EventRequest)
	impulse.Duration, failures[1] = durationOr("duration", request.Duration, defaultImpulseDuration)
	horizon, failures[2] = durationOr("horizon", request.Horizon, forecast.DefaultHorizon)
	if err := cmp.Or(cmp.Or(failures[:]...), impulse.Check()); err != nil {
		return answer, err
	}
	answer.Study, err = s.study(ctx, request.StudyRequest, horizon, joint.CopulaFundamental, joint.Copula)
	if lack := err; market.CodeOf(lack) == market.InsufficientData && request.Model == "" && request.Fit == "" {
		answer.Study, err = s.study(ctx, request.StudyRequest, horizon, joint.Copula, joint.CopulaFundamental)
		answer.Warnings = append(answer.Warnings, market.Warnf("fallback", "this study is from the model %s, because %s cannot answer: %s",
			joint.Copula.Name, joint.CopulaFundamental.Name, Explain(lack).Message))
	}
	if err != nil || answer.Pending != nil {
		return answer, err
	}
	count := forecast.Task{Step: answer.Step}.Count(horizon)
	if values := len(answer.fit.Regions) * count * len(answer.Readout.Levels); values > maxImpulseValues {
		return answer, market.Errorf(market.Invalid, "regions × intervals × quantiles is %d and the limit is %d; shorten the horizon, or ask for fewer quantiles", values, maxImpulseValues)
	}
	answer.Result, err = impulse.Study(ctx, answer.fit, answer.view, count, answer.Readout)
	answer.Warnings = append(answer.Warnings, answer.Result.Warnings...)
	return answer, err
}
