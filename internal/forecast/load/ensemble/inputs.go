package ensemble

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	// Sunshine is what rooftop solar follows.
	sunshine = "shortwave_radiation"
	// leastTrial is how much of an input has to be stored beside the demand, unless that is as short.
	leastTrial = 42 * market.Day
)

// inputs are what a fit reads, and on which scales.
type inputs struct {
	Scale load.Scale `json:"scale"`
	// Unit is the mean size of the change in demand from a day before.
	Unit    float64  `json:"unit"`
	Climate *climate `json:"climate"` // Nil without temperatures.
	Drivers []driver `json:"drivers"`
}

// climate places the temperature's terms.
type climate struct {
	Knots []float64 `json:"knots"`
	Doubt doubt     `json:"doubt"`
}

// knotLevels are the quantiles of the temperature at which its effect can bend. Heating is below the first two.
var knotLevels = []float64{0.12, 0.35, 0.55, 0.78, 0.94}

const heatingKnots = 2

// driver is a series besides the temperature.
type driver struct {
	Name string  `json:"name"`
	Unit float64 `json:"unit"` // Its standard deviation.
	// Ahead says that the day being forecast can have values, from the series or a weather forecast of it.
	Ahead bool  `json:"ahead"`
	Doubt doubt `json:"doubt"`
}

func forecastOf(name string) string { return market.VintageName(market.WeatherSource, name) }

// candidates lists the series that may drive the load, the most wanted first.
func (m *model) candidates(region *market.Region, stored []market.Key) (candidates []string) {
	names := slices.Concat(m.Drivers, region.Drivers, []string{sunshine})
	for _, key := range stored {
		if key.Timing == market.Ahead && !strings.Contains(key.Name, "/") {
			names = append(names, key.Name)
		}
	}
	for _, name := range names {
		name = forecast.InputName(name, stored)
		if name != market.Demand && name != market.Temperature && name != load.TemperatureForecast && !slices.Contains(candidates, name) {
			candidates = append(candidates, name)
		}
	}
	return candidates
}

// trainingFrame chooses the inputs that the training period supports, and lays that period out.
func (m *model) trainingFrame(view market.View, step time.Duration) (*frame, error) {
	demand, err := load.PastDemand(view, step, m.Windows().Training)
	if err != nil {
		return nil, err
	}
	known := demand.Trim()
	enough := func(input market.Series) bool {
		both := 0
		for i, value := range known.Values {
			if !math.IsNaN(value + input.Value(i)) {
				both++
			}
		}
		return time.Duration(both)*step >= min(leastTrial, time.Duration(known.Present())*step*3/4)
	}
	in := inputs{Scale: load.NewScale(known.Values)}
	if temperature := load.ReadTemperature(view, step, known.Span()); enough(temperature.Series) {
		in.Climate = &climate{Doubt: measureDoubt(view, market.Temperature)}
		sorted := stats.Sorted(temperature.Values)
		for _, level := range knotLevels {
			in.Climate.Knots = append(in.Climate.Knots, stats.Quantile(sorted, level))
		}
	}
	recent := view.Last(forecast.Recent).Keys()
	for _, name := range m.candidates(view.Region(), view.Keys()) {
		if len(in.Drivers) == market.MaxDrivers || len(load.Stored(recent, name, forecastOf(name))) == 0 {
			continue
		}
		if values, _ := readDriver(view, name, step, known.Span()); enough(values) {
			in.Drivers = append(in.Drivers, driver{
				Name: name, Unit: cmp.Or(stat.PopStdDev(stats.Sorted(values.Values), nil), 1), Doubt: measureDoubt(view, name),
				Ahead: view.KnownUntil(name).After(view.AsOf()) || forecast.IsVintage(name) || len(load.Stored(recent, forecastOf(name))) > 0,
			})
		}
	}
	f := newFrame(view, in, demand, known.Span().To)
	changes := make([]float64, 0, len(f.actual))
	for i := f.Slots; i < len(f.actual); i++ {
		changes = append(changes, math.Abs(f.actual[i]-f.actual[i-f.Slots]))
	}
	// The least serves demand that never changes.
	const least = 1e-5
	if f.Unit = stats.Mean(changes); !(f.Unit > least) {
		f.Unit = least
	}
	return f, nil
}

// readDriver returns a series where it is known, and else the newest weather forecast of it. name can also be a series of vintages.
func readDriver(view market.View, name string, step time.Duration, span market.Span) (values market.Series, foreseen []bool) {
	values = forecast.Held(view, name, step, span)
	foreseen = make([]bool, len(values.Values))
	if forecast.IsVintage(name) {
		// The members forecast from midnight, so they learn from the run that was the newest then.
		for i, runs := 0, view.Foresight(name); i < len(foreseen); i++ {
			values.Values[i] = runs.AsOf(view.Region().Midnight(values.Time(i))).At(values.Time(i), step)
		}
		return values, foreseen
	}
	runs := view.Foresight(forecastOf(name))
	for i := 0; i < len(foreseen) && !runs.Latest().IsZero(); i++ {
		if math.IsNaN(values.Values[i]) {
			values.Values[i] = runs.At(values.Time(i), step)
			foreseen[i] = !math.IsNaN(values.Values[i])
		}
	}
	return values, foreseen
}
