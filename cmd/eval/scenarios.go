package main

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/backtest"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/report"
	"github.com/meritcast/meritcast/internal/risk"
)

// The study's retailer serves a share of each region's load at a flat tariff, with no hedge.
const (
	retailShare  = 0.01
	retailTariff = 150
	retailLevel  = 0.95
)

// scenarios scores a day's paths from each midnight, beside the same values shuffled within each interval.
func scenarios(ctx context.Context, folder string) (report.Table, error) {
	var together []period
	for _, id := range []string{"NSW1", "QLD1", "SA1", "TAS1", "VIC1"} {
		together = append(together, period{region: id, since: "2010-07", from: "2011-01-01", to: "2011-04-30"})
	}
	table := report.New("Regions | Draws | Energy score | Variogram score | Daily means in the 80% band (%) | VaR breaches | Kupiec's p | Spike days: expected | seen")
	for _, tc := range []struct {
		name    string
		periods []period
	}{{"QLD1", []period{queensland}}, {"All five", together}} {
		cards, err := scorePaths(ctx, folder, tc.periods)
		if err != nil {
			return nil, err
		}
		for i, draws := range []string{"Joint", "Independent"} {
			c := cards[i]
			days := float64(c.days)
			table.Addf("%s | %s | %.1f | %.2f | %.1f | %d of %d | %.3f | %.0f | %.0f", tc.name, draws, c.energy/days, c.variogram/days,
				100*c.covered/days, c.breaches, c.days, stats.Kupiec(c.breaches, c.days, 1-retailLevel), c.spikesExpected, c.spikesSeen)
		}
	}
	return table, nil
}

// follower takes the default model of one series through a history.
type follower struct {
	backtest.Refitter
	task    forecast.Task
	history *market.History
}

// follow returns a follower of each region's price, and then one of each load.
func follow(ctx context.Context, folder string, periods []period) ([]*follower, error) {
	followers := make([]*follower, 2*len(periods))
	for k, p := range periods {
		history, err := p.load(ctx, folder)
		if err != nil {
			return nil, err
		}
		for j, target := range []forecast.Target{forecast.Price, forecast.Load} {
			spec, err := catalogue.Find("", target)
			if err != nil {
				return nil, err
			}
			task, err := forecast.NewTask(spec, target, forecast.DefaultStep, nil)
			if err != nil {
				return nil, err
			}
			if target == forecast.Price {
				task.Model = sharedFits{Model: task.Model, scope: fmt.Sprint(p.region, p.since, p.files)}
			}
			followers[j*len(periods)+k] = &follower{task: task, history: history}
		}
	}
	return followers, nil
}

// day returns the margin for the day from origin, and what came of it.
func (f *follower) day(ctx context.Context, origin time.Time) (scenario.Margin, []float64, error) {
	view, series := f.history.AsOf(origin), f.task.Target.Series()
	predicted, err := f.Forecast(ctx, f.task, f.task.Spec.RefitDays, view, market.Day, func(market.Warning) {})
	if err != nil {
		return scenario.Margin{}, nil, err
	}
	margin := scenario.Margin{
		Name: view.Region().ID + " " + string(f.task.Target), Forecast: predicted,
		Errors: scenario.PastErrors(view, series, f.task.Step, len(predicted.Distributions)),
	}
	return margin, f.history.Series(series, f.task.Step, market.Span{From: origin, To: origin.Add(market.Day)}).Values, nil
}

// scorePaths returns the cards of the joint and the independent draws.
func scorePaths(ctx context.Context, folder string, periods []period) (cards [2]pathCard, err error) {
	followers, err := follow(ctx, folder, periods)
	if err != nil {
		return cards, err
	}
	horizon := scenario.Horizon{Step: forecast.DefaultStep, Count: int(market.Day / forecast.DefaultStep)}
	var book risk.Book
	for _, f := range followers[:len(periods)] {
		horizon.Regions = append(horizon.Regions, f.history.Region())
		book.Positions = append(book.Positions, risk.Position{
			Type: risk.RetailLoad, Term: risk.Term{Region: f.history.Region().ID}, Share: new(retailShare), Tariff: risk.Profile{retailTariff},
		})
	}
	from, badFrom := horizon.Regions[0].ParseTime("from", periods[0].from)
	to, badTo := horizon.Regions[0].ParseEnd("to", periods[0].to)
	if err := cmp.Or(badFrom, badTo); err != nil {
		return cards, err
	}
	random := rand.New(rand.NewPCG(1, 2))
	for horizon.First = from; horizon.First.Before(to); horizon.First = horizon.Start(horizon.Count) {
		margins, actual := make([]scenario.Margin, len(followers)), make([][]float64, len(followers))
		for k, f := range followers {
			if margins[k], actual[k], err = f.day(ctx, horizon.First); err != nil {
				return cards, err
			}
		}
		drawn, badDraw := scenario.Join(margins...).Draw(ctx, scenario.DefaultPaths, random.Uint64())
		valuation, badBook := risk.Lay(book, horizon, retailLevel, scenario.DefaultPaths)
		if err := cmp.Or(badDraw, badBook); err != nil {
			return cards, err
		}
		for i := range cards {
			if err := cards[i].add(ctx, valuation, drawn, actual); err != nil {
				return cards, err
			}
			shuffle(random, drawn)
		}
	}
	return cards, nil
}

// shuffle keeps each interval's values, and removes all dependence.
func shuffle(random *rand.Rand, drawn []scenario.Paths) {
	for _, paths := range drawn {
		for t := range paths[0] {
			random.Shuffle(len(paths), func(a, b int) { paths[a][t], paths[b][t] = paths[b][t], paths[a][t] })
		}
	}
}

// pathCard sums scores over days.
type pathCard struct {
	days, breaches                                         int
	energy, variogram, covered, spikesExpected, spikesSeen float64
}

// add scores one day. drawn and actual have the regions' prices, and then their loads.
func (c *pathCard) add(ctx context.Context, v *risk.Valuation, drawn []scenario.Paths, actual [][]float64) error {
	regions, earnings := len(v.Regions), 0.0
	joined, means, outcome := make([][]float64, v.Paths), make([]float64, v.Paths), slices.Concat(actual[:regions]...)
	for k, region := range v.Regions {
		spiked := func(prices []float64) float64 { return stats.Indicator(slices.Max(prices) > *region.SpikeThreshold) }
		for path, prices := range drawn[k] {
			joined[path] = append(joined[path], prices...)
			c.spikesExpected += spiked(prices) / float64(v.Paths)
		}
		c.spikesSeen += spiked(actual[k])
		load := actual[regions+k]
		earnings += retailShare * v.Step.Hours() * (retailTariff*floats.Sum(load) - floats.Dot(load, actual[k]))
	}
	for path, prices := range joined {
		means[path] = stats.Mean(prices)
	}
	slices.Sort(means)
	c.covered += stats.Indicator(stats.Quantile(means, 0.1) <= stats.Mean(outcome) && stats.Mean(outcome) <= stats.Quantile(means, 0.9))
	c.energy, c.variogram = c.energy+stats.EnergyScore(joined, outcome), c.variogram+stats.VariogramScore(joined, outcome)
	assessed, err := v.Assess(ctx, risk.OnPaths(drawn[:regions], drawn[regions:]))
	if c.days++; -earnings > assessed.VaR {
		c.breaches++
	}
	return err
}
