package risk_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/risk"
	"github.com/meritcast/meritcast/internal/testkit"
)

func horizonOf(t *testing.T, first string, step time.Duration, count int, ids ...string) scenario.Horizon {
	h := scenario.Horizon{Step: step, Count: count}
	for _, id := range ids {
		h.Regions = append(h.Regions, testkit.Region(t, id, market.Settings{}))
	}
	h.First = testkit.Time(t, h.Regions[0], first)
	return h
}

// lay reads a book in QLD1 from its positions, and any other fields after them.
func lay(positions, rest string, h scenario.Horizon, paths int) (*risk.Valuation, error) {
	var book risk.Book
	if err := json.Unmarshal(fmt.Appendf(nil, `{"region": "qld", "positions": [%s]%s}`, positions, rest), &book); err != nil {
		return nil, err
	}
	book, err := book.Checked()
	if err != nil {
		return nil, err
	}
	return risk.Lay(book, h, 0.95, paths)
}

func assess(t *testing.T, positions, rest string, h scenario.Horizon, price, load scenario.Paths) risk.Report {
	t.Helper()
	v := testkit.Must(lay(positions, rest, h, len(price)))(t)
	return testkit.Must(v.Assess(t.Context(), risk.OnPaths([]scenario.Paths{price}, []scenario.Paths{load})))(t)
}

func always(values ...float64) scenario.Paths { return slices.Repeat(scenario.Paths{values}, 100) }

// The half-hours start at 21:00 on a Friday, so two are peak and two are not. Each figure is by hand.
func TestPayoffs(t *testing.T) {
	h := horizonOf(t, "2025-05-02T21:00", 30*time.Minute, 4, "QLD1")
	price, load := always(100, 500, -40, 320), always(6000, 7000, 5000, 4000)
	for _, tc := range []struct {
		position, rest   string
		earnings, energy float64
	}{
		{position: `"type": "swap", "mw": 10, "strike": 90`, earnings: 5 * (10 + 410 - 130 + 230), energy: 20},
		{position: `"type": "swap", "mw": 10, "strike": 90, "side": "sell", "period": "peak"`, earnings: -5 * (10 + 410), energy: 10},
		{position: `"type": "swap", "mw": 10, "strike": 90, "period": "off_peak"`, earnings: 5 * (-130 + 230), energy: 10},
		{position: `"type": "swap", "mw": 10, "strike": 90, "period": "peak"`, rest: `, "peak": {"from": "22:30", "to": "24:00"}`, earnings: 5 * 230, energy: 5},
		{position: `"type": "swap", "mw": 10, "strike": 90, "from": "2025-05-02T21:10", "to": "2025-05-02T22:30"`, earnings: 5 * (410 - 130), energy: 10},
		{position: `"type": "swap", "share": 0.001, "strike": 100, "to": "2025-05-02"`, earnings: 3.5*400 - 2.5*140 + 2*220, energy: 11},
		{position: `"type": "cap", "mw": 10, "strike": 300, "premium": 12`, earnings: 5*(200+20) - 20*12, energy: 20},
		{position: `"type": "cap", "mw": 10, "strike": 300, "premium": 12, "side": "sell", "period": "peak"`, earnings: 10*12 - 5*200, energy: 10},
		{position: `"type": "retail_load", "share": 0.001, "tariff": 150, "cost_per_mwh": 20`, earnings: 3*30 - 3.5*370 + 2.5*170 - 2*190, energy: 11},
		{position: `"type": "retail_load", "mw": [2, 4, 6, -2], "tariff": 100`, earnings: -2*400 + 3*140 + 220, energy: 5},
		{position: `"type": "generation", "mw": [` + strings.Repeat("0,", 22) + `8, 0], "cost_per_mwh": 50`, earnings: 4 * (-90 + 270), energy: 8},
		{position: `"type": "generation", "mw": 8, "cost_per_mwh": 150, "dispatchable": true`, earnings: 4 * (350 + 170), energy: 8},
	} {
		got := assess(t, "{"+tc.position+"}", tc.rest, h, price, load)
		if got.Measures != (risk.Measures{ExpectedEarnings: tc.earnings, VaR: -tc.earnings, ExpectedShortfall: -tc.earnings}) ||
			got.Positions[0].Contribution != got.Measures || got.Positions[0].EnergyMWh != tc.energy {
			t.Errorf("%s: got %+v, want %v on %v MWh", tc.position, got.Positions[0], tc.earnings, tc.energy)
		}
	}
	// Labour Day in Queensland has no peak hours.
	holiday := horizonOf(t, "2025-05-05T12:00", time.Hour, 1, "QLD1")
	const peak = `{"type": "swap", "mw": 1, "strike": 90, "period": "peak"}`
	if got := assess(t, peak, "", holiday, always(100), nil); got.ExpectedEarnings != 0 || !market.HasWarning(got.Warnings, "idle_positions") {
		t.Errorf("got %+v", got)
	}
	if got := assess(t, peak, `, "peak": {"every_day": true}`, holiday, always(100), nil); got.ExpectedEarnings != 10 {
		t.Errorf("got %+v", got)
	}
}

