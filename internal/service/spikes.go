package service

import (
	"context"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/episodes"
	"github.com/meritcast/meritcast/internal/market"
)

// The lull that does not end an episode.
const (
	defaultSpikeGap = 30 * time.Minute
	maxSpikeGap     = 6 * time.Hour
)

// SpikeRequest says what counts as an episode. Only Region is required.
type SpikeRequest struct {
	Region, Step, Gap string
	Threshold         *float64
}

// SpikeHeading is what the list and the story both say. openapi.yaml documents each field.
type SpikeHeading struct {
	Region    string           `json:"region"`
	Unit      string           `json:"unit"`
	Simulated bool             `json:"simulated"`
	Step      string           `json:"step"`
	Threshold float64          `json:"threshold"`
	Warnings  []market.Warning `json:"warnings"`
}

func (h *SpikeHeading) warn(code, format string, args ...any) {
	h.Warnings = append(h.Warnings, market.Warnf(code, format, args...))
}

// SpikeList is a region's episodes, in order of time.
type SpikeList struct {
	SpikeHeading
	Episodes []episodes.Spike `json:"episodes"`

	prices History
}

// Spikes lists the episodes of a range, by default all that are stored.
func (s *Service) Spikes(ctx context.Context, request SpikeRequest, from, to string) (SpikeList, error) {
	gap, err := durationUpTo("gap", request.Gap, defaultSpikeGap, maxSpikeGap)
	if err != nil {
		return SpikeList{}, err
	}
	prices, err := s.History(ctx, HistoryRequest{Region: request.Region, From: from, To: to, Step: request.Step})
	if err != nil {
		return SpikeList{}, err
	}
	region := prices.Region
	threshold, err := spikeThresholdOr(region, request.Threshold)
	if err != nil {
		return SpikeList{}, err
	}
	list := SpikeList{
		SpikeHeading: SpikeHeading{
			Region: region.ID, Unit: region.Unit(market.Price), Simulated: region.Simulated, Step: market.FormatDuration(prices.Step),
			Threshold: threshold, Warnings: append([]market.Warning{}, prices.Warnings...),
		},
		Episodes: episodes.Spikes(region, prices.Series, threshold, gap), prices: prices,
	}
	if len(list.Episodes) == 0 && prices.Present() > 0 {
		list.warn("no_spike", "no price of %s from %s to %s is above %v", region.ID, region.Stamp(prices.Start), region.Stamp(prices.Span().To), threshold)
	}
	return list, nil
}
