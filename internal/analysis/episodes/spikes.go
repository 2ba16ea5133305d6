// Package episodes finds the stretches of a market's history that a desk asks about: spikes, and flows against the price.
//
// Its results go out as JSON, and openapi.yaml documents each field.
package episodes

import (
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Spike is a stretch that starts and ends with a price above the threshold.
type Spike struct {
	Start        time.Time `json:"start"`
	End          time.Time `json:"end"`
	Minutes      int       `json:"minutes"`
	MinutesAbove int       `json:"minutes_above"`
	Peak         float64   `json:"peak"`
	PeakStart    time.Time `json:"peak_start"` // Of the first interval at the peak.
	MeanPrice    float64   `json:"mean_price"`
}

// Span returns the time that the episode covers.
func (s Spike) Span() market.Span { return market.Span{From: s.Start, To: s.End} }

// Spikes returns episodes in order of time. A lull of up to gap, in which prices are lower or missing, does not end one.
func Spikes(region *market.Region, prices market.Series, threshold float64, gap time.Duration) []Spike {
	spikes, minutes := []Spike{}, int(prices.Step/time.Minute)
	for i, price := range prices.Values {
		if !(price > threshold) {
			continue
		}
		start := region.Local(prices.Time(i))
		if len(spikes) == 0 || start.Sub(spikes[len(spikes)-1].End) > gap {
			spikes = append(spikes, Spike{Start: start, Peak: price, PeakStart: start})
		}
		s := &spikes[len(spikes)-1]
		s.End, s.MinutesAbove = start.Add(prices.Step), s.MinutesAbove+minutes
		if price > s.Peak {
			s.Peak, s.PeakStart = price, start
		}
	}
	for i := range spikes {
		s := &spikes[i]
		during := prices.Values[prices.Index(s.Start):prices.Index(s.End)]
		s.Minutes, s.Peak = len(during)*minutes, forecast.RoundValue(s.Peak)
		s.MeanPrice = forecast.RoundValue(stats.Mean(during))
	}
	return spikes
}
