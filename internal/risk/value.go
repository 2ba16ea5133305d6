package risk

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
)

// Limits on the work of a valuation.
const (
	MaxFigures = 5_000_000     // Paths × positions.
	MaxWork    = 2_000_000_000 // Variants × intervals × positions.
)

// leastInTail is the number of outcomes beyond the level below which their error is unknown.
const leastInTail = 5

// Market holds the ways in which a horizon may turn out. A path takes each block of the horizon from one variant.
type Market struct {
	// Price and Load hold each region's variants, in the horizon's order. Load is nil for a region that needs none.
	Price, Load []scenario.Paths

	blocks []block
}

type block struct {
	first, end int
	picks      []int // The variant of each path.
}

// OnPaths returns the market whose paths are the given ones, whole.
func OnPaths(price, load []scenario.Paths) Market {
	whole := block{end: len(price[0][0]), picks: make([]int, len(price[0]))}
	for path := range whole.picks {
		whole.picks[path] = path
	}
	return Market{Price: price, Load: load, blocks: []block{whole}}
}

// Valuation is a book laid on a horizon, with the number of paths and the level to measure it by.
type Valuation struct {
	scenario.Horizon
	Level float64
	Paths int

	calendars []calendar
	holdings  []holding
}

// holding is a position on the calendar of the region at place.
type holding struct {
	Position
	cover cover
	place int
}

// Lay checks everything about a valuation but its market. book must be checked, and horizon must have its regions.
func Lay(book Book, horizon scenario.Horizon, level float64, paths int) (*Valuation, error) {
	if err := scenario.CheckPaths("paths", paths, scenario.Stratified, scenario.MaxPaths); err != nil {
		return nil, err
	}
	switch positions := len(book.Positions); {
	case !(level >= 0.5 && level < 1):
		return nil, market.Errorf(market.Invalid, "level is %g; it must be at least 0.5 and below 1, and 0.95 means the worst 5%% of paths", level)
	case float64(paths)*(1-level) < leastInTail-1e-6:
		return nil, market.Errorf(market.Invalid, "fewer than %d of %d paths lie beyond level %g; lower it, or raise paths", leastInTail, paths, level)
	case paths*positions > MaxFigures:
		return nil, market.Errorf(market.Invalid, "%d paths × %d positions is over the limit of %d; ask for fewer paths, or join positions with the same terms", paths, positions, MaxFigures)
	}
	for _, region := range horizon.Regions {
		if first := horizon.Regions[0]; region.Currency != first.Currency {
			return nil, market.Errorf(market.Invalid, "%s is priced in %s and %s in %s; value each currency's positions as a book of their own", first.ID, first.Currency, region.ID, region.Currency)
		}
	}
	calendars, err := calendarsOf(horizon, book.Peak)
	if err != nil {
		return nil, err
	}
	v := &Valuation{Horizon: horizon, Level: level, Paths: paths, calendars: calendars}
	for i, p := range book.Positions {
		path, h := fmt.Sprintf("positions[%d]", i), holding{Position: p, place: horizon.Place(p.Region)}
		c := &calendars[h.place]
		h.cover, err = c.cover(path, p.Term)
		if err := cmp.Or(err, c.checkProfile(path+".mw", p.MW), c.checkProfile(path+".tariff", p.Tariff),
			c.checkProfile(path+".cost_per_mwh", p.Cost), c.checkProfile(path+".strike", p.Strike)); err != nil {
			return nil, err
		}
		v.holdings = append(v.holdings, h)
	}
	return v, nil
}

// CheckWork refuses a valuation on so many variants if it would take too long.
func (v *Valuation) CheckWork(variants int) error {
	if variants*v.Count*len(v.holdings) > MaxWork {
		return market.Errorf(market.Invalid, "%d paths or variants × %d intervals × %d positions is over the limit of %d; ask for fewer paths or a longer step, or join positions with the same terms",
			variants, v.Count, len(v.holdings), MaxWork)
	}
	return nil
}

