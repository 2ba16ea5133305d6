package api

import (
	"encoding/json"
	"net/http"
	"time"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/market"
)

func (s *server) ListModels(w http.ResponseWriter, r *http.Request) {
	var list contract.ModelList
	for _, spec := range catalogue.All() {
		task := forecast.Task{Spec: spec, Model: spec.New()}
		var defaults map[string]json.RawMessage
		if err := json.Unmarshal(task.Params(), &defaults); err != nil {
			s.fail(w, r, err)
			return
		}
		list.Models = append(list.Models, contract.Model{
			Name: spec.Name, Summary: spec.Summary, Needs: spec.Needs,
			Targets:    each(spec.Targets, func(target forecast.Target) string { return string(target) }),
			Steps:      each(spec.Steps, market.FormatDuration),
			MaxHorizon: market.FormatDuration(spec.MaxHorizon),
			MinHistory: market.FormatDuration(task.Model.Windows().Minimum),
			Refit:      market.FormatDuration(time.Duration(spec.RefitDays) * market.Day),
			Params: each(spec.Params, func(param forecast.Param) contract.Parameter {
				return contract.Parameter{Name: param.Name, Type: param.Type, Description: param.Description, Default: defaults[param.Name]}
			}),
		})
	}
	respond(s, w, r, list, nil)
}
