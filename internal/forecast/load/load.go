// Package load prepares demand, temperature and the calendar for the load models in the packages below it.
//
// Demand is in MW and can be below zero. Temperature is in °C. NaN is a missing
// value, and a reading that cannot be right is made missing before a model sees it.
package load

import (
	"slices"

	"github.com/meritcast/meritcast/internal/market"
)

// TemperatureForecast names the vintages of the temperature.
var TemperatureForecast = market.VintageName(market.WeatherSource, market.Temperature)

// Stored returns those of names that are among the stored series. It serves a model's Inputs.
func Stored(stored []market.Key, names ...string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !slices.ContainsFunc(stored, func(key market.Key) bool { return key.Name == name })
	})
}
