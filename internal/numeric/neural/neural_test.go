package neural

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

func noise(rows, inputs, targets int, seed uint64) Data {
	random := rand.New(rand.NewPCG(seed, 1))
	draw := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = random.NormFloat64()
		}
		return values
	}
	var d Data
	for range rows {
		d.X, d.Y = append(d.X, draw(inputs)), append(d.Y, draw(targets))
	}
	return d
}

func mustFit(t *testing.T, d Data, o Options) (*Network, Result) {
	t.Helper()
	network, result, err := Fit(t.Context(), d, o)
	if err != nil {
		t.Fatal(err)
	}
	return network, result
}

func predict(n *Network, x ...float64) []float64 {
	out := make([]float64, n.Outputs())
	n.Predict(x, out)
	return out
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	d := noise(7, 5, 2, 1)
	d.Y[2][1] = math.NaN()
	d.Weights = []float64{1, 2, 0.5, 1, 3, 1, 1}
	sample, err := NewSample(d)
	if err != nil {
		t.Fatal(err)
	}
	for _, o := range []Options{
		{Hidden: []int{18, 3}, Activation: Tanh, Skip: true},
		{Hidden: []int{6}, Activation: ReLU, Dropout: 0.3},
		{Hidden: []int{5, 4}, Activation: Squareplus, Loss: Pinball, Levels: []float64{0.1, 0.7}, LevelWeights: []float64{1, 3}},
		{},
	} {
		tr, err := newTrainer(sample, o.withDefaults())
		if err != nil {
			t.Fatal(err)
		}
		spans := tr.layout.spans(tr.parameters)
		for _, span := range spans {
			for i := range span {
				span[i] = float32(tr.random.NormFloat64() / 2)
			}
		}
		batch := tr.sample.training.rows
		rows := tr.load(batch)
		loss := func() float64 {
			tr.pass.forward(tr.parameters, rows, newDropout(o.Dropout, 1024, rand.New(rand.NewPCG(1, 1))))
			return tr.score(batch, 0.1)
		}
		loss()
		tr.pass.backward(tr.parameters, rows)
		const step = 1e-3
		for s, gradient := range tr.layout.spans(tr.pass.gradient) {
			for i, got := range gradient {
				at := spans[s][i]
				spans[s][i] = at + step
				above := loss()
				spans[s][i] = at - step
				want := (above - loss()) / (2 * step)
				spans[s][i] = at
				if !(math.Abs(float64(got)-want) < 2e-3) {
					t.Errorf("%+v: span %d, parameter %d: got %v, want %v", o, s, i, got, want)
				}
			}
		}
	}
}

func TestRecoversPlantedQuantiles(t *testing.T) {
	d := noise(20000, 2, 1, 2)
	centre := func(x []float64) float64 { return math.Abs(x[0]) - x[1] }
	spread := func(x []float64) float64 { return 0.5 + 0.3*math.Tanh(x[1]) }
	for i, x := range d.X {
		d.Y[i] = []float64{centre(x) + spread(x)*d.Y[i][0], x[0]}
		if i%3 == 0 {
			d.Y[i][1] = math.NaN()
		}
	}
	for _, f := range []Activation{ReLU, Squareplus, Tanh} {
		network, _ := mustFit(t, d, Options{
			Hidden: []int{32, 16}, Activation: f, Skip: true, Loss: Pinball, Levels: []float64{0.1, 0.5, 0.9},
			Epochs: 15, LearningRate: 0.03, Decay: 0.01, Average: 1,
		})
		for _, x := range [][]float64{{-1, -1}, {0.7, 0}, {1, 1}} {
			got := predict(network, x...)
			for i, z := range []float64{-1.2816, 0, 1.2816} {
				if want := centre(x) + z*spread(x); !(math.Abs(got[i]-want) < 0.1 && math.Abs(got[3+i]-x[0]) < 0.03) {
					t.Errorf("%s at %v: got %.3f; output %d should be %.3f", f, x, got, i, want)
				}
			}
		}
	}
}

