package service

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"sync"
	"time"
	"weak"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/forecast/catalogue"
	"github.com/meritcast/meritcast/internal/forecast/scenario"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/store"
)

// PathSettings are what every request for paths can set.
type PathSettings struct {
	Horizon   string `json:"horizon"`
	Step      string `json:"step"`
	AsOf      string `json:"as_of"`
	Model     string `json:"model"`
	LoadModel string `json:"load_model"` // The default is Model, if that forecasts load.
	Wait      string `json:"wait"`
	Paths     *int   `json:"paths"`
	Seed      int64  `json:"seed"`
}

// Stage is the time that several regions' paths cover.
type Stage struct {
	scenario.Horizon
	AsOf time.Time

	stored   []store.Region
	warnings []market.Warning
}

// Drawn is the paths of one series, with the forecast that gives their margins.
type Drawn struct {
	Forecast
	Paths scenario.Paths
}

// Scenarios are joint paths.
type Scenarios struct {
	Stage
	Series   []Drawn // Each region's price, and then the loads that can be had.
	Seed     int64
	PastDays int // Whose forecast errors give the dependence.
	Warnings []market.Warning
}

// Scenarios draws joint paths of price and load. A region whose load cannot be forecast gives prices alone, with a warning.
func (s *Service) Scenarios(ctx context.Context, regions []string, settings PathSettings) (Scenarios, error) {
	horizon, err := durationOr("horizon", settings.Horizon, forecast.DefaultHorizon)
	if err != nil {
		return Scenarios{}, err
	}
	g, err := s.stageForecasts(ctx, regions, settings, horizon)
	if err != nil {
		return Scenarios{}, err
	}
	paths := *cmp.Or(settings.Paths, new(g.usualPaths()))
	if err := scenario.CheckSize(paths, g.Count, len(g.Regions)); err != nil {
		return Scenarios{}, err
	}
	return s.draw(ctx, g, settings, paths, nil)
}

func (g Stage) usualPaths() int {
	return min(scenario.DefaultPaths, scenario.MaxSize/(g.Count*len(g.Regions)))
}

// stage finds the regions and their origin, whose default is the end of the prices that end first.
func (s *Service) stage(ctx context.Context, ids []string, asOf string) (g Stage, err error) {
	for _, id := range ids {
		region, _, err := s.cache.region(ctx, id)
		if err != nil {
			return g, err
		}
		if g.Place(region.ID) >= 0 {
			continue
		}
		if g.stored, g.Regions = append(g.stored, region), append(g.Regions, region.Region); len(g.stored) > scenario.MaxRegions {
			return g, market.Errorf(market.Invalid, "the request names more than %d regions, which is the limit", scenario.MaxRegions)
		}
	}
	byEnd := func(a, b store.Region) int { return a.Span(market.Price).To.Compare(b.Span(market.Price).To) }
	behind := slices.MinFunc(g.stored, byEnd)
	g.AsOf = g.Regions[0].Local(behind.Span(market.Price).To)
	switch {
	case behind.Span(market.Price).Empty():
		return g, market.Errorf(market.InsufficientData, "%s has no prices; %s", behind.ID, forecast.HowToImport)
	case asOf != "":
		g.AsOf, err = g.Regions[0].ParseTime("as_of", asOf)
	case s.Now().Sub(g.AsOf) > time.Hour:
		g.warnings = append(g.warnings, market.Warnf("stale", "the latest price of %s ended at %s, so the paths start there; import newer data for current ones", behind.ID, behind.Stamp(g.AsOf)))
	}
	return g, err
}

// cut gives the stage its intervals.
func (g *Stage) cut(step, horizon time.Duration) error {
	g.Step, g.First, g.Count = step, g.Regions[0].Floor(g.AsOf, step), int((horizon+step-1)/step)
	for _, region := range g.Regions {
		if !region.Floor(g.AsOf, step).Equal(g.First) {
			return market.Errorf(market.Unsupported, "the intervals of %s and %s start at different times at step %s; use a shorter step, or ask for each alone",
				g.Regions[0].ID, region.ID, market.FormatDuration(step))
		}
	}
	return nil
}

// stageForecasts checks that every region's price can be forecast, before any fit is started. The default step is the coarsest of theirs.
func (s *Service) stageForecasts(ctx context.Context, ids []string, settings PathSettings, horizon time.Duration) (Stage, error) {
	g, err := s.stage(ctx, ids, settings.AsOf)
	if err != nil {
		return g, err
	}
	var step time.Duration
	for _, region := range g.Regions {
		c, err := s.resolve(ctx, Subject{Region: region.ID, Model: settings.Model, Step: settings.Step, AsOf: region.Stamp(g.AsOf)}, nil)
		if err == nil {
			_, err = s.chooseFit(ctx, c)
		}
		if market.CodeOf(err) == market.InsufficientData && len(g.Regions) > 1 {
			return g, market.Errorf(market.InsufficientData, "the regions' histories do not overlap enough before %s (%s): %s", g.Regions[0].Stamp(g.AsOf), g.histories(), Explain(err).Message)
		}
		if err == nil {
			err = c.CheckHorizon(horizon)
		}
		if err != nil {
			return g, err
		}
		step = max(step, c.Step)
	}
	return g, g.cut(step, horizon)
}

func (g Stage) histories() string {
	var held []string
	for _, region := range g.stored {
		held = append(held, region.ID+" has "+scenario.DescribeSpan(region.Region, region.Span(market.Price)))
	}
	return strings.Join(held, "; ")
}

