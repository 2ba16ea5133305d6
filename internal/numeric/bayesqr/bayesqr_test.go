package bayesqr_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/numeric/bayesqr"
	"github.com/meritcast/meritcast/internal/numeric/quantreg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

type sampler = func(context.Context, bayesqr.Problem, bayesqr.Options) (bayesqr.Posterior, error)

var (
	samplers = map[string]sampler{"laplace": bayesqr.Laplace, "mixture": bayesqr.Mixture}

	// The planted coefficients are of an intercept, the last y, a normal input and a dummy.
	planted       = []float64{2, 0.5, -1.5, 3}
	plantedLagged = []float64{0.35, -0.25}
)

// simulate draws a series whose errors have their mode and their level's quantile at zero, as
// both samplers assume. Each side is half of a normal law, so neither sampler has the true shape.
func simulate(seed uint64, rows int, level float64, lagged []float64) bayesqr.Problem {
	const season = 7
	random := rand.New(rand.NewPCG(seed, 1))
	problem := bayesqr.Problem{X: make([][]float64, len(planted)), Level: level, Season: season}
	if lagged == nil {
		problem.Season, lagged = 0, []float64{0, 0}
	}
	residuals, y := make([]float64, season), 4.0
	for i := range rows {
		row := []float64{1, y, random.NormFloat64(), stats.Indicator(random.Float64() < 0.2)}
		residual := math.Abs(random.NormFloat64()) * (1 - level)
		if random.Float64() < level {
			residual *= -level / (1 - level)
		}
		y = floats.Dot(row, planted) + lagged[0]*residuals[i+season-1] + lagged[1]*residuals[i] + residual
		residuals, problem.Y = append(residuals, residual), append(problem.Y, y)
		for j, value := range row {
			problem.X[j] = append(problem.X[j], value)
		}
	}
	return problem
}

func run(t *testing.T, sample sampler, problem bayesqr.Problem, options bayesqr.Options) bayesqr.Posterior {
	t.Helper()
	posterior, err := sample(t.Context(), problem, options)
	if err != nil {
		t.Fatal(err)
	}
	return posterior
}

func TestSamplersRecoverPlantedCoefficients(t *testing.T) {
	for name, sample := range samplers {
		for _, level := range []float64{0.1, 0.5, 0.9} {
			problem := simulate(1, 800, level, plantedLagged)
			for _, gap := range []int{100, 101, 500} {
				problem.Y[gap], problem.X[1][gap] = math.NaN(), math.NaN()
			}
			posterior := run(t, sample, problem, bayesqr.Options{Draws: 20000, EffectiveSize: 50, Seed: 1})
			if !posterior.Converged() || posterior.Acceptance < 0.15 || posterior.Acceptance > 0.5 {
				t.Errorf("%s at %v: %+v", name, level, posterior)
			}
			for j, want := range slices.Concat(planted, plantedLagged) {
				// An interval's width is four deviations.
				got := posterior.Parameters()[j]
				if width := got.Upper - got.Lower; !scalar.EqualWithinAbs(got.Mean, want, width) || width > 0.3 {
					t.Errorf("%s at %v: parameter %d is %+v, want %v", name, level, j, got, want)
				}
			}
		}
	}
}

// The errors here are normal and grow with an input, so the slope differs by level and the Laplace law is wrong.
func TestLaplaceAgreesWithClassicalQuantileRegression(t *testing.T) {
	const rows = 1500
	random := rand.New(rand.NewPCG(2, 2))
	x, y := [][]float64{slices.Repeat([]float64{1}, rows), make([]float64, rows), make([]float64, rows)}, make([]float64, rows)
	for i := range y {
		x[1][i], x[2][i] = 2*random.Float64(), random.NormFloat64()
		y[i] = 1 + 2*x[1][i] - x[2][i] + (0.5+x[1][i])*random.NormFloat64()
	}
	for _, level := range []float64{0.1, 0.5, 0.9} {
		classical, err := quantreg.Fit(t.Context(), x, y, level, quantreg.Options{})
		if err != nil {
			t.Fatal(err)
		}
		posterior := run(t, bayesqr.Laplace, bayesqr.Problem{X: x, Y: y, Level: level}, bayesqr.Options{Draws: 600})
		for j, got := range posterior.Coefficients {
			if want := classical.Coefficients[j]; !scalar.EqualWithinAbs(got.Mean, want, 0.04) || want < got.Lower || want > got.Upper {
				t.Errorf("level %v: coefficient %d is %+v, and the classical one %v", level, j, got, want)
			}
		}
	}
}

