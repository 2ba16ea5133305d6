package ensemble

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/numeric/linalg"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	reweightings = 2
	// huberBend, in median errors, is where an error stops counting by its square.
	huberBend = 1.8
	// The size of a day's error in the fit's unit, which the terms' leeways are set against.
	noiseWithWeather, noiseWithout = 0.3, 0.5
	// Few days are alike in season and weather, and tell less than their number suggests. At this many, they count half.
	variedDays = 500
)

// regress takes the final coefficients in a stored fit, which keeps no others.
func (t *team) regress(r *row, slot, fold int) float64 {
	if t.Regressions == nil {
		return 0
	}
	if fold == allFolds || t.foldRegressions[fold] == nil {
		return floats.Dot(t.Regressions[slot], r.features)
	}
	return floats.Dot(t.foldRegressions[fold][slot], r.features)
}

// fitRegressions fits a ridge regression with Huber's weights to each slot.
func (t *team) fitRegressions(ctx context.Context, f *frame, lessons []lesson) error {
	terms := f.terms(t.sight)
	noise := noiseWithout
	if t.Weather {
		noise = noiseWithWeather
	}
	noise *= math.Sqrt(1 + variedDays/float64(len(lessons)))
	t.Regressions = make([][]float64, f.Slots)
	for fold := range folds {
		t.foldRegressions[fold] = make([][]float64, f.Slots)
	}
	return parallel.For(f.Slots, func(slot int) (err error) {
		if err := ctx.Err(); err != nil {
			return err
		}
		d := newDesign(f, lessons, slot, terms)
		d.noise = noise
		weights, fitted := slices.Clone(d.weights), make([]float64, len(lessons))
		for range reweightings {
			coefficients, err := d.solve(d.moments(weights, 0, len(lessons)))
			if err != nil {
				return err
			}
			linalg.MulVec(fitted, d.x, coefficients)
			var sizes []float64
			for i := range fitted {
				if fitted[i] = math.Abs(d.y[i] - fitted[i]); d.weights[i] > 0 {
					sizes = append(sizes, fitted[i])
				}
			}
			bend := huberBend * stats.QuickQuantile(sizes, 0.5)
			for i, size := range fitted {
				if weights[i] = d.weights[i]; size > bend && bend > 0 {
					weights[i] *= bend / size
				}
			}
		}
		var parts []moments
		for from, fold := 0, 0; fold < folds; fold++ {
			to := from
			for to < len(lessons) && lessons[to].fold == fold {
				to++
			}
			parts, from = append(parts, d.moments(weights, from, to)), to
		}
		for fold := range folds {
			if t.foldRegressions[fold][slot], err = d.solve(slices.Delete(slices.Clone(parts), fold, fold+1)...); err != nil {
				return err
			}
		}
		t.Regressions[slot], err = d.solve(parts...)
		return err
	})
}

func newDesign(f *frame, lessons []lesson, slot int, terms []term) *design {
	d := &design{y: make([]float64, len(lessons)), weights: make([]float64, len(lessons)), terms: terms}
	d.x = slices.Collect(slices.Chunk(make([]float64, len(terms)*len(lessons)), len(lessons)))
	var r row
	for i := range lessons {
		lessons[i].fill(&r, slot)
		if outcome := f.outcome(&r, lessons[i].today*f.Slots+slot); !math.IsNaN(outcome) {
			d.y[i], d.weights[i] = outcome, lessons[i].weight
		}
		for j, feature := range r.features {
			d.x[j][i] = feature
		}
	}
	return d
}
