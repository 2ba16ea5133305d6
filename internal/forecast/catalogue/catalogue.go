// Package catalogue lists the models. Adding one takes a line in [All].
package catalogue

import (
	"strings"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/auto"
	"github.com/meritcast/meritcast/internal/forecast/baseline"
	"github.com/meritcast/meritcast/internal/forecast/dispatch"
	"github.com/meritcast/meritcast/internal/forecast/joint"
	"github.com/meritcast/meritcast/internal/forecast/lear"
	"github.com/meritcast/meritcast/internal/forecast/linear"
	"github.com/meritcast/meritcast/internal/forecast/load/ensemble"
	"github.com/meritcast/meritcast/internal/forecast/load/equations"
	"github.com/meritcast/meritcast/internal/forecast/load/quantiles"
	"github.com/meritcast/meritcast/internal/forecast/load/seasonal"
	"github.com/meritcast/meritcast/internal/forecast/nonlinear"
	"github.com/meritcast/meritcast/internal/forecast/operator"
	"github.com/meritcast/meritcast/internal/forecast/regime"
	"github.com/meritcast/meritcast/internal/market"
)

// All returns every model, each target's default first.
func All() []*forecast.Spec {
	return []*forecast.Spec{
		auto.Price, baseline.Naive, baseline.History, auto.Trees, lear.Spec,
		linear.ARIMA, linear.DynamicRegression, linear.TransferFunction,
		nonlinear.MARS, nonlinear.MLP, regime.Switching, operator.Predispatch,
		joint.Copula, joint.Fundamental, joint.CopulaFundamental, dispatch.Quantile,

		ensemble.Auto, baseline.LoadNaive, baseline.LoadHistory, ensemble.Trees,
		equations.Spec, seasonal.ARIMA, seasonal.HoltWinters,
		quantiles.Laplace, quantiles.Mixture,
	}
}

// FirstTarget returns what the model of that name forecasts: the price, unless it serves only load.
func FirstTarget(name string) forecast.Target {
	for _, spec := range All() {
		if strings.EqualFold(spec.Name, name) {
			return spec.Target
		}
	}
	return forecast.Price
}

// Find returns the model of that name for target. An empty name gives the default.
func Find(name string, target forecast.Target) (*forecast.Spec, error) {
	var known []string
	for _, spec := range All() {
		if spec.Target != target {
			continue
		}
		if name == "" || strings.EqualFold(spec.Name, name) {
			return spec, nil
		}
		known = append(known, spec.Name)
	}
	if known == nil {
		return nil, market.Errorf(market.Invalid, "target: no model forecasts %s; /v1/models lists each model's targets", market.Quote(string(target)))
	}
	return nil, market.Errorf(market.NotFound, "unknown model %s; the %s models are %s", market.Quote(name), target, strings.Join(known, ", "))
}
