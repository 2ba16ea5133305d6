package monotone

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// The priors of the mixture. Its weights are uniform, and so are its variances between their limits.
const (
	meanVariance = 100 * 100
	maxMean      = 500
	maxDeviation = 10
	// minDeviation keeps a component from collapsing onto a value that repeats.
	minDeviation = 1e-3
	// widening is the least ratio of another component's deviation to the baseline's, from the paper's appendix.
	widening = 2
)

// densities holds what the log of each component's weighted density needs.
type densities struct{ mean, curvature, peak [components]float64 }

func newDensities(mixture [components]Component) (d densities) {
	for l, c := range mixture {
		d.mean[l], d.curvature[l], d.peak[l] = c.Mean, 0.5/(c.Deviation*c.Deviation), math.Log(c.Weight/c.Deviation)
	}
	return d
}

func (d *densities) log(l int, residual float64) float64 {
	residual -= d.mean[l]
	return d.peak[l] - d.curvature[l]*residual*residual
}

func (d *densities) logs(residual float64) [components]float64 {
	return [components]float64{d.log(Baseline, residual), d.log(Low, residual), d.log(High, residual)}
}

// moments are the sums over a component's rows of the residual's distance from its mean to the powers 0, 1 and 2.
type moments struct{ count, sum, squares float64 }

const (
	// hopeless is the log odds against a component at which its chance is nil.
	hopeless  = 25
	oddsSteps = 32
)

var oddsTable = func() (table [2*hopeless*oddsSteps + 1]float64) {
	for i := range table {
		table[i] = math.Exp(float64(i)/oddsSteps - hopeless)
	}
	return table
}()

// odds is the exponential up to hopeless, good to seven digits. math.Exp would take half of a sweep's time.
func odds(log float64) float64 {
	if log < -hopeless {
		return 0
	}
	i := int((log + hopeless) * oddsSteps)
	rest := log + hopeless - float64(i)/oddsSteps
	return oddsTable[i] * (1 + rest*(1+rest*(0.5+rest*(1.0/6))))
}

// drawMembers draws each row's component.
func (c *chain) drawMembers() (all [components]moments) {
	d := newDensities(c.mixture)
	for t, old := range c.members {
		row := c.row(t)
		residual := c.residual(row)
		baseline, low, high := d.log(Baseline, residual), d.log(Low, residual), d.log(High, residual)
		if baseline < low-hopeless || baseline < high-hopeless {
			baseline = max(low, high) - hopeless
		}
		low, high = odds(low-baseline), odds(high-baseline)
		member := uint8(Baseline)
		if chance := c.random.Float64() * (1 + low + high); chance < low {
			member = Low
		} else if chance < low+high {
			member = High
		}
		if member != old {
			c.count(row, old, -1)
			c.count(row, member, 1)
			c.members[t] = member
		}
		m, distance := &all[member], residual-d.mean[member]
		m.count, m.sum, m.squares = m.count+1, m.sum+distance, m.squares+distance*distance
	}
	return all
}

// drawMixture draws the weights, and then each component's mean and deviation within the order that identifies them.
func (c *chain) drawMixture(all [components]moments) {
	mixture, total := &c.mixture, 0.0
	for l, m := range all {
		mixture[l].Weight = distuv.Gamma{Alpha: m.count + 1, Beta: 1, Src: c.random}.Rand()
		total += mixture[l].Weight
	}
	for l, m := range all {
		own, old := &mixture[l], mixture[l].Mean
		own.Weight /= total
		squaresAbout := func(mean float64) float64 { return m.squares + (mean-old)*(m.count*(mean-old)-2*m.sum) }

		lowest, highest := float64(-maxMean), float64(maxMean)
		narrowest, widest := widening*mixture[Baseline].Deviation, float64(maxDeviation)
		count, squares := m.count, 0.0
		switch l {
		case Baseline:
			lowest, highest = mixture[Low].Mean, mixture[High].Mean
			narrowest, widest = minDeviation, min(mixture[Low].Deviation, mixture[High].Deviation)/widening
			// The slopes' prior scales with this variance.
			count, squares = count+float64(len(c.slopes)), c.slopeWeight()*floats.Dot(c.slopes, c.slopes)
		case Low:
			highest = mixture[Baseline].Mean
		case High:
			lowest = mixture[Baseline].Mean
		}
		own.Mean = slice(c.random, old, lowest, highest, func(mean float64) float64 {
			return -squaresAbout(mean)/(2*own.Deviation*own.Deviation) - mean*mean/(2*meanVariance)
		})
		squares += squaresAbout(own.Mean)
		own.Deviation = math.Exp(slice(c.random, math.Log(own.Deviation), math.Log(narrowest), math.Log(widest), func(log float64) float64 {
			return (2-count)*log - squares/2*math.Exp(-2*log)
		}))
	}
}

// slice takes a step of Neal's (2003) slice sampler, shrinking in from the ends of the range.
func slice(random *rand.Rand, current, lowest, highest float64, logDensity func(float64) float64) float64 {
	// By then the range is narrower than rounding.
	const tries = 200
	floor := logDensity(current) - random.ExpFloat64()
	for range tries {
		switch next := lowest + (highest-lowest)*random.Float64(); {
		case logDensity(next) >= floor:
			return next
		case next < current:
			lowest = next
		default:
			highest = next
		}
	}
	return current
}

// normalAbove draws a standard normal that is at least bound, far out by the method of Robert (1995).
func normalAbove(random *rand.Rand, bound float64) float64 {
	for bound <= 0 {
		if z := random.NormFloat64(); z >= bound {
			return z
		}
	}
	rate := (bound + math.Sqrt(bound*bound+4)) / 2
	for {
		if z := bound + random.ExpFloat64()/rate; !((z-rate)*(z-rate)/2 > random.ExpFloat64()) {
			return z
		}
	}
}

// logChanceAbove returns the log of the chance that a standard normal is at least bound.
func logChanceAbove(bound float64) float64 {
	switch {
	case bound < -8:
		return 0
	case bound > 30:
		// Mills's ratio, where the chance itself would soon underflow.
		return -bound*bound/2 - math.Log((bound+1/bound)*math.Sqrt(2*math.Pi))
	}
	return math.Log(math.Erfc(bound/math.Sqrt2) / 2)
}
