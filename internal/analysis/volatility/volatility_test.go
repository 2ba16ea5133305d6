package volatility_test

import (
	"math"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/volatility"
	"github.com/meritcast/meritcast/internal/dataset"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func near(t *testing.T, what string, got *float64, want, tolerance float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s: got none, want %v", what, want)
	} else if !testkit.Near(*got, want, tolerance) {
		t.Errorf("%s: got %v, want %v", what, *got, want)
	}
}

// The figures were recomputed from IESO's files apart from this code, and lie within 0.0003 of Zareipour's (2006).
func TestOntario(t *testing.T) {
	history := testkit.Must(dataset.Preset(t.Context(), "ON", testkit.RealFiles(t, "ontario/PUB_PriceHOEP*.csv")))(t)
	result, _ := volatility.Measure(history, testkit.Span(t, history.Region(), "2002-05-01", "2005-05-01"), volatility.Log)
	for i, want := range [][3]float64{{0.2469, 0.1834, 0.1695}, {0.3205, 0.3083, 0.2939}, {0.3222, 0.3655, 0.3557}} {
		got := result.Lags[i]
		near(t, got.Lag+" volatility", got.Volatility, want[0], 0.001)
		near(t, got.Lag+" dvoa", got.DVOA, want[1], 0.001)
		near(t, got.Lag+" dvda", got.DVDA, want[2], 0.001)
		t.Logf("%s: %.4f %.4f %.4f", got.Lag, *got.Volatility, *got.DVOA, *got.DVDA)
	}
}

func measure(t *testing.T, from, to string, transform volatility.Transform, price func(time.Time) float64) (volatility.Result, []market.Warning) {
	berlin := testkit.Berlin(t)
	span := testkit.Span(t, berlin, from, to)
	prices := testkit.Batch(berlin, market.Price, 30*time.Minute, market.Span{From: span.From.Add(-volatility.Lookback), To: span.To}, price)
	return volatility.Measure(market.HistoryOf(berlin, []market.Batch{prices}), span, transform)
}

func TestByHand(t *testing.T) {
	// The price is 10, but for 40 at 18:00 on odd days.
	result, warnings := measure(t, "2025-01-09", "2025-01-23", volatility.Log, func(start time.Time) float64 {
		if start.Hour() == 18 && start.Day()%2 == 1 {
			return 40
		}
		return 10
	})
	// An odd day has the hourly returns ±ln 4, changes that sum to 60, and a mean of 11.25.
	near(t, "volatility", result.Lags[0].Volatility, math.Log(4)*math.Sqrt(2.0/23)/2, 1e-12)
	near(t, "dvoa", result.Lags[0].DVOA, 2.5/2/10.625, 1e-12)
	near(t, "dvda", result.Lags[0].DVDA, 2.5/11.25/2, 1e-12)
	// Every day has one daily return, and a week of 18:00 has four of one sign and three of the other.
	near(t, "daily volatility", result.Lags[1].Volatility, math.Log(4)/math.Sqrt(24), 1e-12)
	near(t, "at 18:00", result.ByHour[18].Volatility, math.Log(4)*math.Sqrt(8.0/7), 1e-12)
	near(t, "at 17:00", result.ByHour[17].Volatility, 0, 0)
	if len(warnings) > 0 {
		t.Error(warnings)
	}
}

// The range has a day of 23 hours.
func TestPricesAtOrBelowZero(t *testing.T) {
	price := func(start time.Time) float64 {
		if start.Day() == 29 && start.Hour() == 12 {
			return -5000
		}
		return 50
	}
	logs, warnings := measure(t, "2025-03-28", "2025-04-01", volatility.Log, price)
	if logs.Hours != 95 || logs.NonPositiveHours != 1 || logs.NonPositiveDays != 1 || logs.Lags[0].LeftOut != 2 || logs.Lags[2].LeftOut != 1 || logs.Lags[0].DVOA != nil {
		t.Errorf("got %+v", logs)
	}
	if !market.HasWarning(warnings, "non_positive_prices") || !market.HasWarning(warnings, "non_positive_days") {
		t.Error(warnings)
	}
	kept, warnings := measure(t, "2025-03-28", "2025-04-01", volatility.Asinh(10), price)
	near(t, "asinh", kept.Lags[0].Volatility, (math.Asinh(5)+math.Asinh(500))*math.Sqrt(2.0/23)/4, 1e-12)
	if kept.Lags[0].Returns != 95 || market.HasWarning(warnings, "non_positive_prices") {
		t.Error(kept.Lags, warnings)
	}
}
