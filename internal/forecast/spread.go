package forecast

import "github.com/meritcast/meritcast/internal/numeric/stats"

// Stored spreads depend on these levels, so changing them needs a new format.
var spreadLevels = []float64{
	0, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5,
	0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.925, 0.95, 0.975, 0.99, 0.995, 0.9975, 0.999, 1,
}

// Spread gives a point model its distribution. It holds quantiles of the
// model's out-of-sample errors, centred so that the median is the point forecast.
type Spread []float64

// NewSpread summarises errors, each an outcome less its forecast. NaNs are
// ignored. It returns nil if no error is left.
func NewSpread(errors []float64) Spread {
	sorted := stats.Sorted(errors)
	if len(sorted) == 0 {
		return nil
	}
	spread := make(Spread, len(spreadLevels))
	for i, level := range spreadLevels {
		spread[i] = stats.Quantile(sorted, level) - stats.Quantile(sorted, 0.5)
	}
	return spread
}

// Around returns the distribution whose median is point.
func (s Spread) Around(point float64) Distribution {
	return Distribution{levels: spreadLevels, values: s}.Affine(point, 1)
}
