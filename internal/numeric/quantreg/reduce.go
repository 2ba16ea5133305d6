package quantreg

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Which side of the fitted plane a row is taken to lie on.
const (
	below  = -1
	unsure = 0
	above  = 1
)

const (
	// Reducing pays only where the sample is a small part of the rows.
	largestSampleShare = 0.2
	// A guess spares the sample's own fit.
	largestGuidedShare = 0.4
	maxRepairs         = 6
	// The first fit only has to place the band.
	sampleTolerance = 1e-4
)

// solveReduced fits a sample, merges the rows that lie far from that fit into
// one row on each side, and solves what is left. The result is the exact
// optimum once every merged row proves to lie on its side.
func (p problem) solveReduced(ctx context.Context) (Result, error) {
	rows := float64(len(p.y))
	// The seed affects the time taken, not the optimum.
	random := rand.New(rand.NewPCG(1, 1))
	largest := largestSampleShare * rows
	if p.guess != nil {
		largest = largestGuidedShare * rows
	}
	for size := math.Pow(rows*float64(len(p.x)+1), 2.0/3); size < largest; size *= 2 {
		sides, err := p.guessSides(ctx, int(size), random)
		if errors.Is(err, ErrRankDeficient) {
			break
		}
		if err != nil {
			return Result{}, err
		}
		for range maxRepairs {
			result, err := p.merge(sides).solve(ctx)
			if ctx.Err() != nil {
				return Result{}, ctx.Err()
			}
			if err != nil || result.Status != Converged {
				break
			}
			wrong := p.release(sides, result.Coefficients)
			if wrong == 0 {
				return result, nil
			}
			if wrong > int(size) {
				break
			}
		}
	}
	return p.solve(ctx)
}

// guessSides fits a sample of size rows unless there is a guess, and leaves about as
// many rows unsure: those nearest to the fit, measured in its standard errors.
func (p problem) guessSides(ctx context.Context, size int, random *rand.Rand) ([]int8, error) {
	picked := make([]int, size)
	for k := range picked {
		picked[k] = random.IntN(len(p.y))
	}
	sample := p.subset(picked)
	sample.tolerance = sampleTolerance
	share := float64(size) / float64(len(p.y))
	sample.ridge = slices.Clone(p.ridge)
	for j := range sample.ridge {
		sample.ridge[j] *= share
	}
	guess := p.guess
	if guess == nil {
		first, err := sample.solve(ctx)
		if err != nil {
			return nil, err
		}
		guess = first.Coefficients
	}
	distances, err := p.distances(sample, guess)
	if err != nil {
		return nil, err
	}
	sampled := gather(distances, picked, 0)
	slices.Sort(sampled)
	// Near either end the band keeps its size by reaching further inwards.
	from := min(max(p.level-share/2, 0), 1-share)
	low, high := stats.Quantile(sampled, from), stats.Quantile(sampled, from+share)
	sides := make([]int8, len(p.y))
	for i, distance := range distances {
		if distance < low {
			sides[i] = below
		} else if distance > high {
			sides[i] = above
		}
	}
	return sides, nil
}

// distances returns each row's residual over √(xᵀ(XᵀX)⁻¹x), where X is the sample.
func (p problem) distances(sample problem, beta []float64) ([]float64, error) {
	gram := mat.NewSymDense(len(p.x), nil)
	linalg.Gram(gram, sample.x, slices.Repeat([]float64{1}, len(sample.y)))
	for j, ridge := range sample.ridge {
		gram.SetSym(j, j, gram.At(j, j)+ridge)
	}
	var factor mat.Cholesky
	var inverse mat.TriDense
	if !factor.Factorize(gram) || inverse.InverseTri(factor.RawU()) != nil {
		return nil, ErrRankDeficient
	}
	distances, product := make([]float64, len(p.y)), make([]float64, len(p.y))
	for j := range p.x {
		linalg.MulVec(product, p.x[:j+1], mat.Col(nil, j, &inverse))
		for i, value := range product {
			distances[i] += value * value
		}
	}
	linalg.MulVec(product, p.x, beta)
	for i, fitted := range product {
		distances[i] = (p.y[i] - fitted) / math.Sqrt(distances[i]+math.SmallestNonzeroFloat64)
	}
	return distances, nil
}

// merge returns the problem of the unsure rows and the sum of the rows on each side.
func (p problem) merge(sides []int8) problem {
	var kept []int
	for i, side := range sides {
		if side == unsure {
			kept = append(kept, i)
		}
	}
	merged := p.subset(kept)
	withSums := func(dst, column []float64) []float64 {
		var sums [3]float64
		for i, side := range sides {
			sums[side+1] += column[i]
		}
		return append(dst, sums[below+1], sums[above+1])
	}
	for j, column := range p.x {
		merged.x[j] = withSums(merged.x[j], column)
	}
	merged.y = withSums(merged.y, p.y)
	return merged
}

// release marks as unsure the rows that lie on the wrong side, and counts them.
func (p problem) release(sides []int8, beta []float64) (wrong int) {
	fitted := make([]float64, len(p.y))
	linalg.MulVec(fitted, p.x, beta)
	for i, side := range sides {
		if float64(side)*(p.y[i]-fitted[i]) < 0 {
			sides[i] = unsure
			wrong++
		}
	}
	return wrong
}

func (p problem) subset(rows []int) problem {
	const mergedRows = 2
	subset := p
	subset.x = make([][]float64, len(p.x))
	for j, column := range p.x {
		subset.x[j] = gather(column, rows, mergedRows)
	}
	subset.y = gather(p.y, rows, mergedRows)
	return subset
}

func gather(column []float64, rows []int, spare int) []float64 {
	values := make([]float64, len(rows), len(rows)+spare)
	for k, i := range rows {
		values[k] = column[i]
	}
	return values
}
