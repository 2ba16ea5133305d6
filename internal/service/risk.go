package service

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/forward"
	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/risk"
)

// RiskRequest asks for the risk of a book. Only its positions, with their regions, are required.
type RiskRequest struct {
	risk.Book
	PathSettings
	Level *float64 `json:"level"`
	// These are for a horizon beyond the forecasts'.
	Forwards []risk.Forward `json:"forward_prices"`
	Block    string         `json:"block"`
}

// Risk is a book's risk with its provenance.
type Risk struct {
	risk.Report
	Stage
	Level     float64
	Paths     int
	Seed      int64
	Resampled bool    // Whether the prices are blocks of history, and not scenarios.
	Series    []Drawn // The scenarios' own.
}

// Risk values a book on the scenarios, or beyond their horizon on resampled prices and the forward load curve.
func (s *Service) Risk(ctx context.Context, request RiskRequest) (Risk, error) {
	book, err := request.Checked()
	if err != nil {
		return Risk{}, err
	}
	horizon, err := durationOr("horizon", request.Horizon, forecast.DefaultHorizon)
	if err != nil {
		return Risk{}, err
	}
	result := Risk{Level: *cmp.Or(request.Level, new(defaultLevel)), Seed: request.Seed, Resampled: horizon > forecast.MaxHorizon}
	regions, loaded := book.Regions()
	switch {
	case result.Resampled:
		result.Stage, err = s.stageResampling(ctx, regions, request, horizon)
	case request.Forwards != nil || request.Block != "":
		err = market.Errorf(market.Invalid, "forward_prices and block are for a horizon beyond 7d; up to that the prices are the forecast's, so leave them out")
	default:
		result.Stage, err = s.stageForecasts(ctx, regions, request.PathSettings, horizon)
	}
	if err != nil {
		return Risk{}, err
	}
	if result.Paths = *cmp.Or(request.Paths, new(usualRiskPaths)); request.Paths == nil && !result.Resampled {
		result.Paths = min(usualRiskPaths, scenario.MaxSize/(result.Count*len(regions)), risk.MaxWork/(result.Count*len(book.Positions)))
	}
	valuation, err := risk.Lay(book, result.Horizon, result.Level, result.Paths)
	if err != nil {
		return Risk{}, err
	}
	var (
		outcomes risk.Market
		warnings []market.Warning
	)
	if result.Resampled {
		outcomes, warnings, err = s.resample(ctx, result.Stage, valuation, request, loaded)
	} else {
		var drawn Scenarios
		drawn, outcomes, err = s.drawMarket(ctx, result.Stage, valuation, request.PathSettings, loaded)
		result.Series, warnings = drawn.Series, drawn.Warnings
	}
	if err != nil {
		return Risk{}, err
	}
	result.Report, err = valuation.Assess(ctx, outcomes)
	result.Warnings = slices.Concat(warnings, result.Warnings, result.coarseOptions(book))
	return result, err
}

// usualRiskPaths leaves 200 paths in the default tail.
const usualRiskPaths = 4000

func (s *Service) drawMarket(ctx context.Context, g Stage, v *risk.Valuation, settings PathSettings, loaded []string) (Scenarios, risk.Market, error) {
	if err := cmp.Or(scenario.CheckSize(v.Paths, g.Count, len(g.Regions)), v.CheckWork(v.Paths)); err != nil {
		return Scenarios{}, risk.Market{}, err
	}
	drawn, err := s.draw(ctx, g, settings, v.Paths, append([]string{}, loaded...))
	if err != nil {
		return Scenarios{}, risk.Market{}, err
	}
	price, load := make([]scenario.Paths, len(g.Regions)), make([]scenario.Paths, len(g.Regions))
	for _, series := range drawn.Series {
		place := g.Place(series.Region.ID)
		if series.Target == forecast.Price {
			price[place] = series.Paths
		} else {
			load[place] = series.Paths
		}
	}
	return drawn, risk.OnPaths(price, load), nil
}

