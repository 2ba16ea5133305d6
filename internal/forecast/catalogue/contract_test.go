package catalogue_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

var (
	north   = simulate.Markets()[0]
	readout = forecast.Readout{Levels: []float64{0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.9999}, Threshold: 300}
)

// TestContract is what every model in the catalogue must do.
func TestContract(t *testing.T) {
	for _, spec := range catalogue.All() {
		for name, check := range map[string]func(*testing.T, *forecast.Spec){
			"documents its parameters":            documentsItsParameters,
			"serves every step and horizon":       servesEveryStepAndHorizon,
			"ignores the future of its inputs":    ignoresTheFutureOfItsInputs,
			"explains itself":                     explainsItself,
			"ignores the future":                  ignoresTheFuture,
			"agrees with its backtest":            agreesWithItsBacktest,
			"copes with awkward values":           copesWithAwkwardValues,
			"copes with changing clocks":          copesWithChangingClocks,
			"fits alike on any number of cores":   fitsAlikeOnAnyNumberOfCores,
			"refuses a fit from a later release":  refusesALaterFormat,
			"stops when cancelled unless instant": stopsWhenCancelled,
		} {
			t.Run(string(spec.Target)+"/"+spec.Name+"/"+name, func(t *testing.T) {
				// One check sets the number of cores, so it runs alone.
				if !strings.Contains(name, "cores") {
					t.Parallel()
				}
				check(t, spec)
			})
		}
	}
}

// isSampler reports whether a model has the parameter draws. Its chains are cut short here, so its own tests must show that they converge.
func isSampler(spec *forecast.Spec) bool {
	return slices.ContainsFunc(spec.Params, func(param forecast.Param) bool { return param.Name == "draws" })
}

// newTask has the default parameters, but for a sampler, which gets about the fewest draws that it allows.
// A model that does not serve step gets its coarsest.
func newTask(t *testing.T, spec *forecast.Spec, step time.Duration) forecast.Task {
	step = min(step, slices.Max(spec.Steps))
	if needsFlows(spec) {
		return testkit.Must(forecast.NewTask(spec, spec.Target, step, []byte(quickFlowParams)))(t)
	}
	for draws := 5; isSampler(spec) && draws < 1000; draws *= 2 {
		if task, err := forecast.NewTask(spec, spec.Target, step, fmt.Appendf(nil, `{"draws": %d}`, draws)); err == nil {
			return task
		}
	}
	return testkit.Must(forecast.NewTask(spec, spec.Target, step, nil))(t)
}

// shortest returns a span with just over the model's minimum history.
func shortest(t *testing.T, spec *forecast.Spec, region *market.Region, end string) market.Span {
	to := testkit.Time(t, region, end)
	return market.Span{From: region.Midnight(to).Add(-spec.New().Windows().Minimum - market.Day), To: to}
}

// acrossCutoffs returns the least history that serves 12 February. Every model's grid has a cut-off on the 13th,
// and a weekly one has another on the 20th, at which auto builds on its fit of the 13th.
func acrossCutoffs(t *testing.T, spec *forecast.Spec, end string) market.Span {
	return market.Span{From: shortest(t, spec, north.Region, "2025-02-12").From, To: testkit.Time(t, north.Region, end)}
}

// historyFor gives a model that needs the operator's forecasts an hourly run of three hours, which repeats the day before.
// One that needs flows gets a linked region.
func historyFor(spec *forecast.Spec, region *market.Region, batches []market.Batch) *market.History {
	history := market.HistoryOf(region, batches)
	if needsFlows(spec) {
		return history.InNetwork(twinNetwork(region, batches))
	}
	if !slices.Contains(spec.Needs, forecast.PredispatchPrice) {
		return history
	}
	var (
		span market.Span
		runs []market.Vintage
	)
	for _, batch := range batches {
		span = span.Union(batch.Span())
	}
	prices := history.Series(market.Price, time.Hour, span)
	for known := prices.Start; !known.After(span.To); known = known.Add(time.Hour) {
		var values []float64
		for lead := range 3 {
			values = append(values, prices.At(region.AddDays(known.Add(time.Duration(lead)*time.Hour), -1)))
		}
		runs = append(runs, market.Vintage{
			Subject: region.ID, Source: market.PredispatchSource, Run: known, Known: known, Start: known, Step: time.Hour,
			Series: []market.VintageSeries{{Name: market.Price, Values: values}},
		})
	}
	return market.HistoryOf(region, batches, runs...)
}

