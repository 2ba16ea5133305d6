package neural

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Fit trains a network by minibatch Adam. With validation rows it returns the
// weights of the epoch that did best on them, and otherwise those of the last.
// It returns an error if the data or options are invalid, the weights overflow
// or ctx ends.
func Fit(ctx context.Context, data Data, options Options) (*Network, Result, error) {
	sample, err := NewSample(data)
	if err != nil {
		return nil, Result{}, err
	}
	return sample.Fit(ctx, options)
}

// Fit is [Fit] on data that several networks learn from.
func (s *Sample) Fit(ctx context.Context, options Options) (*Network, Result, error) {
	t, err := newTrainer(s, options.withDefaults())
	if err != nil {
		return nil, Result{}, err
	}
	validated := len(t.sample.validation.rows) > 0
	best := &Network{layout: t.layout, parameters: slices.Clone(t.parameters)}
	var result Result
	if validated {
		result.ValidationLoss = math.Inf(1)
		if options.Start != nil {
			result.ValidationLoss = t.validationLoss()
		}
	}
	mark, idle := result.ValidationLoss, 0
	for result.Epochs < t.Epochs {
		trainingLoss, err := t.epoch(ctx)
		if err != nil {
			return nil, Result{}, err
		}
		result.Epochs++
		loss := t.validationLoss()
		if !nonNegative(trainingLoss, loss) || !finite(t.averaged) {
			return nil, Result{}, ErrDiverged
		}
		if !validated || loss < result.ValidationLoss {
			copy(best.parameters, t.averaged)
			result.BestEpoch, result.TrainingLoss, result.ValidationLoss = result.Epochs, trainingLoss, loss
		}
		if !validated || loss < mark-t.Tolerance {
			mark, idle = loss, 0
		} else if idle++; idle == t.Patience {
			result.Status = StoppedEarly
			break
		}
	}
	return best, result, nil
}

type trainer struct {
	Options
	layout                    layout
	sample                    *Sample
	order                     []int // The training rows as last shuffled.
	objective                 objective
	random                    *rand.Rand
	pass                      *backPass
	adam                      adam
	inputDropout, unitDropout *dropout
	parameters                []float32
	averaged                  []float32 // The parameters themselves unless Average is set.
}

func newTrainer(sample *Sample, o Options) (*trainer, error) {
	if err := o.validate(); err != nil {
		return nil, err
	}
	s := shape{
		Inputs: sample.x.stride, Hidden: slices.Clone(o.Hidden), Targets: sample.y.stride,
		Levels: max(1, len(o.Levels)), Activation: o.Activation, Skip: o.Skip,
	}
	if err := s.validate(); err != nil {
		return nil, err
	}
	t := &trainer{Options: o, layout: newLayout(s), sample: sample, order: slices.Clone(sample.training.rows), objective: newObjective(o), random: rand.New(rand.NewPCG(o.Seed, 0))}
	t.Batch = min(t.Batch, len(sample.weights))
	rows, size := roundUp(t.Batch, tileRows), t.layout.size
	t.pass = newBackPass(&t.layout, rows)
	t.adam = adam{means: make([]float32, size), squares: make([]float32, size), decayed: t.layout.biasesStart, decay: o.Decay}
	longest := rows * roundUp(slices.Max(s.widths()), tileColumns)
	t.inputDropout = newDropout(o.InputDropout, longest, t.random)
	t.unitDropout = newDropout(o.Dropout, longest, t.random)

	t.parameters = aligned(size)
	if o.Start == nil {
		t.draw()
	} else {
		if err := s.match(o.Start.layout.shape); err != nil {
			return nil, err
		}
		copy(t.parameters, o.Start.parameters)
	}
	t.averaged = t.parameters
	if o.Average > 0 {
		t.averaged = slices.Clone(t.parameters)
	}
	return t, nil
}

// draw sets small uniform weights, and smaller ones for the outputs, so that
// the first function is nearly flat and little noise has to be unlearnt.
func (t *trainer) draw() {
	const outputShrinkage = 0.3
	for _, l := range t.layout.layers {
		limit := math.Sqrt(1 / float64(l.in))
		if l == t.layout.last() {
			limit *= outputShrinkage
		}
		for i := range l.in {
			row := l.matrix(t.parameters).row(i)
			for j := range l.out {
				row[j] = float32(limit * (2*t.random.Float64() - 1))
			}
		}
	}
	t.sample.centres(t.layout.last().biases(t.parameters), t.Levels)
}

// epoch steps once through the shuffled training rows and returns their loss.
func (t *trainer) epoch(ctx context.Context) (float64, error) {
	rows := t.order
	t.random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	// Batches are of even size, since a short last one would take a noisy step.
	batches := (len(rows) + t.Batch - 1) / t.Batch
	scale := float32(float64(batches) / t.sample.training.weight)
	total := 0.0
	for b := range batches {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		batch := rows[b*len(rows)/batches : (b+1)*len(rows)/batches]
		padded := t.load(batch)
		if t.inputDropout != nil {
			inputs := t.pass.values[0].top(padded)
			multiply(inputs, t.inputDropout.mask(len(inputs)))
		}
		t.pass.forward(t.parameters, padded, t.unitDropout)
		total += t.score(batch, scale)
		t.pass.backward(t.parameters, padded)
		t.adam.update(t.parameters, t.pass.gradient, t.LearningRate*schedule(t.adam.steps, t.Epochs*batches))
		if t.Average > 0 {
			span := max(1, min(float64(t.adam.steps), t.Average*float64(batches)))
			approach(t.averaged, t.parameters, float32(1/span))
		}
	}
	return total / float64(batches), nil
}

func (t *trainer) validationLoss() float64 {
	total := 0.0
	for batch := range slices.Chunk(t.sample.validation.rows, t.Batch) {
		t.pass.forward(t.averaged, t.load(batch), nil)
		total += t.score(batch, float32(1/t.sample.validation.weight))
	}
	return total
}

// load copies a batch's inputs into the pass and returns its rows in whole tiles.
func (t *trainer) load(batch []int) int {
	const ahead = 4
	inputs, padded := t.pass.values[0], roundUp(len(batch), tileRows)
	for i, row := range batch {
		if i+ahead < len(batch) {
			prefetch(t.sample.x.row(batch[i+ahead]))
		}
		prefetch(t.sample.y.row(row))
		prefetch(t.sample.weights[row : row+1])
		copy(inputs.row(i), t.sample.x.row(row))
	}
	clear(inputs.top(padded)[len(batch)*inputs.stride:])
	return padded
}

// score returns scale times the summed loss of a batch and sets the output deltas.
func (t *trainer) score(batch []int, scale float32) float64 {
	deltas, outputs := t.pass.outputDeltas(), t.pass.outputs()
	clear(deltas.data)
	total := 0.0
	for i, row := range batch {
		total += float64(t.objective.score(deltas.row(i), outputs.row(i), t.sample.y.row(row), scale*t.sample.weights[row]))
	}
	return total
}
