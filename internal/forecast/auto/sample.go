package auto

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// trainingSpan returns the history that the members read, and the part of it that they learn from.
func (m *model) trainingSpan(training forecast.Training) (market.View, market.Span) {
	view := training.View.Last(m.regressionWindow())
	prices := view.Past(market.Price, training.Step, time.Duration(m.TrainingDays)*market.Day).Trim()
	// The first days of a history have nothing before them to learn from.
	first := view.Past(market.Price, training.Step, m.regressionWindow()).Trim().Start
	return view, prices.Span().Intersect(market.Span{From: first.Add(2 * market.Day), To: view.AsOf()})
}

// prepare chooses the scaling that suits the training period, and returns that period with its frame and a fit with no members yet.
func (m *model) prepare(ctx context.Context, training forecast.Training) (*frame, *regressions, market.Span, error) {
	view, span := m.trainingSpan(training)
	prices := view.Past(market.Price, training.Step, time.Duration(m.TrainingDays)*market.Day).Trim()
	if len(prices.Values) == 0 || span.Empty() {
		return nil, nil, span, market.Errorf(market.InsufficientData, "%s has too few prices in the %d training days before %s; raise training_days",
			view.Region().ID, m.TrainingDays, view.Region().Stamp(view.AsOf()))
	}
	scale := newScaling(prices.Values)
	scale.SpikePrice = *view.Region().SpikeThreshold
	scale.Threshold = scale.transform(scale.SpikePrice)
	scale.Drivers = m.chooseDrivers(view, training.Step, prices.Span())
	if m.withLoad {
		var err error
		if scale.Load, err = fitLoad(ctx, view, scale.Drivers); err != nil {
			return nil, nil, span, err
		} else if scale.Load != nil {
			scale.Drivers = append(scale.Drivers, driver{Name: loadForecast, Issued: true})
		}
	}
	f := newFrame(view, training.Step, scale, prices.Start.Add(-forecast.MaxHorizon), view.AsOf())
	f.Unit = max(f.typicalSize(f.prices.anomalies), 0.001)
	for k := range f.Drivers {
		f.Drivers[k].Unit = cmp.Or(f.typicalSize(f.drivers[k].anomalies), 1)
		f.Drivers[k].Mean = or(stats.Mean(between(f.drivers[k].values, 0, f.grid.Index(view.AsOf()))), 0)
	}
	f.weighDrivers()
	r := &regressions{scaling: f.scaling, unconverged: new(atomic.Int64), observations: view.Series(training.Series, training.Step, span).Present()}
	r.Lowest, r.Highest = extremes(f.prices.values)
	return f, r, span, nil
}

// leastTrial is how much of a driver that nobody named has to be stored before it is learnt from, unless the prices are as short.
const leastTrial = 42 * market.Day

// chooseDrivers takes the candidates that are current.
func (m *model) chooseDrivers(view market.View, step time.Duration, prices market.Span) (drivers []driver) {
	stored, recent := view.Keys(), view.Last(forecast.Recent).Keys()
	named := slices.Concat(m.Drivers, view.Region().Drivers, []string{market.Demand})
	for _, name := range m.Inputs(view.Region(), stored) {
		d := driver{Name: name, Ahead: view.KnownUntil(name).After(view.AsOf()), Issued: forecast.IsVintage(name)}
		d.Priced = strings.HasSuffix(name, ":"+market.Price) || strings.HasSuffix(name, "/"+market.Price)
		if len(drivers) == market.MaxDrivers || !slices.ContainsFunc(recent, func(key market.Key) bool { return key.Name == name }) {
			continue
		}
		if d.Ahead || slices.ContainsFunc(named, func(wanted string) bool { return forecast.InputName(wanted, stored) == name }) ||
			time.Duration(market.Series{Values: readDriver(view, d, step, prices)}.Present())*step >= min(leastTrial, prices.To.Sub(prices.From)*3/4) {
			drivers = append(drivers, d)
		}
	}
	return drivers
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
		kept.features, kept.origin = slices.Clone(e.features), nil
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
