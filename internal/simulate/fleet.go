package simulate

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// Every bid has the floor, then the bands of ordinary prices, then these.
const (
	meritBands  = 5
	ceilingBand = 1 + meritBands // Above every ordinary price, and under the threshold.
	spikeBand   = ceilingBand + 1
	highBand    = spikeBand + 1
	capBand     = highBand + 1
)

// splitterRank is the hydro unit that splits its bid between the floor and the cap, for the bidding studies to find.
const splitterRank = 1

const (
	// outageBlock is how long a unit's availability holds.
	outageBlock = 6 * time.Hour
	// mostOutage keeps enough plant in service for the highest demand.
	mostOutage = 0.2
)

// technology is a group of like units.
type technology struct {
	name  string
	units int
	size  func(Market) float64 // Of each unit, in MW.
	// The group's merit bands are spread evenly over these prices, at the usual cost of fuel.
	cheapest, dearest float64
	shares            [market.Bands]float64 // Of the capacity, in each band of the unit's usual bid.
}

func ofDemand(share float64) func(Market) float64 {
	return func(m Market) float64 { return share * m.baseDemand }
}

var (
	evenly = [market.Bands]float64{1: 0.2, 0.2, 0.2, 0.2, 0.2}

	hydro   = &technology{"HYDRO", 2, ofDemand(0.22), -30, 200, [market.Bands]float64{0: 0.45, ceilingBand: 0.3, highBand: 0.25}}
	peaker  = &technology{"PEAK", 2, ofDemand(0.12), 120, 270, [market.Bands]float64{ceilingBand: 0.5, highBand: 0.5}}
	gas     = &technology{"GAS", 3, ofDemand(0.15), 110, 260, evenly}
	coal    = &technology{"COAL", 4, ofDemand(0.19), -50, 100, evenly}
	battery = &technology{"BATTERY", 1, ofDemand(0.04), 20, 180, [market.Bands]float64{4: 0.5, 0.5}}
	wind    = &technology{"WIND", 1, func(m Market) float64 { return m.wind }, -40, 0, [market.Bands]float64{1: 0.5, 0.5}}
	solar   = &technology{"SOLAR", 1, func(m Market) float64 { return m.solar }, -35, 0, [market.Bands]float64{1: 0.5, 0.5}}

	// technologies are in the order in which their units rebid. Together they follow
	// the slope of the price against demand, so the first few can make up the difference.
	technologies = []*technology{hydro, peaker, gas, coal, battery, wind, solar}
)

// plant is one unit.
type plant struct {
	market.Unit
	*technology
	rank     int     // Within its technology, from 0.
	capacity float64 // Whole MW, as is all that it bids.
}

func (m Market) fleet() []plant {
	var fleet []plant
	for _, kind := range technologies {
		for rank := range kind.units {
			unit := market.Unit{
				ID: fmt.Sprintf("%.4s%s%d", m.Region.ID, kind.name, rank+1), Region: m.Region.ID,
				Station:      fmt.Sprintf("%s %s", m.Region.Name, strings.ToLower(kind.name)),
				Valid:        market.Span{From: time.Date(market.FirstYear, 1, 2, 0, 0, 0, 0, market.NEMTime), To: time.Date(2999, 12, 31, 0, 0, 0, 0, market.NEMTime)},
				DispatchType: market.GeneratorUnit, ScheduleType: market.Scheduled,
				// Four decimals, as AEMO gives them, keep the floor and the cap at whole cents.
				TransmissionLoss: math.Round(9000+1000*m.uniform(siting, int64(len(fleet)))) / 1e4, DistributionLoss: 1, SecondaryLoss: math.NaN(),
			}
			switch kind {
			case battery:
				unit.DispatchType, unit.SecondaryLoss, unit.TransmissionLoss = market.BidirectionalUnit, unit.TransmissionLoss, 1.01
			case wind, solar:
				unit.ScheduleType = market.SemiScheduled
			}
			fleet = append(fleet, plant{Unit: unit, technology: kind, rank: rank, capacity: math.Round(kind.size(m))})
		}
	}
	return fleet
}

// bid returns a side of the plant's bid for a day, without its quantities.
func (p *plant) bid(day market.TradingDay, side market.Direction, fuelCost float64) market.Bid {
	prices := [market.Bands]float64{
		0: priceFloor, ceilingBand: spikeThreshold - 5, spikeBand: spikeThreshold + 0.5,
		highBand: 1000 + 2500*float64(p.rank) + 10*p.dearest, capBand: priceCap,
	}
	for band := range meritBands {
		place := float64(band*p.units+p.rank) / float64(meritBands*p.units-1)
		prices[1+band] = min(fuelCost*(p.cheapest+place*(p.dearest-p.cheapest)), ordinaryCeiling+float64(band))
	}
	bid := market.Bid{BidKey: market.BidKey{Day: day, Unit: p.ID, Direction: side}, Registration: &p.Unit}
	for band, price := range prices {
		bid.Prices[band] = round(price * bid.LossFactor())
	}
	return bid
}

// usual returns what the plant offers on one side in the interval from start, unless it rebids.
func (p *plant) usual(m Market, side market.Direction, start time.Time) market.Quantities {
	ramp := math.Ceil(p.capacity / Step.Minutes())
	q := market.Quantities{MaxAvailable: p.capacity, RampUp: ramp, RampDown: ramp}
	shares := p.shares
	if side == market.Consumption {
		shares = [market.Bands]float64{1: 0.5, 0.5}
	}
	if p.technology == hydro && p.rank == splitterRank {
		shares[highBand], shares[capBand] = 0, shares[highBand]
	}
	for band, share := range shares {
		q.Bands[band] = math.Ceil(share * p.capacity)
	}
	switch hour := m.Region.Local(start).Hour(); p.technology {
	case coal:
		// Outages take the units in turn, in steps of 50 MW.
		lost := 50 * math.Round(min(m.outageShare(start.Truncate(outageBlock)), mostOutage)*m.baseDemand/50)
		q.MaxAvailable -= min(max(lost-float64(p.rank)*p.capacity, 0), p.capacity)
	case battery:
		if side == market.Consumption && (hour < 10 || hour >= 14) || side == market.Generation && (hour < 17 || hour >= 20) {
			q.MaxAvailable = 0
		}
	}
	return q
}

// availability is the most that the plant can generate, given the maximum that it bids.
func (p *plant) availability(maximum float64, interval Interval) float64 {
	switch p.technology {
	case wind:
		return math.Round(interval.wind)
	case solar:
		return math.Round(interval.sun * p.capacity)
	}
	return maximum
}
