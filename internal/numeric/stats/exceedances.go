package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Christoffersen returns the p-value of the test that a hit is as likely after a hit as after none (Christoffersen 1998).
// pairs counts successive trials by the first's outcome and then the second's, with 1 for a hit. It is NaN unless both come first.
func Christoffersen(pairs [2][2]int) float64 {
	if pairs[0] == [2]int{} || pairs[1] == [2]int{} {
		return math.NaN()
	}
	gain := bestLikelihood(pairs[0][1], pairs[0][0]) + bestLikelihood(pairs[1][1], pairs[1][0]) - bestLikelihood(pairs[0][1]+pairs[1][1], pairs[0][0]+pairs[1][0])
	return distuv.ChiSquared{K: 1}.Survival(2 * max(gain, 0))
}

// bestLikelihood is the log-likelihood of independent trials at their own rate.
func bestLikelihood(hits, misses int) (sum float64) {
	for _, count := range [...]int{hits, misses} {
		if count > 0 {
			sum += float64(count) * math.Log(float64(count)/float64(hits+misses))
		}
	}
	return sum
}
