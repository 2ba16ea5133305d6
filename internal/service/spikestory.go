package service

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/analysis/bidding"
	"github.com/meritcast/meritcast/internal/analysis/episodes"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
)

const (
	// storyReach is how far either side of the interval asked for an episode is followed.
	storyReach = 2 * market.Day
	// storyMargin is how much is shown before and after the episode.
	storyMargin = time.Hour
)

// StoryRequest asks for the episode around an interval, by default the latest of the last 30 days of prices, at its peak.
type StoryRequest struct {
	SpikeRequest
	At, End           string
	Before            string // How long before that interval the offers are compared with. The default is the interval before the episode.
	Model, Lead, Wait string // Of the forecast.
}

// SpikeStory is what is stored about one episode. openapi.yaml documents each field.
type SpikeStory struct {
	SpikeHeading
	Notice      string             `json:"notice"`
	Episode     *episodes.Spike    `json:"episode"`
	Missing     []string           `json:"missing"`
	Intervals   []StoryInterval    `json:"intervals"`
	Offers      *StoryOffers       `json:"offers"`
	Rebids      []bidding.Shift    `json:"rebids"`
	Flows       []episodes.LinkUse `json:"flows"`
	Constraints []episodes.Binding `json:"constraints"`
	Forecast    *StoryForecast     `json:"forecast"`
}

// lacks names a part that cannot be told.
func (story *SpikeStory) lacks(part, format string, args ...any) {
	if !slices.Contains(story.Missing, part) {
		story.Missing = append(story.Missing, part)
	}
	story.warn("no_"+part, format, args...)
}

// StoryInterval is the region in one interval.
type StoryInterval struct {
	Start          time.Time `json:"start"`
	End            time.Time `json:"end"`
	Price          *float64  `json:"price"`
	Demand         *float64  `json:"demand_mw"`
	Available      *float64  `json:"available_mw"`
	ImportHeadroom *float64  `json:"import_headroom_mw"`
}

// SpikeStory tells all that it can, and names what is missing.
func (s *Service) SpikeStory(ctx context.Context, request StoryRequest) (SpikeStory, error) {
	before, badBefore := durationUpTo("before", request.Before, 0, market.Day)
	lead, badLead := durationUpTo("lead", request.Lead, defaultStoryLead, maxStoryLead)
	_, badWait := parseWait(request.Wait, 0)
	if err := cmp.Or(badBefore, badLead, badWait); err != nil {
		return SpikeStory{}, err
	}
	list, episode, during, err := s.findSpike(ctx, request)
	story := SpikeStory{
		SpikeHeading: list.SpikeHeading, Notice: bidding.Notice, Episode: episode,
		Missing: []string{}, Intervals: []StoryInterval{}, Rebids: []bidding.Shift{}, Flows: []episodes.LinkUse{}, Constraints: []episodes.Binding{},
	}
	if err != nil || episode == nil {
		return story, err
	}
	earlier := episode.Start.Add(-market.DispatchStep)
	if before > 0 {
		earlier = list.prices.Region.Floor(during.Add(-before), market.DispatchStep)
	}
	for _, tell := range []func() error{
		func() error { return s.tellIntervals(ctx, &story, list.prices) },
		func() error { return s.tellOffers(ctx, &story, list.prices, earlier, during) },
		func() error { return s.tellFlows(ctx, &story) },
		func() error { return s.tellConstraints(ctx, &story) },
		func() error { return s.tellForecast(ctx, &story, list.prices, request, lead) },
	} {
		if err := tell(); err != nil {
			return SpikeStory{}, err
		}
	}
	return story, nil
}

