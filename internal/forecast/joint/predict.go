package joint

import (
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
)

// Projection is the forecast of every region of a fit.
type Projection struct {
	Warnings []market.Warning

	fit   *Fit
	past  panel
	count int
	// By member, region and interval: what the regressions give, and the distribution of the error's score.
	levels [][][]float64
	scores [][][]normal
}

// Predict forecasts the first region.
func (f *Fit) Predict(ctx context.Context, question forecast.Question) (forecast.Prediction, error) {
	p, err := f.Project(ctx, question.View, question.Count)
	if err != nil {
		return forecast.Prediction{}, err
	}
	prediction := forecast.Prediction{Warnings: p.Warnings}
	members := make([]forecast.Member, len(f.Members))
	for t := range question.Count {
		parts := p.parts(0, t)
		prediction.Distributions = append(prediction.Distributions, forecast.Mix(parts))
		for i, part := range parts {
			m := &members[i]
			m.Name, m.Weights, m.Medians = "supply of "+f.Regions[i], append(m.Weights, 1/float64(len(parts))), append(m.Medians, part.Median())
		}
	}
	if question.Explain && f.Links != nil {
		prediction.Explanation = &forecast.Explanation{Members: members}
	}
	return prediction, nil
}

// Project forecasts count intervals from the one that contains the view's instant.
func (f *Fit) Project(ctx context.Context, view market.View, count int) (*Projection, error) {
	views, err := f.Views(view)
	if err != nil {
		return nil, err
	}
	recent := lastOf(view, f.Step, recentPast)
	p := &Projection{fit: f, past: f.panelOf(view, views, recent), count: count}
	future := f.panelOf(view, views, market.Span{From: recent.To, To: recent.To.Add(time.Duration(count) * f.Step)})
	if p.Warnings, err = f.forecastLoads(ctx, views, future); err != nil {
		return nil, err
	}
	if f.Members[0].Copula != nil {
		p.Warnings = append(p.Warnings, f.laggards(p.past)...)
	}
	p.projectScores()
	p.levels = make([][][]float64, len(f.Members))
	return p, parallel.For(len(f.Members), func(i int) error {
		p.levels[i] = p.projectLevels(i, future)
		return ctx.Err()
	})
}

// laggards warns of the series that end well before the first region's price.
func (f *Fit) laggards(past panel) []market.Warning {
	var names []string
	check := func(name string, values []float64) {
		if time.Duration(silence(values)-silence(past.prices[0]))*f.Step > time.Hour {
			names = append(names, name)
		}
	}
	for j, id := range f.Regions {
		if check("the price of "+id, past.prices[j]); f.Links != nil {
			check("the demand of "+id, past.demands[j])
		}
	}
	for k, link := range f.Links {
		check("the flow of "+link.ID, past.flows[k])
	}
	if names == nil {
		return nil
	}
	return []market.Warning{market.Warnf("missing_input", "these end over an hour before the price of %s, and the copula forecasts across the gap: %s; sync or import their latest values",
		f.Regions[0], market.SomeOf(names, market.MaxConnected))}
}

func (p *Projection) projectScores() {
	p.scores = make([][][]normal, len(p.fit.Members))
	for i, member := range p.fit.Members {
		if member.Copula == nil {
			p.scores[i] = slices.Repeat([][]normal{slices.Repeat([]normal{standard}, p.count)}, len(p.fit.Regions))
		} else {
			p.scores[i] = member.Copula.project(p.past, member.scores(p.fit.errors(i, p.past)), p.count)
		}
	}
}

func (p *Projection) projectLevels(i int, future panel) [][]float64 {
	f, member := p.fit, p.fit.Members[i]
	levels, offsets := make([][]float64, len(f.Regions)), make([]float64, len(f.Regions))
	for j := range levels {
		levels[j] = make([]float64, p.count)
	}
	// Each member has its own flows.
	future.flows = cloneAll(future.flows)
	for t := 0; member.Supply != nil && t < p.count; t++ {
		for j := 0; j < len(offsets) && (t == 0 || member.Copula != nil); j++ {
			offsets[j] = member.Margins[j].given(p.scores[i][j][t]).Mean()
		}
		f.balance(future, i, t, offsets)
		supply := member.Supply.hold(f.supply(future, i, t))
		for j := range levels {
			levels[j][t] = member.Supply.level(j, supply, future, t)
		}
	}
	return levels
}

func cloneAll(columns [][]float64) [][]float64 {
	columns = slices.Clone(columns)
	for j := range columns {
		columns[j] = slices.Clone(columns[j])
	}
	return columns
}

// prices returns the distribution of a price that is level plus an error.
func (f *Fit) prices(level float64, errors forecast.Distribution) forecast.Distribution {
	// Rounding returns a price that repeats to its own value, so that it cannot cross a threshold there.
	return errors.Through(func(value float64) float64 { return forecast.RoundValue(f.Scale.Expand(level + value)) })
}

func (p *Projection) parts(j, t int) []forecast.Distribution {
	parts := make([]forecast.Distribution, len(p.fit.Members))
	for i, member := range p.fit.Members {
		parts[i] = p.fit.prices(p.levels[i][j][t], member.Margins[j].given(p.scores[i][j][t]))
	}
	return parts
}

// Price returns the distribution of region j's price in interval t, before the market's limits.
func (p *Projection) Price(j, t int) forecast.Distribution { return forecast.Mix(p.parts(j, t)) }
