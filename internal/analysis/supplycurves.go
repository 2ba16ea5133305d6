package analysis

import (
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/joint"
)

// Point is a curve at so many MW: its posterior mean and credible band, as prices.
type Point struct {
	MW float64
	joint.Band
}

// Supply is how every region's price rises with one region's supply.
type Supply struct {
	Region      string
	Curve       []Point // The mean of the regressions' curves.
	Regressions []Regression
}

// Regression is how one region's price does.
type Regression struct {
	*joint.Regression
	PriceRegion string
	Supply      []Point
	Flows       []FlowCost
}

// FlowCost is what a flow from the supplier adds to the other region's price, when that is at its median.
type FlowCost struct {
	Interconnector string
	Curve          []Point
}

// SupplyCurves reads the regressions of a fit, which must have them.
func SupplyCurves(fit *joint.Fit) []Supply {
	supplies := make([]Supply, len(fit.Members))
	for i, member := range fit.Members {
		s := member.Supply
		supplies[i] = Supply{Region: fit.Regions[i], Curve: points(s.Ensemble, s.Least, s.Most, fit.Scale.Expand)}
		for j := range s.Regressions {
			r := Regression{Regression: &s.Regressions[j], PriceRegion: fit.Regions[j]}
			r.Supply = points(r.Prices, s.Least, s.Most, fit.Scale.Expand)
			for _, cost := range r.Costs {
				r.Flows = append(r.Flows, FlowCost{fit.Links[cost.Link].ID, points(cost.Amounts, 0, max(cost.Limit, -cost.Limit), func(amount float64) float64 {
					return fit.Scale.Expand(fit.Medians[j]+amount) - fit.Scale.Expand(fit.Medians[j])
				})})
			}
			supplies[i].Regressions = append(supplies[i].Regressions, r)
		}
	}
	return supplies
}

// points spreads bands evenly over a range of MW, and puts them through a rising function.
func points(bands []joint.Band, from, to float64, price func(float64) float64) []Point {
	curve := make([]Point, len(bands))
	for k, band := range bands {
		curve[k].MW = forecast.RoundValue(from + (to-from)*float64(k)/float64(len(bands)-1))
		curve[k].Band = joint.Band{Mean: forecast.RoundValue(price(band.Mean)), Lower: forecast.RoundValue(price(band.Lower)), Upper: forecast.RoundValue(price(band.Upper))}
	}
	return curve
}
