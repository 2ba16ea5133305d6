package monotone

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// The columns of the sums: a constant, y, and then the B-splines of each curve.
const (
	constant = iota
	response
	firstSpline
)

// entry is a value of a row that is not zero.
type entry struct {
	column int
	value  float64
}

// sample is the data as sparse rows, which every chain shares.
type sample struct {
	y       []float64
	entries []entry // Each row's in turn.
	curves  int
}

func newSample(x [][]float64, y []float64) *sample {
	s := &sample{y: y, curves: len(x)}
	for t, value := range y {
		s.entries = append(s.entries, entry{constant, 1}, entry{response, value})
		for j, column := range x {
			cell, basis := locate(column[t])
			for k, value := range basis {
				s.entries = append(s.entries, entry{firstSpline + j*splines + cell + k, value})
			}
		}
	}
	return s
}

func (s *sample) row(t int) []entry {
	length := firstSpline + 3*s.curves
	return s.entries[t*length : (t+1)*length]
}

func (s *sample) columns() int { return firstSpline + s.curves*splines }

// chain is one run of the sampler. Only the choice of each row's component passes over
// the data: all else reads sums of products, which change when a row changes component.
type chain struct {
	*sample
	random *rand.Rand

	mixture [components]Component
	knots   knots
	slopes  []float64 // One for each of the knots' terms.
	weights []float64 // By column: the curves' coefficients.
	members []uint8   // Each row's component.

	// sums holds the upper triangle of each component's products of columns.
	sums [components][]float64
	work *workspace
}

func newChain(s *sample, seed, stream uint64) *chain {
	c := &chain{
		sample: s, random: rand.New(rand.NewPCG(seed, stats.Hash(seed, stream))), work: newWorkspace(s.columns()),
		knots: make(knots, s.curves), weights: make([]float64, s.columns()), members: make([]uint8, len(s.y)),
	}
	for l := range c.sums {
		c.sums[l] = make([]float64, s.columns()*s.columns())
	}
	return c
}

// fork returns a chain that goes its own way from c's state.
func (c *chain) fork(seed, stream uint64) *chain {
	other := newChain(c.sample, seed, stream)
	other.mixture, other.slopes = c.mixture, slices.Clone(c.slopes)
	copy(other.knots, c.knots)
	copy(other.weights, c.weights)
	copy(other.members, c.members)
	for l := range c.sums {
		copy(other.sums[l], c.sums[l])
	}
	return other
}

// run returns count draws that are so many sweeps apart.
func (c *chain) run(ctx context.Context, count, apart int) ([]Draw, error) {
	draws := make([]Draw, count)
	for i := range draws {
		for range apart {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			c.drawMixture(c.drawMembers())
			c.drawCurves()
		}
		draws[i] = Draw{Mixture: c.mixture, Knots: len(c.slopes)}
		for j := range c.curves {
			draws[i].Curves = append(draws[i].Curves, Curve(c.weights[firstSpline+j*splines:]))
		}
	}
	return draws, nil
}

// residual returns y less the curves.
func (c *chain) residual(row []entry) float64 {
	residual := row[response].value
	for _, e := range row[firstSpline:] {
		residual -= c.weights[e.column] * e.value
	}
	return residual
}

func (c *chain) residuals() []float64 {
	residuals := make([]float64, len(c.y))
	for t := range residuals {
		residuals[t] = c.residual(c.row(t))
	}
	return residuals
}

// count adds a row to a component's sums, or with a sign of −1 takes it out.
func (c *chain) count(row []entry, component uint8, sign float64) {
	sums, columns := c.sums[component], c.columns()
	for i, a := range row {
		line, scaled := sums[a.column*columns:], sign*a.value
		for _, b := range row[i:] {
			line[b.column] += scaled * b.value
		}
	}
}

// start is a guess at the mixture. The baseline lies at a quantile of the residuals, and the rest is in units of their spread.
type start struct{ level, lowShift, lowDeviation, highShift, highDeviation float64 }

// starts differ in which side has the far tail and where the baseline lies, since a chain seldom crosses between such modes.
var starts = []start{{0.5, 0.5, 2, 2, 8}, {0.5, 2, 8, 0.5, 2}, {0.25, 1, 1.5, 2, 1.5}, {0.75, 2, 1.5, 1, 1.5}}

// pilot runs briefly from each start, and returns the chain that explains the data best.
func pilot(ctx context.Context, s *sample, options Options) (best *chain, err error) {
	plain := newChain(s, options.Seed, math.MaxUint64)
	for t := range s.y {
		plain.count(s.row(t), Baseline, 1)
	}
	var sorted []float64
	// A few steps with one component bring the curves near the data.
	const steps = 5
	for step := 0; ; step++ {
		sorted = stats.Sorted(plain.residuals())
		if step == steps {
			break
		}
		plain.mixture = starts[0].mixture(sorted)
		plain.drawCurves()
	}
	highest := math.Inf(-1)
	for i, start := range starts {
		c := plain.fork(options.Seed, uint64(i))
		c.mixture = start.mixture(sorted)
		if _, err := c.run(ctx, 1, max(options.Draws/5, MinDraws/2)); err != nil {
			return nil, err
		}
		if evidence := c.logEvidence(); best == nil || evidence > highest {
			best, highest = c, evidence
		}
	}
	return best, nil
}

func (s start) mixture(sorted []float64) [components]Component {
	const quartileGap = 1.349 // Of the standard normal.
	spread := (stats.Quantile(sorted, 0.75) - stats.Quantile(sorted, 0.25)) / quartileGap
	spread = min(max(spread, 4*minDeviation), maxDeviation/10)
	centre := stats.Quantile(sorted, s.level)
	return [components]Component{
		Baseline: {0.6, centre, spread / 2},
		Low:      {0.2, centre - s.lowShift*spread, s.lowDeviation * spread},
		High:     {0.2, centre + s.highShift*spread, s.highDeviation * spread},
	}
}

// logEvidence ranks the modes that chains are in. It is the log likelihood less a rough Laplace
// penalty for each term, and for each component that the data has narrowed from its prior.
func (c *chain) logEvidence() (sum float64) {
	densities := newDensities(c.mixture)
	sum -= float64(len(c.slopes)) * math.Log(float64(len(c.y))) / 2
	for l, component := range c.mixture {
		if count := c.sums[l][constant]; count > 0 {
			// The widths of the posteriors of its mean and variance, as shares of their priors'.
			width := component.Deviation * math.Sqrt(2*math.Pi/count)
			sum += min(math.Log(width/math.Sqrt(meanVariance)*width*component.Deviation/(maxDeviation*maxDeviation)), 0)
		}
	}
	for _, residual := range c.residuals() {
		logs := densities.logs(residual)
		sum += floats.LogSumExp(logs[:])
	}
	return sum
}
