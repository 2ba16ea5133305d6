package auto

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/lear"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

// hints are the forecasts that come from outside a row. Each is NaN where there is none.
type hints struct {
	day            quantiles
	lear, operator float64
}

// wholeDay is what the members that forecast whole days say of the one that starts at an origin.
type wholeDay struct {
	hours []quantiles
	lear  []float64
}

func (f *frame) hints(r *regressions, o *origin, i int, class int) hints {
	h := hints{day: quantiles{math.NaN()}, lear: math.NaN(), operator: f.transform(o.operator.At(f.grid.Time(i), f.grid.Step))}
	if class != midnightClass {
		return h
	}
	if o.wholeDay == nil {
		o.wholeDay = f.forecastDay(r, o)
	}
	h.lear = f.transform(at(o.wholeDay.lear, i-o.known))
	parts := f.intervals(time.Hour)
	if hour := (i - o.known) / parts; hour < len(o.wholeDay.hours) {
		h.day = o.wholeDay.hours[hour]
		// Within the hour, prices keep their usual shape.
		for part := range parts {
			floats.AddConst(or(f.usual(i, o.known)-f.usual(o.known+hour*parts+part, o.known), 0)/float64(parts), h.day[:])
		}
	}
	return h
}

// forecastDay asks nobody while an ahead series lacks the day, as these members cannot do without one.
func (f *frame) forecastDay(r *regressions, o *origin) *wholeDay {
	day, region := &wholeDay{}, f.view.Region()
	count := f.grid.Index(region.DayStart(region.DayNumber(o.time)+1)) - o.known
	for k, d := range f.Drivers {
		if values := between(f.drivers[k].values, o.known, o.known+count); d.Ahead && slices.ContainsFunc(values, math.IsNaN) {
			return day
		}
	}
	if r.Days != nil {
		hours := r.Days.hours(f, o)
		day.hours = hours[:]
	}
	if r.Lear != nil {
		// If lear cannot answer, the others do without it.
		points, _ := lear.New().Points(context.Background(), r.Lear, forecast.Question{View: f.view.Rewind(o.time), Series: market.Price, Step: f.grid.Step, Count: count})
		day.lear = points.Values
	}
	return day
}

// fitDays estimates the members that forecast whole days.
func (m *model) fitDays(ctx context.Context, training forecast.Training, f *frame, span market.Span, r *regressions) error {
	return parallel.For(2, func(part int) (err error) {
		if part == 0 {
			r.Days, err = m.fitDayNetworks(ctx, f, span, training.Seed())
		} else if f.pressure != nil {
			// Without ahead series, lear has not earned its cost.
			r.Lear, err = m.fitLear(ctx, training)
		}
		return err
	})
}

func (m *model) fitLear(ctx context.Context, training forecast.Training) (*lear.Estimate, error) {
	method := lear.New()
	for k, days := range method.Windows {
		method.Windows[k] = max(min(days, m.TrainingDays), month)
	}
	method.Windows = slices.Compact(method.Windows)
	if stored(training, 90*market.Day) < 56*market.Day {
		return nil, nil
	}
	training.View, training.Progress = training.View.Last(method.Reach().Training), func(float64) {}
	estimate, _, err := method.Estimate(ctx, training)
	return estimate, err
}
