// Package joint holds the price models of Smith and Shively (2018), which fit all connected regions at once.
// docs/models/copula.md and fundamental.md describe them.
//
// Regions are numbered as [Fit.Regions] lists them, from the one whose fit it is. Prices are on the
// fit's [point.Scale] unless they are in a distribution, power is in MW, and NaN is a missing value.
package joint

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/point"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/monotone"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

const format = 1

var (
	windowParam  = forecast.Param{Name: "window_days", Type: "integer", Description: "Days of history in a fit, 7 to 1096."}
	profileParam = forecast.Param{Name: "daily_profile", Type: "boolean", Description: "Whether the copula's latent series have a mean for each time of day. The paper's have none."}
	drawsParam   = forecast.Param{Name: "draws", Type: "integer", Description: "Draws that each of a regression's two chains keeps, 20 to 5000."}
	roundsParam  = forecast.Param{Name: "rounds", Type: "integer", Description: "The most rounds of draws, 1 to 8. One that has not converged is followed by one twice as long."}
	loadParam    = forecast.Param{Name: "load_model", Type: "string", Description: "The model of each region's future load: auto or naive."}
)

// The entries in the catalogue.
var (
	Copula = spec("copula", "Empirical margins and a Gaussian copula over all connected regions, with a sparse-lag vector autoregression.",
		[]string{market.Price}, func() forecast.Model { return &copulaModel{defaultWindow, defaultDependence} }, windowParam, profileParam)
	Fundamental = spec("fundamental", "Monotonic regressions of the price on each region's supply and flows, which follow from load forecasts.",
		flowNeeds, func() forecast.Model { return &fundamentalModel{defaultWindow, defaultStructure} }, windowParam, drawsParam, roundsParam, loadParam)
	CopulaFundamental = spec("copula-fundamental", "The regressions of fundamental, with the copula on their errors.",
		flowNeeds, func() forecast.Model {
			return &fullModel{fundamentalModel{defaultWindow, defaultStructure}, defaultDependence}
		},
		windowParam, drawsParam, roundsParam, loadParam, profileParam)

	flowNeeds = []string{market.Price, market.Demand, market.NetworkFlows}
)

func spec(name, summary string, needs []string, model func() forecast.Model, params ...forecast.Param) *forecast.Spec {
	return &forecast.Spec{
		Name: name, Summary: summary, Target: forecast.Price, Needs: needs, Params: params,
		Steps: market.Steps(), MaxHorizon: forecast.MaxHorizon, RefitDays: 7, Format: format, New: model,
	}
}

// The parameters, by the part of a model that they belong to.
type (
	window struct {
		WindowDays int `json:"window_days"`
	}
	dependence struct {
		DailyProfile bool `json:"daily_profile"`
	}
	structure struct {
		Draws     int    `json:"draws"`
		Rounds    int    `json:"rounds"`
		LoadModel string `json:"load_model"`
	}
)

var (
	defaultWindow     = window{WindowDays: 365}
	defaultDependence = dependence{DailyProfile: true}
	defaultStructure  = structure{Draws: 400, Rounds: 8, LoadModel: loadModels[0].Name}
)

// recentPast holds the longest lag after the longest silence.
const recentPast = (longestLagDays+1)*market.Day + forecast.MaxSilence

func (w window) Check() error { return forecast.CheckRange("window_days", w.WindowDays, 7, 1096) }

func (w window) Windows() forecast.Windows {
	return forecast.Windows{Minimum: 7 * market.Day, Training: time.Duration(w.WindowDays) * market.Day, Lookback: recentPast}
}

func (window) Load(stored int, state []byte) (forecast.Predictor, error) {
	fit := &Fit{}
	if err := forecast.DecodeState(stored, format, state, fit); err != nil {
		return nil, err
	}
	return fit, fit.loadPredictors()
}

type copulaModel struct {
	window
	dependence
}

func (*copulaModel) Inputs(*market.Region, []market.Key) []string {
	return []string{market.NetworkPrices}
}

func (m *copulaModel) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	return m.estimate(ctx, training, nil, &m.dependence)
}

type fundamentalModel struct {
	window
	structure
}

func (m *fundamentalModel) Check() error {
	_, err := findLoadModel(m.LoadModel)
	return cmp.Or(m.window.Check(), forecast.CheckRange("draws", m.Draws, monotone.MinDraws, 5000), forecast.CheckRange("rounds", m.Rounds, 1, 8), err)
}

func (m *fundamentalModel) Windows() forecast.Windows {
	windows := m.window.Windows()
	for _, spec := range loadModels {
		windows.Lookback = max(windows.Lookback, spec.New().Windows().Lookback)
	}
	return windows
}

// Inputs names the region's own demand and temperature too, as their hindsight extends to the whole network.
func (*fundamentalModel) Inputs(*market.Region, []market.Key) []string {
	return []string{market.NetworkPrices, market.NetworkFlows, market.Demand, market.Temperature}
}

func (*fundamentalModel) CheckInputs(view market.View, step, length time.Duration) error {
	_, err := choose(view, step, length, true)
	return err
}

func (m *fundamentalModel) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	return m.estimate(ctx, training, &m.structure, nil)
}

type fullModel struct {
	fundamentalModel
	dependence
}

func (m *fullModel) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	return m.estimate(ctx, training, &m.structure, &m.dependence)
}

// Fit is a stored fit of any of the three models.
type Fit struct {
	Regions []string      `json:"regions"`
	From    time.Time     `json:"from"` // The start of the first interval that all have in common.
	Step    time.Duration `json:"step"`
	Scale   point.Scale   `json:"scale"`
	// Medians are the regions' median prices.
	Medians []float64 `json:"medians"`
	Links   []Link    `json:"links,omitempty"`
	// Members has one for each region's supply. copula has a single one, with no regressions.
	Members []Member  `json:"members"`
	Loads   []loadFit `json:"loads,omitempty"`
}

// Member is one model of all regions' prices.
type Member struct {
	Supply *Supply `json:"supply,omitempty"`
	// Margins describe what the regressions leave of each region's price.
	Margins []margin `json:"margins"`
	Copula  *copula  `json:"copula,omitempty"`
}

// estimate fits regressions unless s is nil, and a copula unless d is.
func (w window) estimate(ctx context.Context, training forecast.Training, s *structure, d *dependence) (forecast.Estimate, error) {
	sample, err := choose(training.View, training.Step, w.Windows().Training, s != nil)
	if err != nil {
		return forecast.Estimate{}, err
	}
	fit, warnings := sample.newFit(), sample.warnings()
	if s != nil {
		if err := fit.regress(ctx, training, sample, *s); err != nil {
			return forecast.Estimate{}, err
		}
		more, err := fit.fitLoads(ctx, sample, s.LoadModel)
		if err != nil {
			return forecast.Estimate{}, err
		}
		warnings = append(warnings, more...)
	}
	err = parallel.For(len(fit.Members), func(i int) (err error) {
		member, errors := &fit.Members[i], fit.errors(i, sample.panel)
		for _, column := range errors {
			member.Margins = append(member.Margins, newMargin(column))
		}
		if d != nil {
			member.Copula, err = fitCopula(sample, member.scores(errors), d.DailyProfile)
		}
		return cmp.Or(ctx.Err(), err)
	})
	if err != nil {
		return forecast.Estimate{}, err
	}
	state, err := json.Marshal(fit)
	return forecast.Estimate{State: state, Diagnostics: fit.diagnostics(len(sample.rows), warnings)}, err
}
