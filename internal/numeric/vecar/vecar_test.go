package vecar_test

import (
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/numeric/vecar"
	"github.com/meritcast/meritcast/internal/testkit"
)

var planted = vecar.Model{
	Lags:         []int{1, 2, 24},
	Coefficients: [][]float64{{0.5, 0.2, -0.2, 0, 0.3, 0}, {0, 0.4, 0.1, 0.15, 0, 0.2}},
	Shocks:       [][]float64{{0.6, 0}, {0.3, 0.5}},
}

func simulate(length int) [][]float64 {
	random := rand.New(rand.NewPCG(3, 4))
	series := [][]float64{make([]float64, length), make([]float64, length)}
	for t := 24; t < length; t++ {
		shocks := []float64{random.NormFloat64(), random.NormFloat64()}
		lagged := []float64{series[0][t-1], series[1][t-1], series[0][t-2], series[1][t-2], series[0][t-24], series[1][t-24]}
		for j := range series {
			series[j][t] = floats.Dot(planted.Coefficients[j], lagged) + floats.Dot(planted.Shocks[j], shocks)
		}
	}
	return series
}

func TestPlantedLagsAndCoefficientsAreRecovered(t *testing.T) {
	series := simulate(20_000)
	for t := 100; t < len(series[1]); t += 211 {
		series[1][t] = math.NaN()
	}
	got := testkit.Must(vecar.Fit(series, [][]int{{1}, {1, 2}, {1, 24}, {1, 2, 24}, {1, 2, 3, 24}, {1, 2, 24, 48}}))(t)
	if !slices.Equal(got.Lags, planted.Lags) {
		t.Fatalf("the lags are %v", got.Lags)
	}
	if !floats.EqualApprox(slices.Concat(got.Coefficients...), slices.Concat(planted.Coefficients...), 0.025) ||
		!floats.EqualApprox(slices.Concat(got.Shocks...), slices.Concat(planted.Shocks...), 0.01) {
		t.Errorf("got %+v", got)
	}
}

func TestCorrelationsAreThoseOfALongSample(t *testing.T) {
	series, lags := simulate(300_000), []int{0, 1, 3, 24}
	for k, matrix := range planted.Correlations(lags) {
		for i, row := range matrix {
			for j, got := range row {
				if want := stat.Correlation(series[i][lags[k]:], series[j][:len(series[j])-lags[k]], nil); !testkit.Near(got, want, 0.015) {
					t.Errorf("lag %d, element %d, %d: got %v, want %v", lags[k], i, j, got, want)
				}
			}
		}
	}
}

func TestForecastsByHand(t *testing.T) {
	nan := math.NaN()
	series := [][]float64{{1, 2, nan}, {-1, nan, nan}}
	planted.Fill(series)
	if want := []float64{1, 2, 1 - 0.08 - 0.2, -1, -0.4, -0.16 + 0.1 - 0.15}; !floats.EqualApprox(slices.Concat(series...), want, 1e-12) {
		t.Errorf("got %v, want %v", series, want)
	}
	// The second step adds the squares of A₁ × the shocks: (0.36, 0.1) and (0.12, 0.2).
	want := []float64{0.6, math.Sqrt(0.36 + 0.1296 + 0.01), math.Sqrt(0.34), math.Sqrt(0.34 + 0.0144 + 0.04)}
	if got := slices.Concat(planted.Deviations(2)...); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// companionRadius decomposes the companion matrix with gonum.
func companionRadius(m vecar.Model) (radius float64) {
	size := 2 * slices.Max(m.Lags)
	companion := mat.NewDense(size, size, nil)
	for i, row := range m.Coefficients {
		for k, weight := range row {
			companion.Set(i, 2*(m.Lags[k/2]-1)+k%2, weight)
		}
	}
	for i := 2; i < size; i++ {
		companion.Set(i, i-2, 1)
	}
	var eigen mat.Eigen
	eigen.Factorize(companion, mat.EigenNone)
	for _, value := range eigen.Values(nil) {
		radius = max(radius, cmplx.Abs(value))
	}
	return radius
}

func TestShrinkingLeavesOnlyStationaryModels(t *testing.T) {
	testkit.CheckProperty(t, func(t *rapid.T) {
		row := rapid.SliceOfN(rapid.Map(rapid.IntRange(-90, 90), func(i int) float64 { return (float64(i) + 0.5) / 100 }), 4, 4)
		m := vecar.Model{Lags: []int{1, 6}, Coefficients: rapid.SliceOfN(row, 2, 2).Draw(t, "coefficients"), Shocks: planted.Shocks}
		before := companionRadius(m)
		shrunk, factor := m.Stationary()
		if after := companionRadius(shrunk); !testkit.Near(m.Radius(), before, 2e-3) || after >= 1 || before < 0.995 && factor != 1 || !testkit.Near(after, factor*before, 1e-4) {
			t.Fatalf("the radius is %v, estimated as %v, and %v after shrinking by %v", before, m.Radius(), after, factor)
		}
	})
}

func TestDegenerateSeries(t *testing.T) {
	same := simulate(200)[0]
	got := testkit.Must(vecar.Fit([][]float64{same, same, make([]float64, 200)}, [][]int{{1}, {1, 2}}))(t)
	if row := got.Coefficients[0]; !testkit.Near(row[0], row[1], 1e-4) || row[2] != 0 || got.Radius() >= 1 {
		t.Errorf("got %+v", got)
	}
	if _, err := vecar.Fit([][]float64{same[:26]}, [][]int{{1, 24}}); !errors.Is(err, vecar.ErrTooShort) {
		t.Errorf("got %v", err)
	}
}
