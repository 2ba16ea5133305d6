package service

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/schedule"
	"github.com/meritcast/meritcast/internal/schedule/site"
	"github.com/meritcast/meritcast/internal/service/rolling"
)

// ScheduleRequest asks for a plan on the forecast for Region, or on Prices from Start.
type ScheduleRequest struct {
	Site      json.RawMessage `json:"site"` // A description, or the name of a stored one.
	Region    string          `json:"region"`
	Step      string          `json:"step"`
	Horizon   string          `json:"horizon"`
	Model     string          `json:"model"`
	AsOf      string          `json:"as_of"`
	Fit       string          `json:"fit"`
	Wait      string          `json:"wait"`
	Start     string          `json:"start"`
	Prices    []*float64      `json:"prices"` // Pointers, so that a null is not taken for zero.
	TimeLimit string          `json:"time_limit"`
	Gap       float64         `json:"gap"`
	Risk      *ScheduleRisk   `json:"risk"`
	// FitHere is as in [ForecastRequest].
	FitHere func(done float64) `json:"-"`
}

// SelfContained reports whether the request needs nothing that is stored, and so suits [PoseSchedule].
func (r ScheduleRequest) SelfContained() bool {
	return r.Prices != nil && r.Region == "" && !namesSite(r.Site)
}

// ScheduleProblem is a request with its site read and its prices found.
type ScheduleProblem struct {
	schedule.Problem
	Options  schedule.Options
	Region   *market.Region // Nil for given prices without one.
	Forecast *Forecast      // Nil for given prices.

	pathWarnings []market.Warning
}

// PriceWarnings returns what to bear in mind about the prices.
func (p ScheduleProblem) PriceWarnings() []market.Warning {
	if p.Forecast == nil {
		return nil
	}
	return slices.Concat(p.Forecast.Warnings, p.pathWarnings)
}

// PoseSchedule is [Service.PoseSchedule] for a self-contained request, with no database.
func PoseSchedule(request ScheduleRequest) (ScheduleProblem, error) {
	described, err := parseSite(request.Site)
	if err != nil {
		return ScheduleProblem{}, err
	}
	return request.onGivenPrices(described, nil)
}

// PoseSchedule checks a request and finds its prices, which can mean waiting for a fit.
func (s *Service) PoseSchedule(ctx context.Context, request ScheduleRequest) (ScheduleProblem, error) {
	described, err := s.findSite(ctx, request.Site)
	switch {
	case err != nil:
		return ScheduleProblem{}, err
	case request.Prices == nil:
		return s.onForecast(ctx, request, described)
	case request.Region == "":
		return request.onGivenPrices(described, nil)
	}
	region, _, err := s.cache.region(ctx, request.Region)
	if err != nil {
		return ScheduleProblem{}, err
	}
	return request.onGivenPrices(described, region.Region)
}

// SoleRegion returns the id of the only region that has prices, for a command that names none.
func (s *Service) SoleRegion(ctx context.Context) (string, error) {
	current, err := s.cache.directory(ctx)
	if err != nil {
		return "", err
	}
	var ids []string
	for _, region := range current.stored {
		if !region.Span(market.Price).Empty() {
			ids = append(ids, region.ID)
		}
	}
	switch len(ids) {
	case 0:
		return "", market.Errorf(market.InsufficientData, "no region has prices yet; %s", forecast.HowToImport)
	case 1:
		return ids[0], nil
	}
	return "", market.Errorf(market.Invalid, "several regions have prices (%s); choose one with --region", market.SomeOf(ids, 10))
}

func (s *Service) onForecast(ctx context.Context, request ScheduleRequest, described *site.Site) (p ScheduleProblem, err error) {
	switch {
	case request.Start != "":
		return p, market.Errorf(market.Invalid, "start goes with prices; a plan on the forecast starts at as_of")
	case request.Region == "":
		return p, market.Errorf(market.Invalid, "give region for a plan on the forecast, or start, step and prices")
	}
	if p.Options, err = parseSearch(request.TimeLimit, request.Gap); err != nil {
		return p, err
	}
	if _, _, err := request.Risk.settle(1); err != nil {
		return p, err
	}
	wanted := ForecastRequest{
		Subject: Subject{Region: request.Region, Target: forecast.Price, Model: request.Model, Step: request.Step, AsOf: request.AsOf},
		Horizon: request.Horizon, Wait: request.Wait, Fit: request.Fit, FitHere: request.FitHere,
	}
	if request.Fit == "" {
		if err := s.checkHorizon(ctx, wanted, described, request.Risk); err != nil {
			return p, err
		}
	}
	f, err := s.Forecast(ctx, wanted)
	if err != nil {
		return p, err
	}
	p.Region, p.Forecast = f.Region, &f
	p.Problem = schedule.Problem{Site: described, Start: f.Region.Local(f.First), Step: f.Step, Prices: rolling.Means(f.Forecast)}
	return s.withPaths(ctx, p, request)
}

