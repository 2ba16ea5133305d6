package constraints

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/quantreg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// significance is the size of each test, and what each band leaves out.
	significance = 0.05
	// A state on fewer than fewestDays has no bootstrap, and on fewer than enoughDays a rough one.
	fewestDays = 5
	enoughDays = 30
)

// surface holds the coefficients of equation 5.1, by level and then by term.
type surface [][]float64

func surfaceOf(fits []quantileFit) (s surface) {
	for _, fit := range fits {
		s = append(s, fit.coefficients())
	}
	return s
}

// across returns one coefficient of every draw.
func across(draws []surface, level, term int) []float64 {
	values := make([]float64, len(draws))
	for b, draw := range draws {
		values[b] = draw[level][term]
	}
	return values
}

// band returns the percentile interval of draws, which is nil if there are none.
func band(draws []float64) (lower, upper *float64) {
	return forecast.Defined(drawQuantile(draws, significance/2)), forecast.Defined(drawQuantile(draws, 1-significance/2))
}

// drawQuantile takes the rank level × (draws + 1), which one more draw stays below with that chance.
// The usual sample quantile lies further in, and would make a test of 50 draws reject 7% of the time.
func drawQuantile(draws []float64, level float64) float64 {
	count := float64(len(draws))
	return stats.Quantile(stats.Sorted(draws), (level*(count+1)-1)/max(count-1, 1))
}

// pickDays draws as many of days as there are, with replacement, and returns how often each came, by its number.
func pickDays(days []int, seed int64, draw int) []int {
	counts, stream := make([]int, days[len(days)-1]+1), stats.Hash(uint64(seed), uint64(draw))
	for k := range days {
		counts[days[stats.Hash(stream, uint64(k))%uint64(len(days))]]++
	}
	return counts
}

// resample returns the design of the days picked, in the memory of dst. A day that came
// several times is scaled instead of repeated, which gives the same loss from a third fewer rows.
func (s state) resample(dst state, counts []int) state {
	scale := func(into, column []float64) []float64 {
		into = slices.Grow(into[:0], len(column))
		for row, value := range column {
			if count := counts[s.day[row]]; count > 0 {
				into = append(into, float64(count)*value)
			}
		}
		return into
	}
	if dst.x == nil {
		dst.x = make([][]float64, len(s.x))
	}
	for j, column := range s.x {
		dst.x[j] = scale(dst.x[j], column)
	}
	dst.y = scale(dst.y, s.y)
	return dst
}

// bootstrap refits every level to resampled days. It leaves out a draw whose days do not fix every coefficient.
func (s *study) bootstrap(ctx context.Context, equation sample, levels []float64, fits []quantileFit) ([]surface, error) {
	days := equation.days()
	rarest := len(days)
	for _, part := range equation.states {
		rarest = min(rarest, len(part.days()))
	}
	switch {
	case s.Draws == 0:
		return nil, nil
	case rarest < fewestDays:
		s.warn("few_days", "a state occurs on only %d days and the bootstrap needs %d, so the regressions have no bands or tests; widen the range", rarest, fewestDays)
		return nil, nil
	case rarest < enoughDays:
		s.warn("few_days", "a state occurs on only %d days; below %d, take the bands and tests as rough", rarest, enoughDays)
	}
	const batch = 10 // Draws that share their memory.
	var done atomic.Int64
	draws := make([]surface, s.Draws)
	err := parallel.For((s.Draws+batch-1)/batch, func(b int) error {
		states := make([]state, len(equation.states))
		for draw := b * batch; draw < min((b+1)*batch, s.Draws) && ctx.Err() == nil; draw++ {
			counts := pickDays(days, s.Seed, draw)
			for i, part := range equation.states {
				states[i] = part.resample(states[i], counts)
			}
			s.progress(float64(done.Add(1)) / float64(s.Draws+1))
			if slices.ContainsFunc(states, func(part state) bool { return len(part.y) < len(part.x) }) {
				continue
			}
			refits, err := fitQuantiles(ctx, states, levels, fits)
			if err != nil && !errors.Is(err, quantreg.ErrRankDeficient) {
				return err
			}
			draws[draw] = surfaceOf(refits)
		}
		return ctx.Err()
	})
	if draws = slices.DeleteFunc(draws, func(draw surface) bool { return draw == nil }); len(draws) < s.Draws {
		s.warn("lost_draws", "%d of %d draws are left out, as their days do not fix every coefficient", s.Draws-len(draws), s.Draws)
	}
	return draws, err
}
