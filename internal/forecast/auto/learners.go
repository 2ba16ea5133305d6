package auto

import (
	"context"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/boost"
	"github.com/meritcast/meritcast/internal/numeric/neural"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// learners are the nonlinear members. Each explains the outcome less the base, from wide rows.
type learners struct {
	Inputs   standardiser      `json:"inputs"`
	Networks []*neural.Network `json:"networks"`
	// Trees has a model for the median alone, or for each level.
	Trees []*boost.Model `json:"trees"`
	// Spikes gives the log-odds of a price above the threshold. It is nil where there were too few to learn from.
	Spikes *boost.Model `json:"spikes"`

	terms []string
}

// leastSpikes is how many rows on either side of the threshold a classifier needs.
const leastSpikes = 100

var spikeOptions = boost.Options{Loss: boost.Logistic, Trees: 150, LearningRate: 0.05, Leaves: 12, MinLeaf: 100, Ridge: 10, RowShare: 0.5, FeatureShare: 0.2}

// plan says whether to fit networks, and how many trees at which levels.
type plan struct {
	networks bool
	trees    int
	levels   []float64
}

// learn fits the members of a plan, and the classifier of spikes.
func (m *model) learn(ctx context.Context, f *frame, span market.Span, seed uint64, p plan, progress func(float64)) (*learners, error) {
	l, err := m.lessons(f, span, seed)
	if err != nil {
		return nil, err
	}
	settings := f.settings()
	fitted := &learners{Inputs: newStandardiser(l), Trees: make([]*boost.Model, len(p.levels)), terms: l.terms}
	binned := boost.NewDataByRows(l.rows, len(l.terms))
	var work []func() error
	for k, level := range p.levels {
		work = append(work, func() (err error) {
			const fastestRate = 0.3
			options := settings.trees
			options.Trees, options.LearningRate = p.trees, min(options.LearningRate*medianTrees/float64(p.trees), fastestRate)
			options.Level, options.Seed = level, stats.Hash(seed, uint64(k))
			fitted.Trees[k], err = boost.Fit(ctx, binned, l.targets, options)
			return err
		})
	}
	if spikes := floats.Sum(l.spikes); math.Min(spikes, float64(len(l.spikes))-spikes) >= leastSpikes {
		work = append(work, func() (err error) {
			options := spikeOptions
			options.Seed = seed
			fitted.Spikes, err = boost.Fit(ctx, binned, l.spikes, options)
			return err
		})
	}
	if p.networks {
		sample, err := fitted.Inputs.sample(l, f.Unit)
		if err != nil {
			return nil, err
		}
		fitted.Networks = make([]*neural.Network, len(settings.inputDropouts))
		for k, dropout := range settings.inputDropouts {
			work = append(work, func() (err error) {
				options := networkOptions
				options.Seed, options.InputDropout = stats.Hash(seed, uint64(k)), dropout
				fitted.Networks[k], _, err = sample.Fit(ctx, options)
				return err
			})
		}
	}
	var done atomic.Int64
	return fitted, parallel.For(len(work), func(i int) error {
		defer func() { progress(float64(done.Add(1)) / float64(len(work))) }()
		return work[i]()
	})
}

// network returns the networks' mean quantiles.
func (l *learners) network(wide *row, unit float64) (mean quantiles) {
	var buffer [256]float64
	inputs := l.Inputs.apply(buffer[:], wide.features)
	for _, network := range l.Networks {
		var q quantiles
		network.Predict(inputs, q[:])
		floats.AddScaled(mean[:], unit/float64(len(l.Networks)), q[:])
	}
	floats.AddConst(wide.base, mean[:])
	return mean
}
