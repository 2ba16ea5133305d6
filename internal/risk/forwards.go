package risk

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/market"
)

// MaxForwards is the most forward prices in a request.
const MaxForwards = 1000

// Forward is the mean price that the market expects over a term.
type Forward struct {
	Term
	Price *float64 `json:"price"`
}

// quote is a forward price on the horizon.
type quote struct {
	cover
	path         string
	place, count int
	price        float64
}

// layForwards returns those that touch the horizon, shortest first.
func (v *Valuation) layForwards(forwards []Forward) (quotes []quote, err error) {
	if len(forwards) > MaxForwards {
		return nil, market.Errorf(market.Invalid, "forward_prices has %d entries, and the limit is %d", len(forwards), MaxForwards)
	}
	for i, forward := range forwards {
		q := quote{path: fmt.Sprintf("forward_prices[%d]", i), place: v.Place(forward.Region)}
		if forward.Region == "" && len(v.Regions) == 1 {
			q.place = 0
		}
		switch {
		case q.place < 0:
			return nil, market.Errorf(market.Invalid, "%s.region must be that of a position, not %s", q.path, market.Quote(forward.Region))
		case forward.Price == nil || math.Abs(*forward.Price) > maxFigure:
			return nil, market.Errorf(market.Invalid, "%s.price is required, and must be within ±%g", q.path, maxFigure)
		}
		if q.cover, err = v.calendars[q.place].cover(q.path, forward.Term); err != nil {
			return nil, err
		}
		if q.price, q.count = *forward.Price, q.cover.count(); q.count > 0 {
			quotes = append(quotes, q)
		}
	}
	slices.SortStableFunc(quotes, func(a, b quote) int { return a.count - b.count })
	return quotes, nil
}

// meet moves the prices until their mean over the paths and each quote's intervals is its price. A quote moves only
// what no shorter one has set, so a flat price beside a peak one sets the off-peak hours, and a year its other quarters.
func (m Market) meet(ctx context.Context, quotes []quote) error {
	if len(quotes) == 0 {
		return nil
	}
	// The share of the paths that take each variant in each interval.
	shares := make([][]float64, quotes[0].Count)
	for _, b := range m.blocks {
		taken := make([]float64, len(m.Price[0]))
		for _, variant := range b.picks {
			taken[variant] += 1 / float64(len(b.picks))
		}
		for t := b.first; t < b.end; t++ {
			shares[t] = taken
		}
	}
	set := slices.Collect(slices.Chunk(make([]bool, len(m.Price)*len(shares)), len(shares)))
	for _, q := range quotes {
		if err := ctx.Err(); err != nil {
			return err
		}
		if !q.meet(m.Price[q.place], shares, set[q.place]) {
			return market.Errorf(market.Invalid, "%s.price of %g cannot be met within the region's floor and cap, beside the shorter forward prices that overlap it", q.path, q.price)
		}
	}
	return nil
}

func (q quote) meet(variants [][]float64, shares [][]float64, set []bool) (met bool) {
	const (
		// The floor and cap take back part of each move.
		rounds = 50
		// A mean near zero cannot be scaled to a distant one without blowing up its spread.
		mostScale = 10
		// Quotes that cover the same hours agree only to their rounding.
		cent = 0.01
	)
	expected := func(t int) (mean float64) {
		for variant, prices := range variants {
			mean += shares[t][variant] * prices[t]
		}
		return mean
	}
	var free []int
	want := q.price * float64(q.count)
	for t := q.first; t < q.end; t++ {
		if q.holds(t) && set[t] {
			want -= expected(t)
		} else if q.holds(t) {
			free, set[t] = append(free, t), true
		}
	}
	for round := 0; ; round++ {
		have := 0.0
		for _, t := range free {
			have += expected(t)
		}
		if miss := math.Abs(want-have) / float64(q.count); miss < 1e-9 || round == rounds || free == nil {
			return miss <= cent
		}
		scale, shift := want/have, 0.0
		if !(have > 0 && scale > 0 && scale <= mostScale) {
			scale, shift = 1, (want-have)/float64(len(free))
		}
		for _, t := range free {
			bounds := q.region.Bounds(market.Price, q.Start(t))
			for _, prices := range variants {
				prices[t] = bounds.Clamp(scale*prices[t] + shift)
			}
		}
	}
}