// findSpike returns the episode, if there is one, and the start of the dispatch interval to look into.
func (s *Service) findSpike(ctx context.Context, request StoryRequest) (list SpikeList, episode *episodes.Spike, during time.Time, err error) {
	region, _, err := s.cache.region(ctx, request.Region)
	if err != nil {
		return list, nil, during, err
	}
	window, err := Range{At: request.At, End: request.End}.window(region.Region, func(time.Time) (market.Span, error) {
		return lastStretch(region.Span(market.Price).To, usualRecordStudy-storyReach), nil
	})
	if err != nil {
		return list, nil, during, err
	}
	if region.Span(market.Price).Empty() {
		return list, nil, during, market.Errorf(market.InsufficientData, "no prices of %s are stored; import some", region.ID)
	}
	searched := market.Span{From: window.From.Add(-storyReach), To: window.To.Add(storyReach)}
	if list, err = s.Spikes(ctx, request.SpikeRequest, region.Stamp(searched.From), region.Stamp(searched.To)); err != nil || len(list.Episodes) == 0 {
		return list, nil, during, err
	}
	episode = &list.Episodes[len(list.Episodes)-1]
	if during = episode.PeakStart; request.At+request.End != "" {
		during = region.Floor(window.From, market.DispatchStep)
		at := slices.IndexFunc(list.Episodes, func(e episodes.Spike) bool { return !during.Before(e.Start) && during.Before(e.End) })
		if at < 0 {
			list.warn("no_spike", "the interval that starts at %s is in no episode above %v; /v1/analysis/spikes lists them", region.Stamp(during), list.Threshold)
			return list, nil, during, nil
		}
		episode = &list.Episodes[at]
	}
	if !episode.Start.After(searched.From) || !episode.End.Before(searched.To) {
		list.warn("cut_short", "the episode runs on past the time searched, and is cut there; raise the threshold or shorten the gap")
	}
	return list, episode, during, nil
}

// figure is nil for a missing value.
func figure(value float64) *float64 { return forecast.Defined(forecast.RoundValue(value)) }

func (s *Service) tellIntervals(ctx context.Context, story *SpikeStory, prices History) error {
	span := market.Span{From: story.Episode.Start.Add(-storyMargin), To: story.Episode.End.Add(storyMargin)}
	history, err := s.seriesOf(ctx, story.Region, span, market.Demand, market.AvailableGeneration, market.ImportHeadroom)
	if err != nil {
		return err
	}
	demand, available := history.Series(market.Demand, prices.Step, span), history.Series(market.AvailableGeneration, prices.Step, span)
	headroom := history.Series(market.ImportHeadroom, prices.Step, span)
	for start := span.From; start.Before(span.To); start = start.Add(prices.Step) {
		story.Intervals = append(story.Intervals, StoryInterval{
			Start: prices.Region.Local(start), End: prices.Region.Local(start.Add(prices.Step)), Price: figure(prices.At(start)),
			Demand: figure(demand.At(start)), Available: figure(available.At(start)), ImportHeadroom: figure(headroom.At(start)),
		})
	}
	if demand.Present() == 0 {
		story.lacks("demand", "no demand is stored for the episode at its step; import it")
	}
	if available.Present() == 0 {
		story.lacks("available_generation", "no available generation is stored for the episode at its step; import AEMO's DISPATCHREGIONSUM")
	}
	return nil
}

func (s *Service) tellFlows(ctx context.Context, story *SpikeStory) error {
	links, err := s.linksOf(ctx, story.Region)
	if err != nil {
		return err
	}
	if len(links) == 0 {
		story.lacks("flows", "no interconnector of %s is known; import AEMO's DISPATCHINTERCONNECTORRES", story.Region)
	}
	for _, link := range links {
		flows, err := s.flowsOf(ctx, link, story.Episode.Span())
		if err != nil {
			return err
		}
		use := episodes.UseOf(link, story.Region, flows)
		if use.Intervals == 0 {
			story.lacks("flows", "%s has no flows in the episode; import AEMO's DISPATCHINTERCONNECTORRES", link.ID)
			continue
		}
		if story.Flows = append(story.Flows, use); use.WithLimits == 0 {
			story.lacks("flow_limits", "the flows of %s have no limits; import AEMO's DISPATCHINTERCONNECTORRES", link.ID)
		}
	}
	return nil
}

func (s *Service) tellConstraints(ctx context.Context, story *SpikeStory) error {
	if !story.Simulated && !market.InNEM(story.Region) {
		story.lacks("constraints", "constraints are kept only for the NEM")
		return nil
	}
	runs, binding, err := s.store.Constraints(ctx, story.Simulated, "", store.Window{Span: story.Episode.Span(), AsOf: whenever})
	if story.Constraints = episodes.Bindings(binding); len(runs)+len(binding) == 0 {
		story.lacks("constraints", "no constraints are stored for the episode; import AEMO's DISPATCHCONSTRAINT")
	}
	return err
}