// draw forecasts every series at once, so that they share one wait. needed names the regions whose
// load the caller cannot do without, and wants no other; nil asks for every load that can be had.
func (s *Service) draw(ctx context.Context, g Stage, settings PathSettings, paths int, needed []string) (Scenarios, error) {
	requests, err := g.requests(settings, needed)
	if err != nil {
		return Scenarios{}, err
	}
	var (
		forecasts, margins, failures = make([]Forecast, len(requests)), make([]scenario.Margin, len(requests)), make([]error, len(requests))
		group                        sync.WaitGroup
	)
	for k, request := range requests {
		group.Go(func() {
			// For turns a panic into an error.
			failures[k] = parallel.For(1, func(int) (err error) {
				if forecasts[k], err = s.Forecast(ctx, request); err == nil {
					margins[k], err = s.margin(ctx, forecasts[k])
				}
				return err
			})
		})
	}
	group.Wait()
	result := Scenarios{Stage: g, Seed: settings.Seed, Warnings: slices.Clone(g.warnings)}
	var joined []scenario.Margin
	for k, f := range forecasts {
		switch err, request := failures[k], requests[k]; {
		case err == nil:
			result.Series, joined = append(result.Series, Drawn{Forecast: f}), append(joined, margins[k])
			result.Warnings = addWarnings(result.Warnings, margins[k].Name, f.Warnings)
		case request.Target == forecast.Price || !forecast.LacksData(err):
			return Scenarios{}, err
		case needed != nil:
			return Scenarios{}, noLoad(request.Region, err)
		default:
			result.Warnings = append(result.Warnings, market.Warnf("no_load", "%s has paths of price alone: %s", request.Region, Explain(err).Message))
		}
	}
	copula := scenario.Join(joined...)
	result.PastDays, result.Warnings = copula.Days(), append(result.Warnings, copula.Warnings()...)
	drawn, err := copula.Draw(ctx, paths, uint64(settings.Seed))
	for k := range drawn {
		result.Series[k].Paths = drawn[k]
	}
	return result, err
}

// requests lists the forecasts behind the paths, prices first. needed is as for [Service.draw].
func (g Stage) requests(settings PathSettings, needed []string) ([]ForecastRequest, error) {
	if _, err := catalogue.Find(settings.Model, forecast.Load); err == nil {
		settings.LoadModel = cmp.Or(settings.LoadModel, settings.Model)
	}
	var prices, loads []ForecastRequest
	for _, region := range g.Regions {
		request := ForecastRequest{
			Subject: Subject{Region: region.ID, Target: forecast.Price, Model: settings.Model, Step: market.FormatDuration(g.Step), AsOf: region.Stamp(g.AsOf)},
			Horizon: settings.Horizon, Wait: settings.Wait,
		}
		prices = append(prices, request)
		if request.Target, request.Model = forecast.Load, settings.LoadModel; needed == nil || slices.Contains(needed, region.ID) {
			loads = append(loads, request)
		}
	}
	_, err := catalogue.Find(settings.LoadModel, forecast.Load)
	return append(prices, loads...), err
}

// addWarnings says which series each is about, unless it concerns the whole region.
func addWarnings(warnings []market.Warning, series string, more []market.Warning) []market.Warning {
	for _, warning := range more {
		if warning.Code != "simulated" {
			warning.Message = series + ": " + warning.Message
		}
		if !slices.Contains(warnings, warning) {
			warnings = append(warnings, warning)
		}
	}
	return warnings
}

func noLoad(region string, cause error) error {
	return market.Errorf(market.CodeOf(cause), "a position takes a share of the load of %s, which cannot be had; give it mw instead, or mend this: %s", region, Explain(cause).Message)
}

type errorsKey struct {
	region, series  string
	revision, first int64
	step            time.Duration
	count           int
}

// margin gives a forecast the past errors of its series.
func (s *Service) margin(ctx context.Context, f Forecast) (scenario.Margin, error) {
	region, _, err := s.cache.region(ctx, f.Region.ID)
	if err != nil {
		return scenario.Margin{}, err
	}
	key := errorsKey{region: region.ID, series: f.Target.Series(), revision: region.Revision, first: f.First.Unix(), step: f.Step, count: len(f.Distributions)}
	past, err := s.cache.pastErrors.Get(ctx, key, func() (*scenario.Errors, error) {
		history, err := s.cache.history(ctx, region, []string{key.series}, market.Span{From: f.First.Add(-scenario.Lookback), To: f.First})
		if err != nil {
			return nil, err
		}
		return scenario.PastErrors(history.AsOf(f.First), key.series, key.step, key.count), nil
	})
	return scenario.Margin{Name: region.ID + " " + string(f.Target), Forecast: f.Forecast, Errors: past}, err
}

// chancesKey holds all that a forecast's chances of a spike by day depend on, without keeping its errors in memory.
type chancesKey struct {
	past  weak.Pointer[scenario.Errors]
	above string
}

func (s *Service) dayChances(ctx context.Context, f Forecast) ([]float64, error) {
	margin, err := s.margin(ctx, f)
	if err != nil {
		return nil, err
	}
	var above []byte
	for _, distribution := range f.Distributions {
		above = binary.LittleEndian.AppendUint64(above, math.Float64bits(distribution.Above(f.Threshold)))
	}
	return s.cache.dayChances.Get(ctx, chancesKey{weak.Make(margin.Errors), string(above)}, func() ([]float64, error) {
		return scenario.DayChances(ctx, f.Region, margin, f.Threshold)
	})
}