// sign is 1 for a position that gains when the price rises, and else −1.
func (p Position) sign() float64 {
	if p.Type == RetailLoad || p.Side == "sell" {
		return -1
	}
	return 1
}

// flows are what a position comes to over some intervals.
type flows struct{ earnings, payout, energy float64 }

// terms are a holding's figures in each interval. Every type is paid the price less a reference, or an option on that.
type terms struct{ energy, reference []float64 }

func (h holding) fill(into terms) {
	c := h.cover
	for t := range c.Count {
		into.energy[t], into.reference[t] = 0, c.read(h.Strike, t)+c.read(h.Cost, t)
		if h.Type == RetailLoad {
			into.reference[t] = c.read(h.Tariff, t) - c.read(h.Cost, t)
		}
		switch {
		case !c.holds(t):
		case h.Share != nil:
			into.energy[t] = *h.Share * c.Step.Hours()
		default:
			into.energy[t] = c.read(h.MW, t) * c.Step.Hours()
		}
	}
}

// settle returns the holding's flows on one variant, in the intervals from first to end.
func (h *holding) settle(m Market, given terms, variant, first, end int) (f flows) {
	prices := m.Price[h.place][variant]
	for t := max(first, h.cover.first); t < min(end, h.cover.end); t++ {
		energy, margin := given.energy[t], prices[t]-given.reference[t]
		if h.Share != nil {
			energy *= m.Load[h.place][variant][t]
		}
		switch {
		case margin > 0:
		case h.Type == Cap:
			margin = 0
		case h.Dispatchable:
			energy = 0
		}
		f.payout, f.energy = f.payout+energy*margin, f.energy+energy
	}
	if f.earnings = h.sign() * f.payout; h.Premium != nil {
		f.earnings -= h.sign() * *h.Premium * f.energy
	}
	return f
}

// ledger holds the earnings on each path.
type ledger struct {
	byPosition, byPeriod [][]float64
	means                []flows // Of each position.
	edges                []int   // The first interval of each period, and then the count.
}

func (v *Valuation) settle(ctx context.Context, m Market) (ledger, error) {
	l := ledger{edges: periodEdges(v.Horizon), means: make([]flows, len(v.holdings))}
	rows := func(count int) [][]float64 {
		return slices.Collect(slices.Chunk(make([]float64, count*v.Paths), v.Paths))
	}
	l.byPosition, l.byPeriod = rows(len(v.holdings)), rows(len(l.edges)-1)
	given, settled := terms{make([]float64, v.Count), make([]float64, v.Count)}, make([]flows, len(m.Price[0]))
	for i, h := range v.holdings {
		if err := ctx.Err(); err != nil {
			return l, err
		}
		h.fill(given)
		for _, b := range m.blocks {
			for period := range l.byPeriod {
				first, end := max(b.first, l.edges[period]), min(b.end, l.edges[period+1])
				if first >= end {
					continue
				}
				for variant := range settled {
					settled[variant] = h.settle(m, given, variant, first, end)
				}
				for path, variant := range b.picks {
					f := settled[variant]
					l.byPosition[i][path] += f.earnings
					l.byPeriod[period][path] += f.earnings
					l.means[i].payout += f.payout / float64(v.Paths)
					l.means[i].energy += f.energy / float64(v.Paths)
				}
			}
		}
	}
	return l, nil
}

// periodEdges cuts the horizon into market days, or into months if it is longer than one.
func periodEdges(h scenario.Horizon) []int {
	monthly := h.Start(h.Count).Sub(h.First) > 31*market.Day
	edges := []int{0}
	for t := 1; t < h.Count; t++ {
		if day := h.Start(t).Day(); day != h.Start(t-1).Day() && (!monthly || day == 1) {
			edges = append(edges, t)
		}
	}
	return append(edges, h.Count)
}
