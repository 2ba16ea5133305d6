package service

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// Subject says what is to be forecast or fitted. Only Region is required.
type Subject struct {
	Region string
	Target forecast.Target
	Model  string
	Step   string
	AsOf   string
}

// scene is a subject with its defaults filled in and its recent history loaded.
type scene struct {
	forecast.Task
	region    store.Region
	directory *directory
	view      market.View
}

func (s *Service) resolve(ctx context.Context, subject Subject, params json.RawMessage) (scene, error) {
	region, current, err := s.cache.region(ctx, subject.Region)
	if err != nil {
		return scene{}, err
	}
	target := cmp.Or(subject.Target, forecast.Price)
	spec, err := catalogue.Find(subject.Model, target)
	if err != nil {
		return scene{}, err
	}
	model, err := spec.Configure(params)
	if err != nil {
		return scene{}, err
	}
	step, err := ParseStep(subject.Step)
	if err != nil {
		return scene{}, err
	}
	// The step's default depends on the history, which the rest of the task says how to load.
	task := forecast.Task{Spec: spec, Model: model, Target: target}
	asOf, err := resolveAsOf(region, task, subject.AsOf)
	if err != nil {
		return scene{}, err
	}
	history, err := s.cache.history(ctx, region, task.Reads(region.Region, region.Keys()), task.ForecastSpan(asOf, spec.RefitDays))
	if err != nil {
		return scene{}, err
	}
	view := history.AsOf(asOf)
	if task.Step, err = task.ChooseStep(view, step); err != nil {
		return scene{}, err
	}
	return scene{Task: task, region: region, directory: current, view: view}, nil
}

// resolveAsOf defaults to the end of the latest stored value.
func resolveAsOf(region store.Region, task forecast.Task, text string) (time.Time, error) {
	if text != "" {
		return region.ParseTime("as_of", text)
	}
	stored := region.Span(task.Target.Series())
	if stored.Empty() {
		return time.Time{}, task.NoHistory(region.Region, "at all")
	}
	return stored.To, nil
}

func (c scene) line() store.Line {
	return store.Line{Region: c.region.ID, Target: string(c.Target), Model: c.Spec.Name, Step: c.Step}
}

// subject returns what resolves to this scene again, whatever is imported meanwhile.
func (c scene) subject() Subject {
	return Subject{Region: c.region.ID, Target: c.Target, Model: c.Spec.Name, Step: market.FormatDuration(c.Step), AsOf: c.region.Stamp(c.view.AsOf())}
}

// choice is the fit that should answer, and the best that is stored.
type choice struct {
	wanted fitOrder
	stored *candidate // Nil if there is none at the wanted cut-off.
}

func (c choice) ready() bool { return c.stored != nil && !c.stored.outdated }

// chooseFit depends on the data and on fits that users asked for, never on earlier forecasts.
func (s *Service) chooseFit(ctx context.Context, c scene) (choice, error) {
	asOf := c.view.AsOf()
	grid := forecast.GridCutoff(c.region.Region, asOf, c.Spec.RefitDays)
	candidates, err := c.directory.fits.Get(ctx, fitsKey{Line: c.line(), gridCutoff: grid.Unix()}, func() ([]candidate, error) {
		return s.candidates(ctx, c, market.Span{From: grid, To: c.region.DayStart(c.region.DayNumber(grid) + c.Spec.RefitDays)})
	})
	if err != nil {
		return choice{}, err
	}
	chosen := choice{wanted: fitOrder{Line: c.line(), Params: c.Params(), Role: store.Scheduled}}
	for _, fit := range candidates {
		if fit.Role == store.Requested && !fit.Cutoff.After(asOf) {
			chosen.wanted.Cutoff, chosen.wanted.Role = fit.Cutoff, store.Requested
			break
		}
	}
	if chosen.wanted.Role == store.Scheduled {
		if chosen.wanted.Cutoff, err = c.Cutoff(c.view, c.Spec.RefitDays); err != nil {
			return choice{}, err
		}
	}
	for i, fit := range candidates {
		if fit.Cutoff.Equal(chosen.wanted.Cutoff) {
			chosen.stored = &candidates[i]
			break
		}
	}
	return chosen, nil
}

func (s *Service) candidates(ctx context.Context, c scene, span market.Span) ([]candidate, error) {
	fits, err := s.store.DefaultFits(ctx, c.line(), span)
	if err != nil {
		return nil, err
	}
	candidates := make([]candidate, len(fits))
	for i, fit := range fits {
		candidates[i] = candidate{Fit: fit}
		// Only the first fit at a cut-off can answer; the rest are listed for their role.
		if i > 0 && fit.Cutoff.Equal(fits[i-1].Cutoff) {
			continue
		}
		if candidates[i].outdated, err = s.outdated(ctx, c.region, c.Task, fit); err != nil {
			return nil, err
		}
	}
	return candidates, nil
}

// outdated reports whether a fit's training data or its model has changed since it was made.
func (s *Service) outdated(ctx context.Context, region store.Region, task forecast.Task, fit store.Fit) (bool, error) {
	if fit.Format < task.Spec.Format {
		return true, nil
	}
	return s.store.Outdated(ctx, fit, task.Reads(region.Region, region.Keys()))
}
