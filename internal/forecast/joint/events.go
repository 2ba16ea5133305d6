package joint

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// Moment is one interval in which the first region's supply and flows are known.
type Moment struct {
	Start  time.Time
	Supply float64
	Prices []float64 // As stored, by region.

	fit   *Fit
	panel panel
	row   int
}

// Latest returns the last such interval in view. The fit must have regressions.
func (f *Fit) Latest(view market.View) (Moment, error) {
	views, err := f.Views(view)
	if err != nil {
		return Moment{}, err
	}
	p := f.panelOf(view, views, lastOf(view, f.Step, forecast.MaxSilence))
	for t := range slices.Backward(p.Values) {
		if m := (Moment{Start: p.region.Local(p.Time(t)), Supply: f.supply(p, 0, t), fit: f, panel: p, row: t}); !math.IsNaN(m.Supply) {
			for _, prices := range p.prices {
				m.Prices = append(m.Prices, prices[t])
			}
			return m, nil
		}
	}
	return Moment{}, market.Errorf(market.InsufficientData, "no interval in the %d days before %s has both the demand and the flows of %s; "+
		"choose an earlier as_of, or import AEMO's TRADINGINTERCONNECT or DISPATCHINTERCONNECTORRES", forecast.MaxSilence/market.Day, p.region.Stamp(view.AsOf()), f.Regions[0])
}

// Price returns the distribution of region j's price at the moment's flows and another supply, before the
// market's limits. Beyond the sample's range a curve goes on at its last slope.
func (m Moment) Price(j int, supply float64) forecast.Distribution {
	member := m.fit.Members[0]
	return m.fit.prices(member.Supply.level(j, supply, m.panel, m.row), member.Margins[j].given(standard))
}

// Impulse is a projection after a change to the first region's latest prices.
type Impulse struct {
	*Projection
	During market.Span
	// Saturated says that a changed price lies beyond all in the sample, where a larger change has no more effect.
	Saturated bool
}

// Shocked adds amount, within the market's limits, to the first region's prices over a duration up to its
// latest. Supply and flows stay as they were. The fit must have a copula.
func (p *Projection) Shocked(amount float64, duration time.Duration) (Impulse, error) {
	shocked := *p
	shocked.past.prices = cloneAll(p.past.prices)
	past, prices := shocked.past, shocked.past.prices[0]
	end := len(prices) - silence(prices)
	first := max(end-int((duration+past.Step-1)/past.Step), 0)
	for t := first; t < end; t++ {
		prices[t] = past.region.Bounds(market.Price, past.Time(t)).Clamp(prices[t] + amount)
	}
	impulse := Impulse{Projection: &shocked, During: market.Span{From: past.region.Local(past.Time(first)), To: past.region.Local(past.Time(end))}}
	felt := false
	for i, member := range p.fit.Members {
		seen := member.Margins[0].Values
		for _, value := range p.fit.errors(i, past)[0][first:end] {
			felt = felt || !math.IsNaN(value)
			impulse.Saturated = impulse.Saturated || value < seen[0] || value > seen[len(seen)-1]
		}
	}
	if !felt {
		return Impulse{}, market.Errorf(market.InsufficientData, "the demand or flows are missing from %s to %s, so a change of price cannot be set against them; import them, or use the model copula",
			past.region.Stamp(impulse.During.From), past.region.Stamp(impulse.During.To))
	}
	shocked.projectScores()
	return impulse, nil
}
