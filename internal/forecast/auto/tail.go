package auto

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// tailShares are the quantiles kept of the excess over the top regression quantile.
var tailShares = [...]float64{0.3, 0.5, 0.7, 0.85, 0.95}

const (
	tailGroups    = 3
	tailGroupSize = 50 // Fewer exceedances than this make one group.
	// tailPrior is how many exceedances the exponential extrapolation counts for.
	tailPrior = 10
	// The lightest tail assumed, under a cap, beyond the data. On the asinh scale ½ is a Pareto tail with index 2.
	farTailScale = 0.5
	// Where a market has no limit, ends lie this far beyond any price seen: a factor of about four.
	headroom = 1.4
	// remoteLimit is in price scales. The NEM's cap lies at under a thousand.
	remoteLimit = 1e4
)

// tail describes outcomes above the top regression quantile. A spike out of a
// calm forecast differs from one out of a tense forecast, so they are grouped.
type tail struct {
	Count    int                        `json:"count"`
	Tensions []float64                  `json:"tensions"` // The median of each group, rising.
	Excesses [len(tailShares)][]float64 `json:"excesses"` // For each share, the quantile in each group.
}

type exceedance struct{ tension, excess float64 }

func tension(q quantiles) float64 { return q[topLevel] - q[medianLevel] }

func newTail(exceedances []exceedance) tail {
	t := tail{Count: len(exceedances)}
	slices.SortFunc(exceedances, func(a, b exceedance) int { return cmp.Compare(a.tension, b.tension) })
	groups := min(tailGroups, (len(exceedances)+tailGroupSize-1)/tailGroupSize)
	for g := range groups {
		group := exceedances[g*len(exceedances)/groups : (g+1)*len(exceedances)/groups]
		t.Tensions = append(t.Tensions, group[len(group)/2].tension)
		excesses := make([]float64, len(group))
		for i, e := range group {
			excesses[i] = e.excess
		}
		slices.Sort(excesses)
		for k, share := range tailShares {
			t.Excesses[k] = append(t.Excesses[k], stats.Quantile(excesses, share))
		}
	}
	return t
}

// excess returns quantile k of the excess over the top of q. With few
// exceedances it leans on an exponential that continues q's last two levels.
func (t tail) excess(k int, q quantiles) float64 {
	decay := (q[topLevel] - q[topLevel-1]) / math.Log((1-levels[topLevel-1])/(1-levels[topLevel]))
	prior := -decay * math.Log(1-tailShares[k])
	if t.Count == 0 {
		return prior
	}
	trust := float64(t.Count) / float64(t.Count+tailPrior)
	return trust*stats.Interpolate(t.Tensions, t.Excesses[k], tension(q)) + (1-trust)*prior
}

// The knots of every distribution, in the order in which distribution fills them.
var (
	lowLevels  = [...]float64{0.00001, 0.0001, 0.001, 0.003}
	farLevels  = [...]float64{0.9998, 0.9999, 0.99997, 0.99999, 0.999999}
	knotLevels = func() []float64 {
		knots := append([]float64{0}, lowLevels[:]...)
		for l, level := range levels[:topLevel] {
			knots = append(knots, level)
			for piece := 1; piece < pieces; piece++ {
				knots = append(knots, distuv.UnitNormal.CDF(probits[l]+(probits[l+1]-probits[l])*float64(piece)/pieces))
			}
		}
		knots = append(knots, levels[topLevel])
		for _, share := range tailShares {
			knots = append(knots, levels[topLevel]+share*(1-levels[topLevel]))
		}
		return append(append(knots, farLevels[:]...), 1)
	}()
)

// Between two levels the transformed price is linear in the normal score, drawn in this many pieces.
const pieces = 4

// distribution joins q and the tails into prices that reach the market's limits.
// Where it has none, they stop not far from the range of prices seen.
func (r *regressions) distribution(q quantiles, band int, limits, seen market.Bounds) forecast.Distribution {
	// The body is interpolated on the regressions' scale, and the tails on the compressed one.
	body := q
	q = r.compressAll(q)
	values := make([]float64, 1, len(knotLevels))
	decay := (q[1] - q[0]) / math.Log(levels[1]/levels[0])
	for _, level := range lowLevels {
		values = append(values, q[0]-decay*math.Log(levels[0]/level))
	}
	for l := range topLevel {
		for piece := range pieces {
			values = append(values, r.compressed(body[l]+(body[l+1]-body[l])*float64(piece)/pieces))
		}
	}
	values = append(values, q[topLevel])
	for k := range tailShares {
		values = append(values, q[topLevel]+r.Bands[band].Tail.excess(k, q))
	}
	last := len(values) - 1
	rarer := func(from, to float64) float64 { return math.Log((1 - from) / (1 - to)) }
	decay = min((values[last]-values[last-2])/rarer(knotLevels[last-2], knotLevels[last]), 1)
	// A limit such as 999999999 stands for none, and a tail stretched to it would swamp the mean.
	capped, floored := limits.Cap < remoteLimit*r.Scale, limits.Floor > -remoteLimit*r.Scale
	if capped {
		decay = max(decay, farTailScale)
	}
	for _, level := range farLevels {
		values = append(values, values[last]+decay*rarer(knotLevels[last], level))
	}

	price := func(compressed float64) float64 { return r.Scale * math.Sinh(compressed) }
	ends := limits
	if !floored {
		ends.Floor = min(price(max(values[1], r.compressed(seen.Floor)-headroom)), limits.Cap)
	}
	if !capped {
		ends.Cap = max(price(min(values[len(values)-1], r.compressed(seen.Cap)+headroom)), ends.Floor)
	}
	for i, value := range values {
		values[i] = ends.Clamp(price(value))
	}
	values[0] = ends.Floor
	return forecast.FromQuantiles(knotLevels, append(values, ends.Cap))
}

func (r *regressions) compressAll(q quantiles) quantiles {
	for l, value := range q {
		q[l] = r.compressed(value)
	}
	return q
}
