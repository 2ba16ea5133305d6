package service

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// fitOrder is the stored request of a fit job.
type fitOrder struct {
	store.Line
	Cutoff time.Time       `json:"cutoff"`
	Params json.RawMessage `json:"params"`
	Role   store.Role      `json:"role"`
}

// key is equal for orders that give the same fit from the same history.
func (o fitOrder) key() string {
	return fmt.Sprintf("fit %s %s %s %s %d %x", o.Region, o.Target, o.Model, o.Step, o.Cutoff.Unix(), sha256.Sum256(o.Params))
}

func taskOf(line store.Line, params json.RawMessage) (forecast.Task, error) {
	spec, err := catalogue.Find(line.Model, forecast.Target(line.Target))
	if err != nil {
		return forecast.Task{}, err
	}
	return forecast.NewTask(spec, forecast.Target(line.Target), line.Step, params)
}

// StartFit queues a fit whose cut-off is the subject's as_of.
func (s *Service) StartFit(ctx context.Context, subject Subject, params json.RawMessage) (Job, error) {
	c, err := s.resolve(ctx, subject, params)
	if err != nil {
		return Job{}, err
	}
	if err := c.CheckHistory(c.view); err != nil {
		return Job{}, err
	}
	order := fitOrder{Line: c.line(), Cutoff: c.view.AsOf(), Params: c.Params(), Role: store.Custom}
	if c.HasDefaultParams() {
		order.Role = store.Requested
	}
	return s.submitFit(ctx, order)
}

func (o fitOrder) jobKey() string { return o.key() + " " + string(o.Role) }

func (s *Service) submitFit(ctx context.Context, order fitOrder) (Job, error) {
	request, err := json.Marshal(order)
	if err != nil {
		return Job{}, err
	}
	return s.queue.Submit(ctx, FitJob, order.jobKey(), request)
}

func (s *Service) workFit(ctx context.Context, job Job, progress func(float64)) (json.RawMessage, error) {
	var order fitOrder
	if err := json.Unmarshal(job.Request, &order); err != nil {
		return nil, err
	}
	fit, err := s.runFit(ctx, order, progress)
	if err != nil {
		return nil, err
	}
	return json.Marshal(struct {
		FitID string `json:"fit_id"`
	}{fit.ID})
}

func (s *Service) runFit(ctx context.Context, order fitOrder, progress func(float64)) (store.Fit, error) {
	began := time.Now()
	task, err := taskOf(order.Line, order.Params)
	if err != nil {
		return store.Fit{}, err
	}
	span := task.TrainingSpan(order.Cutoff)
	region, history, err := s.store.History(ctx, order.Region, span, func(r store.Region) []string { return task.Reads(r.Region, r.Keys()) })
	if err != nil {
		return store.Fit{}, err
	}
	fitted, err := task.Fit(ctx, history.AsOf(order.Cutoff), nil, progress)
	if err != nil {
		return store.Fit{}, err
	}
	diagnostics, err := json.Marshal(fitted.Diagnostics)
	if err != nil {
		return store.Fit{}, err
	}
	// An id that follows from the content is the same on every replica, and makes a repeated job harmless.
	order.Params = task.Params()
	const idBytes = 10
	digest := sha256.Sum256(fmt.Appendf(nil, "%s %d %s", order.key(), fitted.Format, fitted.State))
	fit := store.Fit{
		Line: order.Line, ID: hex.EncodeToString(digest[:idBytes]), Cutoff: order.Cutoff, Params: order.Params, Role: order.Role,
		Seed: int64(fitted.Seed), TrainedFrom: fitted.TrainedFrom, ReadFrom: span.From, Revision: region.Revision,
		Format: fitted.Format, Warnings: fitted.Diagnostics.Warnings, Took: time.Since(began), Created: s.Now(),
	}
	defer s.cache.drop()
	return fit, s.store.SaveFit(ctx, fit, fitted.State, diagnostics)
}

// Fit is the record of a fit.
type Fit struct {
	Record      store.Fit
	Region      *market.Region
	Outdated    bool
	Diagnostics forecast.Diagnostics // Left zero in a list.
}

// FitFilter narrows a list of fits. An empty field matches any.
type FitFilter struct {
	Region, Target, Model, Step string
	Limit                       *int
}

// Fits lists fits, newest first.
func (s *Service) Fits(ctx context.Context, filter FitFilter) ([]Fit, error) {
	limit, err := listLimit(filter.Limit)
	if err != nil {
		return nil, err
	}
	line := store.Line{Region: market.RegionID(filter.Region), Target: filter.Target, Model: strings.ToLower(filter.Model)}
	if line.Step, err = ParseStep(filter.Step); err != nil {
		return nil, err
	}
	if line.Region != "" {
		if _, _, err := s.cache.region(ctx, line.Region); err != nil {
			return nil, err
		}
	}
	if _, err := catalogue.Find(line.Model, cmp.Or(forecast.Target(line.Target), catalogue.FirstTarget(line.Model))); err != nil {
		return nil, err
	}
	records, err := s.store.Fits(ctx, line, limit)
	if err != nil {
		return nil, err
	}
	fits := make([]Fit, len(records))
	for i, record := range records {
		if fits[i], err = s.describeFit(ctx, record); err != nil {
			return nil, err
		}
	}
	return fits, nil
}

// Fit returns one fit with its diagnostics.
func (s *Service) Fit(ctx context.Context, id string) (Fit, error) {
	record, err := s.store.Fit(ctx, id)
	if err != nil {
		return Fit{}, err
	}
	fit, err := s.describeFit(ctx, record)
	if err != nil {
		return Fit{}, err
	}
	diagnostics, err := s.store.FitDiagnostics(ctx, id)
	if err != nil {
		return Fit{}, err
	}
	err = json.Unmarshal(diagnostics, &fit.Diagnostics)
	return fit, err
}

func (s *Service) describeFit(ctx context.Context, record store.Fit) (Fit, error) {
	region, _, err := s.cache.region(ctx, record.Region)
	if err != nil {
		return Fit{}, err
	}
	task, err := taskOf(record.Line, record.Params)
	if err != nil {
		return Fit{}, err
	}
	outdated, err := s.outdated(ctx, region, task, record)
	return Fit{Record: record, Region: region.Region, Outdated: outdated}, err
}
