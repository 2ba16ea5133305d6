package auto

import (
	"context"
	"sync/atomic"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

// estimate fits every member.
func (m *model) estimate(ctx context.Context, training forecast.Training) (*regressions, error) {
	f, r, span, err := m.prepare(ctx, training)
	if err != nil {
		return nil, err
	}
	part := func(from, to float64) func(float64) {
		return func(done float64) { training.Progress(from + done*(to-from)) }
	}
	if err := m.regress(ctx, f, span, training.Seed(), r, part(0, 0.4)); err != nil {
		return nil, err
	}
	if r.Learners, err = m.learn(ctx, f, span, training.Seed(), plan{networks: true, levels: []float64{0.5}, trees: medianTrees}, part(0.4, 0.9)); err != nil {
		return nil, err
	}
	defer training.Progress(1)
	return r, m.fitDays(ctx, training, f, span, r)
}

// regress fits each band over all times of day, and then each of its blocks with a ridge towards that fit.
func (m *model) regress(ctx context.Context, f *frame, span market.Span, seed uint64, r *regressions, progress func(float64)) error {
	r.terms = f.terms(bands[0])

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
	// A pooled fit has the rows of several blocks, so it counts for more progress.
	const pooledCost = 4
	advance := func(cost int64) {
		progress(float64(done.Add(cost)) / float64(len(blocks)+pooledCost*len(bands)))
	}
	err := parallel.For(len(bands), func(b int) (err error) {
		defer advance(pooledCost)
		samples[b] = m.collect(f, b, span, seed)
		pooled[b], err = r.solveLevels(ctx, samples[b].thinned(), prior(bands[b], f.terms(bands[b])), pooledRidge)
		return err
	})
	if err != nil {
		return err
	}
	err = parallel.For(len(blocks), func(i int) (err error) {
		defer advance(1)
		b, k := blocks[i][0], blocks[i][1]
		r.Bands[b].Blocks[k], err = r.solveLevels(ctx, samples[b].block(bands[b], k), pooled[b], blockRidge)
		return err
	})
	if err != nil {
		return err
	}
	for b, s := range samples {
		r.Bands[b].Leans = r.leans(s)
		r.Bands[b].Tail = newTail(r.exceedances(s))
	}
	return nil
}
