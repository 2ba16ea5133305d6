package api_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

// halfHours stores the named series of a simulated market under a region's id. SA1 gets the second market, and others the first.
func (r *replica) halfHours(id, from, to string, series ...string) *replica {
	region := testkit.Region(r.t, "QLD1", market.Settings{})
	source := north
	if id == "SA1" {
		source = simulate.Markets()[1]
	}
	var batches []market.Batch
	for _, name := range series {
		batch := testkit.Batch(region, name, 30*time.Minute, testkit.Span(r.t, region, from, to), func(start time.Time) float64 {
			interval := source.At(start)
			if name == market.Demand {
				return interval.Demand
			}
			return min(interval.Price, 15000)
		})
		batch.Region = id
		batches = append(batches, batch)
	}
	testkit.Must(r.store().Import(r.t.Context(), batches, market.Records{}, now, false))(r.t)
	return r
}

func TestScenariosFollowTheServedForecasts(t *testing.T) {
	t.Parallel()
	r := newIdle(t).halfHours("QLD1", "2025-01-01", "2025-02-20", market.Price, market.Demand).halfHours("SA1", "2025-01-01", "2025-02-19", market.Price)
	const query = "model=history&horizon=3h&"
	drawn := get[client.Scenarios](r, "/v1/forecast/scenarios?regions=qld,SA1,QLD1&paths=4000&"+query)
	expect(t, "header", fmt.Sprintln(stamp(drawn.AsOf), drawn.Step, len(drawn.Intervals), len(drawn.Price), len(drawn.Load), len(drawn.Margins), codes(drawn.Warnings)),
		"2025-02-19T00:00:00+10:00 30m 6 2 1 3 stale no_load\n")
	for path, paths := range map[string][][]float64{"price?region=QLD1": drawn.Price["QLD1"], "price?region=SA1": drawn.Price["SA1"], "load?region=QLD1": drawn.Load["QLD1"]} {
		for i, interval := range get[client.Forecast](r, "/v1/forecast/"+path+"&as_of=2025-02-19&"+query).Intervals {
			var values []float64
			for _, path := range paths {
				values = append(values, path[i])
			}
			slices.Sort(values)
			for key, quantile := range interval.Quantiles {
				level := testkit.Must(strconv.ParseFloat(key, 64))(t)
				if quantile < stats.Quantile(values, level-0.001) || quantile > stats.Quantile(values, level+0.001) || !testkit.Near(stats.Mean(values), interval.Mean, 1e-5) {
					t.Errorf("%s at %s: the paths miss the mean or the level %s", path, interval.Start, key)
				}
			}
		}
	}

	// Later data changes nothing, and the table has the same numbers.
	const few = "/v1/forecast/scenarios?regions=QLD1&paths=20&seed=-3&as_of=2025-02-10T07:20&" + query
	before := r.do(http.MethodGet, few, "").body
	r.upload("region=QLD1", "time,price\n2025-02-10T07:30,9000\n2025-02-10T08:00,9000\n")
	expect(t, "after an import", r.do(http.MethodGet, few, "").body, before)
	table, alone := r.table(few+"format=csv"), decode[client.Scenarios](t, before)
	expect(t, "columns", strings.Join(table[0], ","), "path,start,end,QLD1.price,QLD1.load")
	for n, row := range table[1:] {
		expect(t, "row", strings.Join(row, " "), strings.Join([]string{strconv.Itoa(n / 6), stamp(alone.Intervals[n%6].Start), stamp(alone.Intervals[n%6].End),
			forecast.FormatNumber(alone.Price["QLD1"][n/6][n%6]), forecast.FormatNumber(alone.Load["QLD1"][n/6][n%6])}, " "))
	}

	spikes := get[client.SpikeForecast](r, "/v1/forecast/spike?region=SA1&wait=0s&threshold=80&"+query)
	struck := 0.0
	for _, path := range drawn.Price["SA1"] {
		struck += stats.Indicator(slices.Max(path) > 80) / 4000
	}
	if got := *spikes.Days[0].Probability; struck < 0.05 || struck > 0.95 || !testkit.Near(got, struck, 0.03) {
		t.Errorf("the day's chance is %v, and %v of the paths have a spike", got, struck)
	}
}

