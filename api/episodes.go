package api

import (
	"iter"
	"net/http"
	"strings"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/analysis/bidding"
	"github.com/meritcast/meritcast/internal/analysis/episodes"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
)

const counterflowHeader = "exporter,importer,minutes,energy_mwh,residue,peak_mw"

func counterflowRow(c episodes.Counterflow) []string {
	return withFigures([]string{textCell(c.Exporter), textCell(c.Importer)}, float64(c.Minutes), c.EnergyMWh, c.Residue, c.PeakMW)
}

var counterPriceTables = tabled[service.CounterPrice]{
	usual: "episodes", warnings: func(a service.CounterPrice) []market.Warning { return a.Warnings },
	tables: map[string]func(service.CounterPrice) iter.Seq[[]string]{
		"episodes": func(a service.CounterPrice) iter.Seq[[]string] {
			return rowsOf("start,end,"+counterflowHeader, a.Episodes, func(e episodes.CounterEpisode) []string {
				return append([]string{timeCell(e.Start), timeCell(e.End)}, counterflowRow(e.Counterflow)...)
			})
		},
		"totals": func(a service.CounterPrice) iter.Seq[[]string] {
			return rowsOf(counterflowHeader, a.Totals, counterflowRow)
		},
	},
}

func (s *server) StudyCounterPriceFlows(w http.ResponseWriter, r *http.Request, p contract.StudyCounterPriceFlowsParams) {
	counterPriceTables.serve(s, w, r, p.Format, p.Table, func() (service.CounterPrice, *service.Job, error) {
		answer, err := s.service.CounterPrice(r.Context(), p.Region, p.From, p.To)
		return answer, nil, err
	})
}

func (s *server) ListSpikeEpisodes(w http.ResponseWriter, r *http.Request, p contract.ListSpikeEpisodesParams) {
	list, err := s.service.Spikes(r.Context(), service.SpikeRequest{Region: p.Region, Step: p.Step, Gap: p.Gap, Threshold: p.Threshold}, p.From, p.To)
	respondTable(s, w, r, p.Format, list, rowsOf("start,end,peak_start,peak,mean_price,minutes,minutes_above", list.Episodes, func(e episodes.Spike) []string {
		return withFigures([]string{timeCell(e.Start), timeCell(e.End), timeCell(e.PeakStart)}, e.Peak, e.MeanPrice, float64(e.Minutes), float64(e.MinutesAbove))
	}), list.Warnings, err)
}

func offerPointRows(story service.SpikeStory, points func(*service.StoryOffers) []service.OfferPoint) iter.Seq[[]string] {
	var listed []service.OfferPoint
	if story.Offers != nil {
		listed = points(story.Offers)
	}
	return rowsOf("price,before_mw,during_mw,change_mw", listed, func(p service.OfferPoint) []string {
		return withFigures(nil, p.Price, p.BeforeMW, p.DuringMW, p.ChangeMW)
	})
}

var storyTables = tabled[service.SpikeStory]{
	usual: "intervals", warnings: func(a service.SpikeStory) []market.Warning { return a.Warnings },
	tables: map[string]func(service.SpikeStory) iter.Seq[[]string]{
		"intervals": func(a service.SpikeStory) iter.Seq[[]string] {
			return rowsOf("start,end,price,demand_mw,available_mw,import_headroom_mw", a.Intervals, func(i service.StoryInterval) []string {
				return []string{timeCell(i.Start), timeCell(i.End), numberCell(i.Price), numberCell(i.Demand), numberCell(i.Available), numberCell(i.ImportHeadroom)}
			})
		},
		"key_prices": func(a service.SpikeStory) iter.Seq[[]string] {
			return offerPointRows(a, func(o *service.StoryOffers) []service.OfferPoint { return o.KeyPrices })
		},
		"curve": func(a service.SpikeStory) iter.Seq[[]string] {
			return offerPointRows(a, func(o *service.StoryOffers) []service.OfferPoint { return o.Curve })
		},
		"rebids": func(a service.SpikeStory) iter.Seq[[]string] {
			return rowsOf("unit,price,before_mw,during_mw,change_mw", a.Rebids, func(b bidding.Shift) []string {
				return withFigures([]string{textCell(b.Unit)}, b.Price, b.BeforeMW, b.DuringMW, b.ChangeMW)
			})
		},
		"flows": func(a service.SpikeStory) iter.Seq[[]string] {
			return rowsOf("interconnector,neighbour,limited_by,intervals,mean_import_mw,with_limits,at_import_limit,at_export_limit", a.Flows, func(f episodes.LinkUse) []string {
				return withFigures([]string{textCell(f.Interconnector), textCell(f.Neighbour), textCell(strings.Join(f.LimitedBy, " "))},
					float64(f.Intervals), f.MeanImportMW, float64(f.WithLimits), float64(f.AtImportLimit), float64(f.AtExportLimit))
			})
		},
		"constraints": func(a service.SpikeStory) iter.Seq[[]string] {
			return rowsOf("id,intervals,marginal_value", a.Constraints, func(c episodes.Binding) []string {
				return withFigures([]string{textCell(c.ID)}, float64(c.Intervals), c.MarginalValue)
			})
		},
		"forecast": func(a service.SpikeStory) iter.Seq[[]string] {
			var f service.StoryForecast
			if a.Forecast != nil {
				f = *a.Forecast
			}
			return rowsOf("source,model,origin,start,end,actual,mean,median,q95,threshold,p_above", f.Intervals, func(i service.StoryOutturn) []string {
				return withFigures([]string{f.Source, f.Model, timeCell(f.Origin), timeCell(i.Start), timeCell(i.End), numberCell(i.Actual)}, i.Mean, i.Median, i.Upper, f.Threshold, i.Above)
			})
		},
	},
}

func (s *server) GetSpikeStory(w http.ResponseWriter, r *http.Request, p contract.GetSpikeStoryParams) {
	storyTables.serve(s, w, r, p.Format, p.Table, func() (service.SpikeStory, *service.Job, error) {
		story, err := s.service.SpikeStory(r.Context(), service.StoryRequest{
			SpikeRequest: service.SpikeRequest{Region: p.Region, Step: p.Step, Gap: p.Gap, Threshold: p.Threshold},
			At:           p.At, End: p.End, Before: p.Before, Model: p.Model, Lead: p.Lead, Wait: p.Wait,
		})
		return story, nil, err
	})
}