// live does what the service does, and checks that the figures are sound. It looks no further ahead than the model can.
func live(t *testing.T, task forecast.Task, history *market.History, asOf time.Time, horizon time.Duration) []forecast.Figures {
	t.Helper()
	view, horizon := history.AsOf(asOf), min(horizon, task.Spec.MaxHorizon)
	cutoff := testkit.Must(task.Cutoff(view, task.Spec.RefitDays))(t)
	fit := testkit.Must(task.Fit(t.Context(), view.Rewind(cutoff), nil, nil))(t)
	testkit.Must(json.Marshal(fit.Diagnostics))(t)
	if !fit.Diagnostics.Converged && !isSampler(task.Spec) {
		t.Errorf("the fit did not converge: %v", fit.Diagnostics.Statistics)
	}
	predictor := testkit.Must(task.Model.Load(fit.Format, fit.State))(t)
	result := testkit.Must(task.Predict(t.Context(), predictor, view, horizon))(t)
	if result.First.After(asOf) || !result.Start(1).After(asOf) || len(result.Distributions) != int(horizon/task.Step) {
		t.Fatalf("%d intervals from %s", len(result.Distributions), result.First)
	}
	var all []forecast.Figures
	for i, distribution := range result.Distributions {
		f, bounds := readout.Read(distribution), history.Region().Bounds(task.Target.Series(), result.Start(i))
		ordered := slices.Concat([]float64{max(bounds.Floor, -1e9)}, f.Quantiles, []float64{min(bounds.Cap, 1e9)})
		if !slices.IsSorted(ordered) || f.Mean != bounds.Clamp(f.Mean) || f.Median != f.Quantiles[3] || !(f.Above >= 0 && f.Negative >= 0 && f.Above+f.Negative <= 1+1e-8) {
			t.Fatalf("interval %d: %+v", i, f)
		}
		all = append(all, f)
	}
	return all
}

func documentsItsParameters(t *testing.T, spec *forecast.Spec) {
	task := testkit.Must(forecast.NewTask(spec, spec.Target, spec.Steps[0], nil))(t)
	var defaults map[string]json.RawMessage
	if err := json.Unmarshal(task.Params(), &defaults); err != nil {
		t.Fatal(err)
	}
	var documented []string
	for _, param := range spec.Params {
		documented = append(documented, param.Name)
	}
	if slices.Sort(documented); !slices.Equal(documented, slices.Sorted(maps.Keys(defaults))) {
		t.Errorf("it documents %v and has %s", documented, task.Params())
	}
	if again := testkit.Must(forecast.NewTask(spec, task.Target, task.Step, task.Params()))(t); !again.HasDefaultParams() {
		t.Error("the defaults, spelt out, are not the defaults")
	}
	if _, err := spec.Configure([]byte(`{"misspelt": 1}`)); market.CodeOf(err) != market.Invalid {
		t.Errorf("an unknown parameter: got %v", err)
	}
}

func servesEveryStepAndHorizon(t *testing.T, spec *forecast.Spec) {
	span := shortest(t, spec, north.Region, "2025-02-10T17:40")
	history := historyFor(spec, north.Region, north.Batches(span))
	for _, step := range spec.Steps {
		live(t, newTask(t, spec, step), history, span.To, spec.MaxHorizon)
	}
	// The feed has been silent for most of a week.
	live(t, newTask(t, spec, spec.Steps[0]), history, span.To.Add(6*market.Day), spec.MaxHorizon)
}

