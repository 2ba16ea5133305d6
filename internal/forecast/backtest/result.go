package backtest

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Result is a backtest's outcome. It is stored as JSON, and openapi.yaml documents each field.
type Result struct {
	Region         string           `json:"region"`
	Target         forecast.Target  `json:"target"`
	Unit           string           `json:"unit"`
	Simulated      bool             `json:"simulated"`
	From           time.Time        `json:"from"`
	To             time.Time        `json:"to"`
	Horizon        string           `json:"horizon"`
	Step           string           `json:"step"`
	Every          string           `json:"every"`
	Quantiles      []float64        `json:"quantiles"`
	Threshold      float64          `json:"threshold"`
	Hindsight      []string         `json:"hindsight"`
	Origins        int              `json:"origins"`
	Models         []ModelResult    `json:"models"`
	DieboldMariano []Comparison     `json:"diebold_mariano"`
	Warnings       []market.Warning `json:"warnings"`
}

// ModelResult is one model's scores.
type ModelResult struct {
	Name        string        `json:"name"`
	Refit       string        `json:"refit"`
	Fits        int           `json:"fits"`
	Overall     Scores        `json:"overall"`
	ByHorizon   []GroupScores `json:"by_horizon"`
	ByTimeOfDay []GroupScores `json:"by_time_of_day"`
}

// Scores judge a group of rows. RMSE and Bias are of the mean; the other point scores are of the median.
type Scores struct {
	Count       int                `json:"count"`
	Spikes      int                `json:"spikes"`
	MAE         float64            `json:"mae"`
	RMSE        float64            `json:"rmse"`
	Bias        float64            `json:"bias"`
	MAPE        *float64           `json:"mape"`
	SMAPE       float64            `json:"smape"`
	RelativeMAE *float64           `json:"relative_mae"`
	Pinball     float64            `json:"pinball"`
	Coverage    map[string]float64 `json:"coverage"`
	Brier       float64            `json:"brier"`
	AUC         *float64           `json:"auc"`
}

// GroupScores are the scores at one horizon or one time of day.
type GroupScores struct {
	Horizon string `json:"horizon,omitzero"`
	Time    string `json:"time,omitzero"`
	Scores
}

// Comparison is a Diebold–Mariano test. A negative statistic favours Model.
type Comparison struct {
	Model          string   `json:"model"`
	Against        string   `json:"against"`
	Loss           string   `json:"loss"`
	MeanDifference float64  `json:"mean_difference"`
	Lags           int      `json:"lags"`
	Statistic      *float64 `json:"statistic"`
	PValue         *float64 `json:"p_value"`
}

func (r *run) result() (Result, error) {
	if len(r.skipped) > 0 {
		r.warn(market.Warnf("skipped_origins", "%d origins between %s and %s have too little history before them, and no model is scored on them",
			len(r.skipped), r.Region.Stamp(r.skipped[0]), r.Region.Stamp(r.skipped[len(r.skipped)-1])))
	}
	task := r.Tasks[0]
	series := task.Target.Series()
	if r.entrants[0].card.overall.Count == 0 {
		return Result{}, market.Errorf(market.InsufficientData, "%s has no %s to score the forecasts against after %s; choose a range that /v1/coverage shows",
			r.Region.ID, series, r.Region.Stamp(r.Origins.From))
	}
	if r.unscored > 0 {
		r.warn(market.Warnf("missing_actuals", "%d forecast intervals have no stored %s and are not scored", r.unscored, series))
	}
	if len(r.Hindsight) > 0 {
		r.warn(market.Warnf("hindsight", "the models could see the real future of %q, so live forecasts may do worse", r.Hindsight))
	}
	stored := r.history.AsOf(r.Origins.To).Keys()
	for _, name := range r.Hindsight {
		if !slices.ContainsFunc(r.Tasks, func(task forecast.Task) bool { return slices.Contains(task.Reads(r.Region, stored), name) }) {
			r.warnings = append(r.warnings, market.Warnf("unused_hindsight",
				"none of these models reads %s, so its hindsight changed nothing; auto reads it once the region's drivers name it", name))
		}
	}
	result := Result{
		Region: r.Region.ID, Target: task.Target, Unit: r.Region.Unit(series), Simulated: r.Region.Simulated,
		From: r.Region.Local(r.Origins.From), To: r.Region.Local(r.Origins.To),
		Horizon: market.FormatDuration(r.Horizon), Step: market.FormatDuration(task.Step), Every: market.FormatDuration(r.Every),
		Quantiles: r.Readout.Levels, Threshold: r.Readout.Threshold, Hindsight: append([]string{}, r.Hindsight...),
		Origins: len(r.origins) - len(r.skipped), DieboldMariano: []Comparison{}, Warnings: append(r.warnings, r.Region.Caveats()...),
	}
	asked := r.entrants[:len(r.Tasks)]
	for i, e := range asked {
		result.Models = append(result.Models, r.modelResult(e))
		for _, other := range asked[i+1:] {
			result.DieboldMariano = append(result.DieboldMariano,
				r.compare(e, other, "pinball", e.card.pinballLosses, other.card.pinballLosses),
				r.compare(e, other, "absolute_error", e.card.absoluteLosses, other.card.absoluteLosses))
		}
	}
	return result, nil
}

func (r *run) modelResult(e *entrant) ModelResult {
	naive, levels := r.entrants[r.naive].card, r.Readout.Levels
	result := ModelResult{
		Name: e.Spec.Name, Refit: market.FormatDuration(time.Duration(r.refitDays(e.Task)) * market.Day), Fits: len(e.fits),
		Overall: e.card.overall.scores(&naive.overall, levels),
	}
	for i, t := range e.card.byHorizon {
		if t.Count > 0 {
			horizon := market.FormatDuration(time.Duration(i+1) * e.Step)
			result.ByHorizon = append(result.ByHorizon, GroupScores{Horizon: horizon, Scores: t.scores(&naive.byHorizon[i], levels)})
		}
	}
	for i, t := range e.card.byTimeOfDay {
		if t.Count > 0 {
			clock := time.Time{}.Add(time.Duration(i) * e.Step).Format("15:04")
			result.ByTimeOfDay = append(result.ByTimeOfDay, GroupScores{Time: clock, Scores: t.scores(&naive.byTimeOfDay[i], levels)})
		}
	}
	return result
}

func (r *run) compare(model, against *entrant, loss string, first, second []float64) Comparison {
	differences := floats.SubTo(make([]float64, len(first)), first, second)
	// Losses are correlated while horizons overlap, and market states last longer
	// than that; the second term is Newey and West's (1994) rule of thumb.
	overlap := int((r.Horizon - 1) / r.Every)
	lags := overlap + int(4*math.Pow(float64(len(differences))/100, 2.0/9))
	statistic, pValue := stats.DieboldMariano(differences, lags)
	return Comparison{
		Model: model.Spec.Name, Against: against.Spec.Name, Loss: loss, MeanDifference: stats.Mean(differences),
		Lags: lags, Statistic: forecast.Defined(statistic), PValue: forecast.Defined(pValue),
	}
}
