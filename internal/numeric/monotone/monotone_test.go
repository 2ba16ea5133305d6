package monotone_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/meritcast/meritcast/internal/numeric/monotone"
	"github.com/meritcast/meritcast/internal/testkit"
)

var plantedMixture = [3]monotone.Component{{Weight: 0.75, Mean: 1, Deviation: 0.05}, {Weight: 0.15, Mean: 0.8, Deviation: 0.15}, {Weight: 0.1, Mean: 1.8, Deviation: 0.6}}

func stack(x float64) float64 {
	return 0.3*x + 8*math.Pow(max(x-0.7, 0), 3) + 0.3/(1+math.Exp(20-60*x))
}
func cost(x float64) float64 { return 2 * math.Pow(max(x-0.6, 0), 2) }

// planted has a third column that lowers y, and a second that is zero half of the time.
func planted(rows int) (x [][]float64, y []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	x = make([][]float64, 3)
	for range rows {
		supply, flow, other := random.Float64(), max(2*random.Float64()-1, 0), random.Float64()
		c, chance := plantedMixture[0], random.Float64()
		if chance < 0.25 {
			c = plantedMixture[1+int(chance/0.15)]
		}
		x[0], x[1], x[2] = append(x[0], supply), append(x[1], flow), append(x[2], other)
		y = append(y, stack(supply)+cost(flow)-0.02*(other-0.5)+c.Mean+c.Deviation*random.NormFloat64())
	}
	return x, y
}

func TestPlantedCurvesAndMixtureAreRecovered(t *testing.T) {
	x, y := planted(4000)
	result := testkit.Must(monotone.Fit(t.Context(), x, y, monotone.Options{Draws: 200, Rounds: 4, Seed: 1}))(t)
	if !result.Converged {
		t.Errorf("R-hat is %v and the effective size %v", result.RHat, result.EffectiveSize)
	}
	for j, truth := range []func(float64) float64{stack, cost, func(float64) float64 { return 0 }} {
		mean, covered := result.Mean(j), 0
		for i := range 21 {
			at := float64(i) / 20
			if !testkit.Near(mean.At(at), truth(at), 0.025) {
				t.Errorf("curve %d at %v: got %v, want %v", j, at, mean.At(at), truth(at))
			}
			if band := result.Summarise(func(d monotone.Draw) float64 { return d.Curves[j].At(at) }); band.Lower-1e-6 <= truth(at) && truth(at) <= band.Upper+1e-6 {
				covered++
			}
		}
		if covered < 14 {
			t.Errorf("the band of curve %d covers %d points of 21", j, covered)
		}
	}
	for l, want := range plantedMixture {
		got := monotone.Component{
			Weight:    result.Summarise(func(d monotone.Draw) float64 { return d.Mixture[l].Weight }).Mean,
			Mean:      result.Summarise(func(d monotone.Draw) float64 { return d.Mixture[l].Mean }).Mean,
			Deviation: result.Summarise(func(d monotone.Draw) float64 { return d.Mixture[l].Deviation }).Mean,
		}
		if !testkit.Near(got.Weight, want.Weight, 0.025) || !testkit.Near(got.Mean, want.Mean, want.Deviation/4) || !testkit.Near(got.Deviation, want.Deviation, want.Deviation/8) {
			t.Errorf("component %d: got %+v, want %+v", l, got, want)
		}
	}
	for _, draw := range slices.Concat(result.Chains...) {
		for _, curve := range draw.Curves {
			if !slices.IsSorted(curve[:]) || !testkit.Near(curve.At(0), 0, 1e-12) {
				t.Fatalf("a draw does not rise from zero: %v", curve)
			}
		}
	}
}

// With x at zero the data says nothing of the curve, so the sampler must return its prior: each of 27
// terms in use with chance 0.2, and slopes whose squares have the mean n·σ².
func TestWithoutEvidenceTheCurvesFollowTheirPrior(t *testing.T) {
	const rows = 40
	_, y := planted(rows)
	result := testkit.Must(monotone.Fit(t.Context(), [][]float64{make([]float64, rows)}, y, monotone.Options{Draws: 4000, Rounds: 1, Seed: 1}))(t)
	if got := result.Summarise(func(d monotone.Draw) float64 { return float64(d.Knots) }).Mean; !testkit.Near(got, 5.4, 0.25) {
		t.Errorf("%v terms are in use", got)
	}
	square := result.Summarise(func(d monotone.Draw) float64 {
		return math.Pow((d.Curves[0].At(2)-d.Curves[0].At(1))/d.Mixture[monotone.Baseline].Deviation, 2) / rows
	})
	if !testkit.Near(square.Mean, 1, 0.08) {
		t.Errorf("the last slope's mean square is %v of its prior's", square.Mean)
	}
}

func TestACurveGoesOnInAStraightLine(t *testing.T) {
	// By blossoming, these are the coefficients of (26x)² + 26x.
	var curve monotone.Curve
	for i := range curve {
		curve[i] = float64(i*(i-1)) + float64(i) - 0.5
	}
	for x, want := range map[float64]float64{-1: -26, 0: 0, 0.25: 48.75, 1: 702, 1.5: 702 + 13*53} {
		if got := curve.At(x); !testkit.Near(got, want, 1e-9) {
			t.Errorf("at %v: got %v, want %v", x, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	x, y := planted(20)
	options := monotone.Options{Draws: monotone.MinDraws, Rounds: 1}
	for name, bad := range map[string]struct{ x, y []float64 }{
		"few rows": {x[0][:5], y[:5]}, "lengths": {x[0][:15], y}, "x above 1": {y, y},
		"NaN": {x[0], append(y[:19:19], math.NaN())}, "a huge y": {x[0], append(y[:19:19], 1e6)},
	} {
		if _, err := monotone.Fit(t.Context(), [][]float64{bad.x}, bad.y, options); err == nil {
			t.Errorf("%s passed", name)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := monotone.Fit(ctx, x, y, options); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
