package service

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/episodes"
	"github.com/meritcast/meritcast/internal/market"
)

// CounterPrice is the flows against the price across a region's borders. openapi.yaml documents each field.
type CounterPrice struct {
	Region    string                    `json:"region"`
	Currency  string                    `json:"currency"`
	Simulated bool                      `json:"simulated"`
	From      time.Time                 `json:"from"`
	To        time.Time                 `json:"to"`
	Totals    []episodes.Counterflow    `json:"totals"`
	Episodes  []episodes.CounterEpisode `json:"episodes"`
	Warnings  []market.Warning          `json:"warnings"`
}

// CounterPrice studies every border of a region that has flows and prices, and names the others.
func (s *Service) CounterPrice(ctx context.Context, id, from, to string) (CounterPrice, error) {
	region, _, err := s.cache.region(ctx, id)
	if err != nil {
		return CounterPrice{}, err
	}
	links, err := s.linksOf(ctx, region.ID)
	if err != nil {
		return CounterPrice{}, err
	}
	span, err := recordStudySpan(region.Region, from, to, "flows", "DISPATCHINTERCONNECTORRES", func() (time.Time, error) {
		return s.store.LatestFlow(ctx, flowFilter(links, nil, region.ID, ""), whenever)
	})
	if err != nil {
		return CounterPrice{}, err
	}
	result := CounterPrice{
		Region: region.ID, Currency: region.Currency, Simulated: region.Simulated, From: span.From, To: span.To,
		Totals: []episodes.Counterflow{}, Episodes: []episodes.CounterEpisode{},
	}
	borders, warnings, err := s.borders(ctx, region.Region, links, span)
	if err != nil {
		return CounterPrice{}, err
	}
	result.Warnings = append(append([]market.Warning{}, region.Caveats()...), warnings...)
	for _, border := range borders {
		found, totals, lacking := border.CounterPrice()
		count := len(border.HomePrices.Values)
		if lacking > 0 {
			result.Warnings = append(result.Warnings, market.Warnf("gaps", "%d of the %d intervals between %s and %s are left out for want of a price or a flow; /v1/coverage shows the prices that are stored",
				lacking, count, region.ID, border.Away.ID))
		}
		if lacking < count {
			result.Totals, result.Episodes = append(result.Totals, totals[:]...), append(result.Episodes, found...)
		}
	}
	if len(result.Totals) > 0 && len(result.Episodes) == 0 {
		result.Warnings = append(result.Warnings, market.Warnf("no_episode", "no power flowed from a dearer region to a cheaper one in the intervals studied"))
	}
	slices.SortStableFunc(result.Episodes, func(a, b episodes.CounterEpisode) int { return a.Start.Compare(b.Start) })
	return result, nil
}

// borders groups the links that have flows by neighbour.
func (s *Service) borders(ctx context.Context, home *market.Region, links []market.Interconnector, span market.Span) (borders []*episodes.Border, warnings []market.Warning, err error) {
	if len(links) == 0 {
		return nil, []market.Warning{market.Warnf("no_flows", "no interconnector of %s is known; import AEMO's DISPATCHINTERCONNECTORRES", home.ID)}, nil
	}
	_, homePrices, err := s.dispatchPrices(ctx, home.ID, span)
	if err != nil {
		return nil, nil, err
	}
	for _, link := range links {
		flows, err := s.flowsOf(ctx, link, span)
		if err != nil {
			return nil, nil, err
		}
		if len(flows) == 0 {
			warnings = append(warnings, market.Warnf("no_flows", "%s has no flows in that range and is left out; import AEMO's DISPATCHINTERCONNECTORRES", link.ID))
			continue
		}
		neighbour := link.From
		if neighbour == home.ID {
			neighbour = link.To
		}
		at := slices.IndexFunc(borders, func(b *episodes.Border) bool { return b.Away.ID == neighbour })
		if at < 0 {
			away, prices, err := s.dispatchPrices(ctx, neighbour, span)
			if market.CodeOf(err) == market.NotFound || err == nil && prices.Present() == 0 {
				warnings = append(warnings, market.Warnf("no_prices", "%s is left out, as %s has no prices in that range; import them", link.ID, neighbour))
				continue
			}
			if err != nil {
				return nil, nil, err
			}
			at, borders = len(borders), append(borders, &episodes.Border{Home: home, Away: away, HomePrices: homePrices, AwayPrices: prices})
		}
		borders[at].Add(link, flows)
	}
	return borders, warnings, nil
}

// dispatchPrices are five-minute prices, with the half hour's where those are not stored.
func (s *Service) dispatchPrices(ctx context.Context, id string, span market.Span) (*market.Region, market.Series, error) {
	const coarseStep = 30 * time.Minute
	if _, _, err := s.cache.region(ctx, id); err != nil {
		return nil, market.Series{}, err
	}
	history, err := s.seriesOf(ctx, id, span, market.Price)
	if err != nil {
		return nil, market.Series{}, err
	}
	fine := history.Series(market.Price, market.DispatchStep, span)
	coarse := history.Series(market.Price, coarseStep, span)
	for i, price := range fine.Values {
		if math.IsNaN(price) {
			fine.Values[i] = coarse.At(fine.Time(i))
		}
	}
	return history.Region(), fine, nil
}
