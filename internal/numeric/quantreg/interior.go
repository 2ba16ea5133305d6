package quantreg

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	maxIterations = 200
	// stepShare keeps an iterate strictly inside its bounds.
	stepShare = 0.99
	// A pivot this small beside its column's norm means that the column repeats others.
	pivotTolerance = 1e-12
	// A loss this small beside the size of y is an exact fit.
	exactFit = 1e-13
)

// iterate is a point on the way to the optimum, where
//
//	y − x·β = over − under,   xᵀ(score − (1−τ)) = ridge∘β,
//	score∘under = 0,          slack∘over = 0,   slack = 1 − score.
//
// The scores are the dual variables: the regression rank scores, in (0, 1).
type iterate struct {
	problem
	beta                      []float64
	score, slack, over, under []float64

	weight                []float64 // Of each row in the Newton system.
	invScore, invSlack    []float64
	imbalance             []float64 // How far the second equation is from holding.
	dBeta                 []float64
	dScore, dOver, dUnder []float64
	target, scratch       []float64
	normal                *mat.SymDense // Overwritten by its factor.
	diagonal              []float64     // Of normal, before that.
	factor                linalg.Cholesky
}

const rowVectors = 12

// A model runs hundreds of regressions, which can share their memory.
var workspaces = sync.Pool{New: func() any { return new([]float64) }}

func newIterate(p problem, workspace *[]float64) *iterate {
	rows, columns := len(p.y), len(p.x)
	if cap(*workspace) < rowVectors*rows {
		*workspace = make([]float64, rowVectors*rows)
	}
	it := &iterate{
		problem: p, beta: make([]float64, columns), dBeta: make([]float64, columns),
		imbalance: make([]float64, columns), normal: mat.NewSymDense(columns, nil), diagonal: make([]float64, columns),
	}
	for k, vector := range [rowVectors]*[]float64{
		&it.score, &it.slack, &it.over, &it.under, &it.weight, &it.invScore,
		&it.invSlack, &it.dScore, &it.dOver, &it.dUnder, &it.target, &it.scratch,
	} {
		*vector = (*workspace)[k*rows : (k+1)*rows]
	}
	return it
}

// solve runs Mehrotra's predictor-corrector method on all rows.
func (p problem) solve(ctx context.Context) (Result, error) {
	workspace := workspaces.Get().(*[]float64)
	defer workspaces.Put(workspace)
	it := newIterate(p, workspace)
	if !it.start() {
		return Result{}, ErrRankDeficient
	}
	negligible := exactFit * floats.Norm(p.y, 1)
	result := Result{Coefficients: it.beta}
	for {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		loss, complementarity, gap := it.measure()
		result.DualityGap = gap
		switch {
		case gap <= p.tolerance*loss+negligible:
			result.Status = Converged
			return result, nil
		case result.Iterations == maxIterations:
			return result, nil
		case !it.factorise() || !it.advance(complementarity):
			result.Status = Stalled
			return result, nil
		}
		result.Iterations++
	}
}

// start begins at the least-squares fit. It reports whether x has full rank.
func (it *iterate) start() bool {
	for i := range it.weight {
		it.weight[i] = 1
	}
	if !it.factorise() {
		return false
	}
	for j := range it.x {
		if pivot := it.factor.Pivot(j); it.ridge[j] == 0 && pivot*pivot <= pivotTolerance*it.diagonal[j] {
			return false
		}
	}
	linalg.MulTransVec(it.beta, it.x, it.y)
	it.factor.Solve(it.beta)
	linalg.MulVec(it.scratch, it.x, it.beta)
	margin := 0.0
	for i, fitted := range it.scratch {
		margin += stats.Pinball(it.level, it.y[i], fitted)
	}
	margin /= float64(len(it.y))
	for i, fitted := range it.scratch {
		residual := it.y[i] - fitted
		it.score[i], it.slack[i] = 1-it.level, it.level
		it.over[i], it.under[i] = max(residual, 0)+margin, max(-residual, 0)+margin
	}
	return true
}