// The future here is absent, real, or absurd and at a finer step with a new series.
func ignoresTheFuture(t *testing.T, spec *forecast.Spec) {
	task := newTask(t, spec, time.Hour)
	past := acrossCutoffs(t, spec, "2025-02-20T17:40")
	future := market.Span{From: past.To, To: past.To.Add(10 * market.Day)}
	want := live(t, task, historyFor(spec, north.Region, north.Batches(past)), past.To, market.Day)

	absurd := north.Batches(past)
	for _, name := range []string{market.Price, market.Demand, market.Temperature} {
		absurd = append(absurd, testkit.Batch(north.Region, name, simulate.Step, future, func(time.Time) float64 { return 15000 }))
	}
	late := testkit.Batch(north.Region, "wind", time.Hour, testkit.Span(t, north.Region, "2025-02-23", "2025-02-28"), func(time.Time) float64 { return 1 })
	late.Timing = market.Ahead
	for _, batches := range [][]market.Batch{north.Batches(past.Union(future)), append(absurd, late)} {
		if got := live(t, task, historyFor(spec, north.Region, batches), past.To, market.Day); !reflect.DeepEqual(got, want) {
			t.Errorf("later data moved the forecast from %+v to %+v", want[0], got[0])
		}
	}
}

// richHistory has a linked neighbour and the operator's runs.
func richHistory(span market.Span) *market.History {
	return north.History(span, north.Predispatch(market.Span{From: span.From, To: span.To.Add(time.Second)})...)
}

func ignoresTheFutureOfItsInputs(t *testing.T, spec *forecast.Spec) {
	task, past := newTask(t, spec, time.Hour), shortest(t, spec, north.Region, "2025-02-14T17:40")
	want := live(t, task, richHistory(past), past.To, market.Day)
	if got := live(t, task, richHistory(market.Span{From: past.From, To: past.To.Add(3 * market.Day)}), past.To, market.Day); !reflect.DeepEqual(got, want) {
		t.Errorf("later data moved the forecast from %+v to %+v", want[0], got[0])
	}
}

func explainsItself(t *testing.T, spec *forecast.Spec) {
	task, span := newTask(t, spec, time.Hour), shortest(t, spec, north.Region, "2025-02-14")
	view := richHistory(span).AsOf(span.To)
	fit := testkit.Must(task.Fit(t.Context(), view, nil, nil))(t)
	predictor := testkit.Must(task.Model.Load(fit.Format, fit.State))(t)
	horizon := min(market.Day, spec.MaxHorizon)
	plain := testkit.Must(task.Predict(t.Context(), predictor, view, horizon))(t)
	task.Explain = true
	explained := testkit.Must(task.Predict(t.Context(), predictor, view, horizon))(t)
	if !reflect.DeepEqual(plain.Distributions, explained.Distributions) {
		t.Error("asking why changed the forecast")
	}
	for i := range plain.Distributions {
		total := 0.0
		for _, member := range explained.Explanation.Members {
			total += member.Weights[i]
		}
		for _, driver := range explained.Explanation.Drivers {
			total += 0 * driver.Amounts[i] // Which is NaN unless the amount is finite.
		}
		if !testkit.Near(total, 1, 1e-9) {
			t.Fatalf("interval %d: the weights sum to %v", i, total)
		}
	}
}

