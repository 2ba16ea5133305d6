package auto

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/quantreg"
)

// Ridge strengths, of the order of the rows that the centre counts for. They
// are large because the half-hours of one day tell nearly the same story.
const (
	pooledRidge    = 800
	blockRidge     = 300
	outerRidge     = 4     // Times the median's, for the other levels.
	interceptRidge = 0.005 // Times the other terms'.
)

// tolerance is the duality gap at which a regression stops. A smaller one costs time and gains no accuracy.
const tolerance = 0.02

// prior is a rule of thumb for the pooled fit to shrink towards. It matters only when history is short.
func prior(b band, terms []string) (rule equations) {
	for l := range rule {
		rule[l] = make([]float64, len(terms))
		set := func(term string, value float64) { rule[l][slices.Index(terms, term)] = value }
		if b.from < time.Hour {
			set("last", b.persistence)
		} else {
			set("last_anomaly_squashed", b.persistence)
			set("day_1_squashed", 0.2)
			set("month_q50", 0.3)
		}
		spread := b.width * probits[l]
		set("intercept", 0.7*spread)
		set("month_q75", 0.3*spread)
		set("month_q25", -0.3*spread)
	}
	return rule
}

// solveLevels works outwards from the median. Each level is shrunk towards its
// prior moved as its inner neighbour's was, so that rare levels borrow from common ones.
func (r *regressions) solveLevels(ctx context.Context, d design, prior equations, strength float64) (solved equations, err error) {
	solved[medianLevel], err = r.solve(ctx, d, levels[medianLevel], prior[medianLevel], strength)
	for _, outwards := range []int{-1, 1} {
		for l := medianLevel + outwards; l >= 0 && l <= topLevel && err == nil; l += outwards {
			centre := slices.Clone(prior[l])
			floats.Add(centre, solved[l-outwards])
			floats.Sub(centre, prior[l-outwards])
			solved[l], err = r.solve(ctx, d, levels[l], centre, strength*outerRidge)
		}
	}
	return solved, err
}

// solve returns the coefficients of one level, shrunk towards centre with the force of about strength rows.
func (r *regressions) solve(ctx context.Context, d design, level float64, centre []float64, strength float64) ([]float64, error) {
	if len(d.y) == 0 {
		return centre, ctx.Err()
	}
	y := make([]float64, len(d.y))
	linalg.MulVec(y, d.x, centre)
	floats.SubTo(y, d.y, y)
	ridge := slices.Repeat([]float64{strength * r.Unit * math.Sqrt(4*level*(1-level))}, len(d.x))
	ridge[0] *= interceptRidge
	result, err := quantreg.Fit(ctx, d.x, y, level, quantreg.Options{Ridge: ridge, Tolerance: tolerance})
	if err != nil {
		return nil, err
	}
	if result.Status != quantreg.Converged {
		r.unconverged.Add(1)
	}
	for j, change := range result.Coefficients {
		// Six decimals are far below the estimate's error, and shorten the stored fit.
		result.Coefficients[j] = math.Round((centre[j]+change)*1e6) / 1e6
	}
	return result.Coefficients, nil
}
