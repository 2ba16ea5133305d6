// Package scenario draws paths that are joint over time, regions, price and load.
//
// Each interval keeps the distribution of its served forecast. A t copula joins
// them, whose correlations are those of the ranks of past forecast errors.
// docs/scenarios.md describes the method.
package scenario

import (
	"context"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// DefaultPaths is how many paths a request gets, if the limits allow.
const DefaultPaths = 1000

// Limits on a draw.
const (
	MaxPaths   = 20_000
	MaxRegions = 16
	MaxSize    = 5_000_000 // Paths × intervals × regions.
)

// Stratified is the number of paths from which each interval's values are spread evenly over its distribution.
// With fewer, their ranks would be too coarse to carry the dependence.
const Stratified = 100

const (
	// freedom is the copula's degrees of freedom. The fewer, the more that extremes come together.
	freedom = 8
	// priorDays is the weight, in days of past errors, of a rule of thumb whose correlation falls to 1/e over priorMemory.
	priorDays   = 20
	priorMemory = 5 * time.Hour
)

// fewDays is the number of days of past errors below which a draw comes with a warning.
const fewDays = 28

// CheckSize refuses a draw that is past a limit.
func CheckSize(paths, intervals, regions int) error {
	if err := CheckPaths("paths", paths, 1, MaxPaths); err != nil {
		return err
	}
	if size := paths * intervals * regions; size > MaxSize {
		return market.Errorf(market.Invalid, "%d paths × %d intervals × %d regions is %d, and the limit is %d; ask for fewer paths, a shorter horizon or a longer step",
			paths, intervals, regions, size, MaxSize)
	}
	return nil
}

// CheckPaths refuses a number of paths outside [least, most]. field names it in the error.
func CheckPaths(field string, paths, least, most int) error {
	if paths < least || paths > most {
		return market.Errorf(market.Invalid, "%s is %d and must lie between %d and %d", field, paths, least, most)
	}
	return nil
}

// Margin is the forecast of one series, with past errors for the same origin and intervals.
type Margin struct {
	Name string // Such as "QLD1 price". It is part of the seed.
	forecast.Forecast
	Errors *Errors
}

// Paths holds a value for each path and interval, in that order.
type Paths [][]float64

// Copula joins margins that cover the same intervals.
type Copula struct {
	margins []Margin
	days    []int // Those on which every margin has errors.
}

// Join returns the copula of margins.
func Join(margins ...Margin) Copula {
	c := Copula{margins: margins}
	for d := range pastDays {
		if !slices.ContainsFunc(margins, func(m Margin) bool { return !m.Errors.known[d] }) {
			c.days = append(c.days, d)
		}
	}
	return c
}

// Days returns the number of past days on which the dependence rests.
func (c Copula) Days() int { return len(c.days) }

// Warnings say if those days are few.
func (c Copula) Warnings() []market.Warning {
	if len(c.days) >= fewDays {
		return nil
	}
	shortest := slices.MinFunc(c.margins, func(a, b Margin) int { return Join(a).Days() - Join(b).Days() })
	return []market.Warning{market.Warnf("short_dependence",
		"the paths' dependence rests on the forecast errors of only %d days, so it is partly a rule of thumb, which ties no series to another; import the months before as_of, first of all for %s",
		len(c.days), shortest.Name)}
}

// Draw returns count paths for each margin. The same seed gives the same paths.
func (c Copula) Draw(ctx context.Context, count int, seed uint64) ([]Paths, error) {
	rolled, drawn := c.roll(count, seed), make([]Paths, len(c.margins))
	err := parallel.For(len(c.margins), func(k int) error {
		m := c.margins[k]
		drawn[k] = slices.Collect(slices.Chunk(make([]float64, count*len(m.Distributions)), len(m.Distributions)))
		strata, order := make([]float64, count), newRanking(count)
		return c.walk(ctx, m, rolled, func(i int, scores []float64) {
			if count < Stratified {
				for path, score := range scores {
					drawn[k][path][i] = forecast.RoundValue(m.Distributions[i].Quantile(distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(score)))
				}
				return
			}
			m.Distributions[i].Strata(strata)
			for rank, entry := range order.of(scores) {
				drawn[k][entry.Row][i] = forecast.RoundValue(strata[rank])
			}
		})
	})
	return drawn, err
}

// chance is the randomness that all margins share, which is what joins them.
type chance struct {
	seed   uint64
	shocks [][]float64 // The weight that each path gives to each past day.
	scales []float64   // Each path's, which turns its normal scores into Student's.
}

func (c Copula) roll(count int, seed uint64) chance {
	rolled := chance{seed: seed, scales: make([]float64, count)}
	for _, d := range c.days {
		random, shocks := stream(seed, uint64(d+1)), make([]float64, count)
		for path := range shocks {
			shocks[path] = random.NormFloat64()
		}
		rolled.shocks = append(rolled.shocks, shocks)
	}
	squares := distuv.ChiSquared{K: freedom, Src: stream(seed, 0)}
	for path := range rolled.scales {
		rolled.scales[path] = math.Sqrt(freedom / squares.Rand())
	}
	return rolled
}

func stream(seed, key uint64) *rand.Rand {
	return rand.New(rand.NewPCG(stats.Hash(seed, key), stats.Hash(key, seed)))
}

// walk visits each interval of a margin with a score for each path, from Student's t. A random mix of
// the past days' scores has their sample correlations, so no matrix of those need be formed or factored.
func (c Copula) walk(ctx context.Context, m Margin, rolled chance, visit func(i int, scores []float64)) error {
	name := fnv.New64a()
	_, _ = name.Write([]byte(m.Name))
	random, kept := stream(rolled.seed, name.Sum64()), 0.0
	scores, prior, weights := make([]float64, len(rolled.scales)), make([]float64, len(rolled.scales)), make([]float64, len(c.days))
	for i := range m.Distributions {
		if err := ctx.Err(); err != nil {
			return err
		}
		fresh := math.Sqrt(1 - kept*kept)
		for path := range prior {
			prior[path] = kept*prior[path] + fresh*random.NormFloat64()
		}
		kept = math.Exp(-m.Step.Hours() / priorMemory.Hours())
		share := c.weigh(weights, m.Errors.scores[i])
		linalg.MulVec(scores, rolled.shocks, weights)
		floats.AddScaled(scores, math.Sqrt(1-share), prior)
		floats.Mul(scores, rolled.scales)
		visit(i, scores)
	}
	return nil
}

// weigh sets weights to the shared days' scores, centred and scaled, and returns the share of the variance that they carry.
func (c Copula) weigh(weights, scores []float64) (share float64) {
	for j, d := range c.days {
		weights[j] = scores[d]
	}
	mean, present := stats.Mean(weights), 0.0
	for j, weight := range weights {
		if weights[j] = 0; !math.IsNaN(weight) {
			weights[j] = weight - mean
			present++
		}
	}
	// Errors that never vary leave only rounding.
	length := floats.Norm(weights, 2)
	if length < 1e-6 {
		clear(weights)
		return 0
	}
	share = present / (present + priorDays)
	floats.Scale(math.Sqrt(share)/length, weights)
	return share
}

// ranking orders paths by their scores.
type ranking struct{ entries, spare []stats.Keyed[uint32] }

func newRanking(count int) ranking {
	return ranking{make([]stats.Keyed[uint32], count), make([]stats.Keyed[uint32], count)}
}

// of returns the paths from the lowest score to the highest. The result lasts until the next call.
func (r ranking) of(scores []float64) []stats.Keyed[uint32] {
	// A score is beyond this less than once in 10¹⁴.
	const widest = 256
	for path, score := range scores {
		r.entries[path] = stats.Keyed[uint32]{Key: uint32((min(max(score, -widest), widest) + widest) * (math.MaxUint32 / (2 * widest))), Row: uint32(path)}
	}
	stats.RadixSort(r.entries, r.spare)
	return r.entries
}
