package equations

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/ols"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// knots are six temperatures. Heating sets in below the third, steepens below the second and is
// exhausted at the first. Cooling sets in above the fourth, steepens above the fifth and is exhausted at the sixth.
type knots []float64

const (
	knotCount         = 6
	lowKnot, highKnot = -70, 60
	knotSample        = 4000 // About so many cells, or more, choose the knots.
)

var degreeNames = [...]string{"heating_1", "heating_2", "cooling_1", "cooling_2"}

// check also writes null as the default that it means.
func (k *knots) check() error {
	if *k == nil {
		*k = knots{}
	}
	if set := *k; len(set) > 0 && (len(set) != knotCount || !slices.IsSorted(set) || set[0] < lowKnot || set[knotCount-1] > highKnot) {
		return market.Errorf(market.Invalid, "params: knots must be empty, or %d rising temperatures between %d and %d °C such as [9, 15, 20, 22, 26, 30]", knotCount, lowKnot, highKnot)
	}
	return nil
}

// degrees returns the thesis's H₁, H₂, C₁ and C₂ for each temperature.
func (k knots) degrees(temperatures []float64) (degrees [len(degreeNames)][]float64) {
	for j := range degrees {
		degrees[j] = make([]float64, len(temperatures))
	}
	for i, t := range temperatures {
		t = min(max(t, k[0]), k[5])
		degrees[0][i], degrees[1][i] = max(k[1]-t, 0), max(k[2]-t, 0)
		degrees[2][i], degrees[3][i] = max(t-k[3], 0), max(t-k[4], 0)
	}
	return degrees
}

// fitKnots puts the knots at quantiles of the temperature, around the band of comfort
// that best explains how load changes in a week. Some temperature must be known.
func fitKnots(loads, temperatures []float64, week int) knots {
	var now, before, changes []float64
	// A stride that shares no factor with a day visits every time of day.
	for i, stride := week, 6*(len(loads)/knotSample/6)+1; i < len(loads); i += stride {
		if change := loads[i] - loads[i-week]; !math.IsNaN(change + temperatures[i] + temperatures[i-week]) {
			now, before, changes = append(now, temperatures[i]), append(before, temperatures[i-week]), append(changes, change)
		}
	}
	climate := stats.Sorted(slices.Concat(now, before))
	if len(climate) == 0 {
		climate = stats.Sorted(temperatures)
	}
	var best knots
	least := math.Inf(1)
	for _, comfort := range []float64{0.5, 0.35, 0.65, 0.2, 0.8} {
		var k knots
		for _, level := range []float64{0.01, 0.3 * comfort, comfort - 0.075, comfort + 0.075, 0.7 + 0.3*comfort, 0.99} {
			k = append(k, math.Round(10*stats.Quantile(climate, level))/10)
		}
		x, earlier := k.degrees(now), k.degrees(before)
		for j := range x {
			floats.Sub(x[j], earlier[j])
		}
		// With no change to explain, the first band stands.
		if fit, err := ols.Fit(x[:], changes); best == nil || err == nil && fit.SumOfSquares < least {
			best, least = k, fit.SumOfSquares
		}
	}
	return best
}
