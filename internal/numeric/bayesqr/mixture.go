package bayesqr

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	mixtureBurnIn = 300
	// sweeps is how often each direction of β is tried for each draw.
	sweeps = 3
	// startWeight is how many draws the Laplace posterior's covariance counts as, beside the chain's own.
	startWeight = 300.0
)

// Mixture samples the posterior under errors whose density is any that falls away
// from zero: on each side, a Dirichlet process mixture of uniform kernels (Kottas
// and Krnjajić 2009). Each chain starts where the burn-in of [Laplace] ends. It moves
// β and θ by adaptive Metropolis (Haario, Saksman and Tamminen 2001), along one
// direction of the covariance at a time, and adapts only in its burn-in.
//
// Its errors are those of [Laplace].
func Mixture(ctx context.Context, problem Problem, options Options) (Posterior, error) {
	if err := problem.check(options); err != nil {
		return Posterior{}, err
	}
	d, samplers := newData(problem), make([]sampler, Chains)
	var prior kernels
	for c := range samplers {
		start := newLaplace(d, options.Seed, c)
		if err := burn(ctx, start, min(laplaceBurnIn, options.Draws)); err != nil {
			return Posterior{}, err
		}
		if c == 0 {
			// The chains must have one prior to have one posterior.
			prior = newKernels(start)
		}
		m := &mixture{chain: start.chain, kernels: prior, start: start.covariance(), filtered: start.filtered[:len(d.X)]}
		if !m.aim(m.start, len(m.parameters)) {
			return Posterior{}, ErrRankDeficient
		}
		samplers[c] = m
	}
	return sample(ctx, samplers, min(mixtureBurnIn, options.Draws/2), options)
}

type mixture struct {
	chain
	kernels  kernels
	filtered [][]float64 // The images of the directions that move β alone, filtered.
	start    *mat.SymDense
	visited  [][]float64 // The parameters at each draw of the burn-in.
}

func (m *mixture) advance(tuning int) error {
	m.kernels.draw(m.random, m.residuals, m.missing)
	logLikelihood := func(residuals []float64) float64 { return m.kernels.logLikelihood(residuals, 0, residuals) }
	if m.lags > 0 {
		m.moveLagged(logLikelihood, 2*laggedSteps, tuning)
	}
	m.filter(m.filtered, m.images[m.lags:], m.parameters)
	current := logLikelihood(m.residuals)
	for range sweeps {
		for k, image := range m.filtered {
			move := m.propose(m.lags + k)
			if candidate := m.kernels.logLikelihood(m.residuals, move, image); m.settle(m.lags+k, move, candidate-current, tuning) {
				floats.AddScaled(m.residuals, -move, image)
				current = candidate
			}
		}
	}
	m.refresh()
	m.scale = m.loss(m.residuals) / m.count
	if tuning > 0 {
		m.adapt()
	}
	return nil
}

// adapt aims the proposals by the covariance of the later half of the draws so far, blended with that of the start.
func (m *mixture) adapt() {
	const fewest = 32
	m.visited = append(m.visited, slices.Clone(m.parameters))
	if len(m.visited) < fewest || !isPowerOfTwo(len(m.visited)) {
		return
	}
	later := m.visited[len(m.visited)/2:]
	count, size := float64(len(later)), len(m.parameters)
	mean, away, covariance := make([]float64, size), make([]float64, size), mat.NewSymDense(size, nil)
	for _, parameters := range later {
		floats.AddScaled(mean, 1/count, parameters)
	}
	covariance.ScaleSym(startWeight/(startWeight+count), m.start)
	for _, parameters := range later {
		covariance.SymRankOne(covariance, 1/(startWeight+count), mat.NewVecDense(size, floats.SubTo(away, parameters, mean)))
	}
	m.aim(covariance, size)
}
