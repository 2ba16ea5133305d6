package bayesqr

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
)

// chain is the state and the Metropolis steps that both samplers have.
type chain struct {
	*data
	random     *rand.Rand
	parameters []float64
	scale      float64
	errors     []float64 // y − x·β.
	residuals  []float64 // The errors, filtered.

	// A proposal moves along one direction: a column of the Cholesky factor of a covariance.
	// The first two move θ, and β as far as it goes with θ. The others move β alone.
	directions [][]float64
	images     [][]float64 // x times each direction's part in β.
	strides    []float64   // The deviation of the move along each.

	spareErrors, spareResiduals []float64
	proposed, accepted          float64
}

func (c *chain) position() *chain { return c }

// refresh computes the errors and residuals from the parameters.
func (c *chain) refresh() {
	linalg.MulVec(c.errors, c.X, c.parameters[c.lags:])
	floats.SubTo(c.errors, c.Y, c.errors)
	c.filter([][]float64{c.residuals}, [][]float64{c.errors}, c.parameters)
}

// aim takes the first count directions from a covariance. It keeps the old ones if that is singular.
func (c *chain) aim(covariance *mat.SymDense, count int) bool {
	var factor mat.Cholesky
	if !factor.Factorize(covariance) {
		return false
	}
	c.directions, c.images = newColumns(count, len(c.parameters)), newColumns(count, len(c.Y))
	for j, direction := range c.directions {
		mat.Row(direction, j, factor.RawU())
		linalg.MulVec(c.images[j], c.X, direction[c.lags:])
	}
	return true
}

// propose draws how far to move along direction j.
func (c *chain) propose(j int) float64 { return c.strides[j] * c.random.NormFloat64() }

// settle takes or refuses a move that raises the log-likelihood by gain. In the burn-in it also tunes the stride.
func (c *chain) settle(j int, move, gain float64, tuning int) bool {
	const wantedAcceptance = 0.3
	for k, along := range c.directions[j] {
		gain -= c.precisions[k] * move * along * (c.parameters[k] - c.means[k] + move*along/2)
	}
	taken, surplus := gain > -c.random.ExpFloat64(), -wantedAcceptance
	if c.proposed++; taken {
		floats.AddScaled(c.parameters, move, c.directions[j])
		c.accepted++
		surplus++
	}
	if tuning > 0 {
		c.strides[j] *= 1 + surplus/math.Sqrt(float64(tuning+1))
	}
	return taken
}

// moveLagged makes Metropolis steps in θ.
func (c *chain) moveLagged(logLikelihood func(residuals []float64) float64, steps, tuning int) {
	current := logLikelihood(c.residuals)
	for step := range steps {
		j := step % c.lags
		move := c.propose(j)
		lagged := []float64{c.parameters[0] + move*c.directions[j][0], c.parameters[1] + move*c.directions[j][1]}
		candidate := math.Inf(-1)
		if floats.Norm(lagged, 1) < 1 {
			floats.AddScaledTo(c.spareErrors, c.errors, -move, c.images[j])
			c.filter([][]float64{c.spareResiduals}, [][]float64{c.spareErrors}, lagged)
			candidate = logLikelihood(c.spareResiduals)
		}
		if c.settle(j, move, candidate-current, tuning) {
			c.errors, c.spareErrors, c.residuals, c.spareResiduals, current = c.spareErrors, c.errors, c.spareResiduals, c.residuals, candidate
		}
	}
}
