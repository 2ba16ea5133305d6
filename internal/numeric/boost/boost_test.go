package boost

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"
)

// sample has features of 100 values each, so that any program bins them alike.
// The first three matter, and the second is missing in a tenth of the rows.
func sample(seed uint64, rows, features int) (columns [][]float64, y []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	columns = make([][]float64, features)
	for range rows {
		row := make([]float64, features)
		for j := range row {
			row[j] = float64(random.IntN(100))
		}
		outcome := 2*math.Sin(row[0]/15) + row[1]*row[2]/2500 + random.NormFloat64()
		if random.IntN(10) == 0 {
			row[1] = math.NaN()
		}
		for j, value := range row {
			columns[j] = append(columns[j], value)
		}
		y = append(y, outcome)
	}
	return columns, y
}

func above(y []float64, threshold float64) []float64 {
	events := make([]float64, len(y))
	for i, value := range y {
		events[i] = float64(count(value > threshold))
	}
	return events
}

func rowOf(columns [][]float64, i int) []float64 {
	row := make([]float64, len(columns))
	for j := range row {
		row[j] = columns[j][i]
	}
	return row
}

func mustFit(t testing.TB, columns [][]float64, y []float64, options Options) *Model {
	t.Helper()
	model, err := Fit(t.Context(), NewData(columns), y, options)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestRowsAndColumnsAreBinnedAlike(t *testing.T) {
	for _, width := range []int{3, 8, 9, 21} {
		columns, y := sample(4, 300, width)
		rows := make([][]float64, len(y))
		for i := range rows {
			rows[i] = rowOf(columns, i)
		}
		if !reflect.DeepEqual(NewDataByRows(rows, width), NewData(columns)) {
			t.Errorf("the bins of %d features differ", width)
		}
	}
}

func TestFitRecoversPlantedSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	const rows = 6000
	// Missing values behave as the low ones of x, and as the high ones of z.
	planted := func(x, z float64) float64 { return 3*float64(count(x > 4)) - 2*float64(count(z <= 6)) }
	draw := func() float64 { return []float64{0, 2, 4, 6, 8, math.NaN()}[random.IntN(6)] }
	x, z, y, events := make([]float64, rows), make([]float64, rows), make([]float64, rows), make([]float64, rows)
	for i := range y {
		x[i], z[i] = draw(), draw()
		y[i] = planted(x[i], z[i]) + random.NormFloat64()
		events[i] = float64(count(random.Float64() < 1/(1+math.Exp(-planted(x[i], z[i])))))
	}
	for name, tc := range map[string]struct {
		options Options
		y       []float64
		shift   float64
	}{
		"squared":  {Options{}, y, 0},
		"quantile": {Options{Loss: Quantile, Level: 0.9}, y, 1.2816},
		"logistic": {Options{Loss: Logistic}, events, 0},
		"sampled":  {Options{RowShare: 0.5, FeatureShare: 0.5}, y, 0},
	} {
		tc.options.Leaves, tc.options.Trees = 2, 300
		model := mustFit(t, [][]float64{x, z}, tc.y, tc.options)
		for _, row := range [][]float64{{0, 0}, {8, 0}, {0, 8}, {math.NaN(), 2}, {2, math.NaN()}} {
			if got, want := model.Predict(row), planted(row[0], row[1])+tc.shift; !scalar.EqualWithinAbs(got, want, 0.25) {
				t.Errorf("%s at %v: got %v, want %v", name, row, got, want)
			}
		}
	}
}

// The figures are from scikit-learn 1.2.1: HistGradientBoostingRegressor and the Classifier's
// decision_function, with max_iter=20, max_leaf_nodes=8 and early_stopping=False.
func TestAgreesWithScikitLearn(t *testing.T) {
	columns, y := sample(4, 2000, 5)
	for _, tc := range []struct {
		options Options
		y       []float64
		want    []float64 // Predictions for four rows, then the mean and standard deviation of all.
	}{
		{Options{Ridge: 5}, y, []float64{1.560803, -0.940879, 1.941066, -0.212024, 1.011623, 1.263418}},
		{Options{Loss: Quantile, Level: 0.8}, y, []float64{2.721796, 0.632792, 2.666972, 1.081572, 2.098298, 1.17711}},
		{Options{Loss: Logistic}, above(y, 2), []float64{-1.056329, -2.660557, -0.087163, -2.248001, -1.062417, 1.372948}},
	} {
		tc.options.Trees, tc.options.Leaves = 20, 8
		model, predictions := mustFit(t, columns, tc.y, tc.options), make([]float64, len(y))
		for i := range predictions {
			predictions[i] = model.Predict(rowOf(columns, i))
		}
		mean, deviation := stat.PopMeanStdDev(predictions, nil)
		if got := slices.Concat(predictions[:4], []float64{mean, deviation}); !floats.EqualApprox(got, tc.want, 1e-5) {
			t.Errorf("loss %d: got %v, want %v", tc.options.Loss, got, tc.want)
		}
	}
}

