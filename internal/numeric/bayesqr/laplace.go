package bayesqr

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	laplaceBurnIn = 150
	// relaxation sends each draw of β to the far side of its conditional mean (Adler 1981).
	// That keeps the conditional law, and nearly halves the chain's memory.
	relaxation = -0.85
	// laggedSteps is the number of Metropolis steps in θ for each draw.
	laggedSteps = 4
)

// Laplace samples the posterior under asymmetric Laplace errors, with the Gibbs
// sampler of Kozumi and Kobayashi (2011) for β and Metropolis steps for θ.
//
// It returns an error if the problem is malformed, x is rank deficient or ctx ends.
func Laplace(ctx context.Context, problem Problem, options Options) (Posterior, error) {
	if err := problem.check(options); err != nil {
		return Posterior{}, err
	}
	d, samplers := newData(problem), make([]sampler, Chains)
	for c := range samplers {
		samplers[c] = newLaplace(d, options.Seed, c)
	}
	return sample(ctx, samplers, min(laplaceBurnIn, options.Draws), options)
}

// laplace writes each error as a normal one whose mean and variance grow with an exponential variable v.
type laplace struct {
	chain
	// Given v, β is that of a weighted regression of y, filtered and less the errors' means, on x, filtered.
	weights, offsets []float64
	filtered         [][]float64 // x and then y.
	gram             *mat.SymDense
	centre, noise    []float64
}

func newLaplace(d *data, seed uint64, number int) *laplace {
	rows, columns := len(d.Y), len(d.X)
	work := newColumns(6, rows)
	l := &laplace{
		chain: chain{
			data: d, random: rand.New(rand.NewPCG(seed, stats.Hash(seed, uint64(number)))), parameters: slices.Clone(d.means),
			errors: work[0], residuals: work[1], spareErrors: work[2], spareResiduals: work[3], strides: slices.Repeat([]float64{2}, len(d.means)),
		},
		weights: work[4], offsets: work[5], filtered: newColumns(columns+1, rows),
		gram: mat.NewSymDense(columns+1, nil), centre: make([]float64, columns), noise: make([]float64, columns),
	}
	for j := range d.lags {
		l.parameters[j] = lagDeviation * (2*l.random.Float64() - 1)
	}
	// Equal weights make the first draw a scattered least-squares fit.
	l.refresh()
	l.drawScale()
	for i, missing := range d.missing {
		l.weights[i] = stats.Indicator(!missing) * d.Level * (1 - d.Level) / (l.scale * l.scale)
	}
	return l
}

// advance draws θ and σ with v integrated out, which is valid because v is drawn straight after them.
func (l *laplace) advance(tuning int) error {
	if err := l.drawCoefficients(tuning == 1); err != nil {
		return err
	}
	l.refresh()
	l.drawScale()
	if l.lags > 0 {
		if isPowerOfTwo(tuning) && !l.aim(l.covariance(), l.lags) && l.directions == nil {
			return ErrRankDeficient
		}
		l.moveLagged(func(residuals []float64) float64 { return -l.loss(residuals) / l.scale }, laggedSteps, tuning)
	}
	l.drawWeights()
	return nil
}

func isPowerOfTwo(n int) bool { return n > 0 && n&(n-1) == 0 }

func (l *laplace) drawCoefficients(first bool) error {
	// A pivot that is this small a share of its diagonal is rounding error.
	const leastPivot = 1e-13
	columns := len(l.X)
	l.filter(l.filtered[:columns], l.X, l.parameters)
	l.filter(l.filtered[columns:], [][]float64{l.Y}, l.parameters)
	for i, offset := range l.offsets {
		l.filtered[columns][i] -= offset
	}
	linalg.Gram(l.gram, l.filtered, l.weights)
	raw := l.gram.RawSymmetric()
	rows := slices.Collect(slices.Chunk(raw.Data, raw.Stride))
	for j := range columns {
		precision := l.precisions[l.lags+j]
		rows[j][j] += precision
		l.centre[j], l.noise[j] = rows[j][columns]+precision*l.means[l.lags+j], rows[j][j]
	}
	raw.N = columns
	if _, ok := lapack64.Potrf(raw); !ok {
		return ErrRankDeficient
	}
	for j, diagonal := range l.noise {
		if first && l.precisions[l.lags+j] == 0 && !(rows[j][j]*rows[j][j] > leastPivot*diagonal) {
			return ErrRankDeficient
		}
		l.noise[j] = l.random.NormFloat64()
	}
	linalg.SolveUpperTrans(rows, l.centre)
	linalg.SolveUpper(rows, l.centre)
	linalg.SolveUpper(rows, l.noise)
	kept, coefficients := relaxation*stats.Indicator(!first), l.parameters[l.lags:]
	for j, centre := range l.centre {
		coefficients[j] = centre + kept*(coefficients[j]-centre) + math.Sqrt(1-kept*kept)*l.noise[j]
	}
	return nil
}

func (l *laplace) drawScale() {
	// An exact fit under a flat prior would take the scale to zero, and the weights to infinity.
	const least = 1e-100
	loss := l.loss(l.residuals) + l.Prior.ScaleWeight*l.Prior.Scale
	l.scale = max(loss/distuv.Gamma{Alpha: l.count + l.Prior.ScaleWeight, Beta: 1, Src: l.random}.Rand(), least)
}

// drawWeights draws each v, whose reciprocal is inverse Gaussian, by the method of
// Michael, Schucany and Haas (1976). This form holds for a residual of zero too.
func (l *laplace) drawWeights() {
	spread := l.Level * (1 - l.Level)
	skew, unit := (1-2*l.Level)/spread, spread/(2*l.scale)
	for i, residual := range l.residuals {
		if l.missing[i] {
			continue
		}
		normal := l.random.NormFloat64()
		size, jitter := spread*math.Abs(residual), normal*normal*spread*l.scale
		larger := size + jitter + math.Sqrt(jitter*(jitter+2*size))
		// An index in place of a branch, which the processor could not predict.
		roots, pick := [2]float64{larger, size * size / larger}, 0
		if l.random.Float64()*(larger+size) > larger {
			pick = 1
		}
		l.weights[i], l.offsets[i] = unit/roots[pick], skew*roots[pick]
	}
}

// covariance approximates the posterior's from the residuals' slopes in the parameters, as Gauss–Newton does.
func (l *laplace) covariance() *mat.SymDense {
	rows, size := len(l.Y), len(l.parameters)
	lagged, slopes := newColumns(l.lags, rows), newColumns(size, rows)
	for j, lag := range []int{1, l.Season}[:l.lags] {
		copy(lagged[j][min(lag, rows):], l.residuals)
	}
	l.filter(slopes, append(lagged, l.X...), l.parameters)
	// The Laplace law's own density at zero bounds an estimate that ties would make infinite.
	density := min(l.density(l.residuals), 3*l.Level*(1-l.Level)/l.scale)
	precision, covariance := mat.NewSymDense(size, nil), mat.NewSymDense(size, nil)
	linalg.Gram(precision, slopes, slices.Repeat([]float64{density / l.scale}, rows))
	for j, prior := range l.precisions {
		precision.SetSym(j, j, precision.At(j, j)+prior)
	}
	if factor, ok := lapack64.Potrf(precision.RawSymmetric()); ok {
		inverse, _ := lapack64.Potri(factor)
		covariance.SetRawSymmetric(inverse)
	}
	return covariance
}
