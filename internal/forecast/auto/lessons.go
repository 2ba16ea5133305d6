package auto

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// lessons are the wide rows from which the nonlinear learners learn, of all lead times together.
type lessons struct {
	rows    [][]float64
	targets []float64 // The outcome less the base.
	spikes  []float64 // 1 where the outcome is above the threshold.
	terms   []string
	owners  []string
}

// lessonShares thin each band's examples. The last is for forecasts made at midnight.
var lessonShares = [classes]float64{0.2, 0.2, 0.3, 0.5, 0.3, 1}

const (
	// lessonHalfLives lets the learners look further back than the regressions, as they need more rows.
	lessonHalfLives = 2
	// hiddenShare of the rows have a driver hidden, so that the learners cope when its feed stops.
	hiddenShare = 0.015
)

func (m *model) lessons(f *frame, span market.Span, seed uint64) (*lessons, error) {
	var parts [len(lessonShares)]lessons
	named := f.namedRow()
	halfLife := lessonHalfLives * float64(m.HalfLifeDays) * float64(market.Day)
	// A short history has few rows to spare.
	scarcity := max(float64(120*market.Day)/float64(span.To.Sub(span.From)), 1)
	err := parallel.For(len(parts), func(p int) error {
		chance := func(start time.Time) float64 {
			return scarcity * lessonShares[p] * math.Exp2(-float64(span.To.Sub(start))/halfLife)
		}
		var wide row
		keep := func(e *example) {
			f.fillWide(&wide, &e.row, e.origin, e.index)
			features := slices.Clone(wide.features)
			f.hideSome(features, named.owners, stats.Hash(seed, uint64(len(parts)*len(parts[p].rows)+p)))
			part := &parts[p]
			part.rows, part.targets, part.spikes = append(part.rows, features), append(part.targets, e.outcome-e.base), append(part.spikes, stats.Indicator(e.outcome > f.Threshold))
		}
		if p < len(bands) {
			f.examples(p, span, seed+1, chance, keep)
		} else {
			f.midnightExamples(span, seed+1, chance, keep)
		}
		return nil
	})
	all := &lessons{terms: named.terms, owners: named.owners}
	for _, part := range parts {
		all.rows, all.targets, all.spikes = append(all.rows, part.rows...), append(all.targets, part.targets...), append(all.spikes, part.spikes...)
	}
	if len(all.rows) == 0 && err == nil {
		return nil, market.Errorf(market.InsufficientData, "%s has too few prices to learn from; %s", f.view.Region().ID, forecast.HowToImport)
	}
	return all, err
}

// namedRow returns a wide row that has the names and owners of its features.
func (f *frame) namedRow() row {
	narrow, wide := row{terms: []string{}}, row{terms: []string{}}
	o := origin{time: f.grid.Start, drivers: make([]driverState, len(f.Drivers))}
	f.fill(&narrow, &o, 0)
	f.fillWide(&wide, &narrow, &o, 0)
	return wide
}

func (f *frame) hideSome(features []float64, owners []string, seed uint64) {
	for k, d := range f.Drivers {
		if stats.Uniform(seed, uint64(k)) < hiddenShare {
			hide(features, owners, d)
		}
	}
}

func hide(features []float64, owners []string, d driver) {
	for j, owner := range owners {
		if owner == d.Name || owner == allAhead && d.Pull != 0 {
			features[j] = math.NaN()
		}
	}
}
