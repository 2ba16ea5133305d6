package market_test

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestParseTime(t *testing.T) {
	region := testkit.Region(t, "nsw", market.Settings{})
	for text, want := range map[string]string{
		"2025-01-31":                  "2025-01-31T00:00:00+10:00", // Market time, though Sydney is on +11:00.
		"2025-01-31 18:30":            "2025-01-31T18:30:00+10:00",
		"2025-01-31T18:30:00":         "2025-01-31T18:30:00+10:00",
		"2025-01-31T19:30+1100":       "2025-01-31T18:30:00+10:00",
		"2025-01-31T08:30:00Z":        "2025-01-31T18:30:00+10:00",
		"2025-01-31T19:30:00+11:00":   "2025-01-31T18:30:00+10:00",
		"2025-01-31T19:30:00 11:00":   "2025-01-31T18:30:00+10:00", // An unescaped plus.
		"2025-01-31 19:30 11:00":      "2025-01-31T18:30:00+10:00",
		"2025-01-31T08:30:00.123456Z": "2025-01-31T18:30:00+10:00",
	} {
		if got := region.Stamp(testkit.Time(t, region, text)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	for _, text := range []string{"", "31/01/2025", "2025-02-30", "0001-01-01", "9999-01-01", "yesterday"} {
		if _, err := region.ParseTime("as_of", text); market.CodeOf(err) != market.Invalid || !strings.HasPrefix(err.Error(), "as_of") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestAnEndDateIncludesItsDay(t *testing.T) {
	berlin := testkit.Berlin(t)
	for text, want := range map[string]string{"2025-03-30": "2025-03-31T00:00:00+02:00", "2025-03-30T00:00": "2025-03-30T00:00:00+01:00"} {
		if got := berlin.Stamp(testkit.Must(berlin.ParseEnd("to", text))(t)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestAddDaysKeepsTheTimeOnTheClock(t *testing.T) {
	berlin := testkit.Berlin(t)
	if got := berlin.Stamp(berlin.AddDays(testkit.Time(t, berlin, "2025-03-30T18:00"), -1)); got != "2025-03-29T18:00:00+01:00" {
		t.Errorf("got %s", got)
	}
}

func TestIntervalsLineUpWithTheMarketsClock(t *testing.T) {
	india := testkit.Region(t, "IN", market.Settings{Timezone: "Asia/Kolkata", Currency: "INR"})
	at := testkit.Time(t, india, "2025-01-01T10:20")
	if floor, ceil := india.Stamp(india.Floor(at, time.Hour)), india.Stamp(india.Ceil(at, time.Hour)); floor != "2025-01-01T10:00:00+05:30" || ceil != "2025-01-01T11:00:00+05:30" {
		t.Errorf("got %s and %s", floor, ceil)
	}
}

// Santiago and Havana change their clocks at midnight.
func TestDayStartIsTheFirstInstantOfItsDay(t *testing.T) {
	for _, zone := range []string{"Europe/Berlin", "America/Santiago", "America/Havana", "Asia/Beirut", "Asia/Kathmandu", "-05:00"} {
		region := testkit.Region(t, "X", market.Settings{Timezone: zone, Currency: "USD"})
		for day := 17000; day < 20500; day++ {
			if start := region.DayStart(day); region.DayNumber(start) != day || region.DayNumber(start.Add(-time.Second)) != day-1 {
				t.Fatalf("%s: day %d starts at %s", zone, day, start)
			}
		}
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]time.Duration{"5m": 5 * time.Minute, "7d": 168 * time.Hour, "1h30m": 90 * time.Minute, "250ms": 250 * time.Millisecond, "0": 0} {
		if got := testkit.Must(market.ParseDuration("wait", text))(t); got != want {
			t.Errorf("%s: got %s", text, got)
		}
	}
	for _, text := range []string{"", "5", "-1h", "1.5h", "1w", "99999999999d"} {
		if _, err := market.ParseDuration("wait", text); market.CodeOf(err) != market.Invalid {
			t.Errorf("%q: got %v", text, err)
		}
	}
	testkit.CheckProperty(t, func(t *rapid.T) {
		want := time.Duration(rapid.IntRange(0, 99999).Draw(t, "minutes")) * time.Minute
		if got, err := market.ParseDuration("step", market.FormatDuration(want)); err != nil || got != want {
			t.Fatalf("%s came back as %s, %v", want, got, err)
		}
	})
}