// By hand: the price is 1 to 100, and the book earns 2 (60 − price) + max(price − 90, 0) − 1.
func TestMeasuresAndContributions(t *testing.T) {
	var price scenario.Paths
	for path := range 100 {
		price = append(price, []float64{float64(path*37%100 + 1)})
	}
	got := assess(t, `{"type": "retail_load", "mw": 2, "tariff": 60}, {"type": "cap", "mw": 1, "strike": 90, "premium": 1}`, "",
		horizonOf(t, "2025-05-02", time.Hour, 1, "QLD1"), price, nil)
	const want = "{18.55 66 69 84.55} {19 70 76 89} {-0.45 -4 -7 -4.45} 0.55 {-0.45 1 1 0.55}\n"
	if got := fmt.Sprintln(got.Measures, got.Positions[0].Contribution, got.Positions[1].Contribution, *got.Positions[1].ExpectedPayout, got.Positions[1].Alone); got != want {
		t.Errorf("got %swant %s", got, want)
	}
}

func TestSimulationErrorIsTheSpreadOverSeeds(t *testing.T) {
	const seeds = 200
	h, random := horizonOf(t, "2025-05-02T23:00", time.Hour, 2, "QLD1"), rand.New(rand.NewPCG(1, 1))
	list := func(m risk.Measures) []float64 {
		return []float64{m.ExpectedEarnings, m.VaR, m.ExpectedShortfall, m.EarningsAtRisk}
	}
	var figures, errors [4][]float64
	for range seeds {
		price := make(scenario.Paths, 1000)
		for path := range price {
			price[path] = []float64{50 * random.ExpFloat64(), 50 * random.ExpFloat64()}
		}
		got := assess(t, `{"type": "retail_load", "mw": 2, "tariff": 60}, {"type": "cap", "mw": 1, "strike": 90}`, "", h, price, nil)
		for i, figure := range list(got.Measures) {
			figures[i], errors[i] = append(figures[i], figure), append(errors[i], list(got.SimulationError)[i])
			if parts := list(got.Positions[0].Contribution)[i] + list(got.Positions[1].Contribution)[i]; !testkit.Near(parts, figure, 1e-3) {
				t.Fatalf("measure %d is %v, and its parts add up to %v", i, figure, parts)
			}
		}
		if days := got.Periods; len(days) != 2 || !testkit.Near(days[0].ExpectedEarnings+days[1].ExpectedEarnings, got.ExpectedEarnings, 1e-3) {
			t.Fatalf("got the days %+v", days)
		}
	}
	for i := range figures {
		if ratio := stat.Mean(errors[i], nil) / stat.StdDev(figures[i], nil); !testkit.Near(ratio, 1, 0.15) {
			t.Errorf("the error of measure %d is %.2f times its spread", i, ratio)
		}
	}
}

func TestBadBooksNameTheirFault(t *testing.T) {
	const swap = `{"type": "swap", "strike": 90, "mw": 1`
	for positions, want := range map[string]string{
		``: "positions is required",
		strings.Repeat(swap+"},", 1000) + swap + "}":         "the limit is 1000",
		`{"type": "future"}`:                                 "positions[0].type",
		`{"type": "cap", "mw": 1}`:                           "strike is required",
		`{"type": "retail_load", "share": 5, "tariff": 1}`:   "0.05 means 5%",
		`{"type": "generation", "mw": [1, null]}`:            "not null",
		`{"type": "generation", "mw": [1, 2, 3]}`:            "mw has 3 values",
		`{"type": "generation", "mw": []}`:                   "mw has 0 values",
		`{"type": "generation", "mw": 1e300}`:                "mw must be within",
		`{"type": "cap", "mw": -1, "strike": 300}`:           `"side": "sell"`,
		swap + `, "share": 0.1}`:                             "not both",
		swap + `, "premium": 3}`:                             "premium has no meaning",
		swap + `, "side": "long"}`:                           "buy or sell",
		swap + `, "period": "base"}`:                         "flat, peak or off_peak",
		swap + `, "from": "2025-06-01", "to": "2025-05-01"}`: "to must be after",
		swap + `, "name": "a"},` + swap + `, "name": "a"}`:   "positions[1].name repeats",
	} {
		if _, err := lay(positions, "", horizonOf(t, "2025-05-02", time.Hour, 2, "QLD1"), 100); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.80s: got %v, want %s", positions, err, want)
		}
	}
	if _, err := lay(swap+"}", "", horizonOf(t, "2025-05-02", time.Hour, 2, "QLD1", "ON"), 100); !strings.Contains(fmt.Sprint(err), "ON in CAD") {
		t.Errorf("got %v", err)
	}
}

