package service

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/constraints"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// Limits of a study of constraints, besides those of its package.
const (
	MaxConstraintIntervals = 31 * market.Day
	MaxConstraintPrefixes  = 100
)

const (
	defaultConstraintRange = 91 * market.Day
	// loadingShare is the part of a job's progress that goes to reading bids.
	loadingShare = 0.25
)

// ConstraintScope says which intervals to study, and which network constraints count. Only Region is required.
type ConstraintScope struct {
	Region, From, To string
	Prefixes         []string
}

// ConstraintStudyRequest asks for a study of constraints.
type ConstraintStudyRequest struct {
	ConstraintScope
	Levels []float64
	Draws  *int
	Seed   int64
	Wait   string
	Job    string // Of an earlier study, in place of all but Wait.
}

// constraintOrder is a checked request with its defaults filled in, and the stored request of its job.
type constraintOrder struct {
	Region string      `json:"region"`
	Span   market.Span `json:"span"`
	constraints.Options
}

func (s *Service) constraintOrder(ctx context.Context, scope ConstraintScope, usual, longest time.Duration) (constraintOrder, error) {
	region, _, err := s.cache.region(ctx, scope.Region)
	if err != nil {
		return constraintOrder{}, err
	}
	order := constraintOrder{Region: region.ID}
	order.Span, err = pricedSpan(region, scope.From, scope.To, usual)
	if err = cmp.Or(err, checkLength(order.Span, longest, "these figures on constraints")); err != nil {
		return order, err
	}
	if !slices.ContainsFunc(region.Series, func(series store.Series) bool {
		return series.Name == market.Price && series.Step == market.DispatchStep && !series.Span.Intersect(order.Span).Empty()
	}) {
		return order, market.Errorf(market.InsufficientData, "%s has no five-minute price in that range; import AEMO's DISPATCHPRICE, or %s", region.ID, forecast.HowToImport)
	}
	order.Prefixes, err = constraintPrefixes(region.ID, scope.Prefixes)
	return order, err
}

func constraintPrefixes(region string, asked []string) ([]string, error) {
	if len(asked) == 0 {
		return constraints.NetworkPrefixes(region), nil
	}
	if len(asked) > MaxConstraintPrefixes {
		return nil, market.Errorf(market.Invalid, "prefixes has %d entries; the limit is %d", len(asked), MaxConstraintPrefixes)
	}
	prefixes := make([]string, len(asked))
	for i, prefix := range asked {
		if prefixes[i] = identifier(prefix); prefixes[i] == "" {
			return nil, market.Errorf(market.Invalid, "prefixes has an empty entry, which would match every constraint")
		}
	}
	if slices.Equal(prefixes, []string{"NONE"}) {
		return []string{}, nil
	}
	return prefixes, nil
}

// ConstraintStudy is a study with the id of its job.
type ConstraintStudy struct {
	constraints.Result
	Job string `json:"-"`
}

// StudyConstraints returns the study, or its job if that does not end within the wait.
func (s *Service) StudyConstraints(ctx context.Context, request ConstraintStudyRequest) (ConstraintStudy, *Job, error) {
	var id string
	result, pending, err := awaitStudy[constraints.Result](ctx, s, request.Wait, func() (Job, error) {
		job, err := s.constraintJob(ctx, request)
		id = job.ID
		return job, err
	})
	return ConstraintStudy{Result: result, Job: id}, pending, err
}

// constraintJob finds the job that the request names, or checks the request and queues it.
func (s *Service) constraintJob(ctx context.Context, request ConstraintStudyRequest) (Job, error) {
	if request.Job != "" {
		return s.earlierStudy(ctx, ConstraintStudyJob, request.Job,
			request.Region+request.From+request.To != "" || request.Draws != nil || request.Seed != 0 || len(request.Prefixes)+len(request.Levels) > 0)
	}
	if request.Region == "" {
		return Job{}, market.Errorf(market.Invalid, "the parameter region is required, unless job names an earlier study")
	}
	order, err := s.constraintOrder(ctx, request.ConstraintScope, defaultConstraintRange, constraints.MaxRange)
	if err != nil {
		return Job{}, err
	}
	order.Draws, order.Seed = *cmp.Or(request.Draws, new(constraints.DefaultDraws)), request.Seed
	if order.Levels = slices.Compact(slices.Sorted(slices.Values(request.Levels))); order.Levels == nil {
		order.Levels = constraints.DefaultLevels()
	}
	if err := order.Check(order.Span); err != nil {
		return Job{}, err
	}
	return submitStudy(ctx, s, ConstraintStudyJob, order)
}

func (s *Service) workConstraintStudy(ctx context.Context, job Job, progress func(float64)) (json.RawMessage, error) {
	var order constraintOrder
	if err := json.Unmarshal(job.Request, &order); err != nil {
		return nil, err
	}
	intervals, err := s.readIntervals(ctx, order, func(done float64) { progress(loadingShare * done) })
	if err != nil {
		return nil, err
	}
	result, err := constraints.Run(ctx, intervals, order.Options, func(done float64) { progress(loadingShare + (1-loadingShare)*done) })
	if err != nil {
		return nil, err
	}
	return json.Marshal(result)
}

// ConstraintIntervals returns the variables that a study would rest on.
func (s *Service) ConstraintIntervals(ctx context.Context, scope ConstraintScope) (constraints.Intervals, []market.Warning, error) {
	order, err := s.constraintOrder(ctx, scope, market.Day, MaxConstraintIntervals)
	if err != nil {
		return constraints.Intervals{}, nil, err
	}
	intervals, err := s.readIntervals(ctx, order, func(float64) {})
	if err != nil {
		return constraints.Intervals{}, nil, err
	}
	return intervals, append(intervals.Region.Caveats(), intervals.Missing(order.Prefixes)...), nil
}

// readIntervals holds one day's bids at a time.
func (s *Service) readIntervals(ctx context.Context, order constraintOrder, progress func(float64)) (constraints.Intervals, error) {
	read := market.Span{From: order.Span.From.Add(-2 * market.DispatchStep), To: order.Span.To.Add(market.DispatchStep)}
	region, history, err := s.store.History(ctx, order.Region, read, func(store.Region) []string { return constraints.Reads() })
	if err != nil {
		return constraints.Intervals{}, err
	}
	intervals := constraints.NewIntervals(history, order.Span)
	span := intervals.Price.Span()
	if len(order.Prefixes) > 0 {
		if intervals.Network, err = s.store.Binding(ctx, region.Simulated, order.Prefixes, span); err != nil {
			return intervals, err
		}
	}
	first, last := market.TradingDayOf(span.From), market.TradingDayOf(span.To.Add(-time.Second))
	for day := first; day <= last; day++ {
		bids, err := s.store.Bids(ctx, day, "")
		if err != nil {
			return intervals, err
		}
		intervals.AddBids(bids)
		progress(float64(day-first+1) / float64(last-first+1))
	}
	return intervals, nil
}
