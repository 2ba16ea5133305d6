package auto

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// trainingFrame chooses the scaling that suits the training period, and returns that period with its frame.
func (m *model) trainingFrame(training forecast.Training) (*frame, market.Span, error) {
	view := training.View.Last(m.regressionWindow())
	prices := view.Past(market.Price, training.Step, time.Duration(m.TrainingDays)*market.Day).Trim()
	if len(prices.Values) == 0 {
		return nil, market.Span{}, market.Errorf(market.InsufficientData, "%s has no price in the %d training days before %s; raise training_days",
			view.Region().ID, m.TrainingDays, view.Region().Stamp(view.AsOf()))
	}
	scale := newScaling(prices.Values)
	for _, name := range m.Inputs(view.Region(), view.Keys()) {
		if _, ok := view.Last(forecast.Recent).Latest(name); ok && len(scale.Drivers) < market.MaxDrivers {
			scale.Drivers = append(scale.Drivers, driver{Name: name, Ahead: view.KnownUntil(name).After(view.AsOf())})
		}
	}
	f := newFrame(view, training.Step, scale, prices.Start.Add(-forecast.MaxHorizon), view.AsOf())
	f.Unit = max(f.typicalSize(f.prices.anomalies), 0.001)
	for k := range f.Drivers {
		f.Drivers[k].Unit = cmp.Or(f.typicalSize(f.drivers[k].anomalies), 1)
	}
	// The first days of a history have nothing before them to learn from.
	first := view.Past(market.Price, training.Step, m.regressionWindow()).Trim().Start
	return f, prices.Span().Intersect(market.Span{From: first.Add(2 * market.Day), To: view.AsOf()}), nil
}

// typicalSize returns the mean size of the anomalies before the frame's instant.
func (f *frame) typicalSize(anomalies []float64) float64 {
	sizes := slices.Clone(between(anomalies, 0, f.grid.Index(f.view.AsOf())))
	for i, anomaly := range sizes {
		sizes[i] = math.Abs(anomaly)
	}
	return or(stats.Mean(sizes), 0)
}

// terms names the features of a band.
func (f *frame) terms(b band) []string {
	r := row{terms: []string{}}
	o := origin{time: f.grid.Start.Add(-b.from), drivers: make([]driverState, len(f.Drivers))}
	f.fill(&r, &o, 0)
	return r.terms
}

// sample is the training data of one band.
type sample struct{ examples []example }

// collect keeps an interval with a chance that halves with age. That weights the
// past as the half-life says, with fewer rows to solve for.
func (m *model) collect(f *frame, band int, span market.Span, seed uint64) *sample {
	halfLife := float64(m.HalfLifeDays) * float64(market.Day)
	chance := func(start time.Time) float64 { return math.Exp2(-float64(span.To.Sub(start)) / halfLife) }
	s := &sample{}
	f.examples(band, span, seed, chance, func(e *example) {
		kept := *e
		kept.features = slices.Clone(e.features)
		s.examples = append(s.examples, kept)
	})
	return s
}

// design is some of a sample's rows as columns, with their weights multiplied in.
type design struct {
	x [][]float64
	y []float64
}

// pooledRows is enough for a fit that only serves as the blocks' centre.
const pooledRows = 6000

// thinned returns at most about pooledRows rows, weighted to stand for all.
func (s *sample) thinned() design {
	share := min(pooledRows/float64(len(s.examples)), 1)
	return s.pick(1/share, func(i int) bool { return stats.Uniform(0, uint64(i)) < share })
}

// block returns the rows whose nearest block is k.
func (s *sample) block(b band, k int) design {
	return s.pick(1, func(i int) bool {
		first, second, share := b.neighbours(s.examples[i].hour)
		return share < 0.5 && k == first || share >= 0.5 && k == second
	})
}

func (s *sample) pick(weight float64, keep func(i int) bool) (d design) {
	var rows []*example
	for i := range s.examples {
		if keep(i) {
			rows = append(rows, &s.examples[i])
			d.y = append(d.y, weight*(s.examples[i].outcome-s.examples[i].base))
		}
	}
	for j := 0; len(rows) > 0 && j < len(rows[0].features); j++ {
		column := make([]float64, len(rows))
		for i, e := range rows {
			column[i] = weight * e.features[j]
		}
		d.x = append(d.x, column)
	}
	return d
}