// checkHorizon refuses a site that does not suit the forecast's intervals, before a fit is started for it.
func (s *Service) checkHorizon(ctx context.Context, wanted ForecastRequest, described *site.Site, risk *ScheduleRisk) error {
	horizon, err := durationOr("horizon", wanted.Horizon, forecast.DefaultHorizon)
	if err != nil {
		return err
	}
	c, err := s.resolve(ctx, wanted.Subject, nil)
	if err != nil {
		return err
	}
	if err := c.CheckHorizon(horizon); err != nil {
		return err
	}
	if _, _, err := risk.settle(c.Count(horizon)); err != nil {
		return err
	}
	start := c.region.Local(c.region.Floor(c.view.AsOf(), c.Step))
	return schedule.Validate(schedule.Problem{Site: described, Start: start, Step: c.Step, Prices: make([]float64, c.Count(horizon))})
}

func (r ScheduleRequest) onGivenPrices(described *site.Site, region *market.Region) (ScheduleProblem, error) {
	p := ScheduleProblem{Problem: schedule.Problem{Site: described}, Region: region}
	switch at := slices.Index(r.Prices, nil); {
	case r.Model != "" || r.AsOf != "" || r.Fit != "":
		return p, market.Errorf(market.Invalid, "model, as_of and fit choose a forecast; leave them out, or leave out prices")
	case r.Risk != nil:
		return p, market.Errorf(market.Invalid, "risk needs the paths of a forecast; leave it out, or give region in place of prices")
	case r.Start == "" || r.Step == "":
		return p, market.Errorf(market.Invalid, "prices need start and step: when the first one begins, and how long each lasts")
	case at >= 0:
		return p, market.Errorf(market.Invalid, "prices[%d] must be a number, not null", at)
	}
	for _, price := range r.Prices {
		p.Prices = append(p.Prices, *price)
	}
	var (
		horizon  time.Duration
		failures [5]error
	)
	p.Start, failures[0] = parseStart(r.Start, region, described.Zone)
	p.Step, failures[1] = market.ParseDuration("step", r.Step)
	p.Options, failures[2] = parseSearch(r.TimeLimit, r.Gap)
	horizon, failures[3] = durationOr("horizon", r.Horizon, 0)
	_, failures[4] = parseWait(r.Wait, 0)
	if err := cmp.Or(failures[:]...); err != nil {
		return p, err
	}
	if err := schedule.Validate(p.Problem); err != nil {
		return p, err
	}
	if covered := time.Duration(len(p.Prices)) * p.Step; r.Horizon != "" && horizon != covered {
		return p, market.Errorf(market.Invalid, "horizon is %s, but %d prices at step %s cover %s; leave horizon out",
			r.Horizon, len(p.Prices), r.Step, market.FormatDuration(covered))
	}
	return p, nil
}

// parseStart gives the start on the clock of the plan's stamps: the region's, else the site's, else that of its own offset.
func parseStart(text string, region *market.Region, zone *time.Location) (time.Time, error) {
	if region != nil {
		return region.ParseTime("start", text)
	}
	if zone != nil {
		return (&market.Region{Zone: zone}).ParseTime("start", text)
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00"} {
		if start, err := time.Parse(layout, text); err == nil {
			// Parse gives the machine's own zone, with its changes of clock, where the offset matches.
			_, offset := start.Zone()
			return start.In(time.FixedZone("", offset)), nil
		}
	}
	return time.Time{}, market.Errorf(market.Invalid,
		"start: %s is not a time with an offset; write it like 2025-01-31T00:00:00+10:00, or give region or the site's timezone", market.Quote(text))
}

// parseSearch refuses at once what the solver would refuse only after a fit.
func parseSearch(timeLimit string, gap float64) (schedule.Options, error) {
	limit, err := durationOr("time_limit", timeLimit, schedule.DefaultTimeLimit)
	switch {
	case err != nil:
	case limit == 0 || limit > schedule.MaxTimeLimit:
		err = market.Errorf(market.Invalid, "time_limit is %s; it must be above 0 and at most %s", timeLimit, market.FormatDuration(schedule.MaxTimeLimit))
	case !(gap >= 0 && gap <= schedule.MaxGap):
		err = market.Errorf(market.Invalid, "gap is %g; it must be from 0 to %g, and 0.01 means 1%%", gap, schedule.MaxGap)
	}
	return schedule.Options{TimeLimit: limit, Gap: gap}, err
}
