package auto

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/numeric/stats"
)

const (
	scaleShare  = 0.8 // Of the median price's size.
	scoreShare  = 0.5 // The normal score's part in a transformed price.
	squashBound = 2   // In typical anomalies.
)

// scaling puts prices and drivers on the scale of the regressions.
//
// A price is first compressed to asinh(price / Scale), and then moved part of
// the way to its normal score among the training prices. That second step
// stretches the ranges where prices bunch, such as just under a popular bid.
type scaling struct {
	Scale float64 `json:"scale"` // The price at which asinh turns from linear to logarithmic.
	// The second step is the broken line through these points.
	Compressed  []float64 `json:"compressed"`
	Transformed []float64 `json:"transformed"`

	Unit    float64  `json:"unit"` // The typical size of a transformed price's anomaly.
	Drivers []driver `json:"drivers"`
	Load    *ownLoad `json:"load,omitzero"` // Set if the load forecast is a driver.
	// Threshold is the region's spike threshold, on this scale. A fit of the first format has none.
	Threshold  float64 `json:"threshold"`
	SpikePrice float64 `json:"spike_price"` // The same as a price.
}

// driver is a series besides the price.
type driver struct {
	Name  string  `json:"name"`
	Unit  float64 `json:"unit"`  // The typical size of its anomaly.
	Ahead bool    `json:"ahead"` // Whether its value can be known before its interval.

	Issued bool    `json:"issued,omitzero"` // It is a series of vintages.
	Priced bool    `json:"priced,omitzero"` // It is a price, and so is transformed like one.
	Mean   float64 `json:"mean,omitzero"`
	// Pull is its coefficient in the pressure on the price, if it is an ahead series.
	Pull float64 `json:"pull,omitzero"`
}

// newScaling suits the transform to prices, of which at least one is present.
func newScaling(prices []float64) scaling {
	sorted := stats.Sorted(prices)
	sizes := make([]float64, len(sorted))
	for i, price := range sorted {
		sizes[i] = math.Abs(price)
	}
	// The mean stands in where most prices are zero.
	s := scaling{Scale: scaleShare * max(stats.Mean(sizes)/4, median(sizes), 0.01)}

	quantile := func(score float64) float64 {
		return math.Asinh(stats.Quantile(sorted, distuv.UnitNormal.CDF(score)) / s.Scale)
	}
	deviation := (quantile(1.25) - quantile(-1.25)) / 2.5
	add := func(compressed, score float64) {
		if n := len(s.Compressed); n == 0 || compressed > s.Compressed[n-1]+1e-6 {
			s.Compressed = append(s.Compressed, compressed)
			s.Transformed = append(s.Transformed, (1-scoreShare)*compressed+scoreShare*deviation*score)
		}
	}
	// The ends lie beyond any price that can be stored.
	const end, knots, spacing = 50, 36, 0.1
	add(-end, -knots*spacing)
	for k := -knots; k <= knots; k++ {
		add(quantile(float64(k)*spacing), float64(k)*spacing)
	}
	add(end, knots*spacing)
	return s
}

func (s *scaling) transform(price float64) float64 {
	return stats.Interpolate(s.Compressed, s.Transformed, math.Asinh(price/s.Scale))
}

// compressed undoes the second step of transform, and price both steps.
func (s *scaling) compressed(value float64) float64 {
	return stats.Interpolate(s.Transformed, s.Compressed, value)
}

func (s *scaling) price(value float64) float64 { return s.Scale * math.Sinh(s.compressed(value)) }

// squash leaves a small anomaly as it is and bounds a large one, so that one spike cannot swamp a mean.
func (s *scaling) squash(anomaly float64) float64 {
	return anomaly / (1 + math.Abs(anomaly)/(squashBound*s.Unit))
}
