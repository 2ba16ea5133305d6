package risk

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const week = 7 * market.Day

// Limits and defaults of resampling.
const (
	// Lookback is the history from which blocks are taken.
	Lookback     = 156 * week
	DefaultBlock = 4 * week
	MaxBlock     = 13 * week
	MaxIntervals = 400_000 // Intervals × regions.
	// MaxVariants is the most stretches of history that one block can take.
	MaxVariants = int(Lookback/week) / seasons

	// A block takes the sixth of history that is nearest in the year, but at least leastVariants if there are so many.
	seasons       = 6
	leastVariants = 9
	// leastPresent is the share of its prices that a stretch must have.
	leastPresent = 0.9
)

// Past is what resampling takes of one region.
type Past struct {
	Price, Demand market.Series // The [Lookback] before the horizon, at its step.
	// Load gives a quantile of an interval's load. It is nil if no load is needed.
	Load func(interval int, level float64) float64
}

// Resampling describes a market made of blocks of history.
type Resampling struct {
	Block    time.Duration // Whole weeks. Zero is [DefaultBlock], or a quarter of the history or the horizon if that is less.
	Seed     uint64
	Forwards []Forward
}

// CheckResampling refuses what is wrong with r whatever the history is.
func (v *Valuation) CheckResampling(r Resampling) error {
	if r.Block%week != 0 || r.Block > MaxBlock {
		return market.Errorf(market.Invalid, "block is %s; it must be whole weeks, from 7d to %s", market.FormatDuration(r.Block), market.FormatDuration(MaxBlock))
	}
	_, err := v.layForwards(r.Forwards)
	return cmp.Or(err, v.CheckWork(MaxVariants))
}

// Resample fills each block of the horizon with stretches of history from the same weekday and
// season. All regions and their loads take the same stretch, which keeps them as dependent as they were.
func (v *Valuation) Resample(ctx context.Context, pasts []Past, r Resampling) (Market, []market.Warning, error) {
	quotes, err := v.layForwards(r.Forwards)
	if err != nil {
		return Market{}, nil, err
	}
	shared := sharedHistory(pasts)
	history, horizon := time.Duration(shared[len(shared)-1])*v.Step, time.Duration(v.Count)*v.Step
	length := min(cmp.Or(r.Block, min(DefaultBlock, max((min(history, horizon)/4).Truncate(week), week))), horizon)
	size := int(length / v.Step)
	// Every block starts on the horizon's weekday, so all choose among the same stretches.
	var stretches []int // In weeks before the horizon.
	for back := 1; back <= int(Lookback/week); back++ {
		if first := pasts[0].Price.Index(v.First.Add(-time.Duration(back) * week)); first >= 0 && first+size < len(shared) &&
			float64(shared[first+size]-shared[first]) >= leastPresent*float64(size) {
			stretches = append(stretches, back)
		}
	}
	if len(stretches) < 3 {
		return Market{}, nil, v.lacksHistory(pasts, length, len(stretches))
	}
	variants := min(len(stretches), max(len(stretches)/seasons, leastVariants))
	m := Market{Price: make([]scenario.Paths, len(pasts)), Load: make([]scenario.Paths, len(pasts))}
	shifts := make([][]int, 0, v.Count/size+1) // For each block and variant, the weeks back to its stretch.
	random := rand.New(rand.NewPCG(stats.Hash(r.Seed, 0), stats.Hash(r.Seed, 1)))
	for first := 0; first < v.Count; first += size {
		shifts = append(shifts, inSeason(stretches, int(time.Duration(first)*v.Step/week))[:variants])
		b, spare := block{first: first, end: min(first+size, v.Count), picks: random.Perm(v.Paths)}, random.IntN(variants)
		for path, pick := range b.picks {
			b.picks[path] = (pick + spare) % variants
		}
		m.blocks = append(m.blocks, b)
	}
	err = parallel.For(len(pasts), func(k int) error {
		m.Price[k] = v.copyBlocks(k, pasts[k].Price, size, shifts)
		v.repair(k, m.Price[k])
		if pasts[k].Load != nil {
			m.Load[k] = loadsByRank(v.copyBlocks(k, pasts[k].Demand, size, shifts), pasts[k].Load)
		}
		return ctx.Err()
	})
	if err == nil {
		err = m.meet(ctx, quotes)
	}
	return m, v.caveats(history, length, variants, quotes), err
}

