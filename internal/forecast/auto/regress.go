package auto

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/quantreg"
)

// levels have regressions of their own.
var levels = [...]float64{0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99}

const (
	medianLevel = 4
	topLevel    = len(levels) - 1
)

// Ridge strengths, in about the number of rows that the centre counts for. They
// are large because the half-hours of one day tell nearly the same story.
const (
	pooledRidge    = 800
	blockRidge     = 300
	outerRidge     = 4     // Times the median's, for the other levels.
	interceptRidge = 0.005 // Times the other terms'.
)

// tolerance is the duality gap at which a regression stops. A smaller one costs time and gains no accuracy.
const tolerance = 0.02

// quantiles holds a value for each of levels.
type quantiles = [len(levels)]float64

// probits are the normal scores of levels.
var probits = func() (scores quantiles) {
	for l, level := range levels {
		scores[l] = distuv.UnitNormal.Quantile(level)
	}
	return scores
}()

// equations holds the coefficients for each of levels.
type equations = [len(levels)][]float64

// regressions is everything estimated at one cut-off, before calibration.
type regressions struct {
	scaling
	Lowest  float64             `json:"lowest"`
	Highest float64             `json:"highest"`
	Bands   [len(bands)]bandFit `json:"bands"`

	terms        []string
	observations int
	unconverged  atomic.Int64
}

type bandFit struct {
	Blocks []equations    `json:"blocks"`
	Leans  [slots]float64 `json:"leans"`
	Tail   tail           `json:"tail"`
}

// quantiles blends the two nearest times of day, so that a forecast has no seams.
func (r *regressions) quantiles(of *row) quantiles {
	first, second, share := bands[of.band].neighbours(of.hour)
	blocks := r.Bands[of.band].Blocks
	var out quantiles
	for l := range out {
		out[l] = of.base + (1-share)*floats.Dot(blocks[first][l], of.features) + share*floats.Dot(blocks[second][l], of.features)
	}
	slices.Sort(out[:])
	var lean quantiles
	for l := range lean {
		lean[l] = r.Bands[of.band].Leans[of.slot]
	}
	return shifted(out, lean)
}

// regress fits each band over all times of day, and then each of its blocks with a ridge towards that fit.
func (m *model) regress(ctx context.Context, training forecast.Training) (*regressions, error) {
	f, span, err := m.trainingFrame(training)
	if err != nil {
		return nil, err
	}
	r := &regressions{scaling: f.scaling, terms: f.terms(bands[0]), observations: f.view.Series(training.Series, training.Step, span).Present()}
	r.Lowest, r.Highest = extremes(f.prices.values)

	var (
		samples [len(bands)]*sample
		pooled  [len(bands)]equations
		blocks  [][2]int
		done    atomic.Int64
	)
	for b, band := range bands {
		r.Bands[b].Blocks = make([]equations, band.blocks)
		for k := range band.blocks {
			blocks = append(blocks, [2]int{b, k})
		}
	}
	// A pooled fit costs about as much as four blocks.
	const pooledCost = 4
	advance := func(cost int64) {
		training.Progress(float64(done.Add(cost)) / float64(len(blocks)+pooledCost*len(bands)))
	}
	err = inParallel(len(bands), func(b int) (err error) {
		defer advance(pooledCost)
		samples[b] = m.collect(f, b, span, training.Seed())
		pooled[b], err = r.solveLevels(ctx, samples[b].thinned(), prior(bands[b], f.terms(bands[b])), pooledRidge)
		return err
	})
	if err != nil {
		return nil, err
	}
	err = inParallel(len(blocks), func(i int) (err error) {
		defer advance(1)
		b, k := blocks[i][0], blocks[i][1]
		r.Bands[b].Blocks[k], err = r.solveLevels(ctx, samples[b].block(bands[b], k), pooled[b], blockRidge)
		return err
	})
	if err != nil {
		return nil, err
	}
	for b, s := range samples {
		r.Bands[b].Leans = r.leans(s)
		r.Bands[b].Tail = newTail(r.exceedances(s))
	}
	return r, nil
}

func inParallel(count int, work func(i int) error) error {
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range count {
		group.Go(func() (err error) {
			// The job's own recovery does not reach this goroutine, and one fit must not end the service.
			defer func() {
				if cause := recover(); cause != nil {
					err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
				}
			}()
			return work(i)
		})
	}
	return group.Wait()
}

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
		// Six decimals are far below the estimate's error, and halve the stored fit.
		result.Coefficients[j] = math.Round((centre[j]+change)*1e6) / 1e6
	}
	return result.Coefficients, nil
}

// exceedances returns the training rows whose outcome lies above their top quantile.
func (r *regressions) exceedances(s *sample) (found []exceedance) {
	for _, e := range s.examples {
		if q := r.quantiles(&e.row); e.outcome > q[topLevel] {
			q = r.compressAll(q)
			found = append(found, exceedance{tension: tension(q), excess: r.compressed(e.outcome) - q[topLevel]})
		}
	}
	return found
}
