package forecast

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// The forecasts of others that models take up without being asked.
var (
	PredispatchPrice = market.VintageName(market.PredispatchSource, market.Price)

	usefulVintages = []string{
		PredispatchPrice, market.VintageName("p5min", market.Price),
		market.VintageName(market.PredispatchSource, market.Demand), market.VintageName(market.PredispatchSource, market.AvailableGeneration),
		market.VintageName("stpasa", market.Demand), market.VintageName("stpasa", market.AvailableGeneration),
		market.VintageName(market.WeatherSource, market.Temperature), market.VintageName(market.WeatherSource, "wind_speed"),
		market.VintageName(market.WeatherSource, "shortwave_radiation"),
	}
	usefulSeries = []string{market.SupplyCushion, market.ImportHeadroom, market.OfferedName(100), market.OfferedName(300)}
)

// InputName returns the series that a user means by name, or else its canonical form.
// A region's own series comes before a neighbour's or a vintage that is written like it.
func InputName(name string, stored []market.Key) string {
	name = market.SeriesName(name)
	if slices.ContainsFunc(stored, func(key market.Key) bool { return key.Name == name }) {
		return name
	}
	var known []string
	for _, key := range stored {
		known = append(known, key.Name)
	}
	// These keep their spelling while they are absent, so that a warning can say how to get them.
	known = append(known, usefulVintages...)
	for _, id := range market.PresetIDs() {
		known = append(known, market.NeighbourName(id, market.Price), market.NeighbourName(id, market.Demand))
	}
	if i := slices.IndexFunc(known, func(other string) bool { return market.SeriesName(other) == name }); i >= 0 {
		return known[i]
	}
	return name
}

// Candidates lists the stored series that may explain the price, the most wanted first:
// those that users named, demand, the ahead series, others' forecasts, the state of supply, and neighbours' prices.
func Candidates(region *market.Region, stored []market.Key, named []string) (candidates []string) {
	var names []string
	for _, name := range slices.Concat(named, region.Drivers, []string{market.Demand}) {
		names = append(names, InputName(name, stored))
	}
	for _, key := range stored {
		if key.Timing == market.Ahead && !strings.Contains(key.Name, "/") {
			names = append(names, key.Name)
		}
	}
	names = slices.Concat(names, usefulVintages, usefulSeries)
	for _, id := range region.Neighbours {
		names = append(names, market.NeighbourName(id, market.Price))
	}
	for _, name := range names {
		if name != market.Price && !slices.Contains(candidates, name) && slices.ContainsFunc(stored, func(key market.Key) bool { return key.Name == name }) {
			candidates = append(candidates, name)
		}
	}
	return candidates
}

// IsVintage reports whether an input is read with [market.View.Foresight].
func IsVintage(name string) bool { return strings.Contains(name, ":") }

// Held reads a series, and repeats its values where it is stored only at a coarser step. Of two such steps, the finer serves first.
func Held(view market.View, name string, step time.Duration, span market.Span) market.Series {
	series := view.Series(name, step, span)
	for _, key := range slices.Backward(view.Keys()) {
		if key.Name != name || key.Step <= step {
			continue
		}
		coarse := view.Series(name, key.Step, span)
		for i, value := range series.Values {
			if math.IsNaN(value) {
				series.Values[i] = coarse.At(series.Time(i))
			}
		}
	}
	return series
}

// CheckDrivers is for a model's Check. It refuses too many drivers, and writes null as the default that it means.
func CheckDrivers(named *[]string) error {
	if *named == nil {
		*named = []string{}
	}
	if len(*named) > market.MaxDrivers {
		return market.Errorf(market.Invalid, "params: drivers names %d series; the limit is %d", len(*named), market.MaxDrivers)
	}
	return nil
}

// HowToGet says how users come by an input.
func HowToGet(name string) string {
	source, _, isVintage := strings.Cut(name, ":")
	switch neighbour, _, isNeighbours := strings.Cut(name, "/"); {
	case isVintage && source == market.WeatherSource:
		return "fetch weather forecasts with MERITCAST_SYNC=open-meteo, or import them with kind=forecast"
	case isVintage && source != "imported":
		return "fetch it with `meritcast sync --reports " + source + "`, or import the operator's files"
	case isNeighbours:
		return "sync or import the prices of " + neighbour + ", which must be among the region's neighbours"
	case name == market.SupplyCushion || name == market.ImportHeadroom:
		return "sync or import AEMO's dispatch reports"
	case market.IsOffered(name):
		return "fetch the bids with `meritcast sync --reports bids`"
	}
	return "import a table with that column"
}

// AbsentDrivers warns of each driver that users named and that a fit does not have.
func AbsentDrivers(view market.View, named []string, has func(name string) bool) (warnings []market.Warning) {
	stored, seen := view.Keys(), map[string]bool{market.Price: true}
	for _, name := range slices.Concat(named, view.Region().Drivers) {
		if name = InputName(name, stored); !seen[name] && !has(name) {
			seen[name] = true
			warnings = append(warnings, market.Warnf("missing_input",
				"the fit does without the driver %s, which has no value in the 28 days before its cut-off; %s", market.Quote(name), HowToGet(name)))
		}
	}
	return warnings
}
