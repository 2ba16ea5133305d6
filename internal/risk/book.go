// Package risk values a book of retail load, generation, swaps and caps on paths of price and load.
//
// Power is in MW and prices are per MWh. Earnings are positive when money comes
// in; a VaR or a shortfall is a loss, so it is positive when money goes out.
// Nothing is discounted. docs/risk.md defines the figures.
package risk

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/meritcast/meritcast/internal/market"
)

// Limits on a book.
const (
	MaxPositions = 1000
	maxName      = 100
	maxFigure    = 1e9
)

// Type is a kind of position.
type Type string

// The types of position.
const (
	RetailLoad Type = "retail_load"
	Generation Type = "generation"
	Swap       Type = "swap"
	Cap        Type = "cap"
)

// Book is a list of positions, as users write it.
type Book struct {
	Region    string     `json:"region"` // Of the positions that name none.
	Peak      Peak       `json:"peak"`
	Positions []Position `json:"positions"`
}

// Position is one line of a book.
type Position struct {
	Name string `json:"name"`
	Type Type   `json:"type"`
	Term
	MW           Profile  `json:"mw"`
	Share        *float64 `json:"share"` // Of the region's load, in place of MW.
	Tariff       Profile  `json:"tariff"`
	Cost         Profile  `json:"cost_per_mwh"`
	Dispatchable bool     `json:"dispatchable"` // It runs only at prices above its cost.
	Strike       Profile  `json:"strike"`
	Premium      *float64 `json:"premium"`
	Side         string   `json:"side"`
}

// Profile has one value for all time, 24 for the hours of each day, or one for each interval.
type Profile []float64

// UnmarshalJSON takes a number or a list. A null in the list is an error, and not a zero.
func (p *Profile) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	if text[0] != '[' {
		text = slices.Concat([]byte("["), text, []byte("]"))
	}
	var values []*float64
	if err := json.Unmarshal(text, &values); err != nil {
		return err
	}
	*p = make(Profile, len(values))
	for i, value := range values {
		if value == nil {
			return fmt.Errorf("entry %d of a position's profile must be a number, not null", i)
		}
		(*p)[i] = *value
	}
	return nil
}

// Checked returns the book with its names and regions filled in, or the first fault that needs no horizon to be seen.
func (b Book) Checked() (Book, error) {
	switch count := len(b.Positions); {
	case count == 0:
		return b, market.Errorf(market.Invalid, "positions is required: a list of retail_load, generation, swap and cap")
	case count > MaxPositions:
		return b, market.Errorf(market.Invalid, "the book has %d positions, and the limit is %d; join those with the same terms", count, MaxPositions)
	}
	b.Positions = slices.Clone(b.Positions)
	taken := map[string]bool{}
	for i := range b.Positions {
		p := &b.Positions[i]
		p.Name, p.Region = cmp.Or(p.Name, fmt.Sprintf("%s %d", p.Type, i+1)), market.RegionID(cmp.Or(p.Region, b.Region))
		fault := p.fault()
		if fault == "" && taken[p.Name] {
			fault = "name repeats " + market.Quote(p.Name) + "; give each its own"
		}
		if taken[p.Name] = true; fault != "" {
			return b, market.Errorf(market.Invalid, "positions[%d].%s", i, fault)
		}
	}
	return b, nil
}

// fault starts with the field that is wrong. It is empty if none is.
func (p Position) fault() string {
	contract := p.Type == Swap || p.Type == Cap
	switch {
	case !contract && p.Type != RetailLoad && p.Type != Generation:
		return "type is " + market.Quote(string(p.Type)) + "; it must be retail_load, generation, swap or cap"
	case utf8.RuneCountInString(p.Name) > maxName || strings.ContainsFunc(p.Name, unicode.IsControl):
		return fmt.Sprintf("name must be one line of at most %d characters", maxName)
	case p.Region == "":
		return "region is required, unless the book has one"
	case (p.MW == nil) == (p.Share == nil):
		return "mw or share is required, but not both"
	case p.Share != nil && !(*p.Share >= 0 && *p.Share <= 1):
		return fmt.Sprintf("share is %g; it must be from 0 to 1, and 0.05 means 5%% of the region's load", *p.Share)
	case contract && slices.ContainsFunc(p.MW, func(mw float64) bool { return mw < 0 }):
		return `mw must not be negative; for a contract that was sold, write "side": "sell"`
	case p.Side != "" && p.Side != "buy" && p.Side != "sell":
		return "side is " + market.Quote(p.Side) + "; it must be buy or sell"
	}
	var premium Profile
	if p.Premium != nil {
		premium = Profile{*p.Premium}
	}
	for _, field := range []struct {
		name                     string
		values                   Profile
		given, allowed, required bool
	}{
		{name: "mw", values: p.MW, allowed: true},
		{name: "tariff", values: p.Tariff, allowed: p.Type == RetailLoad, required: true},
		{name: "cost_per_mwh", values: p.Cost, allowed: !contract},
		{name: "dispatchable", given: p.Dispatchable, allowed: p.Type == Generation},
		{name: "strike", values: p.Strike, allowed: contract, required: true},
		{name: "premium", values: premium, allowed: p.Type == Cap},
		{name: "side", given: p.Side != "", allowed: contract},
	} {
		switch given := field.given || field.values != nil; {
		case given && !field.allowed:
			return fmt.Sprintf("%s has no meaning for the type %s; leave it out", field.name, p.Type)
		case !given && field.allowed && field.required:
			return fmt.Sprintf("%s is required for the type %s", field.name, p.Type)
		case slices.ContainsFunc(field.values, func(value float64) bool { return !(value >= -maxFigure && value <= maxFigure) }):
			return fmt.Sprintf("%s must be within ±%g", field.name, maxFigure)
		}
	}
	return ""
}

// Regions lists those of a checked book in order of first mention, and then those whose load it needs.
func (b Book) Regions() (all, loaded []string) {
	for _, p := range b.Positions {
		if !slices.Contains(all, p.Region) {
			all = append(all, p.Region)
		}
		if p.Share != nil && !slices.Contains(loaded, p.Region) {
			loaded = append(loaded, p.Region)
		}
	}
	return all, loaded
}
