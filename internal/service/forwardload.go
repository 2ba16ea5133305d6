package service

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/forward"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

const (
	// Two years of half-hours at every percentile fit within this.
	maxForwardQuantiles = 4_000_000
	maxPostedIntervals  = 250_000
	// A curve of two years is none the worse for a few days' delay.
	staleForward = 7 * market.Day
)

// ForwardLoadRequest asks for the forward load curve. Only Region is required.
type ForwardLoadRequest struct{ Region, Step, AsOf, Horizon string }

// PostedLevels are a user's own levels, one for each interval from Start. Region and Capacity are optional.
type PostedLevels struct {
	Region, Start, Step    string
	POE50, POE10, Capacity []*float64
}

// ForwardLoad is a forward load curve.
type ForwardLoad struct {
	forward.Curve
	AsOf time.Time // Zero for posted levels.
}

// ForwardLoadReport is a curve with the quantiles to show, and how it has fared against stored demand.
type ForwardLoadReport struct {
	ForwardLoad
	Levels     []float64
	Exceedance forward.Exceedance
}

// ForwardLoad builds the curve from the PASA and the demand that were known at as_of. It needs no fit.
func (s *Service) ForwardLoad(ctx context.Context, request ForwardLoadRequest) (ForwardLoad, error) {
	region, _, err := s.cache.region(ctx, request.Region)
	if err != nil {
		return ForwardLoad{}, err
	}
	step, err := ParseStep(request.Step)
	if err != nil {
		return ForwardLoad{}, err
	}
	horizon, err := durationOr("horizon", request.Horizon, 0)
	if err != nil {
		return ForwardLoad{}, err
	}
	if request.Horizon != "" && (horizon < forecast.MinHorizon || horizon > forward.MaxHorizon) {
		return ForwardLoad{}, market.Errorf(market.Unsupported, "horizon %s is outside the forward curve's range, %s to %s",
			request.Horizon, market.FormatDuration(forecast.MinHorizon), market.FormatDuration(forward.MaxHorizon))
	}
	asOf, err := forwardAsOf(region, request.AsOf)
	if err != nil {
		return ForwardLoad{}, err
	}
	demand, err := s.cache.history(ctx, region, []string{market.Demand}, market.Span{From: asOf.Add(-forward.DemandWindow), To: asOf})
	if err != nil {
		return ForwardLoad{}, err
	}
	// A day's last run depends on the instant, so that is part of the key.
	key := historyKey{region: region.ID, revision: region.Revision, series: "PASA at " + region.Stamp(asOf)}
	pasa, err := s.cache.histories.Get(ctx, key, func() (*market.History, error) {
		return s.store.DailyRuns(ctx, region, forward.PASASeries(), market.Span{From: asOf.Add(-forward.PASAWindow), To: asOf})
	})
	if err != nil {
		return ForwardLoad{}, err
	}
	curve, err := forward.Build(demand.AsOf(asOf), pasa.AsOf(asOf), step, horizon)
	if err != nil {
		return ForwardLoad{}, err
	}
	if request.AsOf == "" && s.Now().Sub(asOf) > staleForward {
		curve.Warnings = append(curve.Warnings, market.Warnf("stale", "the latest demand or PASA of %s is from %s; import newer data for a current curve", region.ID, region.Stamp(asOf)))
	}
	curve.Warnings = slices.Concat(region.Caveats(), curve.Warnings)
	return ForwardLoad{Curve: curve, AsOf: region.Local(asOf)}, nil
}

// forwardAsOf defaults to the end of the latest demand, or to the latest PASA run if that is newer.
func forwardAsOf(region store.Region, text string) (time.Time, error) {
	if text != "" {
		return region.ParseTime("as_of", text)
	}
	asOf := region.Span(market.Demand).To
	for name := range forward.PASASeries() {
		if known := region.LastKnown(name); known.After(asOf) {
			asOf = known
		}
	}
	if asOf.IsZero() {
		return asOf, market.Errorf(market.InsufficientData, "%s has neither demand nor PASA; %s", region.ID, forecast.HowToImport)
	}
	return asOf, nil
}

