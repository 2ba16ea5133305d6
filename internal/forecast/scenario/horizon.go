package scenario

import (
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Horizon is a run of intervals in some regions. The first region's clock reads and stamps times.
type Horizon struct {
	Regions []*market.Region
	First   time.Time
	Step    time.Duration
	Count   int
}

// Start returns the start of interval t, which is the end of the one before.
func (h Horizon) Start(t int) time.Time {
	return h.Regions[0].Local(h.First.Add(time.Duration(t) * h.Step))
}

// Place returns the index of a region, or −1.
func (h Horizon) Place(id string) int {
	return slices.IndexFunc(h.Regions, func(r *market.Region) bool { return r.ID == market.RegionID(id) })
}

// DescribeSpan words the time that a region's prices cover, for a message about histories that do not overlap.
func DescribeSpan(region *market.Region, span market.Span) string {
	if span.Empty() {
		return "no prices"
	}
	return "prices from " + region.Stamp(span.From) + " to " + region.Stamp(span.To)
}
