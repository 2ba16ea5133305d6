// Package constraints studies what transmission constraints do to five-minute prices, after Li (2016, chapter 5).
//
// An indicator is 1, 0, or NaN where its source is not stored. In a result, a figure that cannot be had is nil.
package constraints

import (
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Intervals holds the variables of equation 5.1. Its series share their start and length,
// and the first interval serves only as the one before the second.
type Intervals struct {
	Region                  *market.Region
	Price, Demand, Headroom market.Series
	// Network is the indicator of a binding network constraint.
	Network market.Series
	// Offered and OfferedBefore are the MW offered at or below an interval's price, in that interval and in the one before.
	Offered, OfferedBefore market.Series
}

// Reads returns the stored series that [NewIntervals] takes.
func Reads() []string { return []string{market.Price, market.Demand, market.ImportHeadroom} }

// Reach returns span in whole intervals, with the one before it.
func Reach(region *market.Region, span market.Span) market.Span {
	return market.Span{From: region.Floor(span.From, market.DispatchStep).Add(-market.DispatchStep), To: region.Ceil(span.To, market.DispatchStep)}
}

// NewIntervals reads the intervals that overlap span. They have no bids and no network constraints yet.
func NewIntervals(history *market.History, span market.Span) Intervals {
	span = Reach(history.Region(), span)
	read := func(name string) market.Series { return history.Series(name, market.DispatchStep, span) }
	blank := func() market.Series { return market.NewSeries(span, market.DispatchStep) }
	return Intervals{
		Region: history.Region(), Price: read(market.Price), Demand: read(market.Demand), Headroom: read(market.ImportHeadroom),
		Network: blank(), Offered: blank(), OfferedBefore: blank(),
	}
}

// NetworkPrefixes returns how the ids of a NEM region's thermal, transient and voltage limits begin. Other regions have none.
func NetworkPrefixes(region string) []string {
	if !slices.Contains([]string{"NSW1", "QLD1", "SA1", "TAS1", "VIC1"}, region) {
		return []string{}
	}
	return []string{region[:1] + ">", region[:1] + ":", region[:1] + "^"}
}

// AddBids counts the bids of the region's generators. Each bid must come once.
func (in Intervals) AddBids(bids []market.Bid) {
	for i := range bids {
		bid := &bids[i]
		prices := bid.AdjustedPrices()
		if bid.Side() != market.Generation || math.IsNaN(prices[0]) || bid.Registration.Region != in.Region.ID {
			continue
		}
		for _, run := range bid.Runs {
			available := run.Available(market.Generation, math.NaN())
			for at, end := in.Price.Index(run.During.From), in.Price.Index(run.During.To); at < end; at++ {
				in.addOffer(in.Offered, at, &prices, &available)
				in.addOffer(in.OfferedBefore, at+1, &prices, &available)
			}
		}
	}
}

func (in Intervals) addOffer(sums market.Series, at int, prices, available *[market.Bands]float64) {
	price := in.Price.Value(at)
	if math.IsNaN(price) {
		return
	}
	if math.IsNaN(sums.Values[at]) {
		sums.Values[at] = 0
	}
	for band, mw := range available {
		if mw > 0 && prices[band] <= price {
			sums.Values[at] += mw
		}
	}
}

// DemandChange is ΔD of interval i.
func (in Intervals) DemandChange(i int) float64 {
	return change(in.Demand.Value(i-1), in.Demand.Value(i))
}

// OfferChange is ΔB of interval i: the change in the MW offered at its price.
func (in Intervals) OfferChange(i int) float64 {
	return change(in.OfferedBefore.Values[i], in.Offered.Values[i])
}

// change keeps the five decimals that AEMO gives, so that the order of a sum is not taken for a change.
func change(before, after float64) float64 { return stats.Round(after-before, 5) }

// ImportLimited is the indicator that the region can import no more in interval i.
func (in Intervals) ImportLimited(i int) float64 { return market.ImportLimited(in.Headroom.Values[i]) }

// Constrained is C of interval i. Where one of its two sources is missing, the other decides.
func (in Intervals) Constrained(i int) float64 {
	limited, network := in.ImportLimited(i), in.Network.Values[i]
	if math.IsNaN(limited) || network == 1 {
		return network
	}
	return limited
}

// Counts are numbers of intervals that have a price.
type Counts struct {
	Priced          int `json:"priced"`
	WithDemand      int `json:"with_demand"`
	WithBids        int `json:"with_bids"`
	WithHeadroom    int `json:"with_headroom"`
	WithConstraints int `json:"with_constraints"` // Whose constraints were reported, binding or not.
	ImportLimited   int `json:"import_limited"`
	NetworkBinding  int `json:"network_binding"`
}

// Count says what the intervals hold.
func (in Intervals) Count() (c Counts) {
	add := func(count *int, holds bool) {
		if holds {
			*count++
		}
	}
	for i := 1; i < len(in.Price.Values); i++ {
		if math.IsNaN(in.Price.Values[i]) {
			continue
		}
		c.Priced++
		add(&c.WithDemand, !math.IsNaN(in.Demand.Values[i]))
		add(&c.WithBids, !math.IsNaN(in.Offered.Values[i]))
		add(&c.WithHeadroom, !math.IsNaN(in.Headroom.Values[i]))
		add(&c.WithConstraints, !math.IsNaN(in.Network.Values[i]))
		add(&c.ImportLimited, in.ImportLimited(i) == 1)
		add(&c.NetworkBinding, in.Network.Values[i] == 1)
	}
	return c
}

// Missing names each source that some intervals lack. Network constraints are wanted only if some prefix selects them.
func (in Intervals) Missing(prefixes []string) (warnings []market.Warning) {
	c := in.Count()
	if gaps := len(in.Price.Values) - 1 - c.Priced; gaps > 0 {
		warnings = append(warnings, market.Warnf("gaps", "%d intervals have no five-minute price; /v1/coverage shows what is stored", gaps))
	}
	check := func(have int, what, tables string) {
		if have < c.Priced {
			warnings = append(warnings, market.Warnf("missing_input", "%d of %d intervals lack %s; import AEMO's %s", c.Priced-have, c.Priced, what, tables))
		}
	}
	check(c.WithDemand, "demand", "DISPATCHREGIONSUM or PRICE_AND_DEMAND")
	check(c.WithBids, "bids", "BIDPEROFFER_D, BIDDAYOFFER_D and DUDETAILSUMMARY")
	check(c.WithHeadroom, "import headroom", "DISPATCHINTERCONNECTORRES")
	if len(prefixes) > 0 {
		check(c.WithConstraints, "network constraints", "DISPATCHCONSTRAINT")
	}
	return warnings
}
