package api_test

import (
	"fmt"
	"math"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/testkit"
)

func (r *replica) loadForecast(query string) client.Forecast {
	r.t.Helper()
	return get[client.Forecast](r, "/v1/forecast/load?wait=2m&"+query)
}

// siteLoad stores hourly demand and temperature for region X, which has no prices.
func (r *replica) siteLoad(from, to string) *replica {
	call[client.Region](r, http.MethodPut, "/v1/regions/X", `{"timezone": "+10:00", "currency": "AUD"}`)
	var file strings.Builder
	file.WriteString("time,demand,temperature\n")
	span := testkit.Span(r.t, north.Region, from, to)
	for start := span.From; start.Before(span.To); start = start.Add(market.Day / 24) {
		fmt.Fprintf(&file, "%s,%v,%v\n", stamp(start), north.At(start).Demand, north.At(start).Temperature)
	}
	r.upload("region=X", file.String())
	return r
}

func TestLoadIsServedLikeThePrice(t *testing.T) {
	t.Parallel()
	r := newIdle(t).siteLoad("2025-01-01", "2025-02-10")
	waiting := get[client.Forecast](r, "/v1/forecast/load?region=X&wait=0s")
	expect(t, "with no fit", waiting.Model.Name+" "+codes(waiting.Warnings), "history fallback stale")

	f := r.start().loadForecast("region=X&as_of=2025-02-08&quantiles=0.1,0.9&explain=true")
	expect(t, "head", fmt.Sprintln(f.Target, f.Unit, f.Step, f.Model.Name, len(f.Intervals), codes(f.Warnings)), "load MW 1h auto 24 missing_input\n")
	checkExplanation(t, f)
	checkDiagnostics(t, get[client.Fit](r, "/v1/fits/"+f.Model.FitID))
	var month []float64
	for _, interval := range get[client.History](r, "/v1/history?region=X&series=demand&from=2025-01-11&to=2025-02-07").Intervals {
		month = append(month, *interval.Value)
	}
	expect(t, "threshold", f.Threshold, math.Round(stats.Quantile(stats.Sorted(month), 0.99)*1e6)/1e6)
	expect(t, "a given threshold", r.loadForecast("region=X&threshold=-1e6").Intervals[0].PAbove, 1)
	expect(t, "CSV", strings.Join(r.table("/v1/forecast/load?region=X&as_of=2025-02-08&quantiles=0.1,0.9&format=csv")[1][2:7], ","), cells(f.Intervals[0]))

	then := newIdle(t).siteLoad("2025-01-01", "2025-02-08").start().loadForecast("region=X&quantiles=0.1,0.9")
	if then.Model.FitID != f.Model.FitID || !reflect.DeepEqual(then.Intervals, f.Intervals) {
		t.Errorf("later data moved the forecast from %+v to %+v", then.Intervals[0], f.Intervals[0])
	}
	const backtest = `{"region": "X", "target": "load", "from": "2025-02-08", "to": "2025-02-09", "quantiles": [0.1, 0.9]`
	job, blind := run[client.BacktestResult](r, "/v1/backtests", backtest+"}")
	expect(t, "the backtest's first row", strings.Join(r.table("/v1/backtests/" + job + "/forecasts")[1][5:], ","), cells(f.Intervals[0]))
	_, sighted := run[client.BacktestResult](r, "/v1/backtests", backtest+`, "hindsight": ["temperature"]}`)
	expect(t, "warnings", codes(blind.Warnings)+"; "+codes(sighted.Warnings), "missing_input; hindsight")

	expect(t, "fits", len(get[client.FitList](r, "/v1/fits?region=X&model=auto").Fits), 1)
	r.refuses(http.MethodGet, "/v1/forecast/price?region=X&fit="+f.Model.FitID, "", http.StatusUnprocessableEntity, "for the load of X")
	r.refuses(http.MethodGet, "/v1/forecast/load?region=X&model=lear", "", http.StatusNotFound, "the load models are auto, naive")
	r.refuses(http.MethodGet, "/v1/forecast/load?region=QLD1", "", http.StatusUnprocessableEntity, "QLD1 has no demand at all")
	r.refuses(http.MethodPost, "/v1/backtests", backtest+`, "hindsight": ["demand"]}`, http.StatusBadRequest, "hindsight cannot name demand")
}

func TestNaiveLoadRepeatsTheLastWeek(t *testing.T) {
	t.Parallel()
	r := newIdle(t).siteLoad("2025-01-01", "2025-01-20")
	for _, interval := range r.loadForecast("region=X&model=naive&horizon=7d").Intervals {
		expect(t, stamp(interval.Start), interval.Median, north.At(interval.Start.AddDate(0, 0, -7)).Demand)
	}
}

func TestTheCatalogueListsEachNameOnce(t *testing.T) {
	t.Parallel()
	models := get[client.ModelList](newIdle(t), "/v1/models").Models
	auto := models[0]
	expect(t, "auto", fmt.Sprintln(auto.Targets, auto.Needs, auto.ByTarget[1].Needs, auto.ByTarget[1].Refit), "[price load] [price] [demand] 14d\n")
	expect(t, "another auto", slices.ContainsFunc(models[1:], func(m client.Model) bool { return m.Name == auto.Name }), false)
}

func TestLoadHasATrackRecord(t *testing.T) {
	c := newClocked(t, "2025-01-10T00:01")
	c.siteLoad("2025-01-01", "2025-01-10")
	c.issue()
	issued := c.loadForecast("region=X&model=history").Intervals[0]
	c.at("2025-01-10T01:01").siteLoad("2025-01-10", "2025-01-10T02:00")
	c.issue()
	scored := get[client.Accuracy](c.replica, "/v1/accuracy?target=load")
	history := scored.Regions[0].Models[1]
	expect(t, "record", fmt.Sprintln(scored.Regions[0].Unit, history.Origins, history.Overall.Count, codes(scored.Warnings)), "MW 2 2 not_scored\n")
	if want := math.Abs(issued.Median - north.At(issued.Start).Demand); !testkit.Near(*history.ByHorizon[0].MAE, want, 1e-6) {
		t.Errorf("the first hour's error is %v, not %v", *history.ByHorizon[0].MAE, want)
	}
	c.expectMetrics(`intervals{model="history",region="X",simulated="false",target="load"} 2`)
}
