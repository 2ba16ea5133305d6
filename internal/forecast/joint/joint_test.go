package joint_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/joint"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/simulate"
	"github.com/meritcast/meritcast/internal/testkit"
)

const quick = `{"draws": 40, "rounds": 1, "load_model": "naive"}`

var start = time.Date(2024, time.March, 1, 0, 0, 0, 0, market.NEMTime)

func hour(n int) time.Time { return start.Add(time.Duration(n) * time.Hour) }

// series is a value for each hour from start. NaN is a gap.
type series func(hour int) float64

func normal(source uint64, hour int) float64 {
	return distuv.UnitNormal.Quantile(stats.Uniform(stats.Hash(source, 0), uint64(hour)))
}

func within(from, to int, values series) series {
	return func(h int) float64 {
		if h < from || h >= to {
			return math.NaN()
		}
		return values(h)
	}
}

// network is QLD1's, with the series named as in "NSW1/price", and as "flow" that from QLD1 to NSW1.
func network(t *testing.T, hours int, all map[string]series) *market.History {
	regions := market.Regions{testkit.Region(t, "NSW1", market.Settings{}), testkit.Region(t, "QLD1", market.Settings{})}
	var (
		batches []market.Batch
		flows   []market.Flow
	)
	for name, values := range all {
		id, name, _ := strings.Cut(name, "/")
		batch := testkit.Batch(regions[0], name, time.Hour, market.Span{From: start, To: hour(hours)}, func(s time.Time) float64 { return values(int(s.Sub(start).Hours())) })
		for i := 0; id == "flow" && i < len(batch.Starts); i++ {
			// The interconnector is declared the other way round.
			flows = append(flows, market.Flow{Interconnector: "NSW1-QLD1", Start: time.Unix(batch.Starts[i], 0), Step: time.Hour, Target: -batch.Values[i], Losses: 1e-4 * batch.Values[i] * batch.Values[i]})
		}
		batch.Region = id
		batches = append(batches, batch)
	}
	links := []market.Interconnector{{ID: "NSW1-QLD1", From: "NSW1", To: "QLD1"}}
	return market.HistoryOf(regions[1], batches).InNetwork(market.NetworkOf(regions[1], regions, batches, links, flows))
}

