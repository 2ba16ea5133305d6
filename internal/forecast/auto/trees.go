package auto

import (
	"context"
	"encoding/json"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// Trees is boosted trees alone, on the features of [Price] and with its tails and calibration.
var Trees = &forecast.Spec{
	Name:       "trees",
	Summary:    "Histogram gradient boosting: trees for each quantile with the pinball loss, and for spikes with the logistic loss.",
	Target:     forecast.Price,
	Needs:      []string{market.Price},
	Steps:      market.Steps(),
	MaxHorizon: forecast.MaxHorizon,
	RefitDays:  chainDays,
	Params: append(forecast.LearningParams(),
		forecast.Param{Name: "trees", Type: "integer", Description: "Trees for each quantile, 10 to 2000. More of them take smaller steps."}),
	Format: 1,
	New:    func() forecast.Model { return &treesModel{model: defaults(), Trees: 100} },
}

type treesModel struct {
	model
	Trees int `json:"trees"`
}

func (m *treesModel) Check() error {
	if err := m.model.Check(); err != nil {
		return err
	}
	return forecast.CheckRange("trees", m.Trees, 10, 2000)
}

func (m *treesModel) Fit(ctx context.Context, training forecast.Training) (forecast.Estimate, error) {
	fitted, err := m.fitChain(ctx, training, func(ctx context.Context, link forecast.Training) (*regressions, error) {
		f, r, span, err := m.prepare(ctx, link)
		if err != nil {
			return nil, err
		}
		r.Learners, err = m.learn(ctx, f, span, link.Seed(), plan{levels: levels[:], trees: m.Trees}, link.Progress)
		return r, err
	}, nil)
	if err != nil {
		return forecast.Estimate{}, err
	}
	encoded, err := json.Marshal(fitted)
	return forecast.Estimate{State: encoded, Diagnostics: fitted.diagnostics(&m.model, training)}, err
}

func (*treesModel) Load(stored int, encoded []byte) (forecast.Predictor, error) {
	p := &predictor{}
	return p, forecast.DecodeState(stored, Trees.Format, encoded, &p.state)
}
