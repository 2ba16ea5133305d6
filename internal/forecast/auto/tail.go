package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// tailShares are the quantiles kept of the excess over the top regression quantile.
var tailShares = [...]float64{0.3, 0.5, 0.7, 0.85, 0.95}

const (
	tailGroups    = 3
	tailGroupSize = 50 // A further group starts after this many exceedances.
	// tailPrior is how many exceedances the exponential extrapolation counts for.
	tailPrior = 10
)

// tail describes outcomes above the top regression quantile. A spike out of a
// calm forecast differs from one out of a tense forecast, so they are grouped.
type tail struct {
	Count    int                        `json:"count"`
	Tensions []float64                  `json:"tensions"` // The median of each group, rising.
	Excesses [len(tailShares)][]float64 `json:"excesses"` // For each share, the quantile in each group.
}

type exceedance struct{ tension, excess float64 }

func tension(q quantiles) float64 { return q[topLevel] - q[medianLevel] }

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

func newTail(exceedances []exceedance) tail {
	t := tail{Count: len(exceedances)}
	slices.SortFunc(exceedances, func(a, b exceedance) int { return cmp.Compare(a.tension, b.tension) })
	groups := min(tailGroups, (len(exceedances)+tailGroupSize-1)/tailGroupSize)
	for g := range groups {
		group := exceedances[g*len(exceedances)/groups : (g+1)*len(exceedances)/groups]
		t.Tensions = append(t.Tensions, group[len(group)/2].tension)
		excesses := make([]float64, len(group))
		for i, e := range group {
			excesses[i] = e.excess
		}
		slices.Sort(excesses)
		for k, share := range tailShares {
			t.Excesses[k] = append(t.Excesses[k], stats.Quantile(excesses, share))
		}
	}
	return t
}

// excess returns quantile k of the excess over the top of q. With few
// exceedances it leans on an exponential that continues q's last two levels.
func (t tail) excess(k int, q quantiles) float64 {
	decay := (q[topLevel] - q[topLevel-1]) / math.Log((1-levels[topLevel-1])/(1-levels[topLevel]))
	prior := -decay * math.Log(1-tailShares[k])
	if t.Count == 0 {
		return prior
	}
	trust := float64(t.Count) / float64(t.Count+tailPrior)
	return trust*stats.Interpolate(t.Tensions, t.Excesses[k], tension(q)) + (1-trust)*prior
}