func fitted(t *testing.T, spec *forecast.Spec, params string, view market.View) (*joint.Fit, forecast.Diagnostics) {
	t.Helper()
	task := testkit.Must(forecast.NewTask(spec, forecast.Price, time.Hour, []byte(params)))(t)
	fit := testkit.Must(task.Fit(t.Context(), view, nil, nil))(t)
	return testkit.Must(task.Model.Load(fit.Format, fit.State))(t).(*joint.Fit), fit.Diagnostics
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !testkit.Near(got, want, tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// The scores have unit variance: QLD1's is 0.8 of its last, and NSW1's is 0.6 of QLD1's last. The prices are far from normal.
func TestThePlantedCopulaIsRecovered(t *testing.T) {
	const hours = 8000
	var north, south [hours]float64
	for h := 1; h < hours; h++ {
		north[h], south[h] = 0.8*north[h-1]+0.6*normal(1, h), 0.6*north[h-1]+0.8*normal(2, h)
	}
	north[hours-1] = 1
	view := network(t, hours, map[string]series{
		"QLD1/price": func(h int) float64 { return 50 * math.Exp(north[h]) }, "NSW1/price": func(h int) float64 { return 40*math.Sinh(south[h]) + 10 },
	}).AsOf(hour(hours))
	fit, d := fitted(t, joint.Copula, `{"daily_profile": false}`, view)
	if fmt.Sprint(d.Terms, d.Warnings) != "[QLD1 lag 1 NSW1 lag 1] []" {
		t.Fatalf("got %v and %v", d.Terms, d.Warnings)
	}
	for j, want := range [][]float64{{0.8, 0}, {0.6, 0}} {
		for k := range want {
			near(t, d.Equations[j].Name+" on "+d.Terms[k], d.Equations[j].Coefficients[k], want[k], 0.03)
		}
	}
	cell := func(name string, row, column int) float64 {
		return *d.Tables[slices.IndexFunc(d.Tables, func(table forecast.Table) bool { return table.Name == name })].Rows[row].Values[column]
	}
	// The correlations are 0.6 one way and 0.6 × 0.8² the other.
	near(t, "tau", cell("Kendall's tau at lag 1h", 1, 0), 0.4097, 0.025)
	near(t, "rho", cell("Spearman's rho at lag 1h", 1, 0), 0.5819, 0.025)
	near(t, "tau the other way", cell("Kendall's tau at lag 1h", 0, 1), 0.2509, 0.025)

	before := testkit.Must(fit.Project(t.Context(), view, 2))(t)
	near(t, "the median", before.Price(0, 0).Median(), 50*math.Exp(0.8), 6)
	near(t, "the mean", before.Price(0, 0).Mean(), 50*math.Exp(0.8+0.18), 8)
	near(t, "a later quantile", before.Price(0, 1).Quantile(0.8413), 50*math.Exp(0.64+math.Sqrt(1-0.64*0.64)), 12)
	// This raises the last score from 1 to 2.
	after := testkit.Must(before.Shocked(50*(math.Exp(2)-math.E), time.Hour))(t)
	near(t, "the neighbour before an impulse", before.Price(1, 0).Median(), 40*math.Sinh(0.6)+10, 3)
	near(t, "and after", after.Price(1, 0).Median(), 40*math.Sinh(1.2)+10, 6)
	if after.Saturated || !testkit.Must(before.Shocked(15000, time.Hour))(t).Saturated {
		t.Error("only a price beyond the sample saturates")
	}
}

// plantedMarket has prices that follow QLD1's supply, and in NSW1 the flow to it too. One price in ten is a spike.
func plantedMarket() map[string]series {
	demand := func(h int) float64 { return 6000 + 1000*math.Cos(float64(h)*math.Pi/12) }
	flow := func(h int) float64 { return 1000*stats.Uniform(5, uint64(h)) - 200 }
	supply := func(h int) float64 { return demand(h) + flow(h) + 1e-4*flow(h)*flow(h)/2 }
	noise := func(source uint64, h int) float64 {
		if stats.Uniform(source, uint64(h)) < 0.1 {
			return 100 + 30*normal(source, h)
		}
		return normal(source, h)
	}
	return map[string]series{
		"QLD1/demand": demand, "NSW1/demand": func(int) float64 { return 8000 }, "flow": flow,
		"QLD1/price": func(h int) float64 { return supply(h)/50 - 40 + noise(3, h) },
		"NSW1/price": func(h int) float64 { return 70 + max(flow(h), 0)/20 + noise(4, h) },
	}
}

func TestPlantedSupplyCurvesAndTheFlowsThatEvenPrices(t *testing.T) {
	const hours = 30 * 24
	history := network(t, hours+24, plantedMarket())
	view := history.AsOf(hour(hours))
	fit, _ := fitted(t, joint.Fundamental, `{"draws": 100, "rounds": 3, "load_model": "naive"}`, view)
	own, other := fit.Members[0].Supply.Regressions[0], fit.Members[0].Supply.Regressions[1]
	if !own.Converged || !other.Converged || len(own.Costs) != 0 || len(other.Costs) != 1 {
		t.Fatalf("got %+v and %+v", own, other)
	}
	near(t, "the weight of spikes", own.Mixture[2].Weight.Mean, 0.1, 0.03)
	near(t, "the resistance", fit.Links[0].Resistance, 1e-4, 1e-9)
	near(t, "the furthest flow to NSW1", other.Costs[0].Limit, -800, 10)
	near(t, "its price there", fit.Scale.Expand(other.Prices[13].Mean+other.Costs[0].Amounts[26].Mean), 110, 1.5)
	m := testkit.Must(fit.Latest(view))(t)
	for _, supply := range []float64{5200, 6000, 7400} {
		near(t, "the supply curve", m.Price(0, supply).Median(), supply/50-40, 1)
	}

	// At 06:00 demand is 6000 MW, and the prices meet where 80 + v/50 = 70 + v/20: at 333 MW and 86.7.
	members := func(view market.View, interval int) float64 {
		question := forecast.Question{View: view, Step: time.Hour, Count: 24, Explain: true}
		return testkit.Must(fit.Predict(t.Context(), question))(t).Explanation.Members[0].Medians[interval]
	}
	near(t, "the price where flows even them", members(view, 6), 86.8, 1.5)
	flow := plantedMarket()["flow"](hours + 6)
	near(t, "with flows in hindsight", members(history.AsOf(hour(hours), market.NetworkFlows), 6), (6000+flow+1e-4*flow*flow/2)/50-40, 1)
}

func TestWhatIsMissingIsNamed(t *testing.T) {
	const hours = 16 * 24
	for name, tc := range map[string]struct {
		change func(all map[string]series)
		want   []string
	}{
		"no flows":  {func(all map[string]series) { delete(all, "flow") }, []string{"the flows of NSW1-QLD1", "TRADINGINTERCONNECT"}},
		"no demand": {func(all map[string]series) { delete(all, "QLD1/demand") }, []string{"the demand of QLD1"}},
		"no overlap": {func(all map[string]series) {
			all["QLD1/price"], all["NSW1/price"] = within(hours/2, hours, all["QLD1/price"]), within(0, hours/2+24, all["NSW1/price"])
		}, []string{"the prices of NSW1", "PRICE_AND_DEMAND"}},
	} {
		all := plantedMarket()
		tc.change(all)
		view := network(t, hours, all).AsOf(hour(hours))
		_, err := testkit.Must(forecast.NewTask(joint.Fundamental, forecast.Price, time.Hour, nil))(t).Cutoff(view, 7)
		if market.CodeOf(err) != market.InsufficientData || slices.ContainsFunc(tc.want, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
			t.Errorf("%s: got %v", name, err)
		}
		if fit, d := fitted(t, joint.Copula, "", view); (name == "no overlap") != (len(fit.Regions) == 1 && strings.Contains(d.Warnings[0].Message, "the prices of NSW1")) {
			t.Errorf("%s: copula has %v and %v", name, fit.Regions, d.Warnings)
		}
	}
}

func TestFlowsThatStopWidenTheForecast(t *testing.T) {
	const hours = 10 * 24
	all := plantedMarket()
	var swing [hours]float64
	for h := 1; h < hours-12; h++ {
		swing[h] = 0.9*swing[h-1] + 3*normal(6, h)
	}
	all["QLD1/price"] = func(h int) float64 { return 80 + swing[h] }
	whole := network(t, hours, all).AsOf(hour(hours))
	all["flow"] = within(0, hours-12, all["flow"])
	fit, _ := fitted(t, joint.CopulaFundamental, quick, whole)
	fresh, late := testkit.Must(fit.Project(t.Context(), whole, 1))(t), testkit.Must(fit.Project(t.Context(), network(t, hours, all).AsOf(hour(hours)), 1))(t)
	width := func(p *joint.Projection) float64 { return p.Price(0, 0).Quantile(0.9) - p.Price(0, 0).Quantile(0.1) }
	if len(fresh.Warnings) != 0 || !strings.Contains(fmt.Sprint(late.Warnings), "the flow of NSW1-QLD1") || width(late) < 1.5*width(fresh) {
		t.Errorf("got %v with %v, and %v with %v", width(fresh), fresh.Warnings, width(late), late.Warnings)
	}
	if _, err := late.Shocked(100, time.Hour); market.CodeOf(err) != market.InsufficientData {
		t.Errorf("an impulse where flows are missing: got %v", err)
	}
}

func TestAPriceThatOnlyRisesIsShrunkWithAWarning(t *testing.T) {
	const hours = 20 * 24
	view := network(t, hours, map[string]series{"QLD1/price": func(h int) float64 { return float64(h) }}).AsOf(hour(hours))
	fit, d := fitted(t, joint.Copula, `{"daily_profile": false}`, view)
	if radius := fit.Members[0].Copula.Radius(); !market.HasWarning(d.Warnings, "not_stationary") || radius >= 1 {
		t.Errorf("got the radius %v and %v", radius, d.Warnings)
	}
}

func TestTheFundamentalModelsBeatNaiveOnTheSimulatedMarket(t *testing.T) {
	north := simulate.Markets()[0]
	plan := backtest.Plan{
		Region: north.Region, Origins: testkit.Span(t, north.Region, "2025-04-10", "2025-05-08"),
		Every: market.Day, Horizon: market.Day, RefitDays: 28, Readout: forecast.Readout{Levels: []float64{0.5}},
	}
	for _, spec := range []*forecast.Spec{joint.Fundamental, joint.CopulaFundamental} {
		plan.Tasks = append(plan.Tasks, testkit.Must(forecast.NewTask(spec, forecast.Price, time.Hour, []byte(quick)))(t))
	}
	history := north.History(testkit.Span(t, north.Region, "2025-03-01", "2025-05-09"))
	for _, model := range testkit.Must(backtest.Run(t.Context(), history, plan, backtest.Observer{}))(t).Models {
		if *model.Overall.RelativeMAE >= 1 {
			t.Errorf("%s has %v of naive's error", model.Name, *model.Overall.RelativeMAE)
		}
	}
}
