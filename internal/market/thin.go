package market

import (
	"iter"
	"math"
)

// Redundant returns the numbers of the runs that can go from one period of a series,
// given in the order in which they became known. The last run stays, and so does any
// without which an interval would have no value. earlier, which may be empty, stays in any case.
func Redundant(earlier Series, runs []Series) (numbers []int) {
	cover := map[int64]int{}
	for _, run := range append([]Series{earlier}, runs...) {
		for start := range run.valued() {
			cover[start]++
		}
	}
	for i := range max(len(runs)-1, 0) {
		needed := false
		for start := range runs[i].valued() {
			needed = needed || cover[start] == 1
		}
		if needed {
			continue
		}
		for start := range runs[i].valued() {
			cover[start]--
		}
		numbers = append(numbers, i)
	}
	return numbers
}

// valued yields the start of each interval that has a value, in Unix seconds.
func (s Series) valued() iter.Seq[int64] {
	return func(yield func(int64) bool) {
		for i, value := range s.Values {
			if !math.IsNaN(value) && !yield(s.Time(i).Unix()) {
				return
			}
		}
	}
}
