package forecast_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func keysOf(timing market.Timing, names ...string) (keys []market.Key) {
	for _, name := range names {
		keys = append(keys, market.Key{Name: name, Step: time.Hour, Timing: timing})
	}
	return keys
}

func TestCandidatesComeInOrderOfWant(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{Drivers: []string{"gas", "absent"}})
	stored := keysOf(market.Observed, "NSW1/price", "SA1/price", "coal", "demand", "gas", "price", "supply_cushion", "unasked")
	stored = append(stored, keysOf(market.Ahead, "wind", "NSW1/demand")...)
	stored = append(stored, keysOf(market.Issued, "mtpasa:demand", "predispatch:price")...)
	got := fmt.Sprint(forecast.Candidates(region, stored, []string{"Coal", "price", "gas"}))
	if want := "[coal gas demand wind predispatch:price supply_cushion NSW1/price]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestInputNamesAsUsersWriteThem(t *testing.T) {
	stored := keysOf(market.Observed, "NSW1/price", "NSW1/demand", "nsw1_demand", "weather:temperature")
	for name, want := range map[string]string{
		"nsw1/price": "NSW1/price", "NSW1 demand": "nsw1_demand", "Weather:Temperature": "weather:temperature", "Gas Price": "gas_price",
	} {
		if got := forecast.InputName(name, stored); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestEachInputSaysHowToGetIt(t *testing.T) {
	for name, want := range map[string]string{
		"weather:temperature": "MERITCAST_SYNC=open-meteo", "stpasa:demand": "--reports stpasa", "NSW1/price": "prices of NSW1",
		"supply_cushion": "dispatch reports", "offered_up_to_300": "--reports bids", "imported:gas": "import a table", "gas": "import a table",
	} {
		if got := forecast.HowToGet(name); !strings.Contains(got, want) {
			t.Errorf("%s: %q lacks %q", name, got, want)
		}
	}
}

func TestAnAbsentDriverIsNamedOnceAsItWasMeant(t *testing.T) {
	region := testkit.Region(t, "QLD1", market.Settings{Drivers: []string{"gas", "coal"}})
	view := market.HistoryOf(region, nil).AsOf(testkit.Time(t, region, "2024-01-01"))
	named := []string{"price", "Gas", "predispatch:price", "nsw1/price", "offered_up_to_1000"}
	warnings := forecast.AbsentDrivers(view, named, func(name string) bool { return name == "coal" })
	wanted := [][2]string{{`"gas"`, "import a table"}, {`"predispatch:price"`, "--reports predispatch"}, {`"NSW1/price"`, "prices of NSW1"}, {`"offered_up_to_1000"`, "--reports bids"}}
	if len(warnings) != len(wanted) {
		t.Fatalf("got %v", warnings)
	}
	for i, want := range wanted {
		if got := warnings[i]; got.Code != "missing_input" || !strings.Contains(got.Message, want[0]) || !strings.Contains(got.Message, want[1]) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestDriversHaveALimitAndNoNull(t *testing.T) {
	var none []string
	most, tooMany := make([]string, market.MaxDrivers), make([]string, market.MaxDrivers+1)
	if forecast.CheckDrivers(&none) != nil || none == nil || forecast.CheckDrivers(&most) != nil || market.CodeOf(forecast.CheckDrivers(&tooMany)) != market.Invalid {
		t.Errorf("null became %#v, and one too many gives %v", none, forecast.CheckDrivers(&tooMany))
	}
}

func TestAHeldSeriesTakesTheFinestStepThatHasAValue(t *testing.T) {
	region := testkit.Berlin(t)
	stored := func(step time.Duration, to string, value float64) market.Batch {
		return testkit.Batch(region, "wind", step, testkit.Span(t, region, "2025-01-01", to), func(time.Time) float64 { return value })
	}
	span := testkit.Span(t, region, "2025-01-01", "2025-01-01T01:00")
	history := market.HistoryOf(region, []market.Batch{
		stored(15*time.Minute, "2025-01-01T00:15", 15), stored(30*time.Minute, "2025-01-01T00:30", 30), stored(time.Hour, "2025-01-01T01:00", 60),
	})
	if got, want := fmt.Sprint(forecast.Held(history.AsOf(span.To), "wind", 15*time.Minute, span).Values), "[15 30 60 60]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
