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