// stageResampling takes as its default step the coarsest that the regions' prices need.
func (s *Service) stageResampling(ctx context.Context, ids []string, request RiskRequest, horizon time.Duration) (Stage, error) {
	step, err := ParseStep(request.Step)
	_, badWait := parseWait(request.Wait, 0)
	switch {
	case err != nil || badWait != nil:
		return Stage{}, cmp.Or(err, badWait)
	case horizon > forward.MaxHorizon:
		return Stage{}, market.Errorf(market.Unsupported, "horizon %s is beyond the limit of %s", request.Horizon, market.FormatDuration(forward.MaxHorizon))
	case request.Model != "" || request.LoadModel != "":
		return Stage{}, market.Errorf(market.Invalid, "model and load_model choose a forecast, and a horizon beyond 7d uses none; leave them out")
	}
	g, err := s.stage(ctx, ids, request.AsOf)
	if err != nil {
		return g, err
	}
	if step == 0 {
		step = forecast.DefaultStep
		for k := range g.Regions {
			step = max(step, g.priceStep(k))
		}
	}
	if err := g.cut(step, horizon); err != nil {
		return g, err
	}
	if g.Count*len(g.Regions) > risk.MaxIntervals {
		return g, market.Errorf(market.Invalid, "%d intervals × %d regions is over the limit of %d; use a longer step or a shorter horizon", g.Count, len(g.Regions), risk.MaxIntervals)
	}
	return g, nil
}

// priceStep returns the step of a region's latest prices before the origin, or zero if it has none.
func (g Stage) priceStep(place int) (step time.Duration) {
	var latest time.Time
	for _, series := range g.stored[place].Series {
		if known := series.Span.Intersect(market.Span{To: g.AsOf}); series.Name == market.Price && !known.Empty() && known.To.After(latest) {
			latest, step = known.To, series.Step
		}
	}
	return step
}

func (s *Service) resample(ctx context.Context, g Stage, v *risk.Valuation, request RiskRequest, loaded []string) (risk.Market, []market.Warning, error) {
	block, err := durationOr("block", request.Block, 0)
	resampling := risk.Resampling{Block: block, Seed: uint64(request.Seed), Forwards: request.Forwards}
	if err := cmp.Or(err, v.CheckResampling(resampling)); err != nil {
		return risk.Market{}, nil, err
	}
	pasts, warnings := make([]risk.Past, len(g.stored)), slices.Clone(g.warnings)
	for k, region := range g.stored {
		history, err := s.cache.history(ctx, region, []string{market.Price, market.Demand}, market.Span{From: g.First.Add(-risk.Lookback), To: g.First})
		if err != nil {
			return risk.Market{}, nil, err
		}
		view := history.AsOf(g.First)
		pasts[k].Price, warnings = view.Past(market.Price, g.Step, risk.Lookback), append(warnings, region.Caveats()...)
		if !slices.Contains(loaded, region.ID) {
			continue
		}
		curve, err := s.ForwardLoad(ctx, ForwardLoadRequest{Region: region.ID, Step: market.FormatDuration(g.Step), AsOf: region.Stamp(g.AsOf), Horizon: request.Horizon})
		if forecast.LacksData(err) {
			err = noLoad(region.ID, err)
		}
		if err != nil {
			return risk.Market{}, nil, err
		}
		pasts[k].Demand, warnings = view.Past(market.Demand, g.Step, risk.Lookback), addWarnings(warnings, region.ID+" load", curve.Warnings)
		pasts[k].Load = func(interval int, level float64) float64 { return curve.Intervals[interval].Quantile(level) }
	}
	outcomes, caveats, err := v.Resample(ctx, pasts, resampling)
	return outcomes, append(caveats, warnings...), err
}

// coarseOptions warns where a cap or a dispatchable plant settles on finer prices than the paths have.
func (g Stage) coarseOptions(book risk.Book) []market.Warning {
	for k, region := range g.Regions {
		optional := func(p risk.Position) bool { return p.Region == region.ID && (p.Type == risk.Cap || p.Dispatchable) }
		if step := g.priceStep(k); step < g.Step && slices.ContainsFunc(book.Positions, optional) {
			return []market.Warning{market.Warnf("coarse_step", "%s has a price every %s, and means over %s hide its shortest spikes, so caps and dispatchable plant are worth more than is shown; use step %[2]s",
				region.ID, market.FormatDuration(step), market.FormatDuration(g.Step))}
		}
	}
	return nil
}
