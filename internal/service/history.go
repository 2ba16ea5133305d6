package service

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service/turns"
	"github.com/meritcast/meritcast/internal/store"
)

// MaxHistoryIntervals is nine years at five minutes.
const MaxHistoryIntervals = 1_000_000

// lightHistory is the longest range that is read without a turn among the heavy requests.
const lightHistory = 92 * market.Day

// Regions returns every region, in order of id.
func (s *Service) Regions(ctx context.Context) (market.Regions, error) {
	current, err := s.cache.directory(ctx)
	if err != nil {
		return nil, err
	}
	return current.regions, nil
}

// PutRegion creates a region, or changes the settings that change names.
func (s *Service) PutRegion(ctx context.Context, id string, change market.Settings) (*market.Region, error) {
	defer s.cache.drop()
	return s.store.PutRegion(ctx, id, change)
}

// HistoryRequest asks for one series. Only Region is required.
type HistoryRequest struct{ Region, Series, From, To, Step string }

// History is a stretch of one series.
type History struct {
	market.Series
	Region   *market.Region
	Name     string
	Credit   string
	Warnings []market.Warning
}

// History returns what is stored within the range asked for.
func (s *Service) History(ctx context.Context, request HistoryRequest) (History, error) {
	region, _, err := s.cache.region(ctx, request.Region)
	if err != nil {
		return History{}, err
	}
	name := market.SeriesName(cmp.Or(request.Series, market.Price))
	span, err := historySpan(region, name, request)
	if err != nil {
		return History{}, err
	}
	step, err := historyStep(region, name, span, request.Step)
	if err != nil {
		return History{}, err
	}
	result := History{Region: region.Region, Name: name, Series: market.Series{Step: step}, Warnings: region.Caveats()}
	for _, series := range region.Series {
		if series.Name == name {
			result.Credit = market.JoinCredits(result.Credit, series.Credit)
		}
	}
	if span.Empty() {
		result.Warnings = append(result.Warnings, market.Warnf("no_data", "%s has no %s in that range; /v1/coverage shows what is stored", region.ID, name))
		return result, nil
	}
	if count := span.To.Sub(span.From) / step; count > MaxHistoryIntervals {
		return History{}, market.Errorf(market.Invalid, "that range has %d intervals and the limit is %d; narrow it with from and to, or use a coarser step", count, MaxHistoryIntervals)
	}
	if span.To.Sub(span.From) > lightHistory {
		if err := turns.Take(ctx); err != nil {
			return History{}, err
		}
	}
	history, err := s.seriesOf(ctx, region.ID, span, name)
	if err != nil {
		return History{}, err
	}
	result.Series = history.Series(name, step, span)
	if missing := len(result.Values) - result.Present(); missing > 0 {
		result.Warnings = append(result.Warnings, market.Warnf("gaps", "%d intervals have no value at step %s", missing, market.FormatDuration(step)))
	}
	return result, nil
}

// historySpan returns the part of the range asked for that lies within the stored series.
func historySpan(region store.Region, name string, request HistoryRequest) (market.Span, error) {
	stored := region.Span(name)
	if stored.Empty() && region.Unit(name) == "" {
		known := []string{market.Price, market.Demand, market.Temperature}
		for _, series := range region.Series {
			known = append(known, series.Name)
		}
		return market.Span{}, market.Errorf(market.NotFound, "%s has no series %s; the names are %s",
			region.ID, market.Quote(request.Series), strings.Join(slices.Compact(slices.Sorted(slices.Values(known))), ", "))
	}
	asked := stored
	var err error
	if request.From != "" {
		if asked.From, err = region.ParseTime("from", request.From); err != nil {
			return market.Span{}, err
		}
	}
	if request.To != "" {
		if asked.To, err = region.ParseEnd("to", request.To); err != nil {
			return market.Span{}, err
		}
	}
	if request.From != "" && request.To != "" && asked.Empty() {
		return market.Span{}, market.Errorf(market.Invalid, "to must be after from")
	}
	return asked.Intersect(stored), nil
}

// historyStep defaults to the finest step that serves the whole span.
func historyStep(region store.Region, name string, span market.Span, asked string) (time.Duration, error) {
	step, err := ParseStep(asked)
	if err != nil {
		return 0, err
	}
	var (
		covered      market.Span
		finest, full time.Duration
	)
	for _, series := range region.Series {
		part := series.Span.Intersect(span)
		if series.Name != name || part.Empty() {
			continue
		}
		finest = cmp.Or(finest, series.Step)
		if wider := covered.Union(part); covered.Empty() || wider.From.Before(covered.From) || wider.To.After(covered.To) {
			covered, full = wider, series.Step
		}
	}
	if step != 0 && step < finest {
		return 0, market.Errorf(market.Unsupported, "step %s is finer than the %s data of %s in that range", asked, market.FormatDuration(finest), region.ID)
	}
	return cmp.Or(step, full, forecast.DefaultStep), nil
}

func (s *Service) seriesOf(ctx context.Context, region string, span market.Span, names ...string) (*market.History, error) {
	_, history, err := s.store.History(ctx, region, span, func(store.Region) []string { return names })
	return history, err
}
