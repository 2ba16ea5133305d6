package quantreg_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/quantreg"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func fit(t *testing.T, x [][]float64, y []float64, level float64, ridge []float64) []float64 {
	t.Helper()
	result := testkit.Must(quantreg.Fit(t.Context(), x, y, level, quantreg.Options{Ridge: ridge}))(t)
	if result.Status != quantreg.Converged {
		t.Fatalf("level %v: stopped with %+v", level, result)
	}
	return result.Coefficients
}

func loss(x [][]float64, y []float64, level float64, ridge, beta []float64) (total float64) {
	fitted := make([]float64, len(y))
	linalg.MulVec(fitted, x, beta)
	for i := range y {
		total += stats.Pinball(level, y[i], fitted[i])
	}
	for j := range ridge {
		total += ridge[j] * beta[j] * beta[j] / 2
	}
	return total
}

func TestByHand(t *testing.T) {
	y := []float64{7, 1, 100, 3, 5}
	for _, tc := range []struct{ level, ridge, want float64 }{
		{0.5, 0, 5},     // The median.
		{0.9, 0, 100},   // Below 100, one row pulls up with 0.9 and four pull down with 0.4.
		{0.5, 0.75, 2},  // Between 1 and 3 the rows pull up with 1.5, which 0.75·β balances at 2.
		{0.5, 0.125, 4}, // Between 3 and 5 they pull with 0.5.
	} {
		if got := fit(t, [][]float64{ones(5)}, y, tc.level, []float64{tc.ridge}); !testkit.Near(got[0], tc.want, 1e-4) {
			t.Errorf("%+v: got %v", tc, got)
		}
	}
}

// There are enough rows for the preprocessing. The coefficients are from rq of R's quantreg 5.94.
func TestAgreesWithR(t *testing.T) {
	const rows = 20000
	x, y := [][]float64{ones(rows), nil, nil}, make([]float64, rows)
	for k := range y {
		i := float64(k + 1)
		a, b := math.Sin(i), float64((k+1)%17)/17
		x[1], x[2] = append(x[1], a), append(x[2], b)
		y[k] = 1 + 2*a - b + (1+b)*math.Tan(1.5*math.Sin(i*i/7))
	}
	for level, want := range map[float64][]float64{
		0.05: {-9.77320568452, 2.32863933681, -12.47171000626},
		0.5:  {0.993594770522, 1.996074937323, -1.012270644658},
		0.99: {15.05869252400, 1.95113339924, 12.73663270927},
	} {
		if got := fit(t, x, y, level, nil); !floats.EqualApprox(got, want, 1e-6) {
			t.Errorf("level %v: got %v, want %v", level, got, want)
		}
	}
}

// Price on the previous price and the change in demand. The figures are from R's quantreg.
func TestAgreesWithROnQueensland(t *testing.T) {
	history := testkit.Must(dataset.Preset(t.Context(), "QLD1", testkit.RealFiles(t, "nem/QLD1/*_2024*")))(t)
	year := testkit.Span(t, history.Region(), "2024-01-01", "2025-01-01")
	price, demand := history.Series(market.Price, 5*time.Minute, year).Values, history.Series(market.Demand, 5*time.Minute, year).Values
	rows := len(price) - 1
	x := [][]float64{ones(rows), price[:rows], floats.SubTo(make([]float64, rows), demand[1:], demand[:rows])}
	for level, want := range map[float64][4]float64{
		0.5:  {0.799058, 0.989909, 0.039512, 14.314615},
		0.9:  {15.425490, 1.074568, 0.146608, 11.865047},
		0.99: {64.241818, 1.995897, 0.176858, 7.173129},
	} {
		beta := fit(t, x, price[1:], level, nil)
		got := append(slices.Clone(beta), loss(x, price[1:], level, nil, beta)/float64(rows))
		if floats.Distance(got, want[:], math.Inf(1)) > 1e-6 {
			t.Errorf("level %v: got %v, want %v", level, got, want)
		}
	}
}