func TestRiskAndSchedulesUseTheScenarios(t *testing.T) {
	t.Parallel()
	r := newIdle(t).halfHours("QLD1", "2025-01-01", "2025-02-20", market.Price, market.Demand)
	const settings = `"region": "QLD1", "model": "history", "step": "1h", "as_of": "2025-02-19"`
	drawn := get[client.Scenarios](r, "/v1/forecast/scenarios?regions=QLD1&model=history&step=1h&as_of=2025-02-19&paths=100&seed=4")
	// worst returns the 95th of 100 losses, and the mean of the five beyond it.
	worst := func(loss func(price, load float64, hour int) float64) string {
		losses := make([]float64, 100)
		for path := range losses {
			for hour, price := range drawn.Price["QLD1"][path] {
				losses[path] += loss(price, drawn.Load["QLD1"][path][hour], hour)
			}
		}
		slices.Sort(losses)
		return fmt.Sprintf("%.1f %.1f", losses[94], stats.Mean(losses[95:]))
	}

	const book = `{` + settings + `, "paths": 100, "seed": 4, "positions": [{"name": "=shops", "type": "retail_load", "share": 0.01, "tariff": 90}, {"type": "cap", "mw": 20, "strike": 100}]}`
	assessed := call[client.Risk](r, http.MethodPost, "/v1/risk", book)
	expect(t, "the book's tail", fmt.Sprintf("%.1f %.1f", assessed.Var, assessed.ExpectedShortfall),
		worst(func(price, load float64, _ int) float64 { return 0.01*load*(price-90) - 20*max(price-100, 0) }))
	expect(t, "header", fmt.Sprintln(assessed.Method, assessed.Currency, stamp(assessed.End), codes(assessed.Warnings)), "scenarios AUD 2025-02-20T00:00:00+10:00 coarse_step\n")
	table := testkit.Must(csv.NewReader(strings.NewReader(r.do(http.MethodPost, "/v1/risk?format=csv&wait=1s", book).body)).ReadAll())(t)
	expect(t, "table", fmt.Sprintln(table[1][0], table[2][0], table[2][7], table[3][1], table[3][4]),
		fmt.Sprintln("'=shops cap 2", forecast.FormatNumber(*assessed.Positions[1].ExpectedPayout), "book", forecast.FormatNumber(assessed.Var)))

	plan := r.schedule(lossless, settings+`, "risk": {"weight": 0.9, "paths": 100, "seed": 4}`)
	expect(t, "the plan's tail", fmt.Sprintf("%.1f %.1f", plan.Risk.Var, plan.Risk.Cvar),
		worst(func(price, _ float64, hour int) float64 {
			return price * (plan.Intervals[hour].ImportMW - plan.Intervals[hour].ExportMW)
		}))
	usual := r.schedule(lossless, settings)
	if plan.Risk.Cvar >= plan.Risk.Neutral.Cvar || plan.Cost <= usual.Cost || !testkit.Near(plan.Risk.Neutral.ExpectedCost, usual.Cost, 1e-6) {
		t.Errorf("the averse plan has %+v against %+v", plan.Risk, plan.Risk.Neutral)
	}
	expect(t, "unasked", fmt.Sprintln(usual.Risk.Weight, usual.Risk.Paths, usual.Risk.Objective == usual.Cost, usual.Risk.Neutral), "0 1000 true <nil>\n")
	lp := r.do(http.MethodPost, "/v1/schedules?format=lp", scheduleOf(lossless, settings+`, "risk": {"paths": 100}`))
	expect(t, "the LP has the tail", strings.Contains(lp.body, "risk_excess_99"), true)
}