// With σ integrated out, the posterior is the prior times the loss to the power of minus
// the number of rows. A grid over an intercept and θ integrates that with no sampling.
func TestLaplaceMatchesQuadrature(t *testing.T) {
	const level, season, rows = 0.75, 3, 30
	random := rand.New(rand.NewPCG(3, 3))
	problem := bayesqr.Problem{
		X: [][]float64{slices.Repeat([]float64{1}, rows)}, Level: level, Season: season,
		Prior: bayesqr.Prior{Means: []float64{0.5}, Deviations: []float64{0.4}, Scale: 0.5, ScaleWeight: 4},
	}
	for i := range rows {
		problem.Y = append(problem.Y, 1+math.Sin(float64(i))+random.NormFloat64()/2)
	}
	var points [4][]float64
	var weights []float64
	residuals := make([]float64, season+rows)
	for _, intercept := range floats.Span(make([]float64, 80), -0.5, 3) {
		for _, near := range floats.Span(make([]float64, 60), -1, 1) {
			for _, far := range floats.Span(make([]float64, 61), -1, 1) {
				loss := 4 * 0.5
				for i, y := range problem.Y {
					residuals[season+i] = y - intercept - near*residuals[season+i-1] - far*residuals[i]
					loss += stats.Pinball(level, residuals[season+i], 0)
				}
				prior := distuv.Normal{Mu: 0.5, Sigma: 0.4}.Prob(intercept) * math.Exp(-(near*near+far*far)/(2*0.3*0.3))
				weights = append(weights, stats.Indicator(math.Abs(near)+math.Abs(far) < 1)*prior*math.Pow(loss, -(rows+4)))
				for j, value := range []float64{intercept, near, far, loss / (rows + 4 - 1)} {
					points[j] = append(points[j], value)
				}
			}
		}
	}
	for j, got := range run(t, bayesqr.Laplace, problem, bayesqr.Options{Draws: 20000}).Parameters() {
		mean, deviation := stat.PopMeanStdDev(points[j], weights)
		// The grid holds only the mean of σ.
		if !scalar.EqualWithinAbs(got.Mean, mean, 0.01) || j < 3 && !scalar.EqualWithinRel(got.Upper-got.Lower, 3.92*deviation, 0.07) {
			t.Errorf("parameter %d is %+v, and by quadrature %v ± %v", j, got, mean, deviation)
		}
	}
}

// Errors with hard edges pin a slope down far more closely than the Laplace law allows for.
func TestMixtureLearnsTheShapeOfTheErrors(t *testing.T) {
	const rows = 600
	random := rand.New(rand.NewPCG(4, 4))
	problem := bayesqr.Problem{X: [][]float64{slices.Repeat([]float64{1}, rows), make([]float64, rows)}, Y: make([]float64, rows), Level: 0.5}
	for i := range rows {
		problem.X[1][i] = random.NormFloat64()
		problem.Y[i] = 3*problem.X[1][i] + 2*random.Float64() - 1
	}
	laplace := run(t, bayesqr.Laplace, problem, bayesqr.Options{Draws: 500}).Coefficients[1]
	mixture := run(t, bayesqr.Mixture, problem, bayesqr.Options{Draws: 500}).Coefficients[1]
	if mixture.Upper-mixture.Lower > (laplace.Upper-laplace.Lower)/3 || !scalar.EqualWithinAbs(mixture.Mean, 3, 0.015) {
		t.Errorf("the slope of 3 is %+v by the mixture and %+v by the Laplace law", mixture, laplace)
	}
}

func TestChainsRepeatStopAndOwnUp(t *testing.T) {
	problem := simulate(5, 100, 0.5, nil)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, sample := range samplers {
		short := run(t, sample, problem, bayesqr.Options{Draws: 8, Seed: 1})
		if short.Converged() || short.Draws != 8 || len(short.Lagged) != 0 {
			t.Errorf("%s with 8 draws: %+v", name, short)
		}
		if !reflect.DeepEqual(short.Coefficients, run(t, sample, problem, bayesqr.Options{Draws: 8, Seed: 1}).Coefficients) ||
			reflect.DeepEqual(short.Coefficients, run(t, sample, problem, bayesqr.Options{Draws: 8, Seed: 2}).Coefficients) {
			t.Errorf("%s: the draws do not follow from the seed", name)
		}
		if long := run(t, sample, problem, bayesqr.Options{Draws: 1e5, EffectiveSize: 30}); !long.Converged() || long.Draws > 3000 {
			t.Errorf("%s with draws to spare: %+v", name, long)
		}
		if _, err := sample(cancelled, problem, bayesqr.Options{Draws: 1e9}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: got %v", name, err)
		}
	}
}

func TestMalformedProblemsAreRefused(t *testing.T) {
	for fault, spoil := range map[string]func(*bayesqr.Problem){
		"a level of 1":      func(p *bayesqr.Problem) { p.Level = 1 },
		"a season of 1":     func(p *bayesqr.Problem) { p.Season = 1 },
		"no column":         func(p *bayesqr.Problem) { p.X = nil },
		"no row":            func(p *bayesqr.Problem) { floats.Scale(math.NaN(), p.Y) },
		"a short column":    func(p *bayesqr.Problem) { p.X[1] = p.X[1][1:] },
		"a missing input":   func(p *bayesqr.Problem) { p.X[2][3] = math.NaN() },
		"an infinite y":     func(p *bayesqr.Problem) { p.Y[3] = math.Inf(1) },
		"a repeated column": func(p *bayesqr.Problem) { p.X[3] = p.X[2] },
		"a short prior":     func(p *bayesqr.Problem) { p.Prior.Means, p.Prior.Deviations = []float64{0}, []float64{1} },
		"a certain prior":   func(p *bayesqr.Problem) { p.Prior.Means, p.Prior.Deviations = planted, make([]float64, 4) },
		"a negative scale":  func(p *bayesqr.Problem) { p.Prior.Scale = -1 },
	} {
		for name, sample := range samplers {
			problem := simulate(6, 50, 0.5, plantedLagged)
			spoil(&problem)
			if _, err := sample(t.Context(), problem, bayesqr.Options{Draws: 10}); err == nil {
				t.Errorf("%s takes %s", name, fault)
			}
		}
	}
}
