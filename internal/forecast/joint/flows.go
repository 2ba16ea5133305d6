package joint

import "math"

// balance sets those flows of region i in interval t that are not known, so that its member expects the regions' prices to
// be as close as they can be: equation 5.3 of the paper. offsets are the expected errors. No other flow enters that member.
//
// The gap has many local minima, so each flow in turn is tried over its whole range and then ever more finely.
func (f *Fit) balance(p panel, i, t int, offsets []float64) {
	const (
		rounds, zooms, points = 4, 3, 12
		// A flow leaves its mean only for a gain that is more than rounding.
		gain = 1e-9
	)
	var free []int
	for k, link := range f.Links {
		if link.outward(i) != 0 && math.IsNaN(p.flows[k][t]) {
			free, p.flows[k][t] = append(free, k), link.Mean
		}
	}
	prices := make([]float64, len(offsets))
	least := f.priceGap(p, i, t, offsets, prices)
	for round, improved := 0, true; improved && round < rounds; round++ {
		improved = false
		for _, k := range free {
			link, best := f.Links[k], p.flows[k][t]
			low, high := link.Least, link.Most
			for range zooms {
				spacing := (high - low) / points
				for n := range points + 1 {
					p.flows[k][t] = low + float64(n)*spacing
					if gap := f.priceGap(p, i, t, offsets, prices); gap < least-gain {
						best, least, improved = p.flows[k][t], gap, len(free) > 1
					}
				}
				low, high = max(best-spacing, link.Least), min(best+spacing, link.Most)
			}
			p.flows[k][t] = best
		}
	}
}

// priceGap returns the mean distance between two regions' expected prices, each pair weighted by its demand. It overwrites prices.
func (f *Fit) priceGap(p panel, i, t int, offsets, prices []float64) float64 {
	s := f.Members[i].Supply
	supply, gap, total := s.hold(f.supply(p, i, t)), 0.0, 0.0
	for j := range prices {
		prices[j] = s.level(j, supply, p, t) + offsets[j]
		for l := range j {
			// Demand can be below zero, and a weight must not be.
			weight := max(p.demands[j][t], 1) + max(p.demands[l][t], 1)
			gap, total = gap+weight*math.Abs(prices[j]-prices[l]), total+weight
		}
	}
	return gap / total
}
