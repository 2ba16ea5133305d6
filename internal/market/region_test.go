package market_test

import (
	"math"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

// The caps are AEMO's published ones.
func TestLimitsFollowTheDate(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{})
	for at, want := range map[string]float64{"1990-01-01": 5000, "2024-06-30T23:55": 16600, "2024-07-01": 17500, "2030-01-01": 23200} {
		if got := region.Bounds(market.Price, testkit.Time(t, region, at)); got != (market.Bounds{Floor: -1000, Cap: want}) {
			t.Errorf("%s: got %v", at, got)
		}
	}
	if got := region.Bounds(market.Demand, testkit.Time(t, region, "2024-01-01")); !math.IsInf(got.Cap, 1) {
		t.Errorf("demand has the limits %v", got)
	}
}

func TestSettingsOverlayAPreset(t *testing.T) {
	region := testkit.Region(t, "vic", market.Settings{SpikeThreshold: new(0.0), Neighbours: []string{}, Holidays: []string{"2025-01-01"}})
	if region.ID != "VIC1" || region.Currency != "AUD" || *region.SpikeThreshold != 0 || len(region.Neighbours) != 0 {
		t.Errorf("got %+v", region)
	}
	// 23:30 in market time is already New Year's Day in Melbourne.
	if !region.IsHoliday(testkit.Time(t, region, "2024-12-31T23:30")) || region.IsHoliday(testkit.Time(t, region, "2025-01-01T23:30")) {
		t.Error("holidays do not follow the civil clock")
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	base := market.Settings{Timezone: "UTC", Currency: "EUR"}
	for want, settings := range map[string]market.Settings{
		"timezone is required": {Currency: "EUR"},
		"Mars/Olympus":         base.With(market.Settings{Timezone: "Mars/Olympus"}),
		"Local":                base.With(market.Settings{CivilTimezone: "Local"}),
		"currency":             base.With(market.Settings{Currency: "euros"}),
		"floor":                base.With(market.Settings{PriceLimits: []market.PriceLimit{{Floor: new(5.0), Cap: new(5.0)}}}),
		"leave out":            base.With(market.Settings{PriceLimits: []market.PriceLimit{{Cap: new(1e300)}}}),
		"two entries":          base.With(market.Settings{PriceLimits: []market.PriceLimit{{From: "2020-01-01"}, {From: "2020-01-01"}}}),
		"25/12/2025":           base.With(market.Settings{Holidays: []string{"25/12/2025"}}),
		"latitude":             base.With(market.Settings{Weather: &market.Coordinates{Latitude: 151, Longitude: -33}}),
		"16 drivers":           base.With(market.Settings{Drivers: make([]string, 17)}),
	} {
		if _, err := market.NewRegion("X", settings); market.CodeOf(err) != market.Invalid || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error about %s, got %v", want, err)
		}
	}
	if _, err := market.NewRegion("=cmd()", base); market.CodeOf(err) != market.Invalid {
		t.Errorf("a formula passed for an id: %v", err)
	}
}

func TestSeriesName(t *testing.T) {
	for header, want := range map[string]string{" PV+Wind Forecast ": "pv_wind_forecast", "Größe (MW)": "größe_mw", "=@!": ""} {
		if got := market.SeriesName(header); got != want {
			t.Errorf("%q: got %q", header, got)
		}
	}
}

// As text, the later of the two comes first.
func TestPriceLimitsAreOrderedByTimeAndNotAsText(t *testing.T) {
	region := testkit.Region(t, "X", market.Settings{Timezone: "+10:00", Currency: "AUD", PriceLimits: []market.PriceLimit{
		{From: "2025-06-30T15:00Z", Cap: new(200.0)}, {From: "2025-07-01", Cap: new(100.0)},
	}})
	for at, want := range map[string]float64{"2025-07-01T00:30": 100, "2025-07-01T01:00": 200} {
		if got := region.Bounds(market.Price, testkit.Time(t, region, at)).Cap; got != want {
			t.Errorf("%s: the cap is %v, want %v", at, got, want)
		}
	}
}
