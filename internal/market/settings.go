package market

import "cmp"

// Settings describe a region as users write it and as it is stored. A zero field is not set.
type Settings struct {
	Name           string       `json:"name,omitzero"`
	Timezone       string       `json:"timezone,omitzero"`
	CivilTimezone  string       `json:"civil_timezone,omitzero"`
	Currency       string       `json:"currency,omitzero"`
	SpikeThreshold *float64     `json:"spike_threshold,omitzero"`
	PriceLimits    []PriceLimit `json:"price_limits,omitzero"`
	Holidays       []string     `json:"holidays,omitzero"`
	Weather        *Coordinates `json:"weather,omitzero"`
	Neighbours     []string     `json:"neighbours,omitzero"`
	Drivers        []string     `json:"drivers,omitzero"`
	Simulated      bool         `json:"simulated,omitzero"`
}

// PriceLimit is the floor and cap from a date on. The earliest one also holds before its date.
type PriceLimit struct {
	From  string   `json:"from,omitzero"`
	Floor *float64 `json:"floor,omitzero"`
	Cap   *float64 `json:"cap,omitzero"`
}

// Coordinates locate the weather that drives a region's demand, in degrees.
type Coordinates struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
}

// With returns s overlaid with the fields that change sets.
func (s Settings) With(change Settings) Settings {
	return Settings{
		Name:           cmp.Or(change.Name, s.Name),
		Timezone:       cmp.Or(change.Timezone, s.Timezone),
		CivilTimezone:  cmp.Or(change.CivilTimezone, s.CivilTimezone),
		Currency:       cmp.Or(change.Currency, s.Currency),
		SpikeThreshold: cmp.Or(change.SpikeThreshold, s.SpikeThreshold),
		PriceLimits:    listOr(change.PriceLimits, s.PriceLimits),
		Holidays:       listOr(change.Holidays, s.Holidays),
		Weather:        cmp.Or(change.Weather, s.Weather),
		Neighbours:     listOr(change.Neighbours, s.Neighbours),
		Drivers:        listOr(change.Drivers, s.Drivers),
		Simulated:      change.Simulated || s.Simulated,
	}
}

// listOr prefers first unless it is nil, so an empty list clears a setting.
func listOr[T any](first, second []T) []T {
	if first != nil {
		return first
	}
	return second
}
