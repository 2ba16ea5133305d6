package joint

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const marginKnots = 161

// margin is an empirical distribution, as its quantiles at evenly spaced normal scores. That spacing keeps nearly every value of the tails.
type margin struct {
	Reach  float64   `json:"reach"` // The score of the highest value.
	Values []float64 `json:"values"`
}

// newMargin gives the kth of n values the level k/(n + 1).
func newMargin(values []float64) margin {
	sorted := stats.Sorted(values)
	n := float64(len(sorted))
	m := margin{Reach: distuv.UnitNormal.Quantile(n / (n + 1)), Values: make([]float64, marginKnots)}
	for k := range m.Values {
		m.Values[k] = stats.Quantile(sorted, (distuv.UnitNormal.CDF(m.scoreAt(float64(k)))*(n+1)-1)/(n-1))
	}
	m.Values[0], m.Values[marginKnots-1] = sorted[0], sorted[len(sorted)-1]
	return m
}

func (m margin) scoreAt(knot float64) float64 {
	return m.Reach * (2*knot/float64(len(m.Values)-1) - 1)
}

// score returns the normal score of a value. One that repeats takes the middle of its ranks, and one beyond the sample those of the nearer end.
func (m margin) score(value float64) float64 {
	if math.IsNaN(value) {
		return value
	}
	value = min(max(value, m.Values[0]), m.Values[len(m.Values)-1])
	first, _ := slices.BinarySearch(m.Values, value)
	last := sort.Search(len(m.Values), func(k int) bool { return m.Values[k] > value }) - 1
	if last < first {
		return m.scoreAt(float64(last) + (value-m.Values[last])/(m.Values[first]-m.Values[last]))
	}
	return distuv.UnitNormal.Quantile((distuv.UnitNormal.CDF(m.scoreAt(float64(first))) + distuv.UnitNormal.CDF(m.scoreAt(float64(last)))) / 2)
}

// normal is the distribution of a score.
type normal struct{ mean, deviation float64 }

// standard is that of a score of which nothing is known.
var standard = normal{deviation: 1}

// given returns the distribution of a value whose score has the distribution n.
func (m margin) given(n normal) forecast.Distribution {
	// Further out lies a chance of one in a billion, which goes to the last knot within reach.
	const reach = 6
	knotOf := func(score float64) float64 { return (score/m.Reach + 1) / 2 * float64(len(m.Values)-1) }
	within := func(knot float64) int { return int(min(max(knot, 0), float64(len(m.Values)-1))) }
	first, last := within(math.Floor(knotOf(n.mean-reach*n.deviation))), within(math.Ceil(knotOf(n.mean+reach*n.deviation)))
	levels := make([]float64, 1, last-first+3)
	for k := first; k <= last; k++ {
		levels = append(levels, distuv.UnitNormal.CDF((m.scoreAt(float64(k))-n.mean)/n.deviation))
	}
	return forecast.FromQuantiles(append(levels, 1), slices.Concat(m.Values[first:first+1], m.Values[first:last+1], m.Values[last:last+1]))
}

func (m *Member) scores(errors [][]float64) [][]float64 {
	scores := make([][]float64, len(errors))
	for j, column := range errors {
		scores[j] = make([]float64, len(column))
		for t, value := range column {
			scores[j][t] = m.Margins[j].score(value)
		}
	}
	return scores
}
