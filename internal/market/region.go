package market

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Limits on a region's settings.
const (
	MaxDrivers     = 16
	maxHolidays    = 5000
	maxPriceLimits = 500
	maxNeighbours  = 32
	maxNameLength  = 200
)

// MaxMagnitude bounds every stored value and threshold. It is far above any
// price in any currency, and keeps sums of squares finite.
const MaxMagnitude = 1e12

const defaultSpikeThreshold = 300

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

// Region is a market with one price. It does not change once made.
type Region struct {
	Settings  // With every default filled in.
	ID        string
	Zone      *time.Location // Market time: stamps, midnights and dates.
	CivilZone *time.Location // The clock that people's routines follow.

	phase    time.Duration // How far the market's hours are from UTC's.
	bounds   []datedBounds
	holidays map[string]bool
}

// Bounds are the lowest and highest possible values. Either can be infinite.
type Bounds struct{ Floor, Cap float64 }

// Unbounded returns the bounds of a quantity with no limits.
func Unbounded() Bounds { return Bounds{Floor: math.Inf(-1), Cap: math.Inf(1)} }

// Clamp moves value inside the bounds.
func (b Bounds) Clamp(value float64) float64 { return min(max(value, b.Floor), b.Cap) }

type datedBounds struct {
	Bounds
	from time.Time
}

var (
	idPattern       = regexp.MustCompile(`^[A-Z0-9][A-Z0-9_.-]{0,31}$`)
	currencyPattern = regexp.MustCompile(`^[A-Z]{3}$`)
)

// RegionID returns the canonical form of an id: upper case, and QLD1 for QLD.
func RegionID(id string) string {
	id = strings.ToUpper(strings.TrimSpace(id))
	if InNEM(id + "1") {
		return id + "1"
	}
	return id
}

// CheckRegionID refuses an id, in canonical form, that no region can have.
func CheckRegionID(id string) error {
	if !idPattern.MatchString(id) {
		return Errorf(Invalid, "region id %s must be 1 to 32 letters, digits, dots, hyphens or underscores, and start with a letter or digit", Quote(id))
	}
	return nil
}

// NewRegion checks settings and makes the region. A preset supplies whatever they leave out.
func NewRegion(id string, settings Settings) (*Region, error) {
	r := &Region{ID: RegionID(id)}
	if err := CheckRegionID(r.ID); err != nil {
		return nil, err
	}
	defaults := Settings{Name: r.ID, SpikeThreshold: new(float64(defaultSpikeThreshold))}
	r.Settings = defaults.With(preset(r.ID)).With(settings)
	for _, read := range []func() error{r.readZones, r.readScalars, r.readLimits, r.readLists} {
		if err := read(); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *Region) readZones() (err error) {
	if r.Timezone == "" {
		return Errorf(Invalid, `timezone is required for a new region, such as "Europe/Berlin"`)
	}
	if r.Zone, err = LoadZone(r.Timezone); err != nil {
		return Errorf(Invalid, "timezone: %v", err)
	}
	r.CivilTimezone = cmp.Or(r.CivilTimezone, r.Timezone)
	if r.CivilZone, err = LoadZone(r.CivilTimezone); err != nil {
		return Errorf(Invalid, "civil_timezone: %v", err)
	}
	// One date fixes the phase, so that intervals are evenly spaced for all time.
	r.phase = r.Offset(time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC)) % time.Hour
	return nil
}

func (r *Region) readScalars() error {
	r.Currency = strings.ToUpper(r.Currency)
	switch {
	case !currencyPattern.MatchString(r.Currency):
		return Errorf(Invalid, `currency must be a three-letter code such as "EUR", not %s`, Quote(r.Currency))
	case len(r.Name) > maxNameLength || strings.ContainsFunc(r.Name, func(c rune) bool { return c < ' ' }):
		return Errorf(Invalid, "name must be one line of at most %d bytes", maxNameLength)
	case r.Weather != nil && (math.Abs(r.Weather.Latitude) > 90 || math.Abs(r.Weather.Longitude) > 180):
		return Errorf(Invalid, "weather: latitude must lie within ±90 and longitude within ±180")
	}
	return CheckMagnitude("spike_threshold", *r.SpikeThreshold)
}

func (r *Region) readLimits() error {
	if len(r.PriceLimits) > maxPriceLimits {
		return Errorf(Invalid, "price_limits has %d entries; the limit is %d", len(r.PriceLimits), maxPriceLimits)
	}
	starts := map[string]time.Time{}
	for _, limit := range r.PriceLimits {
		if limit.From == "" {
			continue
		}
		from, err := r.ParseTime("price_limits.from", limit.From)
		if err != nil {
			return err
		}
		starts[limit.From] = from
	}
	r.PriceLimits = slices.SortedFunc(slices.Values(r.PriceLimits), func(a, b PriceLimit) int { return starts[a.From].Compare(starts[b.From]) })
	for i, limit := range r.PriceLimits {
		dated := datedBounds{Bounds: Unbounded(), from: starts[limit.From]}
		if limit.Floor != nil {
			dated.Floor = *limit.Floor
		}
		if limit.Cap != nil {
			dated.Cap = *limit.Cap
		}
		if dated.Floor >= dated.Cap {
			return Errorf(Invalid, "price_limits: the floor %g must be below the cap %g", dated.Floor, dated.Cap)
		}
		for _, bound := range []*float64{limit.Floor, limit.Cap} {
			if bound != nil && math.Abs(*bound) > MaxMagnitude {
				return Errorf(Invalid, "price_limits must lie within ±%g; leave out a limit that the market does not have", MaxMagnitude)
			}
		}
		if i > 0 && !dated.from.After(r.bounds[i-1].from) {
			return Errorf(Invalid, "price_limits has two entries from %s; give each its own date", Quote(limit.From))
		}
		r.bounds = append(r.bounds, dated)
	}
	return nil
}

