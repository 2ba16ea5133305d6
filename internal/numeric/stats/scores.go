package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Pinball returns the loss ρ_τ(y − q) of forecast q at level τ for outcome y.
func Pinball(level, observed, forecast float64) float64 {
	residual := observed - forecast
	return max(level*residual, (level-1)*residual)
}

// AUC returns the area under the ROC curve: the chance that an event got a
// higher score than a non-event, with ties counting half. It sorts nonEvents,
// and is NaN if either sample is empty.
func AUC(events, nonEvents []float64) float64 {
	slices.Sort(nonEvents)
	wins := 0.0
	for _, score := range events {
		lower, _ := slices.BinarySearch(nonEvents, score)
		notHigher, _ := slices.BinarySearch(nonEvents, math.Nextafter(score, math.Inf(1)))
		wins += float64(lower+notHigher) / 2
	}
	return wins / (float64(len(events)) * float64(len(nonEvents)))
}

// DieboldMariano tests whether a series of loss differences has mean zero
// (Diebold and Mariano 1995). The variance allows for correlation up to lags
// periods apart, with Bartlett weights so that it cannot be negative. The
// statistic has the small-sample correction of Harvey, Leybourne and Newbold
// (1997), and the two-sided p-value is from Student's t.
//
// Both are NaN if the series is too short for the lags or does not vary.
func DieboldMariano(differences []float64, lags int) (statistic, pValue float64) {
	if len(differences) < lags+3 {
		return math.NaN(), math.NaN()
	}
	n, horizon := float64(len(differences)), float64(lags+1)
	mean := stat.Mean(differences, nil)
	variance := 0.0
	for lag := range lags + 1 {
		covariance := 0.0
		for i := lag; i < len(differences); i++ {
			covariance += (differences[i] - mean) * (differences[i-lag] - mean) / n
		}
		if lag > 0 {
			covariance *= 2 * (1 - float64(lag)/horizon)
		}
		variance += covariance
	}
	// What rounding leaves of a constant series is no variation.
	if variance <= 1e-24*mean*mean {
		return math.NaN(), math.NaN()
	}
	statistic = mean / math.Sqrt(variance/n) * math.Sqrt((n+1-2*horizon+horizon*(horizon-1)/n)/n)
	return statistic, 2 * distuv.StudentsT{Sigma: 1, Nu: n - 1}.CDF(-math.Abs(statistic))
}