// pastOf returns the hourly history before h.
func pastOf(h scenario.Horizon, value func(start time.Time) float64) market.Series {
	past := market.NewSeries(market.Span{From: h.First.Add(-risk.Lookback), To: h.First}, h.Step)
	for i := range past.Values {
		past.Values[i] = value(h.Regions[0].Local(past.Time(i)))
	}
	return past
}

// weekly is a price that is the same all week but for its hour and weekday, and dearer in the first quarter.
func weekly(start time.Time) float64 {
	year, week := start.ISOWeek()
	price := float64(start.Hour()+30*int(start.Weekday())) + float64((7*week+3*year)%11)/100
	if start.Month() <= time.March {
		price += 1000
	}
	return price
}

func TestResampledBlocksKeepTheCalendarAndTheDependence(t *testing.T) {
	h := horizonOf(t, "2025-01-01", time.Hour, 365*24, "QLD1", "NSW1")
	v := testkit.Must(lay(`{"type": "swap", "mw": 1, "strike": 0}, {"type": "swap", "mw": 1, "strike": 0, "region": "NSW1", "side": "sell"}`, "", h, 100))(t)
	past := pastOf(h, weekly)
	pasts := []risk.Past{{Price: past, Demand: past, Load: func(_ int, level float64) float64 { return level }}, {Price: past}}
	m, warnings, err := v.Resample(t.Context(), pasts, risk.Resampling{})
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0].Message, "no forecast") {
		t.Fatal(warnings, err)
	}
	for variant, prices := range m.Price[0] {
		for _, day := range []int{45, 200} { // In the middle of their seasons.
			if at := 24*day + 18; !testkit.Near(prices[at], weekly(h.Start(at)), 0.11) {
				t.Fatalf("%s takes %v", h.Start(at), prices[at])
			}
		}
		if dearer := prices[0] > m.Price[0][0][0]; dearer != (m.Load[0][variant][0] > m.Load[0][0][0]) {
			t.Fatalf("variant %d has a load out of step with its price", variant)
		}
	}
	// Both regions take the same blocks, so the swaps cancel on every path.
	got := testkit.Must(v.Assess(t.Context(), m))(t)
	if got.StandardDeviation != 0 || got.Positions[0].Alone.EarningsAtRisk <= 0 || len(got.Periods) != 12 {
		t.Errorf("got %+v", got)
	}
}

func TestResampledPricesMeetTheForwardPrices(t *testing.T) {
	h := horizonOf(t, "2025-01-01", time.Hour, 181*24, "QLD1")
	// A swap at the forward price is worth nothing.
	terms := []string{`"to": "2025-03-31", "%s": 120`, `"to": "2025-03-31", "period": "peak", "%s": 200`, `"from": "2025-04-01", "to": "2025-04-30", "%s": -5`, `"%s": 150`,
		`"from": "2025-02-03", "to": "2025-02-03", "period": "peak", "%s": 2000`}
	var swaps, quotes []string
	for _, term := range terms {
		swaps, quotes = append(swaps, `{"type": "swap", "mw": 1, `+fmt.Sprintf(term, "strike")+"}"), append(quotes, "{"+fmt.Sprintf(term, "price")+"}")
	}
	v := testkit.Must(lay(strings.Join(swaps, ","), "", h, 100))(t)
	past := pastOf(h, func(start time.Time) float64 {
		switch {
		case start.YearDay()%40 == 0:
			return math.NaN()
		case start.Hour() == 18:
			return 12_000
		}
		return weekly(start)
	})
	resample := func(quotes ...string) (risk.Market, error) {
		var r risk.Resampling
		if err := json.Unmarshal([]byte("["+strings.Join(quotes, ",")+"]"), &r.Forwards); err != nil {
			t.Fatal(err)
		}
		m, _, err := v.Resample(t.Context(), []risk.Past{{Price: past}}, r)
		return m, err
	}
	for _, p := range testkit.Must(v.Assess(t.Context(), testkit.Must(resample(quotes...))(t)))(t).Positions {
		if !testkit.Near(p.Alone.ExpectedEarnings, 0, 0.01) {
			t.Errorf("got %+v", p)
		}
	}
	if m := testkit.Must(resample(`{"price": 5000}`))(t); slices.Max(m.Price[0][0]) != 17_500 {
		t.Errorf("the highest price is %v, and not the cap", slices.Max(m.Price[0][0]))
	}
	for quotes, want := range map[string]string{
		`{"price": 50000}`: "cannot be met", `{"price": 50}, {"price": 60}`: "forward_prices[1]", `{}`: "price is required", `{"price": 1, "region": "SA1"}`: "that of a position",
	} {
		if _, err := resample(quotes); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v", quotes, err)
		}
	}
}