func (r *Region) readLists() error {
	if len(r.Holidays) > maxHolidays || len(r.Neighbours) > maxNeighbours || len(r.Drivers) > MaxDrivers {
		return Errorf(Invalid, "a region takes at most %d holidays, %d neighbours and %d drivers", maxHolidays, maxNeighbours, MaxDrivers)
	}
	if err := r.readHolidays(); err != nil {
		return err
	}
	r.Neighbours = slices.Clone(r.Neighbours)
	for i, id := range r.Neighbours {
		if r.Neighbours[i] = RegionID(id); !idPattern.MatchString(r.Neighbours[i]) {
			return Errorf(Invalid, "neighbours: %s is not a region id", Quote(id))
		}
	}
	r.Drivers = slices.Clone(r.Drivers)
	for i, name := range r.Drivers {
		if r.Drivers[i] = SeriesName(name); r.Drivers[i] == "" {
			return Errorf(Invalid, "drivers: %s is not a series name", Quote(name))
		}
	}
	return nil
}

func (r *Region) readHolidays() error {
	if slices.Equal(r.Holidays, presetHolidays()[r.ID]) {
		r.holidays = presetHolidaySets()[r.ID]
		return nil
	}
	for _, date := range r.Holidays {
		if _, err := time.Parse(time.DateOnly, date); err != nil {
			return Errorf(Invalid, "holidays: %s is not a date like 2025-12-25", Quote(date))
		}
	}
	r.holidays = setOf(r.Holidays)
	return nil
}

// CheckMagnitude refuses a number that is not finite or lies beyond [MaxMagnitude].
func CheckMagnitude(field string, value float64) error {
	if math.IsNaN(value) || math.Abs(value) > MaxMagnitude {
		return Errorf(Invalid, "%s must be a number within ±%g", field, MaxMagnitude)
	}
	return nil
}

// Bounds returns the limits of a series for the interval that starts at t. Only the price has any.
func (r *Region) Bounds(series string, t time.Time) Bounds {
	if series != Price || len(r.bounds) == 0 {
		return Unbounded()
	}
	i := len(r.bounds) - 1
	for i > 0 && t.Before(r.bounds[i].from) {
		i--
	}
	return r.bounds[i].Bounds
}

// CheckPrice refuses a price beyond the limits of the interval that starts at t. NaN passes.
func (r *Region) CheckPrice(price float64, t time.Time) error {
	bounds := r.Bounds(Price, t)
	side, limit := "above the cap", bounds.Cap
	if price < bounds.Floor {
		side, limit = "below the floor", bounds.Floor
	} else if math.IsNaN(price) || price <= bounds.Cap {
		return nil
	}
	return Errorf(Invalid, "the price %.12g at %s is %s of %.12g %s; if it is right, change the limits with price_limits in PUT /v1/regions/%s",
		price, r.Stamp(t), side, limit, r.Unit(Price), r.ID)
}

// SuggestsNewCap reports whether a price that AEMO published is above the cap,
// but more likely shows a new cap than a fault. The NEM's cap rises each July,
// and a feed must not lose prices once the last known one is a year old.
func (r *Region) SuggestsNewCap(price float64, t time.Time) (Warning, bool) {
	const likelyRise = 1.5
	if len(r.bounds) < 2 {
		return Warning{}, false
	}
	last := r.bounds[len(r.bounds)-1]
	if likely := price > last.Cap && price <= likelyRise*last.Cap && !t.Before(last.from.AddDate(1, 0, 0)); !likely {
		return Warning{}, false
	}
	return Warnf("price_above_cap", "%s has prices above its last known cap of %.12g, which is over a year old and still bounds forecasts; import MARKET_PRICE_THRESHOLDS, or set price_limits",
		r.ID, last.Cap), true
}

// Unit returns the unit of a series, or "" where it is not known.
func (r *Region) Unit(series string) string {
	switch series {
	case Price:
		return r.Currency + "/MWh"
	case Demand, OperationalDemand, AvailableGeneration, WindAvailability, SolarAvailability, WindSolarForecast, NetInterchange,
		RooftopSolar, RooftopSatellite, SupplyCushion, ImportHeadroom:
		return "MW"
	case Temperature:
		return "°C"
	}
	if IsOffered(series) {
		return "MW"
	}
	return ""
}

// FitsLike reports whether other agrees on every setting that a model's fit may depend on.
func (r *Region) FitsLike(other *Region) bool {
	return r.Timezone == other.Timezone && r.CivilTimezone == other.CivilTimezone && *r.SpikeThreshold == *other.SpikeThreshold &&
		slices.Equal(r.Holidays, other.Holidays) && slices.Equal(r.Drivers, other.Drivers) && slices.Equal(r.Neighbours, other.Neighbours)
}

// Caveats returns the warnings that belong on every answer about the region.
func (r *Region) Caveats() []Warning {
	if r.Simulated {
		return []Warning{Warnf("simulated", "%s is a simulated market: none of its data is real", r.ID)}
	}
	return nil
}

// Regions is a list of regions in order of id.
type Regions []*Region

// Find returns the region with that id. Its error lists the known ones.
func (rs Regions) Find(id string) (*Region, error) {
	wanted := RegionID(id)
	if i := slices.IndexFunc(rs, func(r *Region) bool { return r.ID == wanted }); i >= 0 {
		return rs[i], nil
	}
	known := make([]string, len(rs))
	for i, r := range rs {
		known[i] = r.ID
	}
	return nil, Errorf(NotFound, "unknown region %s; the known regions are %s; add another with PUT /v1/regions/{id}", Quote(id), strings.Join(known, ", "))
}
