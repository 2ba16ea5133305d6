package joint

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// panel is the series of several regions and links over one span. Prices are as stored.
type panel struct {
	market.Series // Gives the intervals their times.
	region        *market.Region

	prices, demands [][]float64 // By region.
	flows, losses   [][]float64 // By link.
}

// lastOf returns the span of the intervals that ended within length before the view's instant.
func lastOf(view market.View, step, length time.Duration) market.Span {
	end := view.Region().Floor(view.AsOf(), step)
	return market.Span{From: end.Add(-length), To: end}
}

func newPanel(view market.View, step time.Duration, span market.Span) panel {
	return panel{Series: market.NewSeries(span, step), region: view.Region()}
}

// read returns a series of another region. All of it is missing if that region's intervals lie across the panel's.
func (p panel) read(view market.View, name string) []float64 {
	if series := view.Series(name, p.Step, p.Span()); series.Start.Equal(p.Start) {
		return series.Values
	}
	return slices.Clone(p.Values)
}

// Views returns the view of each of the fit's regions.
func (f *Fit) Views(view market.View) ([]market.View, error) {
	connected, views := view.Connected(), make([]market.View, len(f.Regions))
	for j, id := range f.Regions {
		at := slices.IndexFunc(connected, func(other market.View) bool { return other.Region().ID == id })
		if at < 0 {
			return nil, market.Errorf(market.InsufficientData, "the fit takes in %s, which is no longer connected to %s; wait for its successor, or make one with POST /v1/fits", id, f.Regions[0])
		}
		views[j] = connected[at]
	}
	return views, nil
}

// panelOf reads the fit's regions and links. views are those of [Fit.Views].
func (f *Fit) panelOf(view market.View, views []market.View, span market.Span) panel {
	p := newPanel(view, f.Step, span)
	for _, other := range views {
		p.prices, p.demands = append(p.prices, p.read(other, market.Price)), append(p.demands, p.read(other, market.Demand))
	}
	for _, link := range f.Links {
		flow, losses := view.Flow(link.ID, f.Step, span)
		p.flows, p.losses = append(p.flows, flow.Values), append(p.losses, losses.Values)
	}
	return p
}

// Link is an interconnector between two of a fit's regions.
type Link struct {
	ID   string `json:"id"`
	From int    `json:"from"`
	To   int    `json:"to"`
	// The flows in the sample, which are positive from From to To.
	Least float64 `json:"least"`
	Mean  float64 `json:"mean"`
	Most  float64 `json:"most"`
	// Resistance times the square of the flow gives the losses where they are not stored.
	Resistance float64 `json:"resistance"`
}

// outward returns 1 if a positive flow leaves region i, −1 if it enters it, and else 0.
func (l Link) outward(i int) float64 {
	switch i {
	case l.From:
		return 1
	case l.To:
		return -1
	}
	return 0
}

// supply returns what region i generates in interval t: its load, its net exports and half of its links' losses.
func (f *Fit) supply(p panel, i, t int) float64 {
	supply := p.demands[i][t]
	for k, link := range f.Links {
		if outward := link.outward(i); outward != 0 {
			flow, losses := p.flows[k][t], p.losses[k][t]
			if math.IsNaN(losses) {
				losses = link.Resistance * flow * flow
			}
			supply += outward*flow + losses/2
		}
	}
	return supply
}

// errors returns each region's price less what member i's regressions give it.
func (f *Fit) errors(i int, p panel) [][]float64 {
	errors := make([][]float64, len(f.Regions))
	for j := range errors {
		errors[j] = f.Scale.CompressAll(p.prices[j])
	}
	if s := f.Members[i].Supply; s != nil {
		for t := range p.Values {
			supply := f.supply(p, i, t)
			for j := range errors {
				errors[j][t] -= s.level(j, s.hold(supply), p, t)
			}
		}
	}
	return errors
}