func TestOffsetsAndWeights(t *testing.T) {
	columns, y := sample(2, 1000, 4)
	shifted, offsets, weights := slices.Clone(y), make([]float64, len(y)), make([]float64, len(y))
	for i := range y {
		offsets[i], weights[i] = float64(i%7), 1
		shifted[i] += offsets[i]
	}
	// Rows without weight may hold anything.
	padded := make([][]float64, len(columns))
	for j, column := range columns {
		padded[j] = slices.Concat(column, column)
	}
	for _, loss := range []Loss{Squared, Quantile} {
		options := Options{Loss: loss, Level: 0.3, Trees: 3}
		want := mustFit(t, columns, y, options)
		options.Offsets, options.Weights = slices.Concat(offsets, offsets), slices.Concat(weights, make([]float64, len(y)))
		got := mustFit(t, padded, slices.Concat(shifted, offsets), options)
		for i := range y {
			if row := rowOf(columns, i); !scalar.EqualWithinAbs(got.Predict(row), want.Predict(row), 1e-6) {
				t.Fatalf("loss %d, row %d: got %v, want %v", loss, i, got.Predict(row), want.Predict(row))
			}
		}
	}
}

// TestAnyFit checks what must hold whatever the data and the options.
func TestAnyFit(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		rows := 1 + random.IntN(400)
		columns, y := sample(seed, rows, 3+random.IntN(10))
		odd := make([]float64, rows)
		for i := range odd {
			odd[i] = []float64{math.Inf(-1), math.Inf(1), math.NaN(), 0, 1e300, random.NormFloat64()}[random.IntN(6)]
		}
		columns = append(columns, odd, columns[0], make([]float64, rows), slices.Repeat([]float64{math.NaN()}, rows))
		options := Options{
			Loss: Loss(seed % 3), Level: 0.01 + 0.98*random.Float64(), Trees: 5, Leaves: 2 + random.IntN(20), MinLeaf: 1 + random.IntN(20),
			LearningRate: 1, Ridge: float64(random.IntN(2)), RowShare: float64(random.IntN(3)) / 2, FeatureShare: float64(random.IntN(3)) / 2,
		}
		if random.IntN(2) == 0 {
			for range rows {
				options.Weights = append(options.Weights, math.Exp(3*random.NormFloat64()))
			}
		}
		if options.Loss == Logistic || seed%5 == 0 {
			y = above(y, float64(random.IntN(12)))
		}
		model := mustFit(t, columns, y, options)
		if !reflect.DeepEqual(model, mustFit(t, columns, y, options)) {
			t.Fatalf("seed %d: two fits differ", seed)
		}
		text, err := json.Marshal(model)
		var loaded Model
		if err := errors.Join(err, json.Unmarshal(text, &loaded)); err != nil || !reflect.DeepEqual(model, &loaded) {
			t.Fatalf("seed %d: the stored model differs (%v)", seed, err)
		}
		sizes := make([]int, len(model.nodes))
		for i := range rows {
			row, moves := rowOf(columns, i), make([]float64, len(columns))
			model.Contribute(row, moves)
			if got, want := model.Baseline()+floats.Sum(moves), model.Predict(row); !scalar.EqualWithinAbs(got, want, 1e-9) {
				t.Fatalf("seed %d: contributions give %v, the prediction is %v", seed, got, want)
			}
			for _, root := range model.roots {
				for at := int(root); model.nodes[at].skip != 0; sizes[at]++ {
					at += model.nodes[at].next(row)
				}
			}
		}
		for at, size := range sizes {
			if size < options.MinLeaf && !slices.Contains(model.roots, uint32(at)) {
				t.Fatalf("seed %d: a node has %d rows, fewer than %d", seed, size, options.MinLeaf)
			}
		}
	}
}

func TestImportanceFindsTheFeaturesThatMatter(t *testing.T) {
	columns, y := sample(3, 3000, 12)
	shares := mustFit(t, columns, y, Options{Trees: 30, Leaves: 8}).Importance()
	if !scalar.EqualWithinAbs(floats.Sum(shares), 1, 1e-6) || floats.Sum(shares[:3]) < 0.97 {
		t.Errorf("got %v", shares)
	}
}

func TestFitRefusesBadInput(t *testing.T) {
	x, y := [][]float64{{1, 2}}, []float64{0, 2}
	for _, options := range []Options{
		{Loss: 3}, {Loss: Quantile}, {Loss: Logistic}, {Trees: -1}, {Leaves: 1}, {MinLeaf: -1}, {Ridge: -1}, {RowShare: 2},
		{LearningRate: math.NaN()}, {Weights: []float64{0, 0}}, {Weights: []float64{1}}, {Offsets: []float64{0, math.Inf(1)}},
	} {
		if _, err := Fit(t.Context(), NewData(x), y, options); err == nil {
			t.Errorf("%+v: no error", options)
		}
	}
	if _, err := Fit(t.Context(), NewData([][]float64{{1, 2}, {1}}), y, Options{}); err == nil {
		t.Error("ragged columns: no error")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, NewData(x), y, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	// A stray byte, a split without its test, and a split without children.
	for _, nodes := range []string{"AA==", "AQAAAAAA", "AQAAAAAAAAAAAAAA"} {
		if err := json.Unmarshal([]byte(`{"importance":[1],"nodes":"`+nodes+`"}`), new(Model)); err == nil {
			t.Errorf("nodes %s: no error", nodes)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	columns, y := sample(1, 30000, 90)
	random := rand.New(rand.NewPCG(1, 0))
	for _, column := range columns {
		for i := range column {
			column[i] += random.Float64()
		}
	}
	data := NewData(columns)
	b.Run("bin", func(b *testing.B) {
		for b.Loop() {
			NewData(columns)
		}
	})
	b.Run("quantile", func(b *testing.B) {
		for b.Loop() {
			_, _ = Fit(b.Context(), data, y, Options{Loss: Quantile, Level: 0.75})
		}
	})
	b.Run("logistic", func(b *testing.B) {
		for b.Loop() {
			_, _ = Fit(b.Context(), data, above(y, 4), Options{Loss: Logistic})
		}
	})
}