func BenchmarkFit(b *testing.B) {
	nine := []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}
	for _, c := range []struct {
		rows, inputs, targets int
		options               Options
	}{
		{50000, 100, 1, Options{Hidden: []int{64, 32}, Loss: Pinball, Levels: nine}},
		{50000, 100, 1, Options{Hidden: []int{128, 64}, Loss: Pinball, Levels: nine, Dropout: 0.1, InputDropout: 0.1, Average: 1, Skip: true}},
		{1400, 250, 24, Options{Hidden: []int{128, 64}, Loss: Pinball, Batch: 32}},
	} {
		b.Run(fmt.Sprint(c.rows, c.options.Hidden), func(b *testing.B) {
			d := noise(c.rows, c.inputs, c.targets, 1)
			c.options.Epochs = 15
			var network *Network
			for b.Loop() {
				network, _, _ = Fit(b.Context(), d, c.options)
			}
			// The inputs need no gradient, so the layers that read them take two products, not three.
			l := network.layout
			operations := 4*l.skip.in*l.skip.out - 2*l.layers[0].in*l.layers[0].out
			for _, layer := range l.layers {
				operations += 6 * layer.in * layer.out
			}
			b.ReportMetric(float64(operations*c.rows*c.options.Epochs*b.N)/float64(b.Elapsed()), "GFLOP/s")
		})
	}
}

// surface is a smooth function of three of five inputs, with noise of variance 0.09.
func surface(rows int, seed uint64) Data {
	d := noise(rows, 5, 1, seed)
	for i, x := range d.X {
		d.Y[i][0] = math.Sin(2*x[0]) + x[1]*x[2]/2 + 0.3*d.Y[i][0]
	}
	return d
}

func squaredError(n *Network, d Data) (mean float64) {
	for i, x := range d.X {
		mean += math.Pow(predict(n, x...)[0]-d.Y[i][0], 2) / float64(len(d.X))
	}
	return mean
}

// The peer is scikit-learn 1.2.1: the mean test error over random_state 0 to 4 of MLPRegressor((32, 16), activation,
// batch_size=64, learning_rate_init=0.01, max_iter=40, n_iter_no_change=40).
func TestDoesAsWellAsScikitLearn(t *testing.T) {
	for f, peer := range map[Activation]float64{ReLU: 0.1099, Tanh: 0.1089} {
		network, _ := mustFit(t, surface(4000, 3), Options{Hidden: []int{32, 16}, Activation: f, Batch: 64, LearningRate: 0.01, Epochs: 40})
		got := squaredError(network, surface(4000, 4))
		t.Logf("%s: %.4f against %.4f", f, got, peer)
		if !(got < peer) {
			t.Errorf("%s: the test error is %v, and the peer's %v", f, got, peer)
		}
	}
}

func TestEarlyStoppingKeepsTheBestEpoch(t *testing.T) {
	d := surface(300, 5)
	d.Validation = make([]bool, len(d.X))
	for i := 100; i < len(d.X); i++ {
		d.Validation[i] = true
	}
	options := Options{Hidden: []int{64}, Epochs: 2000, Patience: 30, Batch: 16, LearningRate: 0.02, Average: 2, Dropout: 0.05}
	network, result := mustFit(t, d, options)
	loss := squaredError(network, Data{X: d.X[100:], Y: d.Y[100:]})
	if result.Status != StoppedEarly || result.Epochs != result.BestEpoch+30 || !(math.Abs(loss-result.ValidationLoss) < 1e-5) {
		t.Errorf("the validation loss is %v after %+v", loss, result)
	}

	options.Start, options.Epochs, options.LearningRate = network, 1, 10
	again, result := mustFit(t, d, options)
	if result.BestEpoch != 0 || !slices.Equal(predict(again, d.X[0]...), predict(network, d.X[0]...)) {
		t.Errorf("a start that was never bettered is lost: %+v", result)
	}
}