// sharedHistory counts, before each interval and the end, those in which every region has a price.
func sharedHistory(pasts []Past) []int {
	counts := make([]int, len(pasts[0].Price.Values)+1)
	for t := range len(counts) - 1 {
		if counts[t+1] = counts[t]; !slices.ContainsFunc(pasts, func(p Past) bool { return math.IsNaN(p.Price.Value(t)) }) {
			counts[t+1]++
		}
	}
	return counts
}

// inSeason returns the weeks from each stretch to a block so many weeks into the horizon, nearest in the year first.
func inSeason(stretches []int, ahead int) []int {
	const weeksInYear = 365.2425 / 7
	shifts := make([]int, len(stretches))
	for i, back := range stretches {
		shifts[i] = back + ahead
	}
	slices.SortStableFunc(shifts, func(a, b int) int {
		return cmp.Compare(math.Abs(math.Remainder(float64(a), weeksInYear)), math.Abs(math.Remainder(float64(b), weeksInYear)))
	})
	return shifts
}

// copyBlocks follows the region's clock, so that the evening peak stays in the evening.
func (v *Valuation) copyBlocks(place int, past market.Series, size int, shifts [][]int) scenario.Paths {
	variants := slices.Collect(slices.Chunk(make([]float64, len(shifts[0])*v.Count), v.Count))
	for variant, values := range variants {
		for t := range values {
			values[t] = past.At(v.Regions[place].AddDays(v.First.Add(time.Duration(t)*v.Step), -7*shifts[t/size][variant]))
		}
	}
	return variants
}

// repair gives a gap the median of the other variants, or else the price before it, and applies the horizon's floor and cap.
func (v *Valuation) repair(place int, variants scenario.Paths) {
	column, usual := make([]float64, len(variants)), stats.Mean(variants[0])
	for t := range v.Count {
		for variant, prices := range variants {
			column[variant] = prices[t]
		}
		if sorted := stats.Sorted(column); len(sorted) > 0 {
			usual = stats.Quantile(sorted, 0.5)
		}
		bounds := v.Regions[place].Bounds(market.Price, v.Start(t))
		for _, prices := range variants {
			if math.IsNaN(prices[t]) {
				prices[t] = usual
			}
			prices[t] = bounds.Clamp(prices[t])
		}
	}
}

// loadsByRank replaces each past demand by the load's quantile at its rank among the variants. A missing one takes the median.
func loadsByRank(variants scenario.Paths, quantile func(interval int, level float64) float64) scenario.Paths {
	column := make([]float64, len(variants))
	for t := range variants[0] {
		for variant, demands := range variants {
			column[variant] = demands[t]
		}
		stats.Levels(column)
		for variant, level := range column {
			if math.IsNaN(level) {
				level = 0.5
			}
			variants[variant][t] = quantile(t, level)
		}
	}
	return variants
}

func (v *Valuation) lacksHistory(pasts []Past, length time.Duration, found int) error {
	var held []string
	for k, past := range pasts {
		held = append(held, v.Regions[k].ID+" has "+scenario.DescribeSpan(v.Regions[k], past.Price.Trim().Span()))
	}
	return market.Errorf(market.InsufficientData, "a horizon beyond 7 days takes blocks of %s from the prices at step %s that its regions share in the 3 years before %s; it needs 3 and finds %d: %s; %s",
		market.FormatDuration(length), market.FormatDuration(v.Step), v.Regions[0].Stamp(v.First), found, market.SomeOf(held, len(held)), forecast.HowToImport)
}

func (v *Valuation) caveats(history, length time.Duration, variants int, quotes []quote) []market.Warning {
	level := "at their own level, as no forward_prices are given"
	if len(quotes) > 0 {
		level = "scaled to forward_prices where those apply, whose own risk is left out"
	}
	warnings := []market.Warning{market.Warnf("not_a_forecast", "this is no forecast: the prices are blocks of %s resampled from %d days of history, %s; "+
		"blocks are drawn independently, so dear or cheap spells that last longer are understated", market.FormatDuration(length), history/market.Day, level)}
	if history < 52*week {
		warnings = append(warnings, market.Warnf("short_history", "less than a year of prices is stored for all regions together, so some seasons take the prices of others"))
	}
	if outcomes := math.Pow(float64(variants), float64(time.Duration(v.Count)*v.Step/length)); outcomes*(1-v.Level) < leastInTail {
		warnings = append(warnings, market.Warnf("few_outcomes", "the whole blocks combine in only %.0f ways, so the tail rests on a few past weeks, "+
			"which simulation_error does not show; import more history, or use a shorter block", outcomes))
	}
	return warnings
}
