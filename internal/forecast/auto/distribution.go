package auto

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

const (
	// The lightest tail assumed, under a cap, beyond the data. On the asinh scale ½ is a Pareto tail with index 2.
	farTailScale = 0.5
	// Where a market has no limit, ends lie this far beyond any price seen: a factor of about four.
	headroom = 1.4
	// remoteLimit is in price scales. The NEM's cap lies at under a thousand.
	remoteLimit = 1e4
)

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
