package joint

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/numeric/mcmc"
	"github.com/meritcast/meritcast/internal/numeric/monotone"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// maxRows is a little over a half-hourly year. A regression on more takes an even spread of them.
const maxRows = 20_000

// Supply is the regressions of every region's price on one region's supply.
type Supply struct {
	// The range of the supply in the sample.
	Least       float64      `json:"least"`
	Most        float64      `json:"most"`
	Regressions []Regression `json:"regressions"`
	// Ensemble is the mean of the regressions' Prices.
	Ensemble []Band `json:"ensemble"`
}

// Regression is one region's price as a rising curve of the supply, plus one of each flow from the supplier to that region.
type Regression struct {
	Curve monotone.Curve `json:"curve"`
	// Prices are those of the baseline component with no flow, at the ends of the range and at each knot.
	Prices  []Band       `json:"prices"`
	Costs   []Cost       `json:"costs,omitempty"`
	Mixture [3]Component `json:"mixture"` // Baseline, low and high.

	Terms         float64 `json:"terms"` // The mean number in use.
	RHat          float64 `json:"r_hat"`
	EffectiveSize float64 `json:"effective_size"`
	Sweeps        int     `json:"sweeps"`
	Converged     bool    `json:"converged"`
}

// Cost is what a flow in one direction adds to the price.
type Cost struct {
	Link int `json:"link"`
	// Limit is the furthest flow that way in the sample, with its sign.
	Limit   float64        `json:"limit"`
	Curve   monotone.Curve `json:"curve"`
	Amounts []Band         `json:"amounts"` // From no flow to the limit, by knot.
}

// Component is one normal of a regression's errors.
type Component struct {
	Weight    Band `json:"weight"`
	Mean      Band `json:"mean"`
	Deviation Band `json:"deviation"`
}