// PostedForwardLoad fits the curve to a user's levels. Without a region, times keep the offset of the start.
func (s *Service) PostedForwardLoad(ctx context.Context, posted PostedLevels) (ForwardLoad, error) {
	levels, err := posted.levels()
	if err != nil {
		return ForwardLoad{}, err
	}
	step, err := ParseStep(posted.Step)
	if err != nil {
		return ForwardLoad{}, err
	}
	step = cmp.Or(step, forecast.DefaultStep)
	clock, err := s.postedClock(ctx, posted)
	if err != nil {
		return ForwardLoad{}, err
	}
	start, err := clock.ParseTime("start", posted.Start)
	if err != nil {
		return ForwardLoad{}, err
	}
	if !clock.Floor(start, step).Equal(start) {
		return ForwardLoad{}, market.Errorf(market.Invalid, "start: no interval of %s starts at %s", market.FormatDuration(step), clock.Stamp(start))
	}
	curve, err := forward.Posted(clock, start, step, levels)
	return ForwardLoad{Curve: curve}, err
}

// postedClock returns the region, or one with no id at the start's offset.
func (s *Service) postedClock(ctx context.Context, posted PostedLevels) (*market.Region, error) {
	if posted.Region != "" {
		region, _, err := s.cache.region(ctx, posted.Region)
		return region.Region, err
	}
	start, err := time.Parse(time.RFC3339, posted.Start)
	if err != nil {
		return nil, market.Errorf(market.Invalid, "start: %s is not a time with an offset; write it like 2025-01-31T18:00:00+10:00, or give a region", market.Quote(posted.Start))
	}
	clock, err := market.NewRegion("POSTED", market.Settings{Timezone: start.Format("-07:00"), Currency: "XXX"})
	if err == nil {
		clock.ID = ""
	}
	return clock, err
}

func (p PostedLevels) levels() ([]forward.Levels, error) {
	switch count := len(p.POE50); {
	case count == 0 || count > maxPostedIntervals:
		return nil, market.Errorf(market.Invalid, "poe50 has %d values; give one for each interval, from 1 to %d", count, maxPostedIntervals)
	case len(p.POE10) != count:
		return nil, market.Errorf(market.Invalid, "poe50 has %d values and poe10 has %d; give one of each for every interval", count, len(p.POE10))
	case len(p.Capacity) > 1 && len(p.Capacity) != count:
		return nil, market.Errorf(market.Invalid, "poe50 has %d values and capacity has %d; give one for every interval, one for all, or none", count, len(p.Capacity))
	}
	at := func(values []*float64, i int) float64 {
		if i = min(i, len(values)-1); i < 0 || values[i] == nil {
			return math.NaN()
		}
		return *values[i]
	}
	levels := make([]forward.Levels, len(p.POE50))
	for i := range levels {
		levels[i] = forward.Levels{POE50: at(p.POE50, i), POE10: at(p.POE10, i), Capacity: at(p.Capacity, i)}
	}
	return levels, nil
}

// ReportForwardLoad checks the quantile levels, which can be nil for the default, and compares the curve with the demand stored for its time.
func (s *Service) ReportForwardLoad(ctx context.Context, curve ForwardLoad, levels []float64) (ForwardLoadReport, error) {
	readout, err := forecast.NewReadout(curve.Region, levels, nil)
	if err != nil {
		return ForwardLoadReport{}, err
	}
	report := ForwardLoadReport{ForwardLoad: curve, Levels: readout.Levels}
	if count := len(curve.Intervals) * len(report.Levels); count > maxForwardQuantiles {
		return report, market.Errorf(market.Invalid, "%d intervals at %d levels make %d quantiles, and the limit is %d; ask for fewer levels or intervals",
			len(curve.Intervals), len(report.Levels), count, maxForwardQuantiles)
	}
	if curve.Region.ID == "" {
		return report, nil
	}
	region, _, err := s.cache.region(ctx, curve.Region.ID)
	if err != nil || region.Span(market.Demand).Intersect(curve.Span()).Empty() {
		return report, err
	}
	history, err := s.cache.history(ctx, region, []string{market.Demand}, curve.Span())
	if err == nil {
		report.Exceedance = curve.Compare(history, report.Levels)
	}
	return report, err
}
