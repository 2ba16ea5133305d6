package ensemble

import (
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// news sums up a day's errors so far: the last, and the means of ever longer stretches.
type news [5]float64

// updates regress a later error of the day on its news, for each block of origins and each lead.
type updates [][]news

const (
	originBlocks = 12
	// Without evidence, an error is taken to halve in this time.
	errorHalfLife = 5 * time.Hour
	// updatePrior is the weight of that rule, in rows with an error of one unit.
	updatePrior = 0.3
)

// newsOf takes errors of which the last is present.
func (f *frame) newsOf(misses []float64) (n news) {
	last := misses[len(misses)-1]
	for k, count := range [...]int{1, 2, max(f.intervals(90*time.Minute), 3), f.intervals(5 * time.Hour), f.Slots} {
		n[k] = stats.Mean(misses[max(len(misses)-count, 0):]) - last
	}
	n[0] = last
	return n
}

func (f *frame) blockOf(slot int) int { return slot * originBlocks / f.Slots }

// correction returns the error to expect lead slots after the first unknown one.
func (u updates) correction(block int, n news, lead int) float64 {
	return floats.Dot(u[block][lead][:], n[:])
}

func fitUpdates(f *frame, lessons []lesson, misses []float64) updates {
	const terms = len(news{})
	type sums struct {
		gram  [terms * terms]float64
		cross news
	}
	all := make([][]sums, originBlocks)
	for block := range all {
		all[block] = make([]sums, f.Slots-block*f.Slots/originBlocks)
	}
	spacing := f.intervals(30 * time.Minute)
	for i := range lessons {
		day := f.day(misses, lessons[i].today)
		for origin := 1 + lessons[i].today%spacing; origin < f.Slots; origin += spacing {
			if math.IsNaN(day[origin-1]) {
				continue
			}
			n := f.newsOf(day[:origin])
			// A day that has gone far astray must not decide the rule for all others.
			weight := lessons[i].weight / max(floats.Norm(n[:], 2), 1)
			var outer [terms * terms]float64
			for k := range outer {
				outer[k] = weight * n[k/terms] * n[k%terms]
			}
			for lead, miss := range day[origin:] {
				if s := &all[f.blockOf(origin)][lead]; !math.IsNaN(miss) {
					floats.Add(s.gram[:], outer[:])
					floats.AddScaled(s.cross[:], weight*miss, n[:])
				}
			}
		}
	}
	u := make(updates, originBlocks)
	for block := range all {
		for lead, s := range all[block] {
			for k := range terms {
				s.gram[k*terms+k] += updatePrior
			}
			s.cross[0] += updatePrior * math.Exp2(-float64(time.Duration(lead+1)*f.Step)/float64(errorHalfLife))
			if !linalg.SolvePositive(mat.NewSymDense(terms, s.gram[:]), s.cross[:]) {
				s.cross = news{}
			}
			u[block] = append(u[block], s.cross)
		}
	}
	return u
}
