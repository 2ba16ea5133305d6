package api

import (
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
)

func (s *server) ListModels(w http.ResponseWriter, r *http.Request) {
	var list contract.ModelList
	for _, spec := range catalogue.All() {
		m, err := modelBody(spec)
		if err != nil {
			s.fail(w, r, err)
			return
		}
		i := slices.IndexFunc(list.Models, func(listed contract.Model) bool { return listed.Name == spec.Name })
		if i < 0 {
			i, list.Models = len(list.Models), append(list.Models, contract.Model{
				Name: spec.Name, Summary: m.Summary, Needs: m.Needs, Steps: m.Steps, MaxHorizon: m.MaxHorizon, MinHistory: m.MinHistory, Refit: m.Refit, Params: m.Params,
			})
		}
		model := &list.Models[i]
		model.Targets, model.ByTarget = append(model.Targets, m.Target), append(model.ByTarget, m)
	}
	respond(s, w, r, list, nil)
}

func modelBody(spec *forecast.Spec) (contract.ModelForTarget, error) {
	task := forecast.Task{Spec: spec, Model: spec.New()}
	var defaults map[string]json.RawMessage
	err := json.Unmarshal(task.Params(), &defaults)
	return contract.ModelForTarget{
		Target: string(spec.Target), Summary: spec.Summary, Needs: spec.Needs,
		Steps:      each(spec.Steps, market.FormatDuration),
		MaxHorizon: market.FormatDuration(spec.MaxHorizon),
		MinHistory: market.FormatDuration(task.Model.Windows().Minimum),
		Refit:      market.FormatDuration(time.Duration(spec.RefitDays) * market.Day),
		Params: each(spec.Params, func(param forecast.Param) contract.Parameter {
			return contract.Parameter{Name: param.Name, Type: param.Type, Description: param.Description, Default: defaults[param.Name]}
		}),
	}, err
}
