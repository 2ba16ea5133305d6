package service

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/volatility"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/store"
)

// Limits of a study of volatility.
const (
	MaxVolatilityRegions = 10
	MaxVolatilityRange   = 40 * 366 * market.Day
)

const (
	defaultVolatilityRange = 365 * market.Day
	// defaultAsinhScale is well below a usual price, so ordinary returns stay close to the logarithmic ones.
	defaultAsinhScale = 10.0
	leastAsinhScale   = 0.01
)

// VolatilityRequest asks for the volatility of one region or more.
type VolatilityRequest struct {
	Regions           []string
	From, To, Returns string
	Scale             *float64
}

// Volatility has each region in Regions, and repeats the first.
type Volatility struct {
	volatility.Result
	Returns  string              `json:"returns"`
	Scale    *float64            `json:"scale"`
	Regions  []volatility.Result `json:"regions"`
	Warnings []market.Warning    `json:"warnings"`
}

// Volatility measures each region over the range asked for, on its own clock.
func (s *Service) Volatility(ctx context.Context, request VolatilityRequest) (Volatility, error) {
	answer := Volatility{Returns: strings.ToLower(cmp.Or(request.Returns, "log")), Scale: request.Scale, Warnings: []market.Warning{}}
	transform, err := answer.transform()
	if err != nil {
		return answer, err
	}
	if count := len(request.Regions); count == 0 || count > MaxVolatilityRegions {
		return answer, market.Errorf(market.Invalid, "region names %d regions; give 1 to %d", count, MaxVolatilityRegions)
	}
	var (
		regions []store.Region
		spans   []market.Span
	)
	for _, id := range request.Regions {
		region, _, err := s.cache.region(ctx, id)
		if err != nil {
			return answer, err
		}
		if slices.ContainsFunc(regions, func(other store.Region) bool { return other.ID == region.ID }) {
			return answer, market.Errorf(market.Invalid, "region names %s twice", region.ID)
		}
		span, err := pricedSpan(region, request.From, request.To, defaultVolatilityRange)
		if err = cmp.Or(err, checkLength(span, MaxVolatilityRange, "the indices of volatility")); err != nil {
			return answer, err
		}
		// The hour under way is no gap.
		if ended := span.Intersect(market.Span{From: span.From, To: region.Floor(region.Span(market.Price).To, time.Hour)}); !ended.Empty() {
			span = ended
		}
		regions, spans = append(regions, region), append(spans, span)
	}
	answer.Regions = make([]volatility.Result, len(regions))
	warnings := make([][]market.Warning, len(regions))
	err = parallel.For(len(regions), func(i int) error {
		read := market.Span{From: spans[i].From.Add(-volatility.Lookback - time.Hour), To: spans[i].To.Add(time.Hour)}
		history, err := s.seriesOf(ctx, regions[i].ID, read, market.Price)
		if err == nil {
			answer.Regions[i], warnings[i] = volatility.Measure(history, spans[i], transform)
		}
		return err
	})
	for i, region := range regions {
		answer.Warnings = append(append(answer.Warnings, region.Caveats()...), warnings[i]...)
	}
	answer.Result = answer.Regions[0]
	return answer, err
}

// transform checks Returns and Scale, and fills in the default scale.
func (v *Volatility) transform() (volatility.Transform, error) {
	switch {
	case v.Returns == "log" && v.Scale == nil:
		return volatility.Log, nil
	case v.Returns == "log":
		return nil, market.Errorf(market.Invalid, "scale goes only with returns=asinh")
	case v.Returns != "asinh":
		return nil, market.Errorf(market.Invalid, "returns: %s is neither log nor asinh", market.Quote(v.Returns))
	}
	if v.Scale = cmp.Or(v.Scale, new(defaultAsinhScale)); *v.Scale < leastAsinhScale {
		return nil, market.Errorf(market.Invalid, "scale must be at least %g", leastAsinhScale)
	}
	return volatility.Asinh(*v.Scale), market.CheckMagnitude("scale", *v.Scale)
}