// The backtest crosses cut-offs, and its origins fall inside intervals.
func agreesWithItsBacktest(t *testing.T, spec *forecast.Spec) {
	task := newTask(t, spec, 30*time.Minute)
	history := historyFor(spec, north.Region, north.Batches(acrossCutoffs(t, spec, "2025-02-22")))
	plan := backtest.Plan{
		Region: north.Region, Tasks: []forecast.Task{task}, Readout: readout,
		Origins: testkit.Span(t, north.Region, "2025-02-12", "2025-02-21"), Every: 49*time.Hour + 10*time.Minute, Horizon: min(market.Day, spec.MaxHorizon),
	}
	var rows []backtest.Row
	result := testkit.Must(backtest.Run(t.Context(), history, plan, backtest.Observer{Row: func(row backtest.Row) error {
		rows = append(rows, row)
		return nil
	}}))(t)
	if fits := result.Models[0].Fits; fits < 2 {
		t.Errorf("the backtest made %d fits", fits)
	}
	count := task.Count(plan.Horizon)
	for _, first := range []int{2 * count, len(rows) - count} {
		for i, want := range live(t, task, history, rows[first].Origin, market.Day) {
			if got := rows[first+i]; !reflect.DeepEqual(got.Figures, want) {
				t.Fatalf("the backtest has %+v and the forecast %+v", got, want)
			}
		}
	}
}

func noise(start time.Time) float64 { return stats.Uniform(1, uint64(start.Unix())) }

func unless(missing bool, value float64) float64 {
	if missing {
		return math.NaN()
	}
	return value
}

func copesWithAwkwardValues(t *testing.T, spec *forecast.Spec) {
	if spec.Target == forecast.Load {
		copesWithAwkwardLoad(t, spec)
		return
	}
	for _, region := range []*market.Region{north.Region, testkit.Berlin(t)} {
		span := shortest(t, spec, region, "2025-02-10T12:00")
		for name, tc := range map[string]struct {
			price     func(time.Time) float64
			low, high float64 // Of every median.
		}{
			"constant":     {func(time.Time) float64 { return 42 }, 41.9, 42.1},
			"zero":         {func(time.Time) float64 { return 0 }, -0.01, 0.01},
			"negative":     {func(s time.Time) float64 { return -50 - 20*noise(s) }, -75, -45},
			"at the cap":   {func(time.Time) float64 { return 17500 }, 17450, 17550},
			"at the floor": {func(time.Time) float64 { return -1000 }, -1005, -995},
			"floor or cap": {func(s time.Time) float64 { return -1000 + 18500*math.Round(noise(s)) }, -1e5, 1e5},
			"gaps":         {func(s time.Time) float64 { return unless(s.Hour() == 3 || noise(s) < 0.02, 80+noise(s)) }, 79, 82},
			"a last leap":  {func(s time.Time) float64 { return 50 + 17000*min(math.Floor(1/span.To.Sub(s).Hours()), 1) }, -1000, 1e5},
		} {
			t.Run(region.ID+"/"+name, func(t *testing.T) {
				task := newTask(t, spec, time.Hour)
				history := historyFor(spec, region, []market.Batch{
					testkit.Batch(region, market.Price, task.Step, span, tc.price),
					testkit.Batch(region, market.Demand, task.Step, span, func(time.Time) float64 { return 5000 }),
				})
				for i, f := range live(t, task, history, span.To, 2*market.Day) {
					if f.Median < tc.low || f.Median > tc.high {
						t.Fatalf("interval %d: %+v", i, f)
					}
				}
			})
		}
	}
}

