package constraints_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/analysis/constraints"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

const perDay = 288

// blank has so many days of QLD1 from 1 January 2025, with nothing in them.
func blank(t *testing.T, days int) constraints.Intervals {
	region := testkit.Region(t, "QLD1", market.Settings{})
	from := testkit.Time(t, region, "2025-01-01")
	return constraints.NewIntervals(market.HistoryOf(region, nil), market.Span{From: from, To: from.AddDate(0, 0, days)})
}

func set(in constraints.Intervals, i int, constrained, demandChange, offerChange, price float64) {
	in.Headroom.Values[i], in.Demand.Values[i], in.Price.Values[i] = 100*(1-constrained), in.Demand.Values[i-1]+demandChange, price
	in.OfferedBefore.Values[i], in.Offered.Values[i] = 0, offerChange
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// planted follows equation 5.1 with heavy tails. Its draws are those of s = 16807·s mod (2³¹ − 1) from 1, which R can repeat.
func planted(t *testing.T, days int) constraints.Intervals {
	in, seed := blank(t, days), int64(1)
	uniform := func() float64 {
		seed = seed * 16807 % math.MaxInt32
		return float64(seed) / math.MaxInt32
	}
	in.Price.Values[0], in.Demand.Values[0] = 50, 6000
	for i := 1; i < len(in.Price.Values); i++ {
		c, d, b := indicator(uniform() < 0.3), math.Round(100*uniform()-50), math.Round(200*uniform()-100)
		noise, last := distuv.UnitNormal.Quantile(uniform())/math.Sqrt(uniform()), in.Price.Values[i-1]
		set(in, i, c, d, b, 10+0.8*last+0.05*d-0.02*b+noise+c*(30-0.3*last+0.1*d-0.05*b+noise))
	}
	return in
}

func run(t *testing.T, in constraints.Intervals, draws int, levels ...float64) constraints.Result {
	t.Helper()
	result := testkit.Must(constraints.Run(t.Context(), in, constraints.Options{Levels: levels, Draws: draws}, func(float64) {}))(t)
	testkit.Must(json.Marshal(result))(t)
	return result
}

// R 4.2.2 made the five days of [planted] anew, and with f <- p ~ (l + D + B) * C gave coef(summary(…)) of lm(f),
// of MASS 7.3's rlm(f, psi = psi.bisquare, acc = 1e-10, maxit = 200), and of quantreg 5.94's rq(f, tau) with se = "ker".
// The F statistic is anova's against p ~ l + D + B.
func TestAgreesWithR(t *testing.T) {
	result := run(t, planted(t, 5), 0, 0.5, 0.9, 0.99)
	for i, want := range []struct {
		method                    string
		estimates, standardErrors []float64
	}{
		{
			"least_squares",
			[]float64{10.503654, 0.79356074, 0.047733165, -0.019933976, 28.156271, -0.28639439, 0.11837312, -0.046643858},
			[]float64{1.020731, 0.01549834, 0.006837779, 0.003453195, 2.04687, 0.03090663, 0.01302223, 0.006352578},
		},
		{
			"bisquare",
			[]float64{10.412135, 0.79421391, 0.047722476, -0.020513663, 28.541519, -0.27833667, 0.093112261, -0.047440172},
			[]float64{0.311838, 0.004734812, 0.002088972, 0.001054966, 0.6253278, 0.009442113, 0.003978348, 0.001940741},
		},
		{
			"quantile",
			[]float64{10.26538, 0.79607619, 0.048818721, -0.019320716, 28.758517, -0.281391, 0.093086792, -0.04614775},
			[]float64{0.2990735, 0.004547061, 0.002123017, 0.00115333, 0.7172448, 0.01067952, 0.006421276, 0.003211894},
		},
		{
			"quantile",
			[]float64{12.568521, 0.79463405, 0.041060071, -0.022987012, 32.435773, -0.31291336, 0.11457328, -0.047578741},
			[]float64{0.5191708, 0.007858965, 0.004053497, 0.001883802, 1.989706, 0.02917681, 0.009389652, 0.005368651},
		},
		{
			"quantile",
			[]float64{15.448468, 0.83058629, 0.038552382, -0.012646329, 29.108258, -0.25121484, 0.11117194, -0.033969216},
			[]float64{0.7095265, 0.009061493, 0.03349894, 0.01325848, 2.74605, 0.04412087, 0.03995876, 0.01576817},
		},
	} {
		got := result.Regressions[i]
		if got.Method != want.method || !got.Converged || len(got.Coefficients) != 8 {
			t.Fatalf("got %+v", got)
		}
		for j, c := range got.Coefficients {
			if !testkit.Near(c.Estimate/want.estimates[j], 1, 1e-5) || !testkit.Near(*c.StandardError/want.standardErrors[j], 1, 1e-5) {
				t.Errorf("%s %d, %s: got %v ± %v, want %v ± %v", got.Method, i, c.Term, c.Estimate, *c.StandardError, want.estimates[j], want.standardErrors[j])
			}
		}
	}
	p, next := result.Prices[1], result.ValueAtRisk[7]
	got := []float64{result.FTest.Statistic, float64(p.Intervals), p.Mean, *p.Deviation, p.Quantiles["0.9"], *next.Price}
	for i, want := range []float64{226.1597002, 426, 71.9549172, 13.6375850, 82.7463383, 80.7347436} {
		if !testkit.Near(got[i], want, 1e-6) {
			t.Errorf("F, the constrained prices and the next one's quantile: got %v, want %v at %d", got, want, i)
		}
	}
}

// clustered has a few intervals on each of 60 days. A day's errors and its share of constraints go
// together, so only a bootstrap of whole days is right. effect is what a constraint adds, given the error.
func clustered(t *testing.T, seed uint64, effect func(noise float64) float64) constraints.Intervals {
	const days, rows = 60, 6
	in, random := blank(t, days), rand.New(rand.NewPCG(seed, 9))
	for day := range days {
		mood, share, first := random.NormFloat64(), random.Float64(), day*perDay+1
		in.Price.Values[first] = 50 + 10*random.NormFloat64()
		for i := first + 1; i <= first+rows; i++ {
			c, noise := indicator(random.Float64() < share), mood+random.NormFloat64()
			in.Headroom.Values[i], in.Price.Values[i] = 1-c, 25+0.5*in.Price.Values[i-1]+noise+c*effect(noise)
		}
	}
	return in
}

func TestTheTestsHoldTheirSize(t *testing.T) {
	const studies = 32
	rejected, covered := map[string]float64{}, 0.0
	for seed := range uint64(studies) {
		result := run(t, clustered(t, seed, func(float64) float64 { return 0 }), 50, 0.5)
		for _, test := range result.Tests {
			rejected[test.Hypothesis] += indicator(test.Rejected) / (2 * studies)
		}
		effect := result.Regressions[2].Coefficients[2]
		covered += indicator(*effect.Lower < 0 && *effect.Upper > 0) / studies
	}
	t.Log(rejected, covered)
	// Of 32 studies at 5%, more than 4 fail once in 50 times.
	for hypothesis, share := range rejected {
		if share > 0.125 {
			t.Errorf("%s is true and was rejected in a share of %v", hypothesis, share)
		}
	}
	if len(rejected) != 3 || covered < 0.85 {
		t.Errorf("the bands covered %v, and the tests were %v", covered, rejected)
	}
}

func TestTheTestsFindAPlantedEffect(t *testing.T) {
	in := planted(t, 10)
	rejected := map[string]bool{}
	for _, test := range run(t, in, 100, 0.5).Tests {
		rejected[test.Hypothesis+" "+test.Term] = test.Rejected
	}
	for name, want := range map[string]bool{
		"no_effect constrained": true, "positive_effect constrained": false,
		"no_effect constrained:demand_change": true, "constant_effect constrained:demand_change": false, "positive_effect constrained:demand_change": false,
		"no_effect constrained:offer_change": true, "constant_effect constrained:offer_change": false, "positive_effect constrained:offer_change": true,
	} {
		if got, ok := rejected[name]; !ok || got != want {
			t.Errorf("%s: rejected is %v", name, got)
		}
	}
	// A wider error under constraints is an effect that grows with the level.
	wider := clustered(t, 1, func(noise float64) float64 { return 5 * noise })
	if test := run(t, wider, 100, 0.5).Tests[1]; test.Hypothesis != constraints.ConstantEffect || !test.Rejected {
		t.Errorf("got %+v", test)
	}
}

func TestValueAtRisk(t *testing.T) {
	in := planted(t, 12)
	for _, risk := range run(t, in, 50, 0.9).ValueAtRisk {
		// Historical exceedances come in runs, so their rate is less steady.
		tolerance := map[string]float64{"historical": 0.07, "regression": 0.03}[risk.Method]
		if !testkit.Near(*risk.Backtest.Rate, 0.1, tolerance) || risk.Method == "historical" && (*risk.Lower >= *risk.Price || *risk.Upper <= *risk.Price) {
			t.Errorf("got %+v at the rate %v", risk, *risk.Backtest.Rate)
		}
	}
	// An estimate that saw the days it is scored on would not be caught out by prices that keep rising.
	for i := range in.Price.Values {
		in.Price.Values[i] = float64(i)
	}
	if b := run(t, in, 0, 0.9).ValueAtRisk[0].Backtest; *b.Rate != 1 || *b.CoverageP > 1e-9 {
		t.Errorf("got %+v", b)
	}
}

func TestWhatTheDataCannotGiveIsNamed(t *testing.T) {
	fill := func(values []float64, value float64) { copy(values, slices.Repeat([]float64{value}, len(values))) }
	for name, tc := range map[string]struct {
		change       func(in constraints.Intervals)
		warning      string
		terms, tests int
	}{
		"never constrained":  {func(in constraints.Intervals) { fill(in.Headroom.Values, 50) }, "no_constraint", 4, 0},
		"always constrained": {func(in constraints.Intervals) { fill(in.Network.Values, 1) }, "always_constrained", 4, 0},
		"seldom constrained": {func(in constraints.Intervals) { fill(in.Headroom.Values[20:], 50) }, "rare_state", 4, 0},
		"on one day":         {func(in constraints.Intervals) { fill(in.Headroom.Values[perDay:], 50) }, "few_days", 8, 0},
		"no flows":           {func(in constraints.Intervals) { fill(in.Headroom.Values, math.NaN()) }, "no_indicator", 4, 0},
		"no bids":            {func(in constraints.Intervals) { fill(in.Offered.Values, math.NaN()) }, "missing_input", 6, 9},
		"no rebids":          {func(in constraints.Intervals) { fill(in.Offered.Values, 0) }, "dropped_terms", 6, 9},
		"one price":          {func(in constraints.Intervals) { fill(in.Price.Values, 42) }, "dropped_terms", 6, 9},
		"an hour":            {func(in constraints.Intervals) { fill(in.Price.Values[12:], math.NaN()) }, "short_history", 0, 0},
	} {
		in := planted(t, 5)
		tc.change(in)
		result, terms := run(t, in, 50, 0.5), 0
		if len(result.Regressions) > 0 {
			terms = len(result.Regressions[0].Coefficients)
		}
		if !market.HasWarning(result.Warnings, tc.warning) || terms != tc.terms || len(result.Tests) != tc.tests || len(result.Prices) == 0 {
			t.Errorf("%s: %d terms, %d tests and %v", name, terms, len(result.Tests), result.Warnings)
		}
		if name == "one price" && slices.ContainsFunc(result.Tests, func(test constraints.Test) bool { return test.Rejected }) {
			t.Errorf("rounding was taken for an effect: %+v", result.Tests)
		}
	}
}

func TestOfferChangeIsAtTheCurrentPrice(t *testing.T) {
	in := blank(t, 1)
	copy(in.Price.Values, []float64{20, 100, 100, 20})
	unit := &market.Unit{Region: "QLD1", TransmissionLoss: 0.9, DistributionLoss: 1}
	during := func(from, to int, most float64, bands ...float64) (run market.BidQuantities) {
		run.During, run.MaxAvailable = market.Span{From: in.Price.Time(from), To: in.Price.Time(to)}, most
		copy(run.Bands[:], bands)
		return run
	}
	// After losses the bands are at 10 and 100.
	bid := market.Bid{Registration: unit, Prices: [market.Bands]float64{9, 90}, Runs: []market.BidQuantities{
		during(-3, 2, 100, 30, 50), during(2, 3, 60, 30, 50), during(3, 400, 60, 45, 50),
	}}
	load, elsewhere := bid, bid
	load.Direction, elsewhere.Registration = market.Consumption, &market.Unit{Region: "NSW1", TransmissionLoss: 1, DistributionLoss: 1}
	in.AddBids([]market.Bid{bid, load, elsewhere})
	if got := []float64{in.OfferChange(1), in.OfferChange(2), in.OfferChange(3)}; !slices.Equal(got, []float64{0, -20, 15}) {
		t.Errorf("got %v", got)
	}
}

func TestAnyNumberOfCoresAndCancelling(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	in := clustered(t, 2, math.Abs)
	one := run(t, in, 50, 0.5)
	if runtime.GOMAXPROCS(4); !reflect.DeepEqual(one, run(t, in, 50, 0.5)) {
		t.Error("the results differ")
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if _, err := constraints.Run(ctx, in, constraints.Options{Draws: constraints.MaxDraws}, func(float64) { cancel() }); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
