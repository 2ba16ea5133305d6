package monotone

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// termOdds is the prior odds that a term is in use: 0.2 to 0.8.
	termOdds = 0.25
	// movesPerCurve is how many changes of knots a sweep tries. They cost little beside a pass over the data.
	movesPerCurve = 4
)

// knots has, for each curve, a bit for each term in use.
type knots []uint32

// tent is the curve whose slope is one at a node and falls to zero at the nodes on either side, as a sum of terms.
// Its coefficient is the paper's γ: the slope at that node, which must not be negative.
type tent [3]entry

// appendTents adds a tent for each term in use.
func (k knots) appendTents(tents []tent) []tent {
	for j, used := range k {
		first := firstSpline + j*splines
		for rest := used; rest != 0; rest &= rest - 1 {
			// The term, and the next two in use. Past the last of them comes the term that is zero.
			var terms [3]int
			for i, later := 0, rest; i < len(terms); i, later = i+1, later&(later-1) {
				terms[i] = min(bits.TrailingZeros32(later), lastTerm)
			}
			rise, fall := 1/float64(terms[1]-terms[0]), 0.0
			if terms[2] > terms[1] {
				fall = 1 / float64(terms[2]-terms[1])
			}
			t := tent{{first + terms[0], rise}, {first + terms[1], -rise - fall}, {first + terms[2], fall}}
			if terms[0] == 0 {
				t[0].value, t[1].value = 1, -fall
			}
			tents = append(tents, t)
		}
	}
	return tents
}

// workspace is what a sweep derives from the sums.
type workspace struct {
	// products holds those of the terms, with each row weighted by its component's precision.
	// Its response is y less the component's mean.
	products, spare []float64
	columns         int
	// The precision of a shift of all three means together, and that times its best value when the curves are zero.
	shiftPrecision, shiftPull float64

	current, proposed *posterior
}

func newWorkspace(columns int) *workspace {
	return &workspace{
		products: make([]float64, columns*columns), spare: make([]float64, columns*columns), columns: columns,
		current: &posterior{}, proposed: &posterior{},
	}
}

// slopeWeight is the precision of a slope's prior in units of the baseline's: the paper's 1/n, for slopes by the cell.
func (s *sample) slopeWeight() float64 { return Cells * Cells / float64(len(s.y)) }

func (c *chain) weighSums() {
	w, n := c.work, c.columns()
	clear(w.spare)
	w.shiftPrecision, w.shiftPull = 0, 0
	for l, sums := range c.sums {
		mean, precision := c.mixture[l].Mean, 1/(c.mixture[l].Deviation*c.mixture[l].Deviation)
		floats.AddScaled(w.spare, precision, sums)
		floats.AddScaled(w.spare[response*n+firstSpline:(response+1)*n], -precision*mean, sums[firstSpline:n])
		w.shiftPrecision += precision*sums[constant] + 1.0/meanVariance
		w.shiftPull += precision*(sums[response]-mean*sums[constant]) - mean/meanVariance
	}
	for i := range n {
		for j := range i {
			w.spare[i*n+j] = w.spare[j*n+i]
		}
	}
	rowsToPowers(w.spare, n)
	for i := range n {
		for j := range n {
			w.products[i*n+j] = w.spare[j*n+i]
		}
	}
	rowsToPowers(w.products, n)
}

func rowsToPowers(matrix []float64, columns int) {
	for row := range slices.Chunk(matrix, columns) {
		for curve := range slices.Chunk(row[firstSpline:], splines) {
			toPowers(curve)
		}
	}
}

// times returns the product of a column with a tent.
func (w *workspace) times(column int, t *tent) float64 {
	row := w.products[column*w.columns:]
	return row[t[0].column]*t[0].value + row[t[1].column]*t[1].value + row[t[2].column]*t[2].value
}

// posterior is the normal that the slopes of one choice of knots would have if they could be
// negative, with the shift of the means integrated out.
type posterior struct {
	tents     []tent
	totals    []float64 // Each tent's product with the constant.
	precision []float64 // By row.
	pull      []float64 // The precision times the mean.
	slopes    []float64

	// order lists the slopes with those that press hardest against zero last. In that order, factor is
	// the lower Cholesky factor L of the precision, and scores is L⁻¹·pull.
	order          []int
	factor, scores []float64
	logEvidence    float64 // Of the knots, with their prior.
}

