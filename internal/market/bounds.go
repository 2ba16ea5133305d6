package market

import (
	"math"
	"slices"
	"time"
)

// Bounds are the lowest and highest possible values. Either can be infinite.
type Bounds struct{ Floor, Cap float64 }

// Unbounded returns the bounds of a quantity with no limits.
func Unbounded() Bounds { return Bounds{Floor: math.Inf(-1), Cap: math.Inf(1)} }

// Clamp moves value inside the bounds.
func (b Bounds) Clamp(value float64) float64 { return min(max(value, b.Floor), b.Cap) }

type datedBounds struct {
	Bounds
	from time.Time
}

func (r *Region) readLimits() error {
	if len(r.PriceLimits) > maxPriceLimits {
		return Errorf(Invalid, "price_limits has %d entries; the limit is %d", len(r.PriceLimits), maxPriceLimits)
	}
	starts := map[string]time.Time{}
	for _, limit := range r.PriceLimits {
		if limit.From == "" {
			continue
		}
		from, err := r.ParseTime("price_limits.from", limit.From)
		if err != nil {
			return err
		}
		starts[limit.From] = from
	}
	r.PriceLimits = slices.SortedFunc(slices.Values(r.PriceLimits), func(a, b PriceLimit) int { return starts[a.From].Compare(starts[b.From]) })
	for i, limit := range r.PriceLimits {
		dated := datedBounds{Bounds: Unbounded(), from: starts[limit.From]}
		if limit.Floor != nil {
			dated.Floor = *limit.Floor
		}
		if limit.Cap != nil {
			dated.Cap = *limit.Cap
		}
		if dated.Floor >= dated.Cap {
			return Errorf(Invalid, "price_limits: the floor %g must be below the cap %g", dated.Floor, dated.Cap)
		}
		for _, bound := range []*float64{limit.Floor, limit.Cap} {
			if bound != nil && math.Abs(*bound) > MaxMagnitude {
				return Errorf(Invalid, "price_limits must lie within ±%g; leave out a limit that the market does not have", MaxMagnitude)
			}
		}
		if i > 0 && !dated.from.After(r.bounds[i-1].from) {
			return Errorf(Invalid, "price_limits has two entries from %s; give each its own date", Quote(limit.From))
		}
		r.bounds = append(r.bounds, dated)
	}
	return nil
}

// Bounds returns the limits of a series for the interval that starts at t. Only the price has any.
func (r *Region) Bounds(series string, t time.Time) Bounds {
	if series != Price || len(r.bounds) == 0 {
		return Unbounded()
	}
	i := len(r.bounds) - 1
	for i > 0 && t.Before(r.bounds[i].from) {
		i--
	}
	return r.bounds[i].Bounds
}

// CheckPrice refuses a price beyond the limits of the interval that starts at t. NaN passes.
func (r *Region) CheckPrice(price float64, t time.Time) error {
	bounds := r.Bounds(Price, t)
	side, limit := "above the cap", bounds.Cap
	if price < bounds.Floor {
		side, limit = "below the floor", bounds.Floor
	} else if math.IsNaN(price) || price <= bounds.Cap {
		return nil
	}
	return Errorf(Invalid, "the price %.12g at %s is %s of %.12g %s; if it is right, change the limits with price_limits in PUT /v1/regions/%s",
		price, r.Stamp(t), side, limit, r.Unit(Price), r.ID)
}

// SuggestsNewCap reports whether a price that AEMO published is above the cap,
// but more likely shows a new cap than a fault. The NEM's cap rises each July,
// and a feed must not lose prices once the last known one is a year old.
func (r *Region) SuggestsNewCap(price float64, t time.Time) (Warning, bool) {
	const likelyRise = 1.5
	if len(r.bounds) < 2 {
		return Warning{}, false
	}
	last := r.bounds[len(r.bounds)-1]
	if likely := price > last.Cap && price <= likelyRise*last.Cap && !t.Before(last.from.AddDate(1, 0, 0)); !likely {
		return Warning{}, false
	}
	return Warnf("price_above_cap", "%s has prices above its last known cap of %.12g, which is over a year old and still bounds forecasts; import MARKET_PRICE_THRESHOLDS, or set price_limits",
		r.ID, last.Cap), true
}
