package bayesqr

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// A kernel's width is one of a grid, with 16 to each doubling. The leading bits of
// a residual then name the narrowest kernel that covers it, so its density is a
// look-up, and the Dirichlet process is a Dirichlet law that needs no truncation.
const (
	gridShift = 48  // Leaves a float's sign, its exponent and four bits.
	gridSize  = 128 // Eight doublings. The widest kernel stands for all that are wider.
	// narrowest is the grid's start, in units of the residuals' mean size.
	narrowest = 1.0 / 16
	// The prior of each concentration α is gamma with shape 2 and this scale, as in Li (2016).
	concentrationScale = 20
)

// cells maps a residual's leading bits to the index of its kernel in widths, plus gridSize if it is negative.
var widths, cells = newGrid()

func newGrid() (widths [gridSize]float64, cells *[1 << 16]uint8) {
	const negative = 1 << 15
	first := int(math.Float64bits(narrowest) >> gridShift)
	for i := range widths {
		widths[i] = math.Float64frombits(uint64(first+i+1) << gridShift)
	}
	cells = new([1 << 16]uint8)
	for bits := range cells {
		cells[bits] = uint8(bits/negative*gridSize + min(max(bits%negative-first, 0), gridSize-1))
	}
	return widths, cells
}

// kernels is the density of the residuals.
type kernels struct {
	perUnit    float64 // Turns a residual into the units of the grid.
	sides      [2]side // Of the positive residuals and of the negative.
	logDensity [2 * gridSize]float64
}

type side struct {
	mass          float64 // The level or its complement.
	concentration float64 // α.
	reach         float64 // The mean of the base measure, which is inverse gamma with shape 2.
	typical       float64 // The mean of the reach's prior, which is gamma with shape 2.
	base          [gridSize]float64
	// heights[k] is the sum of weight over width for kernels k and wider.
	heights [gridSize + 1]float64
}

// newKernels centres the prior on a Laplace fit: each side's residuals have the mean that they have there.
func newKernels(fit *laplace) kernels {
	k := kernels{perUnit: 1 / max(floats.Norm(fit.residuals, 1)/fit.count, fit.scale)}
	for i, mass := range []float64{1 - fit.Level, fit.Level} {
		typical := 2 * fit.scale * k.perUnit / (1 - mass)
		k.sides[i] = side{mass: mass, concentration: 2 * concentrationScale, reach: typical, typical: typical, base: baseMeasure(typical)}
		k.setWeights(i, k.sides[i].base)
	}
	return k
}

func baseMeasure(reach float64) (masses [gridSize]float64) {
	// A Dirichlet law needs every mass above zero.
	const least = 1e-9
	below := 0.0
	for i, width := range widths {
		upTo := 1.0
		if i < gridSize-1 {
			upTo = math.Exp(-reach/width) * (1 + reach/width)
		}
		masses[i], below = max(upTo-below, least), upTo
	}
	return masses
}

// logLikelihood is that of residuals − move·image, but for a constant. It is most of the sampler's work.
func (k *kernels) logLikelihood(residuals []float64, move float64, image []float64) float64 {
	var even, odd float64
	cells, perUnit, image := cells, k.perUnit, image[:len(residuals)]
	for i, residual := range residuals {
		even, odd = odd+k.logDensity[cells[math.Float64bits((residual-move*image[i])*perUnit)>>gridShift]], even
	}
	return even + odd
}

// setWeights takes a side's weights in any unit.
func (k *kernels) setWeights(side int, weights [gridSize]float64) {
	s, total := &k.sides[side], 0.0
	for i := gridSize - 1; i >= 0; i-- {
		s.heights[i], total = s.heights[i+1]+weights[i]/widths[i], total+weights[i]
	}
	for i, height := range s.heights[:gridSize] {
		k.logDensity[side*gridSize+i] = math.Log(s.mass * height / total)
	}
}

// draw gives each residual a kernel, and then draws each side's α, base measure and weights.
func (k *kernels) draw(random *rand.Rand, residuals []float64, missing []bool) {
	var counts [2 * gridSize]float64
	for i, residual := range residuals {
		if !missing[i] {
			counts[cells[math.Float64bits(residual*k.perUnit)>>gridShift]]++
		}
	}
	for i := range k.sides {
		s, counts := &k.sides[i], counts[i*gridSize:][:gridSize]
		s.assign(random, counts)
		s.moveBase(random, counts)
		var weights [gridSize]float64
		for j, mass := range s.base {
			weights[j] = distuv.Gamma{Alpha: s.concentration*mass + counts[j], Beta: 1, Src: random}.Rand()
		}
		k.setWeights(i, weights)
	}
}

// assign turns counts of the residuals by the narrowest kernel that covers them into counts by the kernel
// that they came from. Of those that no narrower kernel took, each takes a binomial share.
func (s *side) assign(random *rand.Rand, counts []float64) {
	waiting := 0.0
	for j, count := range counts {
		waiting += count
		switch share := 1 - s.heights[j+1]/s.heights[j]; {
		case waiting == 0 || share == 0:
			counts[j] = 0
		case share < 1:
			counts[j] = distuv.Binomial{N: waiting, P: share, Src: random}.Rand()
		default:
			counts[j] = waiting
		}
		waiting -= counts[j]
	}
}

// moveBase makes a Metropolis step in the logarithms of α and of the reach, with the weights integrated out.
func (s *side) moveBase(random *rand.Rand, counts []float64) {
	const stride = 0.2
	logPosterior := func(concentration, reach float64, base *[gridSize]float64) float64 {
		sum := 2*math.Log(concentration*reach) - concentration/concentrationScale - 2*reach/s.typical
		for i, count := range counts {
			if count > 0 {
				sum += logRising(concentration*base[i], count)
			}
		}
		return sum - logRising(concentration, floats.Sum(counts))
	}
	concentration, reach := s.concentration*math.Exp(stride*random.NormFloat64()), s.reach*math.Exp(stride*random.NormFloat64())
	base := baseMeasure(reach)
	if logPosterior(concentration, reach, &base)-logPosterior(s.concentration, s.reach, &s.base) > -random.ExpFloat64() {
		s.concentration, s.reach, s.base = concentration, reach, base
	}
}

// logRising returns the logarithm of x(x+1)…(x+count−1).
func logRising(x, count float64) float64 {
	upper, _ := math.Lgamma(x + count)
	lower, _ := math.Lgamma(x)
	return upper - lower
}