// Band is a posterior mean with its credible interval, which holds [monotone.Credibility].
type Band struct {
	Mean  float64 `json:"mean"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

func bandOf(s mcmc.Summary) Band {
	return Band{forecast.RoundValue(s.Mean), forecast.RoundValue(s.Lower), forecast.RoundValue(s.Upper)}
}

// share returns where a supply lies in the sample's range.
func (s *Supply) share(supply float64) float64 {
	// A supply that never varied has a level curve.
	return (supply - s.Least) / max(s.Most-s.Least, 1e-9)
}

// hold keeps a supply within the sample's range.
func (s *Supply) hold(supply float64) float64 { return min(max(supply, s.Least), s.Most) }

func (c *Cost) share(flow float64) float64 { return min(max(flow/c.Limit, 0), 1) }

// level returns the sum of region j's curves at a supply, and at the flows of interval t.
func (s *Supply) level(j int, supply float64, p panel, t int) float64 {
	// Every flow of the curves is in the supply, so none is missing unless that is.
	if math.IsNaN(supply) {
		return supply
	}
	r := &s.Regressions[j]
	level := r.Curve.At(s.share(supply))
	for k := range r.Costs {
		cost := &r.Costs[k]
		level += cost.Curve.At(cost.share(p.flows[cost.Link][t]))
	}
	return level
}

// regress gives the fit a member for each region's supply.
func (f *Fit) regress(ctx context.Context, training forecast.Training, s *sample, effort structure) error {
	count := len(f.Regions)
	f.Members = make([]Member, count)
	supplies := make([][]float64, count)
	for i := range supplies {
		for t := range s.Values {
			supplies[i] = append(supplies[i], f.supply(s.panel, i, t))
		}
		seen := s.pick(supplies[i])
		f.Members[i].Supply = &Supply{Least: slices.Min(seen), Most: slices.Max(seen), Regressions: make([]Regression, count)}
	}
	var done atomic.Int64
	prices := make([][][]float64, count*count)
	err := parallel.For(count*count, func(n int) (err error) {
		i, j := n/count, n%count
		options := monotone.Options{Draws: effort.Draws, Rounds: effort.Rounds, Seed: stats.Hash(training.Seed(), uint64(n))}
		prices[n], err = f.regressOne(ctx, s, i, j, supplies[i], options)
		// The rest is for the load models.
		training.Progress(0.8 * float64(done.Add(1)) / float64(count*count))
		return err
	})
	for i := 0; err == nil && i < count; i++ {
		f.Members[i].Supply.Ensemble = meanBands(prices[i*count : (i+1)*count])
	}
	return err
}

// regressOne fits region j's price to region i's supply. It returns the draws of the regression's Prices, by knot.
func (f *Fit) regressOne(ctx context.Context, s *sample, i, j int, supplies []float64, options monotone.Options) ([][]float64, error) {
	supply := f.Members[i].Supply
	r := &supply.Regressions[j]
	column := func(values []float64, through func(float64) float64) []float64 {
		picked := make([]float64, min(len(s.rows), maxRows))
		for k := range picked {
			picked[k] = through(values[s.rows[k*len(s.rows)/len(picked)]])
		}
		return picked
	}
	var x [][]float64
	for k, link := range f.Links {
		limit := max(link.Most, 0)
		if link.To == i {
			limit = min(link.Least, 0)
		}
		if cost := (Cost{Link: k, Limit: limit}); link.outward(i)*link.outward(j) < 0 && limit != 0 && link.Least < link.Most {
			r.Costs, x = append(r.Costs, cost), append(x, column(s.flows[k], cost.share))
		}
	}
	varies := supply.Least < supply.Most
	if varies {
		x = append(x, column(supplies, supply.share))
	}
	result, err := monotone.Fit(ctx, x, column(s.prices[j], f.Scale.Compress), options)
	if err != nil {
		return nil, err
	}

	r.summarise(result)
	for k := range r.Costs {
		r.Costs[k].Curve = result.Mean(k)
		r.Costs[k].Amounts = meanBands([][][]float64{byKnot(result, func(d monotone.Draw, at float64) float64 { return d.Curves[k].At(at) })})
	}
	if varies {
		r.Curve = result.Mean(len(r.Costs))
	}
	prices := byKnot(result, func(d monotone.Draw, at float64) float64 {
		if !varies {
			return d.Mixture[monotone.Baseline].Mean
		}
		return d.Mixture[monotone.Baseline].Mean + d.Curves[len(r.Costs)].At(at)
	})
	r.Prices = meanBands([][][]float64{prices})
	return prices, nil
}

func (r *Regression) summarise(result monotone.Result) {
	// Chains that are stuck have no finite figures, and JSON has no others.
	const stuck = 1e6
	r.RHat, r.Sweeps, r.Converged = stuck, result.Sweeps, result.Converged
	if result.RHat < stuck {
		r.RHat, r.EffectiveSize = forecast.RoundValue(result.RHat), forecast.RoundValue(result.EffectiveSize)
	}
	band := func(quantity func(monotone.Draw) float64) Band { return bandOf(result.Summarise(quantity)) }
	r.Terms = band(func(d monotone.Draw) float64 { return float64(d.Knots) }).Mean
	for l := range r.Mixture {
		r.Mixture[l] = Component{
			Weight:    band(func(d monotone.Draw) float64 { return d.Mixture[l].Weight }),
			Mean:      band(func(d monotone.Draw) float64 { return d.Mixture[l].Mean }),
			Deviation: band(func(d monotone.Draw) float64 { return d.Mixture[l].Deviation }),
		}
	}
}

// byKnot returns the draws of a curve's value at 0, at each knot and at 1.
func byKnot(result monotone.Result, value func(draw monotone.Draw, at float64) float64) [][]float64 {
	values := make([][]float64, monotone.Cells+1)
	for _, draw := range slices.Concat(result.Chains...) {
		for k := range values {
			values[k] = append(values[k], value(draw, float64(k)/monotone.Cells))
		}
	}
	return values
}

// meanBands describes the mean of independent curves, each given as [byKnot] gives it.
func meanBands(curves [][][]float64) []Band {
	bands := make([]Band, monotone.Cells+1)
	for k := range bands {
		means := make([]float64, len(curves[0][k]))
		for _, curve := range curves {
			for n, value := range curve[k] {
				means[n] += value / float64(len(curves))
			}
		}
		const tail = (1 - monotone.Credibility) / 2
		bands[k] = bandOf(mcmc.Summary{Mean: stats.Mean(means), Lower: stats.QuickQuantile(means, tail), Upper: stats.QuickQuantile(means, 1-tail)})
	}
	return bands
}
