package schedule

import (
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
	"github.com/meritcast/meritcast/internal/schedule/site"
)

// Status says how good a plan is known to be.
type Status string

// The statuses of a plan.
const (
	Optimal  Status = "optimal"  // Proven within 0.01% of the least cost.
	Feasible Status = "feasible" // The search ended first; Gap says how far it got.
)

// Method names what found a plan.
type Method string

// The methods.
const (
	DynamicProgramme Method = "dynamic_programme"
	BranchAndBound   Method = "branch_and_bound"
)

// Plan is what a site should do in each interval. Costs are negative where the site earns money.
type Plan struct {
	Status Status  `json:"status"`
	Method Method  `json:"method"`
	Cost   float64 `json:"cost"`
	Bound  float64 `json:"bound"` // No plan costs less, or with a weight on risk has a lower objective.
	Gap    float64 `json:"gap"`   // (Cost − Bound) / max(|Cost|, 1), or the same of the objective.
	Costs  Costs   `json:"costs"`
	// Baseline is nil if it was not asked for, or not found in time.
	Baseline     *Baseline        `json:"baseline"`
	Risk         *Exposure        `json:"risk"` // Nil without paths.
	PeakImportMW float64          `json:"peak_import_mw"`
	Assets       []AssetTotals    `json:"assets"` // In the site's order.
	Defaults     []site.Setting   `json:"defaults"`
	Warnings     []market.Warning `json:"warnings"`
	Intervals    []Interval       `json:"intervals"`
}

// Costs are the parts of a plan's cost, and add up to it.
type Costs struct {
	Imports      float64 `json:"imports"` // At the market's price.
	Uplift       float64 `json:"uplift"`
	Network      float64 `json:"network"`
	DemandCharge float64 `json:"demand_charge"`
	Exports      float64 `json:"exports"` // Negative where they earn.
	Fuel         float64 `json:"fuel"`
	Operation    float64 `json:"operation"` // The assets' cost_per_mwh.
	Starts       float64 `json:"starts"`
}

// Total adds the parts.
func (c Costs) Total() float64 {
	return c.Imports + c.Uplift + c.Network + c.DemandCharge + c.Exports + c.Fuel + c.Operation + c.Starts
}

// Baseline is the plan that ignores prices: it is made for one flat price, and pays the real ones.
type Baseline struct {
	FlatPrice float64 `json:"flat_price"`
	Cost      float64 `json:"cost"`
	Saving    float64 `json:"saving"` // Its cost less the plan's.
}

// AssetTotals sums an asset's work over the horizon.
type AssetTotals struct {
	site.Identity
	ProducedMWh float64 `json:"produced_mwh"`
	ConsumedMWh float64 `json:"consumed_mwh"`
	HeatMWh     float64 `json:"heat_mwh"`
	CO2Tonnes   float64 `json:"co2_t"`
	Starts      int     `json:"starts"`
	Cost        float64 `json:"cost"` // Fuel, operation and starts, without electricity.
}

// Interval is one step of a plan.
type Interval struct {
	Start    time.Time            `json:"start"`
	End      time.Time            `json:"end"`
	Price    float64              `json:"price"`
	ImportMW float64              `json:"import_mw"`
	ExportMW float64              `json:"export_mw"`
	Assets   map[string]Operation `json:"assets"`
}

// Operation is what one asset does in one interval. Of the embedded parts, only that of its type is set.
type Operation struct {
	On bool `json:"on"`
	// PowerMW is made by a generator or solar, and drawn by a pump station or
	// flexible load. A battery's is positive when it discharges.
	PowerMW float64 `json:"power_mw"`
	HeatMW  float64 `json:"heat_mw"`
	*Burning
	*Storing
	*Pumping
	*Curtailing
}

// Burning describes a generator or boiler.
type Burning struct {
	FuelPerHour float64 `json:"fuel_per_hour"`
}

// Storing describes a battery.
type Storing struct {
	ChargeMW    float64 `json:"charge_mw"`
	DischargeMW float64 `json:"discharge_mw"`
	LevelMWh    float64 `json:"level_mwh"` // At the interval's end.
}

// Pumping describes a pump station.
type Pumping struct {
	Pumps     map[string]bool `json:"pumps"` // Whether each is on.
	M3PerHour float64         `json:"m3_per_hour"`
	LevelM    float64         `json:"level_m"` // At the interval's end.
}

// Curtailing describes solar.
type Curtailing struct {
	CurtailedMW float64 `json:"curtailed_mw"`
}

// tidy drops the noise of arithmetic from a figure, and the sign from zero.
func tidy(value float64) float64 { return stats.Round(value, 9) }
