package api_test

import (
	"encoding/csv"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

func (r *replica) table(path string) [][]string {
	r.t.Helper()
	return testkit.Must(csv.NewReader(strings.NewReader(r.do(http.MethodGet, path, "").body)).ReadAll())(r.t)
}

func TestForecastDefaultsAndForms(t *testing.T) {
	t.Parallel()
	r := newIdle(t).load("2025-02-08", "2025-02-20T10:10").start()
	f := r.forecast("")
	expect(t, "header", fmt.Sprintln(f.Region, f.Target, f.Unit, stamp(f.AsOf), f.Step, f.Threshold, f.Model.Name, stamp(f.Model.TrainedTo), codes(f.Warnings)),
		"QLD1 price AUD/MWh 2025-02-20T10:10:00+10:00 30m 300 auto 2025-02-20T00:00:00+10:00 \n")
	expect(t, "intervals", fmt.Sprintln(len(f.Intervals), len(f.Intervals[0].Quantiles), stamp(f.Intervals[0].Start), stamp(f.Intervals[47].End)),
		"48 7 2025-02-20T10:00:00+10:00 2025-02-21T10:00:00+10:00\n")

	spikes := get[client.SpikeForecast](r, "/v1/forecast/spike?region=QLD1")
	table := r.table("/v1/forecast/price?region=QLD1&quantiles=0.9,0.1&quantiles=0.9&format=csv")
	spikeTable := r.table("/v1/forecast/spike?region=QLD1&format=csv")
	expect(t, "days", fmt.Sprintln(len(spikes.Days), spikes.Days[0].Date, spikes.Days[1].Date, spikes.Days[0].Probability != nil), "2 2025-02-20 2025-02-21 true\n")
	expect(t, "columns", strings.Join(table[0], ","), "start,end,mean,median,q0.1,q0.9,p_above,p_negative")
	for i, interval := range f.Intervals {
		expect(t, "spike probability", spikes.Intervals[i].Probability, interval.PAbove)
		expect(t, "row", strings.Join(table[i+1][2:7], ","), cells(interval))
		expect(t, "spike row", spikeTable[i+1][2], table[i+1][6])
	}
	for _, interval := range r.forecast("threshold=-1000.5&horizon=7d").Intervals {
		expect(t, "above the floor", interval.PAbove, 1)
	}
	expect(t, "old data", codes(r.forecast("model=naive&as_of=2025-02-20T12:00").Warnings), "stale")

	models := get[client.ModelList](r, "/v1/models").Models
	entries := 0
	for _, model := range models {
		entries += len(model.ByTarget)
	}
	expect(t, "catalogue", fmt.Sprintln(entries, models[0].Name, models[0].Refit, models[0].MaxHorizon, string(models[0].Params[0].Default)),
		fmt.Sprintln(len(catalogue.All()), "auto 7d 7d 1456"))
}

// cells returns the figures of an interval as a CSV with the levels 0.1 and 0.9 has them.
func cells(interval client.ForecastInterval) string {
	var all []string
	for _, value := range []float64{interval.Mean, interval.Median, interval.Quantiles["0.1"], interval.Quantiles["0.9"], interval.PAbove} {
		all = append(all, strings.TrimSuffix(strings.TrimRight(fmt.Sprintf("%.8f", value), "0"), "."))
	}
	return strings.Join(all, ",")
}

// loadWithRuns also stores the simulated pre-dispatch runs of every sixth hour.
func (r *replica) loadWithRuns(from, to string) *replica {
	span := testkit.Span(r.t, north.Region, from, to)
	var runs []market.Vintage
	for _, run := range north.Predispatch(market.Span{From: span.From, To: span.To.Add(time.Second)}) {
		if run.Subject = "QLD1"; run.Known.Truncate(6 * time.Hour).Equal(run.Known) {
			runs = append(runs, run)
		}
	}
	testkit.Must(r.store().Import(r.t.Context(), nil, market.Records{Vintages: market.Listed(runs)}, now, false))(r.t)
	return r.load(from, to)
}

// One service holds later data and has answered other requests; the other stops at each origin in turn.
// The first origin comes before the grid has enough history, and the second's fit of auto builds on an earlier one.
func TestAPastForecastIsWhatWasKnownThen(t *testing.T) {
	if testing.Short() {
		t.Skip("fits every model several times")
	}
	t.Parallel()
	later := newIdle(t).loadWithRuns("2025-01-04", "2025-01-28").start()
	var names []string
	for _, spec := range catalogue.All() {
		// Those that need flows or reach less than a day have a test of their own, on less history.
		if spec.Target != forecast.Price || slices.Contains(spec.Needs, market.NetworkFlows) || spec.MaxHorizon < market.Day {
			continue
		}
		names = append(names, spec.Name)
		latest := later.forecast("explain=true&model=" + spec.Name)
		expect(t, spec.Name+"'s first warning", latest.Warnings[0].Code, "stale")
		checkExplanation(t, latest)
		checkDiagnostics(t, get[client.Fit](later, "/v1/fits/"+latest.Model.FitID))
	}
	job, _ := run[client.BacktestResult](later, "/v1/backtests", fmt.Sprintf(
		`{"region": "QLD1", "models": ["%s"], "from": "2025-01-15", "to": "2025-01-25", "every": "1450m", "quantiles": [0.1, 0.9]}`, strings.Join(names, `","`)))
	rows := later.table("/v1/backtests/" + job + "/forecasts")

	then, loaded := newIdle(t).start(), "2025-01-04"
	for _, origin := range []string{"2025-01-15T00:00:00+10:00", "2025-01-25T01:40:00+10:00"} {
		then.loadWithRuns(loaded, origin)
		loaded = origin
		for _, name := range names {
			want, got := then.forecast("model="+name), later.forecast("model="+name+"&as_of="+origin)
			if got.Model.Name != name || got.Model.FitID != want.Model.FitID || !reflect.DeepEqual(got.Intervals, want.Intervals) {
				t.Errorf("%s at %s: got %+v %+v, want %+v %+v", name, origin, got.Model, got.Intervals[0], want.Model, want.Intervals[0])
			}
			first := slices.IndexFunc(rows, func(row []string) bool { return row[0] == name && row[1] == origin })
			for i, interval := range want.Intervals {
				row := rows[first+i]
				expect(t, name+"'s backtest row", row[2]+" "+strings.Join(row[5:], ","), stamp(interval.Start)+" "+cells(interval))
			}
		}
	}
}

func TestBacktestJob(t *testing.T) {
	t.Parallel()
	r := newIdle(t).load("2025-01-01", "2025-02-01")
	const request = `{"region": "QLD1", "models": ["naive", "history"], "from": "2025-01-10", "to": "2025-01-29", "step": "1h", "refit": "1d", "hindsight": ["demand"]}`
	queued := call[client.Job](r, http.MethodPost, "/v1/backtests", request)
	expect(t, "forecasts of a queued job", r.do(http.MethodGet, "/v1/backtests/"+queued.ID+"/forecasts", "").status, http.StatusConflict)
	expect(t, "state", call[client.Job](r, http.MethodDelete, "/v1/jobs/"+queued.ID, "").State, client.JobCancelled)

	id, result := run[client.BacktestResult](r.start(), "/v1/backtests", request)
	naive := result.Models[0]
	expect(t, "result", fmt.Sprintln(result.Origins, naive.Fits, naive.Overall.Count, *naive.Overall.RelativeMAE, len(naive.ByHorizon), len(naive.ByTimeOfDay), len(result.DieboldMariano), codes(result.Warnings)),
		"20 20 480 1 24 24 2 hindsight unused_hindsight\n")
	expect(t, "rows", len(r.table("/v1/backtests/"+id+"/forecasts")), 1+2*480)
	expect(t, "cancelling a finished job", call[client.Job](r, http.MethodDelete, "/v1/jobs/"+id, "").State, client.JobSucceeded)
	expect(t, "cancelled jobs", get[client.JobList](r, "/v1/jobs?kind=backtest&state=cancelled").Jobs[0].ID, queued.ID)

	id = call[client.Job](r, http.MethodPost, "/v1/backtests", `{"region": "QLD1", "models": ["naive"], "from": "2025-02-01", "to": "2025-02-02"}`).ID
	expect(t, "nothing to score", get[client.Job](r, "/v1/jobs/"+id+"?wait=2m").Error.Code, "insufficient_data")
}
