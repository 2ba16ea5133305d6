package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

// expectRefusals takes, by query, the status and a part of the detail.
func (r *replica) expectRefusals(route string, cases map[string]string) {
	r.t.Helper()
	for query, want := range cases {
		status, part, _ := strings.Cut(want, " ")
		if got := r.do(http.MethodGet, route+"?"+query, ""); fmt.Sprint(got.status) != status || !strings.Contains(got.body, part) {
			r.t.Errorf("%s: got %d %.200s, want %s", query, got.status, got.body, want)
		}
	}
}

func TestConstraintStudyOfTheSimulatedMarket(t *testing.T) {
	t.Parallel()
	const route = "/v1/analysis/constraints"
	r := newIdle(t).beginDemo("2025-02-12", "2025-02-19")
	span := testkit.Span(t, north.Region, "2025-02-12T04:00", "2025-02-19T05:00")
	series, records := simulate.Detail(market.TradingDayOf(span.From), time.Time{}, span.To)
	records.UnitDispatch = nil
	testkit.Must(r.store().Import(t.Context(), series, records, now, false))(t)

	const query = route + "?region=SIMNORTH&from=2025-02-13&prefixes=sim_&quantiles=0.9,0.5&draws=50&wait=0s"
	queued := get[client.Job](r, query)
	expect(t, "asking again", get[client.Job](r, query).ID, queued.ID)
	finished := route + "?wait=2m&job=" + queued.ID
	study := get[client.ConstraintStudy](r.start(), finished)
	expect(t, "study", fmt.Sprintln(queued.Kind, study.Simulated, study.Quantiles, study.Observations, len(study.Regressions), len(study.Tests), len(study.ValueAtRisk), codes(study.Warnings)),
		"constraint_study true [0.5 0.9] 1728 4 12 8 simulated few_days\n")
	binding := get[client.ConstraintList](r, "/v1/constraints?simulated=true&from=2025-02-13&to=2025-02-18").Constraints
	expect(t, "binding and constrained intervals", fmt.Sprint(study.Intervals.NetworkBinding, study.Prices[1].Intervals), fmt.Sprint(len(binding), len(binding)))
	for table, rows := range map[string]int{"": 32, "prices": 2, "tests": 12, "value_at_risk": 8} {
		expect(t, "rows of "+table, len(r.table(finished+"&format=csv&table="+table)), rows+1)
	}
	expect(t, "its address", r.do(http.MethodGet, finished, "").header.Get("Content-Location"), route+"?job="+queued.ID)
	expect(t, "the job's result", testkit.Must(get[client.Job](r, "/v1/jobs/"+queued.ID).Result.AsConstraintStudy())(t).Observations, 1728)

	// The hours chosen cross from one trading day to the next.
	for _, interval := range get[client.ConstraintIntervals](r, route+"/intervals?region=SIMNORTH&from=2025-02-14T03:50&to=2025-02-14T04:10&prefixes=SIM_NORTH").Intervals {
		offered := func(at time.Time) float64 {
			bids := testkit.Must(r.store().Bids(t.Context(), market.TradingDayOf(at), ""))(t)
			return market.OfferCurve(bids, "SIMNORTH", at, nil).UpTo(*interval.Price)
		}
		if want := offered(interval.Start) - offered(interval.Start.Add(-simulate.Step)); !testkit.Near(*interval.OfferChange, want, 1e-4) || *interval.ImportLimited != *interval.NetworkBinding {
			t.Errorf("got %+v with a change of %v, want %v", interval, *interval.OfferChange, want)
		}
	}
	expect(t, "a day's rows", len(r.table(route+"/intervals?region=SIMNORTH&format=csv")), 289)

	// The simulated market also has all that the model reads.
	next := get[client.Forecast](r, "/v1/forecast/price?region=SIMNORTH&model=dispatch-quantile&step=5m&horizon=5m&as_of=2025-02-18T18:00&wait=2m&explain=true")
	expect(t, "forecast", fmt.Sprintln(next.Model.Name, len(next.Intervals), codes(next.Warnings)), "dispatch-quantile 1 simulated\n")
	checkExplanation(t, next)
	checkDiagnostics(t, get[client.Fit](r, "/v1/fits/"+next.Model.FitID))
}

func TestConstraintStudySaysWhatItLacks(t *testing.T) {
	t.Parallel()
	const route = "/v1/analysis/constraints"
	r := newIdle(t).load("2025-02-01", "2025-02-03").load("2021-12-01", "2021-12-01T01:00").start()
	bare := get[client.ConstraintStudy](r, route+"?region=QLD&from=2025-02-01&wait=2m")
	expect(t, "prices alone", fmt.Sprintln(bare.Prices[0].State, len(bare.Regressions[0].Coefficients), len(bare.Tests), bare.Prefixes), "all 3 0 [Q> Q: Q^]\n")
	expectWarning(t, bare.Warnings, "no_indicator")
	expectWarning(t, bare.Warnings, "missing_input", "DISPATCHINTERCONNECTORRES")

	// The first run binds in Queensland, but the physical run of its intervention does not.
	start := testkit.Time(t, north.Region, "2025-02-01")
	runs := []market.ConstraintRun{{Start: start, Intervention: true, Reported: 3}}
	for i := range 576 {
		runs = append(runs, market.ConstraintRun{Start: start.Add(time.Duration(i) * simulate.Step), Reported: 3})
	}
	binding := []market.Constraint{{ID: "Q>NIL", Start: start, MarginalValue: -1}, {ID: "F_Q++", Start: runs[2].Start, MarginalValue: 1}, {ID: "V^^N", Start: runs[2].Start, MarginalValue: -1}}
	testkit.Must(r.store().Import(t.Context(), nil, market.Records{ConstraintRuns: market.Listed(runs), Constraints: market.Listed(binding)}, now, false))(t)
	free := get[client.ConstraintStudy](r, route+"?region=QLD1&from=2025-02-01&wait=2m&draws=0")
	expectWarning(t, free.Warnings, "no_constraint", "never constrained")
	expect(t, "reported", free.Intervals.WithConstraints, 576)

	r.expectRefusals(route, map[string]string{
		"":                                        "400 region is required",
		"region=QLD1&from=2020-01-01":             "400 at most 1096d",
		"region=QLD1&from=2025-03-01":             "422 no price in that range",
		"region=QLD1&draws=10001":                 "400 between 50 and 10000",
		"region=QLD1&quantiles=95":                "400 between 0.001 and 0.999",
		"region=QLD1&quantiles=NaN":               "400 quantiles",
		"region=QLD1&prefixes=Q,":                 "400 empty entry",
		"region=QLD1&table=other":                 "400 value_at_risk",
		"region=QLD1&job=abc":                     "400 only wait",
		"job=abc":                                 "404 unknown job",
		"region=QLD1&from=2023-01-01&draws=10000": "400 lower one of them",
	})
	r.expectRefusals(route+"/intervals", map[string]string{"region=QLD1&from=2024-12-01": "400 at most " + market.FormatDuration(service.MaxConstraintIntervals)})
}
