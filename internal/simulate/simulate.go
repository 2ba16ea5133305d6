// Package simulate makes a seeded market with weather, demand, negative prices
// and spikes, and the bids, dispatch and flows that lead to those prices. Every
// value is a function of the seed and the time alone, so any stretch can be
// made on its own and always comes out the same.
package simulate

import (
	"math"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/numeric/stats"
)

// Step is the length of the simulated intervals.
const Step = 5 * time.Minute

const (
	priceFloor     = -1000.0
	priceCap       = 17500.0
	spikeThreshold = 300.0
	// Ordinary prices stay below this, so a spike is exactly a price above the threshold.
	ordinaryCeiling = 280.0
	spikeTailIndex  = 1.1
)

// Market is one simulated region.
type Market struct {
	Region *market.Region

	seed                   uint64
	meanTemperature        float64 // °C.
	baseDemand, wind, roof float64 // MW.
	solar                  float64 // MW, in farms.
}

// Markets returns the demo's regions: a hot one with much solar, and a cool one with much wind.
func Markets() []Market {
	return []Market{
		{Region: newRegion("SIMNORTH", "Simulated north", "SIMSOUTH"), seed: 1, meanTemperature: 23, baseDemand: 6000, wind: 900, roof: 3000, solar: 600},
		{Region: newRegion("SIMSOUTH", "Simulated south", "SIMNORTH"), seed: 2, meanTemperature: 16, baseDemand: 4500, wind: 1700, roof: 1600, solar: 300},
	}
}

func newRegion(id, name, neighbour string) *market.Region {
	region, err := market.NewRegion(id, market.Settings{
		Name: name, Timezone: "+10:00", Currency: "AUD", Neighbours: []string{neighbour}, Simulated: true,
		SpikeThreshold: new(spikeThreshold), PriceLimits: []market.PriceLimit{{Floor: new(priceFloor), Cap: new(priceCap)}},
	})
	if err != nil {
		panic(err) // The settings are constants.
	}
	return region
}

// Interval is the market in one interval, with the truth behind it.
type Interval struct {
	Temperature, Demand, Price float64
	// SpikeProbability is the true chance, given the weather and outages, of a price above the threshold.
	SpikeProbability float64

	sun  float64 // The share of solar capacity.
	wind float64 // MW.
}

// The independent sources of chance.
const (
	weather = iota
	cloud
	breeze
	fuel
	outage
	habit
	bidding
	jitter
	spikeDraw
	spikeSize
	// sources spaces the seeds. Raising it would change every stored value, so later sources follow it.
	sources
	maintenance
	siting
	misjudgement
	falseAlarm
)

// At returns the interval that starts at start.
func (m Market) At(start time.Time) Interval {
	local := m.Region.Local(start)
	hour := float64(local.Hour()) + float64(local.Minute())/60
	summer := math.Cos(2 * math.Pi * float64(local.YearDay()-20) / 365.25)
	temperature := m.meanTemperature + 5*summer + 4.5*math.Cos(2*math.Pi*(hour-15)/24) + 2.8*m.wave(weather, start, 60*time.Hour)

	routine := 0.88 + 0.14*bump(hour, 8, 2) + 0.16*bump(hour, 13, 4) + 0.27*bump(hour, 18.5, 2.2)
	if market.IsWeekend(local.Weekday()) {
		routine -= 0.07
	}
	climate := 0.016*max(temperature-24, 0) + 0.013*max(14-temperature, 0)
	sun := max(math.Cos(math.Pi*(hour-12)/(12+1.5*summer)), 0) * stats.Logistic(1.4+1.3*m.wave(cloud, start, 20*time.Hour))
	demand := m.baseDemand*(routine+climate+0.012*m.wave(habit, start, 2*time.Hour)) - m.roof*sun

	// Tightness is the share of usual demand that dearer plant has to meet.
	wind := m.wind * stats.Logistic(1.4*m.wave(breeze, start, 14*time.Hour))
	tightness := (demand-wind)/m.baseDemand + m.outageShare(start)
	price := (210*(tightness-0.46) + 260*math.Pow(max(tightness-0.95, 0), 2)) * m.fuelCost(start)
	price += 9*m.wave(bidding, start, 45*time.Minute) + 4*m.normal(jitter, start.Unix())
	price = min(price, ordinaryCeiling)

	spikeProbability := 0.45 * stats.Logistic(18*(tightness-1.3))
	// Neighbouring intervals share their luck, so spikes come in runs.
	if distuv.UnitNormal.CDF(m.wave(spikeDraw, start, 40*time.Minute)) < spikeProbability {
		price = min((spikeThreshold+1)*math.Pow(m.uniform(spikeSize, start.Unix()), -1/spikeTailIndex), priceCap)
	}
	return Interval{Temperature: round(temperature), Demand: round(demand), Price: round(price), SpikeProbability: spikeProbability, sun: sun, wind: wind}
}

// outageShare is the capacity that is out of service, as a share of usual demand.
func (m Market) outageShare(t time.Time) float64 {
	return 0.06 * max(m.wave(outage, t, 72*time.Hour), 0)
}

// fuelCost is 1 in a usual month.
func (m Market) fuelCost(t time.Time) float64 { return math.Exp(0.12 * m.wave(fuel, t, 30*market.Day)) }

// Batches returns the price, demand and temperature of the intervals that lie wholly within span.
func (m Market) Batches(span market.Span) []market.Batch {
	var (
		starts                        []int64
		prices, demands, temperatures []float64
	)
	for start := m.Region.Ceil(span.From, Step); !start.Add(Step).After(span.To); start = start.Add(Step) {
		interval := m.At(start)
		starts = append(starts, start.Unix())
		prices, demands, temperatures = append(prices, interval.Price), append(demands, interval.Demand), append(temperatures, interval.Temperature)
	}
	batch := func(name string, values []float64) market.Batch {
		return market.Batch{Region: m.Region.ID, Key: market.Key{Name: name, Step: Step, Timing: market.Observed}, Starts: starts, Values: values}
	}
	return []market.Batch{batch(market.Price, prices), batch(market.Demand, demands), batch(market.Temperature, temperatures)}
}

func (m Market) uniform(source int, key int64) float64 {
	return stats.Uniform(stats.Hash(m.seed*sources, uint64(source)), uint64(key))
}

func (m Market) normal(source int, key int64) float64 {
	return distuv.UnitNormal.Quantile(m.uniform(source, key))
}

// wave is a smooth process that is standard normal at every instant, and forgets itself over period.
func (m Market) wave(source int, t time.Time, period time.Duration) float64 {
	seconds := int64(period / time.Second)
	knot, share := t.Unix()/seconds, float64(t.Unix()%seconds)/float64(seconds)
	next, this := math.Sincos(share * share * (3 - 2*share) * math.Pi / 2)
	return this*m.normal(source, knot) + next*m.normal(source, knot+1)
}

// bump is a bell curve round the clock.
func bump(hour, peak, width float64) float64 {
	distance := math.Remainder(hour-peak, 24) / width
	return math.Exp(-distance * distance / 2)
}

func round(value float64) float64 { return math.Round(value*100) / 100 }
