package auto

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/neural"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// dayNetworks forecast the 24 hours of a day at once, from whole earlier days and
// the whole day's ahead series, as an auction sets its prices.
type dayNetworks struct {
	Inputs   standardiser      `json:"inputs"`
	Networks []*neural.Network `json:"networks"`
}

const (
	dayHours = 24
	// leastDays is the fewest days, each one row, from which the networks learn anything.
	leastDays       = 180
	dayNetworkCount = 2
	// dayDrivers bounds the observed series whose last day is an input, as each adds 24 to few rows.
	dayDrivers = 3
)

var dayOptions = neural.Options{
	Hidden: []int{128, 128}, Activation: neural.Squareplus, Skip: true, Loss: neural.Pinball, Levels: levels[:],
	Epochs: 50, Batch: 32, LearningRate: 0.001, Decay: 1, Dropout: 0.2, InputDropout: 0.05, Average: 10,
}

// hoursFrom returns the hourly means of a day's values from index first on.
func (f *frame) hoursFrom(values []float64, first int) (hours [dayHours]float64) {
	hour := f.intervals(time.Hour)
	for h := range hours {
		hours[h] = stats.Mean(between(values, first+h*hour, first+(h+1)*hour))
	}
	return hours
}

// dayRow returns the features of the day that starts at a midnight origin, and the level that they are measured from.
func (f *frame) dayRow(o *origin) (features []float64, level float64) {
	level = or((o.dayMean+o.last)/2, o.last)
	add := func(values []float64, daysBefore int, less float64) {
		hours := f.hoursFrom(values, f.daysBefore(o.known, daysBefore))
		floats.AddConst(-less, hours[:])
		features = append(features, hours[:]...)
	}
	known := between(f.prices.values, 0, o.known)
	for _, days := range []int{1, 2, 3, week} {
		add(known, days, level)
	}
	for h := range dayHours {
		features = append(features, f.usual(o.known+h*f.intervals(time.Hour), o.known)-level)
	}
	for k, d := range f.Drivers {
		if values := between(f.drivers[k].values, 0, o.drivers[k].known); d.Ahead {
			before := stats.Mean(between(values, o.known-f.perDay, o.known))
			add(values, 0, before)
			add(values, 1, before)
			add(values, week, before)
			features = append(features, before)
		} else if !d.Issued && k < dayDrivers {
			add(values, 1, stats.Mean(between(values, o.known-week*f.perDay, o.known)))
		}
	}
	noon := o.time.Add(market.Day / 2)
	for day := range time.Weekday(week) {
		features = append(features, stats.Indicator(f.weekday(noon) == day))
	}
	sine, cosine := math.Sincos(2 * math.Pi * float64(noon.YearDay()) / 365.25)
	return append(features, level, o.weekMean-level, f.widen(o).monthMean-level, o.daySwing, o.restShare, sine, cosine), level
}

func (m *model) fitDayNetworks(ctx context.Context, f *frame, span market.Span, seed uint64) (*dayNetworks, error) {
	var (
		l      lessons
		data   neural.Data
		region = f.view.Region()
	)
	for day := region.DayNumber(span.From) + 1; day < region.DayNumber(span.To); day++ {
		o, ok := f.originAt(region.DayStart(day))
		if !ok || !o.time.Equal(region.DayStart(day)) {
			continue
		}
		features, level := f.dayRow(&o)
		outcomes := f.hoursFrom(f.prices.values, o.known)
		floats.AddConst(-level, outcomes[:])
		floats.Scale(1/f.Unit, outcomes[:])
		l.rows, data.Y = append(l.rows, features), append(data.Y, outcomes[:])
		data.Weights = append(data.Weights, math.Exp2(-float64(span.To.Sub(o.time))/(lessonHalfLives*float64(m.HalfLifeDays)*float64(market.Day))))
	}
	if len(l.rows) < leastDays {
		return nil, nil
	}
	l.terms = make([]string, len(l.rows[0]))
	l.owners = l.terms
	d := &dayNetworks{Inputs: newStandardiser(&l), Networks: make([]*neural.Network, dayNetworkCount)}
	for _, features := range l.rows {
		data.X = append(data.X, d.Inputs.apply(nil, features))
	}
	return d, parallel.For(len(d.Networks), func(k int) (err error) {
		options := dayOptions
		options.Seed = stats.Hash(seed, uint64(k))
		d.Networks[k], _, err = neural.Fit(ctx, data, options)
		return err
	})
}

// hours returns the quantiles of each hour of the day that starts at a midnight origin.
func (d *dayNetworks) hours(f *frame, o *origin) (mean [dayHours]quantiles) {
	features, level := f.dayRow(o)
	inputs := d.Inputs.apply(nil, features)
	for _, network := range d.Networks {
		var outputs [dayHours * len(levels)]float64
		network.Predict(inputs, outputs[:])
		for h := range mean {
			floats.AddScaled(mean[h][:], f.Unit/float64(len(d.Networks)), outputs[h*len(levels):][:len(levels)])
		}
	}
	for h := range mean {
		floats.AddConst(level, mean[h][:])
	}
	return mean
}
