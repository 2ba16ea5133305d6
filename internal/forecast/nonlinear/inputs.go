package nonlinear

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
)

// The calendar's series have names that no stored series can have.
const (
	hourOfDay = "hour of day"
	dayOff    = "day off"
)

// input is a series so many days earlier on the clock, and so many intervals before that.
type input struct {
	Series string `json:"series"`
	Days   int    `json:"days,omitempty"`
	Steps  int    `json:"steps,omitempty"`
	Extra  int    `json:"extra,omitempty"` // How many intervals before that one are averaged with it.
	// Of the training rows. A value beyond them is cut back, since neither a hinge nor a network extrapolates safely.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
	Mean float64 `json:"mean"`
}

func (in input) isCalendar() bool { return in.Series == hourOfDay || in.Series == dayOff }

func (in input) isDriver() bool { return in.Series != market.Price && !in.isCalendar() }

func (in input) lag(step time.Duration) time.Duration {
	return time.Duration(in.Days)*market.Day + time.Duration(in.Steps)*step
}

// String gives, for instance, price[t-2d+1], or price[t-11..t-6] for a mean.
func (in input) String() string {
	if in.isCalendar() {
		return in.Series
	}
	when := func(steps int) string {
		text := "t"
		if in.Days != 0 {
			text += fmt.Sprintf("-%dd", in.Days)
		}
		if steps != 0 {
			text += fmt.Sprintf("%+d", -steps)
		}
		return text
	}
	if in.Extra > 0 {
		return in.Series + "[" + when(in.Steps+in.Extra) + ".." + when(in.Steps) + "]"
	}
	return in.Series + "[" + when(in.Steps) + "]"
}

// group names the inputs that an explanation treats as one.
func (in input) group() string {
	switch {
	case in.Series != market.Price:
		return in.Series
	case in.Days == 0:
		return "recent prices"
	case in.Days == 1:
		return "prices a day earlier"
	case in.Days < 7:
		return "prices 2 to 6 days earlier"
	}
	return "prices a week or more earlier"
}

// lagsOf lists a series in recent blocks of width intervals, and in three around the same time on earlier days.
func lagsOf(series string, recent int, days []int, width int) (inputs []input) {
	for block := 1; block <= recent; block++ {
		inputs = append(inputs, input{Series: series, Steps: block * width, Extra: width - 1})
	}
	for _, day := range days {
		for _, block := range []int{0, -1, 1} {
			inputs = append(inputs, input{Series: series, Days: day, Steps: block*width - (width-1)/2, Extra: width - 1})
		}
	}
	return inputs
}

// frame lays series on one grid of intervals. It is for one goroutine.
type frame struct {
	view    market.View
	scale   point.Scale
	prices  market.Series // Compressed. Its intervals are the grid.
	series  map[source]column
	earlier map[int][]int
}

// source is a series as it is known lead ahead. Only a vintage depends on the lead.
type source struct {
	name string
	lead time.Duration
}

type column struct {
	raw    []float64
	filled []float64 // Missing only before the first value and after the last.
}

func newFrame(view market.View, step time.Duration, span market.Span, scale point.Scale) *frame {
	prices := view.Series(market.Price, step, span)
	prices.Values = scale.CompressAll(prices.Values)
	return &frame{view: view, scale: scale, prices: prices, series: map[source]column{}, earlier: map[int][]int{}}
}

func (f *frame) column(name string, lead time.Duration) column {
	if !forecast.IsVintage(name) {
		lead = 0
	}
	c, ok := f.series[source{name, lead}]
	if !ok {
		series := f.read(name, lead)
		c = column{raw: append([]float64{}, series.Values...), filled: series.Values}
		point.Fill(f.view.Region(), series.Trim())
		f.series[source{name, lead}] = c
	}
	return c
}

func (f *frame) read(name string, lead time.Duration) (series market.Series) {
	span, step, region := f.prices.Span(), f.prices.Step, f.view.Region()
	switch {
	case name == hourOfDay || name == dayOff:
		series = market.NewSeries(span, step)
		for i := range series.Values {
			series.Values[i] = calendar(region, name, series.Time(i))
		}
	case forecast.IsVintage(name):
		series = f.view.Foreseen(name, step, span, lead)
	default:
		series = f.view.Series(name, step, span)
	}
	if strings.HasSuffix(name, ":"+market.Price) || strings.HasSuffix(name, "/"+market.Price) {
		series.Values = f.scale.CompressAll(series.Values)
	}
	return series
}

func calendar(region *market.Region, name string, t time.Time) float64 {
	civil := region.Civil(t)
	if name == hourOfDay {
		hour, minute, _ := civil.Clock()
		return float64(hour) + float64(minute)/60
	}
	if market.IsWeekend(civil.Weekday()) || region.IsHoliday(t) {
		return 1
	}
	return 0
}

// daysBack gives, for each interval from first on, the one at the same time so many days earlier.
// A frame is always asked for the same first.
func (f *frame) daysBack(days, first int) []int {
	back, ok := f.earlier[days]
	if !ok {
		back = make([]int, len(f.prices.Values))
		for i := first; i < len(back); i++ {
			back[i] = f.prices.Index(f.view.Region().AddDays(f.prices.Time(i), -days))
		}
		f.earlier[days] = back
	}
	return back
}

// reader gives an input's value for any interval.
type reader struct {
	values       []float64
	back         []int
	steps, extra int
}

func (f *frame) reader(in input, lead time.Duration, first int) reader {
	r := reader{values: f.prices.Values, back: f.daysBack(in.Days, first), steps: in.Steps, extra: in.Extra}
	if in.Series != market.Price {
		r.values = f.column(in.Series, lead).filled
	}
	return r
}

func (r reader) at(i int) float64 {
	last := r.back[i] - r.steps
	if last < r.extra {
		return math.NaN()
	}
	sum := 0.0
	for _, value := range r.values[last-r.extra : last+1] {
		sum += value
	}
	return sum / float64(r.extra+1)
}
