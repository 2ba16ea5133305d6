package api_test

import (
	"fmt"
	"math"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

// loadSouth imports hours in which the prices of VIC1 and SA1 rise by 1 for each 50 MW that VIC1 supplies, and share a slow swing.
func (r *replica) loadSouth(from, to string, withFlows bool) *replica {
	span := testkit.Span(r.t, north.Region, from, to)
	chance := func(source uint64, s time.Time) float64 {
		return stats.Uniform(stats.Hash(source, 0), uint64(s.Unix()))
	}
	flow := func(s time.Time) float64 { return math.Round(400 * chance(1, s)) }
	demand := func(s time.Time) float64 { return 5000 + 1000*math.Cos(float64(s.Hour())*math.Pi/12) + 50*chance(2, s) }
	var (
		batches []market.Batch
		flows   []market.Flow
	)
	for i, id := range []string{"VIC1", "SA1"} {
		region := testkit.Region(r.t, id, market.Settings{})
		batches = append(batches, testkit.Batch(region, market.Demand, time.Hour, span, demand), testkit.Batch(region, market.Price, time.Hour, span, func(s time.Time) float64 {
			return (demand(s)+flow(s))/50 + 2*math.Sin(float64(s.Unix())/5e4) + chance(uint64(3+i), s)
		}))
	}
	for s := span.From; withFlows && s.Before(span.To); s = s.Add(time.Hour) {
		flows = append(flows, market.Flow{Interconnector: "V-SA", Start: s, Step: time.Hour, Target: flow(s)})
	}
	testkit.Must(r.store().Import(r.t.Context(), batches, market.Records{Flows: market.Listed(flows)}, now, false))(r.t)
	return r
}

func (r *replica) expectRefusal(method, path, body string, status int, part string) {
	r.t.Helper()
	if got := r.do(method, path, body); got.status != status || !strings.Contains(got.body, part) {
		r.t.Errorf("%s %s: got %d %.400s, want %d and %q", path, body, got.status, got.body, status, part)
	}
}

const (
	curvesOfVictoria = "/v1/analysis/supply-curves?region=VIC1"
	shockPath        = "/v1/analysis/supply-shock"
	impulsePath      = "/v1/analysis/price-impulse"
)

func TestTheJointStudies(t *testing.T) {
	t.Parallel()
	r := newIdle(t).loadSouth("2025-02-11", "2025-02-20T10:00", true)
	waiting := r.do(http.MethodGet, curvesOfVictoria+"&wait=0s", "")
	expect(t, "before the fit", fmt.Sprintln(waiting.status, decode[client.Job](t, waiting.body).Kind), "202 fit\n")
	r.start()

	const model = "copula-fundamental"
	curves := get[client.SupplyCurves](r, curvesOfVictoria+"&wait=2m&model="+model)
	expectWarning(t, curves.Warnings, "missing_input", "only VIC1, SA1", "prices of NSW1, TAS1", "V-S-MNSP1")
	expectWarning(t, curves.Warnings, "short_history", "load forecast of VIC1", "naive")
	exports := curves.Supplies[0].Regressions[1]
	expect(t, "the regression", fmt.Sprintln(exports.PriceRegion, exports.FlowCosts[0].Interconnector, len(exports.Mixture), exports.Converged), "SA1 V-SA 3 true\n")
	for _, point := range curves.Supplies[0].Curve {
		if !testkit.Near(point.Price, point.MW/50+0.5, 2) || point.Lower > point.Price || point.Upper < point.Price {
			t.Errorf("got %+v", point)
		}
	}
	expect(t, "rows: a header, 2 ensembles, 4 supply curves and a flow", len(r.table(curvesOfVictoria+"&format=csv&fit="+curves.Model.FitID)), 1+7*27)
	checkDiagnostics(t, get[client.Fit](r, "/v1/fits/"+curves.Model.FitID))

	shock := call[client.SupplyShock](r, http.MethodPost, shockPath, `{"region": "VIC", "mw": 500, "wait": "2m"}`)
	expect(t, "the shock", fmt.Sprintln(shock.Model.Name, stamp(shock.Start), len(shock.Regions)), "fundamental 2025-02-20T09:00:00+10:00 2\n")
	for _, region := range shock.Regions {
		if !testkit.Near(region.Change, 10, 1) || !testkit.Near(region.Before.Mean, *region.Actual, 4) {
			t.Errorf("got %+v", region)
		}
	}
	expectWarning(t, call[client.SupplyShock](r, http.MethodPost, shockPath, `{"region": "VIC1", "mw": 5000}`).Warnings, "extrapolated")
	expect(t, "its CSV", strings.HasPrefix(r.do(http.MethodPost, shockPath+"?format=csv", `{"region": "VIC1", "mw": 500, "quantiles": [0.9]}`).body,
		"region,start,end,change,before_mean,before_median,before_q0.9,before_p_above,after_mean,after_median,after_q0.9,after_p_above,actual\nVIC1,"), true)

	const request = `{"region": "VIC1", "amount": 200, "horizon": "6h"}`
	impulse := call[client.PriceImpulse](r, http.MethodPost, impulsePath, request)
	served := get[client.Forecast](r, "/v1/forecast/price?region=VIC1&horizon=6h&explain=true&model="+model)
	checkExplanation(t, served)
	expectWarning(t, impulse.Warnings, "saturated")
	expect(t, "the impulse", fmt.Sprintln(impulse.Model.FitID == served.Model.FitID, stamp(impulse.ImpulseStart)), "true 2025-02-20T08:00:00+10:00\n")
	for i, interval := range impulse.Regions[0].Intervals {
		expect(t, "the mean without it", interval.Before.Mean, served.Intervals[i].Mean)
	}
	expect(t, "it reaches SA1", impulse.Regions[1].Intervals[0].Change > 0, true)
	expect(t, "lines of CSV", strings.Count(r.do(http.MethodPost, impulsePath+"?format=csv", request).body, "\n"), 1+2*6)

	flow := market.Flow{Interconnector: "V-SA", Start: testkit.Time(t, north.Region, "2025-02-15"), Step: time.Hour, Target: 1}
	testkit.Must(r.store().Import(t.Context(), nil, market.Records{Flows: market.Listed([]market.Flow{flow})}, now, false))(t)
	expect(t, "outdated by a revised flow", get[client.Fit](r, "/v1/fits/"+curves.Model.FitID).Outdated, true)
}

func TestTheJointStudiesRefuseBadInput(t *testing.T) {
	t.Parallel()
	r := newIdle(t).loadSouth("2025-02-11", "2025-02-20T10:00", false).start()
	r.expectRefusal(http.MethodGet, curvesOfVictoria, "", http.StatusUnprocessableEntity, "V-SA")
	r.expectRefusal(http.MethodGet, "/v1/forecast/price?region=VIC1&model=fundamental", "", http.StatusUnprocessableEntity, "--reports trading")
	r.expectRefusal(http.MethodGet, curvesOfVictoria+"&model=lear", "", http.StatusUnprocessableEntity, "needs the model fundamental")
	for body, part := range map[string]string{`{"mw": 1}`: "region", `{"region": "VIC1"}`: "mw is required", `{"region": "VIC1", "mw": 1e9}`: "within", `{"region": "VIC1", "MWh": 1}`: "MWh"} {
		r.expectRefusal(http.MethodPost, shockPath, body, http.StatusBadRequest, part)
	}
	for fields, part := range map[string]string{`"amount": 0`: "amount", `"amount": 1e13`: "amount", `"amount": 1, "duration": "2d"`: "duration", `"amount": 1, "quantiles": [90]`: "quantiles"} {
		r.expectRefusal(http.MethodPost, impulsePath, `{"region": "VIC1", `+fields+`}`, http.StatusBadRequest, part)
	}
	r.expectRefusal(http.MethodPost, impulsePath, `{"region": "VIC1", "amount": 1, "horizon": "8d"}`, http.StatusUnprocessableEntity, "horizon")
	r.expectRefusal(http.MethodPost, "/v1/fits", `{"region": "VIC1", "model": "fundamental", "params": {"load_model": "arima"}}`, http.StatusBadRequest, "auto or naive")

	impulse := call[client.PriceImpulse](r, http.MethodPost, impulsePath+"?wait=2m", `{"region": "VIC1", "amount": 5}`)
	expectWarning(t, impulse.Warnings, "fallback", "model copula", "V-SA")
	r.expectRefusal(http.MethodGet, curvesOfVictoria+"&fit="+impulse.Model.FitID, "", http.StatusUnprocessableEntity, `not \"copula\"`)
}

func TestAPastForecastFromFlowsIsWhatWasKnownThen(t *testing.T) {
	t.Parallel()
	const origin = "2025-02-13T05:00:00+10:00"
	later, then := newIdle(t).loadSouth("2025-02-06", "2025-02-16", true).start(), newIdle(t).loadSouth("2025-02-06", origin, true).start()
	const request = `{"region": "VIC1", "models": ["fundamental", "copula-fundamental"], "from": "` + origin + `", "to": "2025-02-13", "quantiles": [0.1, 0.9]}`
	job, blind := run[client.BacktestResult](later, "/v1/backtests", request)
	rows := later.table("/v1/backtests/" + job + "/forecasts")
	for _, model := range blind.Models {
		query := "/v1/forecast/price?region=VIC1&wait=2m&model=" + model.Name
		want, got := get[client.Forecast](then, query), get[client.Forecast](later, query+"&as_of="+origin)
		if got.Model.Name != model.Name || got.Model.FitID != want.Model.FitID || !reflect.DeepEqual(got.Intervals, want.Intervals) {
			t.Errorf("got %+v %+v, want %+v %+v", got.Model, got.Intervals[0], want.Model, want.Intervals[0])
		}
		first := slices.IndexFunc(rows, func(row []string) bool { return row[0] == model.Name })
		for i, interval := range want.Intervals {
			expect(t, model.Name+"'s backtest row", strings.Join(rows[first+i][5:], ","), cells(interval))
		}
	}
	_, sighted := run[client.BacktestResult](later, "/v1/backtests", strings.Replace(request, `, "copula-fundamental"]`, `], "hindsight": ["flows", "demand"]`, 1))
	if strings.Contains(codes(sighted.Warnings), "unused_hindsight") || sighted.Models[0].Overall.MAE >= blind.Models[0].Overall.MAE {
		t.Errorf("the MAE goes from %v to %v with hindsight, and %v", blind.Models[0].Overall.MAE, sighted.Models[0].Overall.MAE, sighted.Warnings)
	}
}