func TestTheExampleBooks(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	testkit.Must(r.service.PutRegion(t.Context(), north.Region.ID, north.Region.Settings))(t)
	r.halfHours(north.Region.ID, "2024-11-01", "2025-02-20", market.Price, market.Demand)
	assess := func(name string) client.Risk {
		book := testkit.Must(os.ReadFile(filepath.Join(testkit.Root(), "examples", "books", name)))(t)
		return call[client.Risk](r, http.MethodPost, "/v1/risk?wait=0s", string(book))
	}
	day, year := assess("retailer.json"), assess("retailer-year.json")
	expect(t, "without fits", strings.Count(codes(day.Warnings), "fallback"), 2)
	expect(t, "year", fmt.Sprintln(year.Method, year.Simulated, len(year.Periods), year.Warnings[0].Code, year.Warnings[1].Code), "resampled_history true 13 not_a_forecast short_history\n")
	// The flat swap is struck at the forward price.
	expect(t, "a fair swap", testkit.Near(year.Positions[1].Alone.ExpectedEarnings, 0, 0.01), true)
	served := get[client.History](r, "/v1/history?region=SIMNORTH&series=demand&from=2025-02-13&to=2025-02-19").Intervals
	mean := 0.0
	for _, interval := range served {
		mean += *interval.Value / float64(len(served))
	}
	expect(t, "the load's size", testkit.Near(year.Positions[0].EnergyMWh/(0.02*8760*mean), 1, 0.15), true)
}

func TestBadRequestsForPathsNameTheirCause(t *testing.T) {
	t.Parallel()
	r := newIdle(t).halfHours("QLD1", "2025-02-01", "2025-02-15", market.Price).halfHours("SA1", "2024-02-01", "2024-02-15", market.Price)
	const (
		scenarios = "GET /v1/forecast/scenarios?regions=QLD1"
		book      = `POST /v1/risk {"region":"QLD1","positions":[{"type":"swap","mw":1,"strike":90}],`
		plan      = `POST /v1/schedules {"region":"QLD1","site":{"electric_demand_mw":1},`
	)
	for request, want := range map[string]string{
		"GET /v1/forecast/scenarios":                     "400 regions is required",
		scenarios + ",WA1":                               "404 WA1",
		scenarios + ",VIC1":                              "422 VIC1 has no prices; import more",
		scenarios + ",SA1":                               "422 SA1 has prices from 2024-02-01T00:00:00+10:00 to 2024-02-15T00:00:00+10:00): QLD1 has no price in the 7 days",
		scenarios + "&paths=0":                           "400 between 1 and 20000",
		scenarios + "&paths=20000&horizon=7d":            "400 the limit is 5000000",
		scenarios + "&horizon=8d":                        "422 horizon 8d",
		scenarios + "&step=5m":                           "422 finer",
		scenarios + "&load_model=lear":                   "404 the load models are",
		scenarios + "&wait=1h":                           "400 wait is 1h",
		book + `"level":95}`:                             "400 0.95 means",
		book + `"level":0.9999}`:                         "400 raise paths",
		book + `"paths":20000,"horizon":"7d"}`:           "400 the limit is 5000000",
		book + `"confidence":0.9}`:                       "400 confidence",
		book + `"forward_prices":[]}`:                    "400 beyond 7d",
		book + `"horizon":"800d"}`:                       "422 limit of 731d",
		book + `"horizon":"90d","block":"10d"}`:          "400 whole weeks",
		book + `"horizon":"90d","model":"auto"}`:         "400 uses none",
		book + `"horizon":"90d"}`:                        "422 it needs 3 and finds 2",
		book + `"positions":[{"type":"swap","mw":"1"}]}`: "400 positions.mw must be a number",
		plan + `"risk":{"weight":2}}`:                    "400 risk.weight",
		plan + `"risk":{"level":0.9999}}`:                "400 raise risk.paths",
		plan + `"risk":{"paths":20000}}`:                 "400 limit of 500000",
		plan + `"risk":{},"prices":[1]}`:                 "400 risk needs the paths of a forecast",
		`POST /v1/risk {"region":"QLD1","model":"history","positions":[{"type":"retail_load","share":0.1,"tariff":90}]}`: "422 give it mw instead",
	} {
		parts := strings.SplitN(request+" ", " ", 3)
		got := r.do(parts[0], parts[1], parts[2])
		if status, cause, _ := strings.Cut(want, " "); fmt.Sprint(got.status) != status || !strings.Contains(got.body, cause) {
			t.Errorf("%s: got %.500s, want %s", request, got.body, want)
		}
	}
	expect(t, "jobs started", len(get[client.JobList](r, "/v1/jobs").Jobs), 0)
}
