package bidding

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/bayesqr"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// The sampler's defaults and limits.
const (
	DefaultDraws = 1000
	minDraws     = 100
	maxDraws     = 10_000
	maxLevels    = 50
	// maxWork bounds intervals × regressions × levels × draws. It allows a year at the defaults several times over.
	maxWork = 2e10
	// enoughDraws is the effective size at which the chains stop early.
	enoughDraws = 200
	// priorDeviation is far above any span of prices or change in MW.
	priorDeviation = 1e6
)

// DefaultLevels returns those of Table 6.4.
func DefaultLevels() []float64 { return []float64{0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95} }

// Sampler says how equation 6.1 is estimated.
type Sampler struct {
	Levels []float64
	Draws  int // The most that each chain keeps.
}

// Check refuses settings that are out of range for so many regressions over span.
func (s Sampler) Check(span market.Span, regressions int) error {
	work := float64(span.To.Sub(span.From)/market.DispatchStep) * float64(regressions*len(s.Levels)) * float64(s.Draws)
	switch {
	case s.Draws < minDraws || s.Draws > maxDraws:
		return market.Errorf(market.Invalid, "draws must lie between %d and %d", minDraws, maxDraws)
	case len(s.Levels) > maxLevels || slices.ContainsFunc(s.Levels, func(level float64) bool { return !(level >= 0.01 && level <= 0.99) }):
		return market.Errorf(market.Invalid, "quantiles takes up to %d levels from 0.01 to 0.99", maxLevels)
	case work > maxWork:
		return market.Errorf(market.Invalid, "intervals × regressions × quantiles × draws is %.3g and the limit is %.3g; ask for fewer of one", work, maxWork)
	}
	return nil
}

// Coefficient is one term of equation 6.1 at one level. That of the ordinary phase is the intercept, and the others add to it.
type Coefficient struct {
	Phase     string  `json:"phase"`
	Level     float64 `json:"level"`
	Intervals int     `json:"intervals"`
	Mean      float64 `json:"mean"`
	Lower     float64 `json:"lower"`
	Upper     float64 `json:"upper"`
	Converged bool    `json:"converged"`
}

// design is equation 6.1 for one outcome, without the phases that never occur.
type design struct {
	columns [][]float64
	outcome []float64
	phases  []phase
	counts  [unknown]int
}

// newDesign has no columns unless there are both ordinary intervals and spikes.
func newDesign(outcome []float64, phases []phase) (d design) {
	var rows []phase
	for i, value := range outcome {
		if phases[i] != unknown && !math.IsNaN(value) {
			d.outcome, rows = append(d.outcome, value), append(rows, phases[i])
			d.counts[phases[i]]++
		}
	}
	if d.counts[ordinary] == 0 || d.counts[spike] == 0 {
		return d
	}
	for p := range unknown {
		if d.counts[p] == 0 {
			continue
		}
		column := make([]float64, len(rows))
		for i, row := range rows {
			column[i] = stats.Indicator(p == ordinary || p == row)
		}
		d.columns, d.phases = append(d.columns, column), append(d.phases, p)
	}
	return d
}

func (d design) estimate(ctx context.Context, level float64, draws int) ([]Coefficient, error) {
	if d.columns == nil {
		return nil, nil
	}
	// The scale's prior keeps it off zero where a bid never changes.
	prior := bayesqr.Prior{Means: make([]float64, len(d.columns)), Deviations: slices.Repeat([]float64{priorDeviation}, len(d.columns)), Scale: 1, ScaleWeight: 1}
	posterior, err := bayesqr.Laplace(ctx, bayesqr.Problem{X: d.columns, Y: d.outcome, Level: level, Prior: prior}, bayesqr.Options{Draws: draws, EffectiveSize: enoughDraws, Seed: 1})
	coefficients := make([]Coefficient, len(posterior.Coefficients))
	for j, c := range posterior.Coefficients {
		coefficients[j] = Coefficient{
			Phase: Phases()[d.phases[j]], Level: level, Intervals: d.counts[d.phases[j]],
			Mean: hundredths(c.Mean), Lower: hundredths(c.Lower), Upper: hundredths(c.Upper), Converged: c.Converged(),
		}
	}
	return coefficients, err
}

// regress estimates equation 6.1 for each named outcome, and adds its caveats to the heading.
func (s Study) regress(ctx context.Context, h *Heading, names []string, outcomes [][]float64) ([][]Coefficient, error) {
	phases, levels := s.phases(), s.Sampler.Levels
	designs := make([]design, len(outcomes))
	for i, outcome := range outcomes {
		if designs[i] = newDesign(outcome, phases); designs[i].columns == nil && h.Spikes > 0 {
			h.warn("no_regression", "%s has no regression, which needs offers both in a spike and in ordinary intervals; change the range or the threshold", names[i])
		}
	}
	var (
		fits     = make([][]Coefficient, len(outcomes)*len(levels))
		counting sync.Mutex
		done     float64
	)
	err := parallel.For(len(fits), func(n int) (err error) {
		fits[n], err = designs[n/len(levels)].estimate(ctx, levels[n%len(levels)], s.Sampler.Draws)
		counting.Lock()
		defer counting.Unlock()
		done++
		s.Progress(readingShare + (1-readingShare)*done/float64(len(fits)))
		return err
	})
	tables, unsettled := make([][]Coefficient, len(outcomes)), 0
	for i := range tables {
		tables[i] = append([]Coefficient{}, slices.Concat(fits[i*len(levels):(i+1)*len(levels)]...)...)
		for _, c := range tables[i] {
			if !c.Converged {
				unsettled++
			}
		}
	}
	if unsettled > 0 {
		h.warn("unconverged", "the chains of %d coefficients did not converge, and those are marked; raise draws", unsettled)
	}
	return tables, err
}

func hundredths(value float64) float64 { return stats.Round(value, 2) }
