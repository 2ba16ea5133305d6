package mcmc_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/meritcast/meritcast/internal/numeric/mcmc"
)

// autoregression draws a chain whose stationary law is the standard normal.
func autoregression(seed uint64, length int, correlation float64) []float64 {
	random := rand.New(rand.NewPCG(seed, 1))
	chain, value := make([]float64, length), random.NormFloat64()
	for i := range chain {
		value = correlation*value + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
		chain[i] = value
	}
	return chain
}

func TestRHatByHand(t *testing.T) {
	// The halves have means 2 and 6 and variances 1 and 4, so W = 2.5 and
	// var⁺ = ⅔·2.5 + 8. The middle draw is in neither.
	got := mcmc.Summarise([][]float64{{1, 2, 3, 4, 4, 6, 8}}, 0.5)
	if want := math.Sqrt((2.5*2/3 + 8) / 2.5); !scalar.EqualWithinAbs(got.RHat, want, 1e-12) {
		t.Errorf("R-hat is %v, want %v", got.RHat, want)
	}
	if got.Mean != 4 || got.Lower != 2.5 || got.Upper != 5 {
		t.Errorf("got %+v, want a mean of 4 and quartiles of 2.5 and 5", got)
	}
}

func TestAutoregressionsHaveTheirKnownEffectiveSize(t *testing.T) {
	const length = 20000
	for _, correlation := range []float64{0, 0.5, 0.9} {
		got := mcmc.Summarise([][]float64{autoregression(1, length, correlation), autoregression(2, length, correlation)}, 0.95)
		want := 2 * length * (1 - correlation) / (1 + correlation)
		if !scalar.EqualWithinRel(got.EffectiveSize, want, 0.15) || !got.Converged() {
			t.Errorf("correlation %v: got %+v, want an effective size of %.0f", correlation, got, want)
		}
		if !floats.EqualApprox([]float64{got.Lower, got.Mean, got.Upper}, []float64{-1.96, 0, 1.96}, 0.08) {
			t.Errorf("correlation %v: got %+v, want the standard normal's interval", correlation, got)
		}
	}
}

func TestFaultyChainsHaveNotConverged(t *testing.T) {
	apart, drifting := autoregression(1, 500, 0), autoregression(2, 500, 0)
	floats.AddConst(2, apart)
	floats.Add(drifting, floats.Span(make([]float64, 500), 0, 4))
	for name, chains := range map[string][][]float64{
		"apart":       {apart, autoregression(3, 500, 0)},
		"drifting":    {drifting},
		"slow":        {autoregression(4, 500, 0.999)},
		"constant":    {make([]float64, 100)},
		"stuck apart": {{1, 1, 1, 1}, {2, 2, 2, 2}},
		"short":       {{1, 2, 3}},
		"not numbers": {{1, 2, math.NaN(), 4}},
		"none":        nil,
	} {
		if got := mcmc.Summarise(chains, 0.95); got.Converged() {
			t.Errorf("%s: %+v counts as converged", name, got)
		}
	}
}
