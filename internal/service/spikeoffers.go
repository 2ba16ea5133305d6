package service

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/bidding"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// StoryOffers sets two offer curves side by side.
type StoryOffers struct {
	Settlement  string       `json:"settlement"`
	BeforeStart time.Time    `json:"before_start"`
	DuringStart time.Time    `json:"during_start"`
	KeyPrices   []OfferPoint `json:"key_prices"` // The threshold, and the prices of the two intervals.
	Curve       []OfferPoint `json:"curve"`      // Every price at which either has a step.
}

// OfferPoint is the MW offered at or below a price.
type OfferPoint struct {
	Price    float64 `json:"price"`
	BeforeMW float64 `json:"before_mw"`
	DuringMW float64 `json:"during_mw"`
	ChangeMW float64 `json:"change_mw"`
}

func (s *Service) tellOffers(ctx context.Context, story *SpikeStory, prices History, before, during time.Time) error {
	var (
		moments [2]bidding.Moment
		curves  [2]market.Curve
		steps   []float64
		keys    = []float64{story.Threshold}
	)
	for i, start := range []time.Time{before, during} {
		bids, err := s.store.Bids(ctx, market.TradingDayOf(start), "")
		if err != nil {
			return err
		}
		availability, err := s.store.Availability(ctx, start)
		if err != nil {
			return err
		}
		moments[i], curves[i] = bidding.Moment{Start: start, Bids: bids}, market.OfferCurve(bids, story.Region, start, availability)
		if curves[i].Units == 0 {
			story.lacks("bids", "no bids of %s are stored for trading day %s; they are public from %s, in AEMO's BIDPEROFFER_D and BIDDAYOFFER_D, and need DUDETAILSUMMARY",
				story.Region, market.TradingDayOf(start), prices.Region.Stamp(market.TradingDayOf(start).Disclosed()))
			return nil
		}
		for _, offer := range curves[i].Offers {
			steps = append(steps, offer.Price)
		}
		if price := prices.At(start); !math.IsNaN(price) {
			keys = append(keys, forecast.RoundValue(price))
		}
	}
	for _, warning := range slices.Concat(curveWarnings(curves[1], story.Simulated), curveWarnings(curves[0], story.Simulated)) {
		if !market.HasWarning(story.Warnings, warning.Code) {
			story.Warnings = append(story.Warnings, warning)
		}
	}
	points := func(at []float64) []OfferPoint {
		found := []OfferPoint{}
		for _, price := range slices.Compact(slices.Sorted(slices.Values(at))) {
			was, is := forecast.RoundValue(curves[0].UpTo(price)), forecast.RoundValue(curves[1].UpTo(price))
			found = append(found, OfferPoint{Price: price, BeforeMW: was, DuringMW: is, ChangeMW: forecast.RoundValue(is - was)})
		}
		return found
	}
	story.Offers = &StoryOffers{Settlement: bidding.Settlement(story.Episode.Span()), BeforeStart: before, DuringStart: during, KeyPrices: points(keys), Curve: points(steps)}
	for _, key := range story.Offers.KeyPrices {
		story.Rebids = append(story.Rebids, bidding.Shifts(story.Region, moments[0], moments[1], key.Price)...)
	}
	return nil
}
