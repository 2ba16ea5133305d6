package ensemble

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/numeric/boost"
	"github.com/meritcast/meritcast/internal/numeric/neural"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// learnerDays is the history from which the networks and trees add to the regressions.
const learnerDays = 120

// inputBound, in standard deviations, keeps the networks from extrapolating far.
const inputBound = 5

// learners explain what the regressions leave, at all times of day at once.
// There is one of each kind for each fold, and a forecast takes their mean.
type learners struct {
	Means    []float64         `json:"means"`
	Spreads  []float64         `json:"spreads"`
	Networks []*neural.Network `json:"networks"` // Nil if the trees are alone.
	Trees    []*boost.Model    `json:"trees"`
}

// widen returns a row's features with the time of day and the regression's forecast.
func widen(dst []float64, r *row, slot, slots int, regression float64) []float64 {
	position := (float64(slot) + 0.5) / float64(slots)
	dst = append(append(dst, r.features...), regression, position)
	for k := 1.0; k <= 3; k++ {
		sin, cos := math.Sincos(2 * math.Pi * k * position)
		dst = append(dst, sin, cos)
	}
	return dst
}

func (l *learners) standardise(inputs []float64) {
	for j, input := range inputs {
		inputs[j] = min(max((input-l.Means[j])/l.Spreads[j], -inputBound), inputBound)
	}
}

func (l *learners) predict(r *row, slot, slots, fold int, regression float64) (network, trees float64) {
	inputs := widen(make([]float64, 0, len(l.Means)), r, slot, slots, regression)
	l.standardise(inputs)
	from, to := fold, fold+1
	if fold == allFolds {
		from, to = 0, folds
	}
	var output [1]float64
	for k := from; k < to; k++ {
		trees += l.Trees[k].Predict(inputs) / float64(to-from)
		if l.Networks != nil {
			l.Networks[k].Predict(inputs, output[:])
			network += output[0] / float64(to-from)
		}
	}
	return regression + network, regression + trees
}

// example is a row that the learners train on.
type example struct {
	inputs []float64
	rest   float64 // The outcome less the regression's forecast.
	weight float64
	fold   int
}

// examples draws each day's rows at the same spacing whatever the step, so that the cost of a fit does not depend on it.
func (t *team) examples(f *frame, lessons []lesson, seed uint64) (examples []example) {
	var r row
	spacing := f.intervals(2 * time.Hour)
	if len(lessons) < 365 {
		spacing = f.intervals(time.Hour)
	}
	for i := range lessons {
		l := &lessons[i]
		for first := 0; first < f.Slots; first += spacing {
			slot := first + int(stats.Uniform(seed, uint64(l.today*f.Slots+first))*float64(spacing))
			l.fill(&r, slot)
			regression := t.regress(&r, slot, l.fold)
			if rest := f.outcome(&r, l.today*f.Slots+slot) - regression; !math.IsNaN(rest) {
				examples = append(examples, example{inputs: widen(nil, &r, slot, f.Slots, regression), rest: rest, weight: l.weight, fold: l.fold})
			}
		}
	}
	return examples
}

func (t *team) fitLearners(ctx context.Context, f *frame, lessons []lesson, seed uint64) (*learners, error) {
	examples := t.examples(f, lessons, seed)
	l, columns := &learners{}, make([][]float64, len(examples[0].inputs))
	for j := range columns {
		columns[j] = make([]float64, len(examples))
		for i := range examples {
			columns[j][i] = examples[i].inputs[j]
		}
		mean, spread := stat.PopMeanStdDev(columns[j], nil)
		// The least keeps a rare day's indicator from shouting.
		l.Means, l.Spreads = append(l.Means, mean), append(l.Spreads, max(spread, 0.3))
	}
	for i := range examples {
		l.standardise(examples[i].inputs)
		for j, input := range examples[i].inputs {
			columns[j][i] = input
		}
	}
	binned := boost.NewData(columns)
	if l.Trees = make([]*boost.Model, folds); t.Regressions != nil {
		l.Networks = make([]*neural.Network, folds)
	}
	return l, parallel.For(len(l.Trees)+len(l.Networks), func(job int) (err error) {
		fold := job % folds
		if job < len(l.Networks) {
			l.Networks[fold], err = fitNetwork(ctx, examples, fold, seed+uint64(fold))
		} else {
			l.Trees[fold], err = fitTrees(ctx, binned, examples, fold, t.Regressions == nil, seed+uint64(fold))
		}
		return err
	})
}

func fitNetwork(ctx context.Context, examples []example, fold int, seed uint64) (*neural.Network, error) {
	var data neural.Data
	for _, e := range examples {
		if e.fold != fold {
			data.X, data.Y, data.Weights = append(data.X, e.inputs), append(data.Y, []float64{e.rest}), append(data.Weights, e.weight)
		}
	}
	network, _, err := neural.Fit(ctx, data, neural.Options{
		Hidden: []int{64, 32}, Skip: true, Loss: neural.Pinball, Epochs: 15, Decay: 0.1, InputDropout: 0.05, Seed: seed,
	})
	return network, err
}

func fitTrees(ctx context.Context, binned *boost.Data, examples []example, fold int, alone bool, seed uint64) (*boost.Model, error) {
	options := boost.Options{Loss: boost.Quantile, Level: 0.5, Trees: 80, LearningRate: 0.1, MinLeaf: 40, RowShare: 0.5, FeatureShare: 0.2, Seed: seed}
	if alone {
		// A short history cannot support many.
		options.Trees, options.MinLeaf = min(300, 30+len(examples)/40), min(20, len(examples)/20+1)
	}
	y := make([]float64, len(examples))
	for i, e := range examples {
		y[i], options.Weights = e.rest, append(options.Weights, e.weight*stats.Indicator(e.fold != fold))
	}
	return boost.Fit(ctx, binned, y, options)
}