// measure prepares the Newton system and returns the loss and the duality gap.
func (it *iterate) measure() (loss, complementarity, gap float64) {
	for i, score := range it.score {
		slack, over, under := it.slack[i], it.over[i], it.under[i]
		loss += it.level*over + (1-it.level)*under
		complementarity += score*under + slack*over
		both := 1 / (score * slack)
		it.invScore[i], it.invSlack[i] = both*slack, both*score
		it.weight[i] = score * slack / (over*score + under*slack)
		it.scratch[i] = score - (1 - it.level)
	}
	linalg.MulTransVec(it.imbalance, it.x, it.scratch)
	gap = complementarity
	for j, ridge := range it.ridge {
		if ridge > 0 {
			it.imbalance[j] -= ridge * it.beta[j]
			loss += ridge * it.beta[j] * it.beta[j] / 2
			gap += it.imbalance[j] * it.imbalance[j] / (2 * ridge)
		}
	}
	return loss, complementarity, gap
}

func (it *iterate) factorise() (ok bool) {
	linalg.Gram(it.normal, it.x, it.weight)
	for j, ridge := range it.ridge {
		it.diagonal[j] = it.normal.At(j, j) + ridge
		it.normal.SetSym(j, j, it.diagonal[j])
	}
	it.factor, ok = linalg.Factorise(it.normal)
	return ok
}

// advance takes one step. It reports false if the direction is not finite.
func (it *iterate) advance(complementarity float64) bool {
	clear(it.dOver)
	clear(it.dUnder)
	step := it.direction()

	reached := 0.0
	for i, dScore := range it.dScore {
		reached += (it.score[i]+step*dScore)*(it.under[i]+step*it.dUnder[i]) +
			(it.slack[i]-step*dScore)*(it.over[i]+step*it.dOver[i])
	}
	ratio := reached / complementarity
	barrier := ratio * ratio * ratio * complementarity / float64(2*len(it.y))
	for i, dScore := range it.dScore {
		it.dOver[i] = (barrier + dScore*it.dOver[i]) * it.invSlack[i]
		it.dUnder[i] = (barrier - dScore*it.dUnder[i]) * it.invScore[i]
	}
	step = it.direction()
	if !finite(it.dBeta) || math.IsNaN(step) {
		return false
	}
	floats.AddScaled(it.score, step, it.dScore)
	floats.AddScaled(it.slack, -step, it.dScore)
	floats.AddScaled(it.over, step, it.dOver)
	floats.AddScaled(it.under, step, it.dUnder)
	floats.AddScaled(it.beta, step, it.dBeta)
	return true
}

// direction solves the Newton system and returns the longest step that stays
// inside the bounds. One step for all variables takes half as many iterations at
// extreme levels as one for each side. On entry dOver and dUnder hold the centring terms.
func (it *iterate) direction() float64 {
	rows := len(it.y)
	over, under, dOver, dUnder := it.over[:rows], it.under[:rows], it.dOver[:rows], it.dUnder[:rows]
	weight, target, fitted := it.weight[:rows], it.target[:rows], it.scratch[:rows]
	invScore, invSlack, dScore := it.invScore[:rows], it.invSlack[:rows], it.dScore[:rows]
	for i := range rows {
		target[i] = weight[i] * (over[i] - under[i] + dUnder[i] - dOver[i])
	}
	linalg.MulTransVec(it.dBeta, it.x, target)
	floats.Add(it.dBeta, it.imbalance)
	it.factor.Solve(it.dBeta)
	linalg.MulVec(fitted, it.x, it.dBeta)

	// The fastest approach to a bound, as a share of the distance to it.
	rate := stepShare
	for i := range rows {
		change := target[i] - weight[i]*fitted[i]
		dScore[i] = change
		falling, rising := -change*invScore[i], change*invSlack[i]
		dOver[i] += over[i] * (rising - 1)
		dUnder[i] += under[i] * (falling - 1)
		if falling > rate {
			rate = falling
		}
		if rising > rate {
			rate = rising
		}
		if -dOver[i] > rate*over[i] {
			rate = -dOver[i] / over[i]
		}
		if -dUnder[i] > rate*under[i] {
			rate = -dUnder[i] / under[i]
		}
	}
	return stepShare / rate
}
