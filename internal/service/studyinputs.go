package service

import (
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

// The length of a study of bids or flows.
const (
	usualRecordStudy = 30 * market.Day
	maxRecordStudy   = 366 * market.Day
)

func spikeThresholdOr(region *market.Region, asked *float64) (float64, error) {
	if asked == nil {
		return *region.SpikeThreshold, nil
	}
	return *asked, market.CheckMagnitude("threshold", *asked)
}

// recordStudySpan covers whole dispatch intervals, by default up to the latest of some records, which come from AEMO's tables.
func recordStudySpan(region *market.Region, from, to, records, tables string, latest func() (time.Time, error)) (market.Span, error) {
	window, err := Range{From: from, To: to}.window(region, func(time.Time) (market.Span, error) {
		end, err := latest()
		if err == nil && end.IsZero() {
			err = market.Errorf(market.InsufficientData, "no %s of %s are stored; import AEMO's %s", records, region.ID, tables)
		}
		return lastStretch(end, usualRecordStudy), err
	})
	if err != nil {
		return market.Span{}, err
	}
	span := market.Span{From: region.Floor(window.From, market.DispatchStep), To: region.Ceil(window.To, market.DispatchStep)}
	return span, checkLength(span, maxRecordStudy, "studies of "+records)
}

// pricedSpan returns the part of a range that lies within the stored prices. Without from, it reaches back by length to a midnight.
func pricedSpan(region store.Region, from, to string, length time.Duration) (market.Span, error) {
	span, err := historySpan(region, market.Price, HistoryRequest{From: from, To: to})
	if err == nil && span.Empty() {
		err = market.Errorf(market.InsufficientData, "%s has no price in that range; /v1/coverage shows what is stored, or %s", region.ID, forecast.HowToImport)
	}
	if err == nil && from == "" {
		span = span.Intersect(market.Span{From: region.Midnight(region.AddOnClock(span.To, -length)), To: span.To})
	}
	return span, err
}

func durationUpTo(field, text string, fallback, most time.Duration) (time.Duration, error) {
	duration, err := durationOr(field, text, fallback)
	if err == nil && duration > most {
		return 0, market.Errorf(market.Invalid, "%s is %s and the limit is %s", field, text, market.FormatDuration(most))
	}
	return duration, err
}

func (s *Service) linksOf(ctx context.Context, region string) ([]market.Interconnector, error) {
	links, err := s.store.Interconnectors(ctx)
	return slices.DeleteFunc(links, func(link market.Interconnector) bool { return link.From != region && link.To != region }), err
}

func (s *Service) flowsOf(ctx context.Context, link market.Interconnector, span market.Span) ([]market.Flow, error) {
	return s.store.Flows(ctx, store.FlowFilter{Only: []string{link.ID}}, store.Window{Span: span, AsOf: whenever})
}