func copesWithAwkwardLoad(t *testing.T, spec *forecast.Spec) {
	span := shortest(t, spec, north.Region, "2025-02-10T12:00")
	span.From = span.From.Add(-3 * market.Day)
	usual := func(s time.Time) float64 { return 5000 + 800*math.Cos(float64(s.Hour()-18)*math.Pi/12) + 40*noise(s) }
	lately := func(s time.Time, hours float64) bool { return span.To.Sub(s).Hours() <= hours }
	same := func(value float64) func(time.Time) float64 { return func(time.Time) float64 { return value } }
	solar := func(s time.Time) float64 { return usual(s) - 4700 }
	for name, tc := range map[string]struct {
		truth     func(time.Time) float64
		faulty    func(time.Time) bool // Where the meter shows reading.
		reading   float64
		tolerance float64
	}{
		"constant":       {truth: same(42), tolerance: 0.1},
		"zero":           {truth: same(0), tolerance: 0.01},
		"below zero":     {truth: solar, tolerance: 120},
		"gaps":           {usual, func(s time.Time) bool { return noise(s.Add(time.Minute)) < 0.02 || lately(s, 30) && !lately(s, 20) }, math.NaN(), 120},
		"a stuck meter":  {usual, func(s time.Time) bool { return lately(s, 40) && !lately(s, 10) }, 5000, 120},
		"a last dropout": {usual, func(s time.Time) bool { return lately(s, 1) }, 0, 120},
	} {
		t.Run(name, func(t *testing.T) {
			history := market.HistoryOf(north.Region, []market.Batch{
				testkit.Batch(north.Region, market.Demand, time.Hour, span, func(s time.Time) float64 {
					if tc.faulty != nil && tc.faulty(s) {
						return tc.reading
					}
					return tc.truth(s)
				}),
				testkit.Batch(north.Region, market.Temperature, time.Hour, span, func(s time.Time) float64 {
					if s.Hour() == 11 && s.Day()%2 == 0 {
						return -9999
					}
					return 22 + 4*noise(s.Add(time.Second))
				}),
			})
			for i, f := range live(t, newTask(t, spec, time.Hour), history, span.To, 2*market.Day) {
				if want := tc.truth(span.To.Add(time.Duration(i) * time.Hour)); !testkit.Near(f.Median, want, tc.tolerance) {
					t.Fatalf("interval %d: the median is %v, and the load %v", i, f.Median, want)
				}
			}
		})
	}
}

// Values peak at 18:00 on the clock, on days of 23, 24 and 25 hours alike.
func copesWithChangingClocks(t *testing.T, spec *forecast.Spec) {
	berlin, task := testkit.Berlin(t), newTask(t, spec, time.Hour)
	for _, end := range []string{"2025-03-30", "2025-04-01", "2025-10-26"} {
		span := shortest(t, spec, berlin, end)
		price := func(start time.Time) float64 {
			if start.Hour() == 18 {
				return 200
			}
			return 50 + stats.Uniform(2, uint64(start.Unix()))
		}
		history := historyFor(spec, berlin, []market.Batch{testkit.Batch(berlin, spec.Target.Series(), task.Step, span, price)})
		for i, f := range live(t, task, history, span.To, 2*market.Day) {
			if start := span.To.Add(time.Duration(i) * task.Step); !testkit.Near(f.Median, price(start), 30) {
				t.Errorf("%s: the median is %v", start, f.Median)
			}
		}
	}
}

func shortView(t *testing.T, spec *forecast.Spec) market.View {
	span := shortest(t, spec, north.Region, "2025-02-10")
	return historyFor(spec, north.Region, north.Batches(span)).AsOf(span.To)
}

func fitsAlikeOnAnyNumberOfCores(t *testing.T, spec *forecast.Spec) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	task := newTask(t, spec, time.Hour)
	one := testkit.Must(task.Fit(t.Context(), shortView(t, spec), nil, nil))(t)
	runtime.GOMAXPROCS(5)
	if five := testkit.Must(task.Fit(t.Context(), shortView(t, spec), nil, nil))(t); !bytes.Equal(one.State, five.State) {
		t.Error("the states differ")
	}
}

func refusesALaterFormat(t *testing.T, spec *forecast.Spec) {
	if _, err := spec.New().Load(spec.Format+1, []byte("{}")); market.CodeOf(err) != market.Unsupported {
		t.Errorf("got %v", err)
	}
}

func stopsWhenCancelled(t *testing.T, spec *forecast.Spec) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := newTask(t, spec, time.Hour).Fit(ctx, shortView(t, spec), nil, nil); !spec.Instant && !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