func resize[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// solve reports false if rounding has cost the precision its definiteness.
func (p *posterior) solve(w *workspace, k knots, priorPrecision float64) bool {
	p.tents = k.appendTents(p.tents[:0])
	d := len(p.tents)
	p.totals, p.pull, p.slopes, p.scores, p.order = resize(p.totals, d), resize(p.pull, d), resize(p.slopes, d), resize(p.scores, d), resize(p.order, d)
	p.precision, p.factor = resize(p.precision, d*d), resize(p.factor, d*d)
	for i := range p.tents {
		t := &p.tents[i]
		p.order[i], p.totals[i] = i, w.times(constant, t)
		share := p.totals[i] / w.shiftPrecision
		p.pull[i] = w.times(response, t) - share*w.shiftPull
		for j := range i + 1 {
			product := -share * p.totals[j]
			for _, e := range &p.tents[j] {
				product += e.value * w.times(e.column, t)
			}
			p.precision[i*d+j], p.precision[j*d+i] = product, product
		}
		p.precision[i*d+i] += priorPrecision
	}
	if !p.factorise() {
		return false
	}
	for i := d - 1; i >= 0; i-- {
		p.slopes[i] = p.centre(i)
	}
	for i := range d {
		p.slopes[i] *= math.Sqrt(p.precision[i*d+i])
	}
	slices.SortFunc(p.order, func(a, b int) int { return cmp.Compare(p.slopes[b], p.slopes[a]) })
	if !p.factorise() {
		return false
	}
	// The prior of a slope is half a normal, hence the 2.
	p.logEvidence = float64(d) * math.Log(2*termOdds*math.Sqrt(priorPrecision))
	for i, score := range p.scores {
		p.logEvidence += score*score/2 - math.Log(p.factor[i*d+i])
	}
	return true
}

func (p *posterior) factorise() bool {
	d := len(p.order)
	for i, a := range p.order {
		row, score := p.factor[i*d:i*d+i+1], p.pull[a]
		for j := range row {
			rest := p.precision[a*d+p.order[j]]
			for k, value := range p.factor[j*d : j*d+j] {
				rest -= value * row[k]
			}
			switch {
			case j < i:
				row[j] = rest / p.factor[j*d+j]
				score -= row[j] * p.scores[j]
			case rest > 0:
				row[j] = math.Sqrt(rest)
			default:
				return false
			}
		}
		p.scores[i] = score / row[i]
	}
	return true
}

// centre returns the mean of the ith slope in order, given those after it.
func (p *posterior) centre(i int) float64 {
	d, rest := len(p.order), p.scores[i]
	for j := i + 1; j < d; j++ {
		rest -= p.factor[j*d+i] * p.slopes[p.order[j]]
	}
	return rest / p.factor[i*d+i]
}

// logWeight returns the log ratio of the posterior to a proposal that draws each slope in turn above
// zero, given those before it. above, unless it is nil, makes those draws from a standard normal.
func (p *posterior) logWeight(above func(bound float64) float64) float64 {
	d, weight := len(p.order), p.logEvidence
	for i := d - 1; i >= 0; i-- {
		scale := p.factor[i*d+i]
		bound := -p.centre(i) * scale
		if weight += logChanceAbove(bound); above != nil {
			p.slopes[p.order[i]] = (above(bound) - bound) / scale
		}
	}
	return weight
}

// drawCurves draws the knots, the slopes and a shift of the means. A Metropolis–Hastings step proposes other
// knots together with all of the slopes, as slopes that fit one choice of knots seldom fit another.
func (c *chain) drawCurves() {
	c.weighSums()
	w, deviation := c.work, c.mixture[Baseline].Deviation
	priorPrecision := c.slopeWeight() / (deviation * deviation)
	if !w.current.solve(w, c.knots, priorPrecision) {
		return
	}
	above := func(bound float64) float64 { return normalAbove(c.random, bound) }
	copy(w.current.slopes, c.slopes)
	weight := w.current.logWeight(nil)
	for move := range movesPerCurve * c.curves {
		used := &c.knots[move%c.curves]
		before, logRatio := *used, 0.0
		if *used, logRatio = c.propose(before); w.proposed.solve(w, c.knots, priorPrecision) {
			if proposed := w.proposed.logWeight(above); proposed+logRatio-weight > -c.random.ExpFloat64() {
				w.current, w.proposed, weight = w.proposed, w.current, proposed
				continue
			}
		}
		*used = before
	}

	// Gibbs steps move the slopes even where the proposals fail.
	p := w.current
	for i, row := 0, p.precision; i < len(p.slopes); i, row = i+1, row[len(p.slopes):] {
		p.slopes[i] = 0
		scale := math.Sqrt(row[i])
		bound := (floats.Dot(row[:len(p.slopes)], p.slopes) - p.pull[i]) / scale
		p.slopes[i] = (above(bound) - bound) / scale
	}
	c.adopt(p)
}

// propose adds a term, drops one, moves a knot or changes nothing. It returns the log odds of the way back.
func (c *chain) propose(used uint32) (next uint32, logRatio float64) {
	const all = 1<<lastTerm - 1
	pick := func(among uint32) uint32 {
		for range c.random.IntN(bits.OnesCount32(among)) {
			among &= among - 1
		}
		return among & -among
	}
	count := bits.OnesCount32(used)
	switch kind := c.random.IntN(3); {
	case kind == 0 && used != all:
		return used | pick(all&^used), math.Log(float64(lastTerm-count) / float64(count+1))
	case kind == 1 && used != 0:
		return used &^ pick(used), math.Log(float64(count) / float64(lastTerm-count+1))
	case kind == 2 && used != 0:
		from := pick(used)
		if to := bits.RotateLeft32(from, [...]int{-2, -1, 1, 2}[c.random.IntN(4)]); to&all&^used != 0 {
			return used&^from | to, 0
		}
	}
	return used, 0
}

// adopt takes the curves from p, and draws the shift that goes with them.
func (c *chain) adopt(p *posterior) {
	w := c.work
	c.slopes = append(c.slopes[:0], p.slopes...)
	shift := (w.shiftPull-floats.Dot(p.totals, p.slopes))/w.shiftPrecision + c.random.NormFloat64()/math.Sqrt(w.shiftPrecision)
	for l := range c.mixture {
		c.mixture[l].Mean += shift
	}
	clear(c.weights)
	for i, t := range p.tents {
		for _, e := range t {
			c.weights[e.column] += e.value * p.slopes[i]
		}
	}
	for terms := range slices.Chunk(c.weights[firstSpline:], splines) {
		curve := fromPowers(terms)
		copy(terms, curve[:])
	}
}