func TestWeightsAndDecay(t *testing.T) {
	d := Data{X: [][]float64{{1}, {1}, {1}}, Y: [][]float64{{0}, {4}, {100}}, Weights: []float64{3, 1, 0}}
	network, _ := mustFit(t, d, Options{Epochs: 1000, LearningRate: 0.05, Decay: 2})
	// By hand: the weighted mean is 1, and decay leaves all of it to the bias.
	if at0, at1 := predict(network, 0)[0], predict(network, 1)[0]; !(math.Abs(at0-1) < 0.02 && math.Abs(at1-1) < 0.02) {
		t.Errorf("got %v and %v", at0, at1)
	}
}

func TestAnyShapeRepeatsAndSurvivesJSON(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 0))
	for seed := range uint64(40) {
		d := noise(1+random.IntN(40), 1+random.IntN(40), 1+random.IntN(9), seed)
		o := Options{
			Hidden:     []int{1 + random.IntN(120), 1 + random.IntN(40)}[:random.IntN(3)],
			Activation: []Activation{ReLU, Squareplus, Tanh}[seed%3], Skip: seed%2 == 0,
			Loss: Loss(random.IntN(2)), Levels: []float64{0.2, 0.5, 0.51}, Batch: random.IntN(20), Epochs: 2,
			Dropout: 0.2, InputDropout: 0.1, Average: float64(random.IntN(2)), Seed: seed,
		}
		network, _ := mustFit(t, d, o)
		again, _ := mustFit(t, d, o)
		encoded, err := json.Marshal(again)
		var decoded Network
		if err = cmp.Or(err, json.Unmarshal(encoded, &decoded)); err != nil {
			t.Fatal(err)
		}
		want := predict(network, d.X[0]...)
		if o.Loss == Pinball && !slices.IsSorted(want[:3]) {
			t.Errorf("%+v: the quantiles cross: %v", o, want)
		}
		var group sync.WaitGroup
		for range 3 {
			group.Go(func() {
				if got := predict(&decoded, d.X[0]...); !slices.Equal(got, want) {
					t.Errorf("%+v: got %v, want %v", o, got, want)
				}
			})
		}
		group.Wait()
	}
}

func TestFitsThatShareASampleMatchSeparateOnes(t *testing.T) {
	d := noise(200, 6, 1, 3)
	sample, err := NewSample(d)
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for seed := range uint64(4) {
		o := Options{Hidden: []int{8}, Batch: 16, Epochs: 3, InputDropout: 0.2, Seed: seed}
		alone, _ := mustFit(t, d, o)
		group.Go(func() {
			shared, _, err := sample.Fit(t.Context(), o)
			if err != nil || !slices.Equal(predict(shared, d.X[0]...), predict(alone, d.X[0]...)) {
				t.Errorf("seed %d: the networks differ, or %v", seed, err)
			}
		})
	}
	group.Wait()
}

func TestRefusesBadInput(t *testing.T) {
	good := noise(8, 1, 1, 7)
	other, _ := mustFit(t, good, Options{Hidden: []int{2}})
	one := func(x, y float64) Data { return Data{X: [][]float64{{x}}, Y: [][]float64{{y}}} }
	for name, tc := range map[string]struct {
		Data
		Options
	}{
		"no rows":         {},
		"ragged":          {Data: Data{X: [][]float64{{1}, {1, 2}}, Y: good.Y[:2]}},
		"missing input":   {Data: one(math.NaN(), 1)},
		"infinite target": {Data: one(1, math.Inf(1))},
		"no target":       {Data: one(1, math.NaN())},
		"overflow":        {Data: one(1e30, 1)},
		"empty layer":     {good, Options{Hidden: []int{0}}},
		"falling levels":  {good, Options{Loss: Pinball, Levels: []float64{0.9, 0.1}}},
		"all dropped":     {good, Options{Dropout: 1}},
		"another shape":   {good, Options{Start: other}},
	} {
		if _, _, err := Fit(t.Context(), tc.Data, tc.Options); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	for _, text := range []string{`{}`, `{"inputs":1,"targets":1,"levels":1,"activation":"relu","parameters":"AAAAAA=="}`} {
		if json.Unmarshal([]byte(text), &Network{}) == nil {
			t.Errorf("%s: no error", text)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Fit(ctx, good, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
