package api

import (
	"net/http"

	"github.com/meritcast/meritcast/api/internal/contract"
	"github.com/meritcast/meritcast/internal/market"
)

func (s *server) ListRegions(w http.ResponseWriter, r *http.Request) {
	regions, err := s.service.Regions(r.Context())
	respond(s, w, r, contract.RegionList{Regions: each(regions, regionBody)}, err)
}

func (s *server) GetRegion(w http.ResponseWriter, r *http.Request, id string) {
	regions, err := s.service.Regions(r.Context())
	if err != nil {
		s.fail(w, r, err)
		return
	}
	region, err := regions.Find(id)
	s.respondRegion(w, r, region, err)
}

func (s *server) PutRegion(w http.ResponseWriter, r *http.Request, id string) {
	body, err := decodeJSON[contract.RegionSettings](w, r)
	if err != nil {
		s.fail(w, r, err)
		return
	}
	change := market.Settings{
		Name: body.Name, Timezone: body.Timezone, CivilTimezone: body.CivilTimezone, Currency: body.Currency,
		SpikeThreshold: body.SpikeThreshold, Holidays: body.Holidays, Neighbours: body.Neighbours, Drivers: body.Drivers,
	}
	if body.PriceLimits != nil {
		change.PriceLimits = each(body.PriceLimits, func(limit contract.PriceLimit) market.PriceLimit {
			return market.PriceLimit{From: limit.From, Floor: limit.Floor, Cap: limit.Cap}
		})
	}
	if at := body.Weather; at != nil {
		if at.Latitude == nil || at.Longitude == nil {
			s.fail(w, r, market.Errorf(market.Invalid, "weather needs both latitude and longitude"))
			return
		}
		change.Weather = &market.Coordinates{Latitude: *at.Latitude, Longitude: *at.Longitude}
	}
	region, err := s.service.PutRegion(r.Context(), id, change)
	s.respondRegion(w, r, region, err)
}

func (s *server) respondRegion(w http.ResponseWriter, r *http.Request, region *market.Region, err error) {
	if err != nil {
		s.fail(w, r, err)
		return
	}
	respond(s, w, r, regionBody(region), nil)
}

func regionBody(region *market.Region) contract.Region {
	body := contract.Region{
		ID: region.ID, Name: region.Name, Timezone: region.Timezone, CivilTimezone: region.CivilTimezone,
		Currency: region.Currency, SpikeThreshold: *region.SpikeThreshold, Simulated: region.Simulated,
		Holidays: orEmpty(region.Holidays), Neighbours: orEmpty(region.Neighbours), Drivers: orEmpty(region.Drivers),
		PriceLimits: each(region.PriceLimits, func(limit market.PriceLimit) contract.PriceLimit {
			return contract.PriceLimit{From: limit.From, Floor: limit.Floor, Cap: limit.Cap}
		}),
	}
	if at := region.Weather; at != nil {
		body.Weather = &contract.Coordinates{Latitude: &at.Latitude, Longitude: &at.Longitude}
	}
	return body
}
