package equations

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/ols"
)

// Settings are the parameters that decide what a model on these regressors learns from.
type Settings struct {
	Knots        knots `json:"knots"`
	TrainingDays int   `json:"training_days"`
}

// Check refuses settings that are out of range.
func (s *Settings) Check() error {
	return cmp.Or(s.Knots.check(), forecast.CheckRange("training_days", s.TrainingDays, 28, 3660))
}

// Regressors are the terms of equation 3.3, for other models to estimate. They are stored with a fit.
type Regressors struct {
	layout
	Scale load.Scale `json:"scale"`
	Usual []float64  `json:"usual"` // The temperature of late, by time of day.
}

// Frame is the regressors over a timeline, whose cells are compressed.
type Frame struct {
	load.Timeline
	// Loads are the cells with their gaps patched. Rows read them when asked, so a recursion may overwrite them as it goes.
	Loads    []float64
	Warnings []market.Warning

	regressors   *Regressors
	design       design
	temperatures []float64
	known        market.Series // The temperatures that are not filled in.
}

// History is the frame of a fit.
type History struct {
	Frame
	Regressors   Regressors
	Observations int

	sample *sample
}

// Regression is the data and priors of one time of day. The first column is the constant. Y is NaN on a day not to learn from.
type Regression struct {
	X      [][]float64
	Y      []float64
	Priors []ols.Prior
}

// NewHistory fits the regressors to the climate and the calendar of a training.
func (s *Settings) NewHistory(training forecast.Training) (*History, error) {
	e, sample, err := (&Method{Equation: lastReading, Settings: *s}).prepare(training)
	if err != nil {
		return nil, err
	}
	h := &History{Regressors: Regressors{layout: e.layout, Scale: e.Scale}, Observations: present(sample.targets), sample: sample}
	for slot := range sample.Slots {
		h.Regressors.Usual = append(h.Regressors.Usual, sample.usual(slot))
	}
	h.Frame = Frame{Timeline: sample.Timeline, Warnings: sample.warnings, regressors: &h.Regressors, temperatures: sample.temperatures}.laid(sample.Days)
	return h, nil
}

// Regression returns new slices, and is safe for concurrent use.
func (h *History) Regression(slot int) Regression {
	y := h.sample.column(slot)
	return Regression{X: h.design.columns(slot, h.Days), Y: y, Priors: h.design.priors(h.sample.sunday(y))}
}

// Names lists the terms, and then the errors of a day and a week before.
func (h *History) Names() []string { return h.design.names() }

// Statistics describe what the history made of the regressors.
func (h *History) Statistics() []forecast.Statistic {
	return h.Regressors.statistics(h.Regressors.Scale)
}

// NewFrame reaches back at most length from a question's origin, and forward over its intervals.
func (r *Regressors) NewFrame(question forecast.Question, length time.Duration) (Frame, error) {
	f, err := r.read(question, length, r.Scale)
	if err != nil {
		return Frame{}, err
	}
	if f.regressors = r; len(r.Knots) > 0 && f.temperatures == nil {
		f.temperatures = make([]float64, len(f.Cells))
		return f.WithUsualWeather(0), nil
	}
	return f.laid(f.Days), nil
}

// laid returns the frame with loads and a design of its own.
func (f Frame) laid(calendarEnd int) Frame {
	f.Loads = f.Patched()
	f.design = f.regressors.newDesign(f.Grid, f.Loads, nil, f.temperatures, calendarEnd)
	return f
}

// WithUsualWeather returns a new frame that has the usual temperatures from a cell on.
func (f Frame) WithUsualWeather(first int) Frame {
	f.temperatures = slices.Clone(f.temperatures)
	for cell := first; cell < len(f.temperatures); cell++ {
		f.temperatures[cell] = f.regressors.Usual[cell%f.Slots]
	}
	return f.laid(f.Days)
}

// WithoutHolidays returns a new frame that has no holiday from a cell's day on.
func (f Frame) WithoutHolidays(first int) Frame { return f.laid(first / f.Slots) }

// Row sets the start of dst to the terms' values at a cell, which is not in the first week.
func (f *Frame) Row(dst []float64, cell int) { f.design.row(dst, cell/f.Slots, cell%f.Slots) }

// RepeatWeather gives a cell the temperature of the day before, in the rows that follow.
func (f *Frame) RepeatWeather(cell int) {
	for _, degrees := range f.design.degrees {
		degrees[cell] = degrees[cell-f.Slots]
	}
}

// IsBlind reports whether the regressors want a temperature at t that is neither observed nor foreseen.
func (f *Frame) IsBlind(t time.Time) bool { return f.temperatures != nil && math.IsNaN(f.known.At(t)) }
