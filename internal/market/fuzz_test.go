package market_test

import (
	"encoding/json"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

// The zones change their clocks by half an hour, at midnight and by a whole day.
func FuzzTime(f *testing.F) {
	var regions market.Regions
	for _, zone := range []string{"+10:00", "Europe/Berlin", "Australia/Lord_Howe", "America/Havana", "Pacific/Apia", "Asia/Kathmandu"} {
		regions = append(regions, testkit.Region(f, "X", market.Settings{Timezone: zone, Currency: "EUR"}))
	}
	for _, text := range []string{"2025-03-09", "2011-12-29", "2025-10-26 02:30", "2025-01-31t18:00:00.5z", "2025-01-31T18:00 1000", "1970-01-01T00:00:00Z", "2099-12-30T23:00-09:30"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, region := range regions {
			got, err := region.ParseTime("from", text)
			if testkit.Refused(t, err) {
				continue
			}
			if want, err := time.Parse(time.RFC3339, text); err == nil && got.Unix() != want.Unix() {
				t.Errorf("%s: got %v, want %v", region.Timezone, got, want)
			}
			// An offset can put a time at the edge of the years allowed outside them on the market's clock.
			inYears := got.Year() >= market.FirstYear && got.Year() <= market.LastYear
			if again, err := region.ParseTime("from", region.Stamp(got)); inYears && (err != nil || !again.Equal(got)) {
				t.Errorf("%s: %v reads back as %v, %v", region.Timezone, got, again, err)
			}
			midnight, end := region.Midnight(got), testkit.Must(region.ParseEnd("to", text))(t)
			if midnight.After(got) || region.DayNumber(midnight) != region.DayNumber(got) || region.DayNumber(midnight.Add(-time.Second)) == region.DayNumber(got) {
				t.Errorf("%s: the day of %v starts at %v", region.Timezone, got, midnight)
			}
			if end.Before(got) || end.Sub(got) > 25*time.Hour {
				t.Errorf("%s: it starts at %v and ends at %v", region.Timezone, got, end)
			}
		}
	})
}

// The reference is package time, which knows every unit but days.
func FuzzDuration(f *testing.F) {
	for _, text := range []string{"0", "90s", "7d", "1d2h3m4s", "250ms", "99999d99999h", "-1h"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := market.ParseDuration("horizon", text)
		if testkit.Refused(t, err) {
			return
		}
		days, rest := 0, text
		if before, after, found := strings.Cut(text, "d"); found {
			days, rest = testkit.Must(strconv.Atoi(before))(t), "0h"+after
		}
		if want := time.Duration(days)*market.Day + testkit.Must(time.ParseDuration(rest))(t); got != want || got < 0 {
			t.Errorf("got %v, want %v", got, want)
		}
		// Jobs store their steps and horizons as text.
		if again, err := market.ParseDuration("horizon", market.FormatDuration(got)); got%time.Second == 0 && got <= 366*market.Day && again != got {
			t.Errorf("%v reads back as %v, %v", got, again, err)
		}
	})
}

func FuzzSettings(f *testing.F) {
	f.Add("qld", `{"spike_threshold": 500, "neighbours": ["nsw"], "drivers": ["Wind (MW)"], "holidays": ["2025-12-25"]}`)
	f.Add("DE-LU", `{"name": "Germany", "timezone": "Europe/Berlin", "civil_timezone": "UTC+1", "currency": "eur", "weather": {"latitude": 52.5, "longitude": 13.4},
		"price_limits": [{"from": "2022-05-10T12:00", "floor": -500, "cap": 4000}, {"from": "2022-05-10T11:00Z", "cap": 5000}, {"cap": 3000}]}`)
	f.Fuzz(func(t *testing.T, id, text string) {
		var settings market.Settings
		if json.Unmarshal([]byte(text), &settings) != nil {
			return
		}
		region, err := market.NewRegion(id, settings)
		if testkit.Refused(t, err) {
			return
		}
		// What the API shows of a region, sent back, is the same region.
		var shown market.Settings
		if err := json.Unmarshal(testkit.Must(json.Marshal(region.Settings))(t), &shown); err != nil {
			t.Fatal(err)
		}
		if again := testkit.Region(t, region.ID, shown); again.ID != region.ID || !reflect.DeepEqual(again.Settings, region.Settings) {
			t.Errorf("%+v reads back as %+v", region.Settings, again.Settings)
		}
		slices.Reverse(shown.PriceLimits)
		reversed := testkit.Region(t, region.ID, shown)
		for _, limit := range region.PriceLimits {
			from, _ := region.ParseTime("from", limit.From)
			got := reversed.Bounds(market.Price, from)
			if got.Floor >= got.Cap || limit.Cap != nil && got.Cap != *limit.Cap || limit.Floor != nil && got.Floor != *limit.Floor {
				t.Errorf("from %q the limits are %v", limit.From, got)
			}
		}
	})
}