// The loss is convex, so a point that no small move improves is the optimum.
func TestNoMoveImprovesASolution(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 120 {
		rows, columns := 8+random.IntN(200), 1+random.IntN(5)
		if trial%10 == 0 {
			rows = 15000
		}
		x, y, ridge := [][]float64{ones(rows)}, make([]float64, rows), make([]float64, columns)
		for j := 1; j < columns; j++ {
			x = append(x, make([]float64, rows))
			for i := range rows {
				x[j][i] = random.NormFloat64() * math.Pow(10, float64(j-2))
			}
			ridge[j] = float64(trial%3) * random.Float64() * 20
		}
		for i := range y {
			// Heavy tails, and in every other trial many ties.
			if y[i] = x[columns-1][i] + random.NormFloat64()/random.Float64(); trial%2 == 0 {
				y[i] = math.Round(y[i])
			}
		}
		level := 0.01 + 0.98*random.Float64()
		beta := fit(t, x, y, level, ridge)
		best := loss(x, y, level, ridge, beta)
		for range 30 {
			moved := slices.Clone(beta)
			for j := range moved {
				moved[j] += 1e-3 * random.NormFloat64()
			}
			if other := loss(x, y, level, ridge, moved); other < best*(1-1e-9) {
				t.Fatalf("trial %d: the loss falls from %v to %v", trial, best, other)
			}
		}
	}
}

func TestAnExactFitConverges(t *testing.T) {
	x := [][]float64{ones(4), {0, 1, 2, 3}}
	for _, tc := range []struct{ y, want []float64 }{{[]float64{0, 0, 0, 0}, []float64{0, 0}}, {[]float64{1, 3, 5, 7}, []float64{1, 2}}} {
		if got := fit(t, x, tc.y, 0.9, nil); !floats.EqualApprox(got, tc.want, 1e-9) {
			t.Errorf("got %v, want %v", got, tc.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	y, twice := []float64{1, 2, 4}, [][]float64{{0.1, 0.2, 0.7}, {0.3, 0.6, 2.1}}
	if _, err := quantreg.Fit(t.Context(), twice, y, 0.5, quantreg.Options{}); !errors.Is(err, quantreg.ErrRankDeficient) {
		t.Errorf("repeated columns: got %v", err)
	}
	if got := fit(t, twice, y, 0.5, []float64{1, 1}); !testkit.Near(got[1], 3*got[0], 1e-6) {
		t.Errorf("a ridge shares the weight of repeated columns by their size; got %v", got)
	}
	for name, x := range map[string][][]float64{"NaN": {{1, math.NaN(), 1}}, "short": {{1, 1}}, "empty": {}} {
		if _, err := quantreg.Fit(t.Context(), x, y, 0.5, quantreg.Options{}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if _, err := quantreg.Fit(t.Context(), [][]float64{ones(3)}, y, 1, quantreg.Options{}); err == nil {
		t.Error("level 1: no error")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := quantreg.Fit(ctx, [][]float64{ones(3)}, y, 0.5, quantreg.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func TestAStartDoesNotMoveTheAnswer(t *testing.T) {
	const rows = 8000
	random := rand.New(rand.NewPCG(5, 6))
	x, y := [][]float64{ones(rows), make([]float64, rows)}, make([]float64, rows)
	for i := range y {
		x[1][i] = random.NormFloat64()
		y[i] = 2*x[1][i] + random.ExpFloat64()
	}
	want := fit(t, x, y, 0.8, nil)
	for _, start := range [][]float64{want, {-50, 300}} {
		got := testkit.Must(quantreg.Fit(t.Context(), x, y, 0.8, quantreg.Options{Start: start}))(t)
		if !floats.EqualApprox(got.Coefficients, want, 1e-3) {
			t.Errorf("from %v: got %v, want %v", start, got.Coefficients, want)
		}
	}
}
