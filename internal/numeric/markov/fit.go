package markov

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/numeric/bfgs"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// flat is the gradient at which a search ends.
const flat = 1e-4

// negligible is a gain in log-likelihood that is not worth another step.
const negligible = 1e-4

// splits are the quantiles above which the values of each start are taken to be high.
var splits = []float64{0.95, 0.85, 0.7, 0.4}

// Result is an estimate.
type Result struct {
	Chain Chain
	// Errors has the standard error of each parameter in that parameter's place,
	// from the curvature at the estimate. All are NaN if that is no strict maximum.
	Errors        Chain
	LogLikelihood float64 // Without the penalty.
	Iterations    int     // Of the start that won.
	Converged     bool
}

// Fit maximises the likelihood less a penalty, by BFGS from several starts.
//
// A shrinkage of 0 is plain maximum likelihood, which short samples may not have. At 1, each
// slope has a standard normal prior, so drivers should be standardised. Fit returns an
// error if the periods are malformed or ctx ends. A search that stops early is no error.
func Fit(ctx context.Context, periods []Period, shrinkage float64) (Result, error) {
	if err := check(periods, shrinkage); err != nil {
		return Result{}, err
	}
	l := newLikelihood(periods)
	var best candidate
	for i, split := range splits {
		found := l.search(ctx, l.start(split).vector(), shrinkage)
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		if i == 0 || found.beats(best) {
			best = found
		}
	}
	result := Result{Chain: l.chain(best.x), Iterations: best.iterations}
	result.LogLikelihood = l.forward(result.Chain)
	result.Errors, result.Converged = l.examine(best.x, shrinkage)
	return result, nil
}

func check(periods []Period, shrinkage float64) error {
	if !(shrinkage >= 0 && shrinkage <= math.MaxFloat64) {
		return errors.New("markov: the shrinkage must be finite and not negative")
	}
	observed := false
	for _, period := range periods {
		switch drivers := period.Drivers; {
		case period.Value <= 0 || period.Value >= 1:
			return errors.New("markov: a value is not between 0 and 1")
		case period.Era < 0 || period.Era >= len(periods):
			return errors.New("markov: an era is out of range")
		case len(drivers) == 0 || len(drivers) != len(periods[0].Drivers) || drivers[0] != 1 || !(floats.Norm(drivers, 1) <= math.MaxFloat64):
			return errors.New("markov: drivers must be finite, equal in number, and start with 1")
		}
		observed = observed || !math.IsNaN(period.Value)
	}
	if !observed {
		return errors.New("markov: no period has a value")
	}
	return nil
}

// start matches the densities to the values on each side of a quantile, with regimes that tend to last.
func (l *likelihood) start(split float64) Chain {
	var values []float64
	for _, period := range l.periods {
		values = append(values, period.Value)
	}
	values = stats.Sorted(values)
	cut := int(split * float64(len(values)))
	c := Chain{Densities: []Beta{matchMoments(values[max(cut-1, 0):])}}
	for len(c.Densities) < l.densities {
		c.Densities = append(c.Densities, matchMoments(values[:cut+1]))
	}
	for regime, logit := range [2]float64{High: 1, Low: 2} {
		c.Stay[regime] = make([]float64, len(l.mean))
		c.Stay[regime][0] = logit
	}
	return c
}

func matchMoments(values []float64) Beta {
	const loosest, tightest, edge = 1, 1e4, 1e-6
	mean, variance := stat.PopMeanVariance(values, nil)
	mean = min(max(mean, edge), 1-edge)
	size := min(max(mean*(1-mean)/math.Abs(variance)-1, loosest), tightest)
	return Beta{mean * size, (1 - mean) * size}
}

// candidate is where one search ended.
type candidate struct {
	x          []float64
	loss       float64
	iterations int
	ordered    bool // Whether the regimes deserve their names.
}

func (c candidate) beats(other candidate) bool {
	if c.ordered != other.ordered {
		return c.ordered
	}
	return c.loss < other.loss-negligible
}

func (l *likelihood) search(ctx context.Context, start []float64, shrinkage float64) candidate {
	found := candidate{x: start}
	found.loss, found.iterations = bfgs.Descend(ctx, found.x, flat, func(gradient, x []float64) float64 { return l.loss(gradient, x, shrinkage) })
	c := l.chain(found.x)
	found.ordered = !slices.ContainsFunc(c.Densities[Low:], func(low Beta) bool { return low.reach() > c.Densities[High].reach() })
	// With one era the likelihood is the same whichever regime has which name.
	if !found.ordered && l.densities == 2 {
		slices.Reverse(c.Densities)
		slices.Reverse(c.Stay[:])
		found.x, found.ordered = c.vector(), true
	}
	return found
}

// examine returns the standard errors at x, and whether no step from there gains anything.
func (l *likelihood) examine(x []float64, shrinkage float64) (standardErrors Chain, converged bool) {
	gradient, deviations := make([]float64, len(x)), slices.Repeat([]float64{math.NaN()}, len(x))
	l.loss(gradient, x, shrinkage)
	converged = floats.Norm(gradient, math.Inf(1)) <= 10*flat
	var factor mat.Cholesky
	var covariance mat.SymDense
	if factor.Factorize(l.curvature(x, shrinkage)) && factor.InverseTo(&covariance) == nil {
		slope := mat.NewVecDense(len(x), gradient)
		converged = mat.Inner(slope, &covariance, slope)/2 <= negligible
		for i := range deviations {
			deviations[i] = math.Sqrt(covariance.At(i, i))
		}
	}
	standardErrors.Stay = l.coefficients(deviations)
	for k, d := range l.chain(x).Densities {
		standardErrors.Densities = append(standardErrors.Densities, Beta{d.Alpha * deviations[2*k], d.Beta * deviations[2*k+1]})
	}
	return standardErrors, converged
}

// curvature is the loss's Hessian, by central differences of its gradient.
func (l *likelihood) curvature(x []float64, shrinkage float64) *mat.SymDense {
	const step = 1e-5
	hessian, moved := mat.NewSymDense(len(x), nil), slices.Clone(x)
	above, below := make([]float64, len(x)), make([]float64, len(x))
	for i := range x {
		moved[i] = x[i] + step
		l.loss(above, moved, shrinkage)
		moved[i] = x[i] - step
		l.loss(below, moved, shrinkage)
		moved[i] = x[i]
		for j := i; j < len(x); j++ {
			hessian.SetSym(i, j, (above[j]-below[j])/(2*step))
		}
	}
	return hessian
}
