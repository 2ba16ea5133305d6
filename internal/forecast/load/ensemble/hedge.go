package ensemble

import (
	"math"
	"slices"
)

// doubts are what the errors of the weather forecasts do to a course.
type doubts struct {
	*course
	// The paths with one foreseen input a standard error higher and lower.
	temperature *[2][]float64
	drivers     [][2][]float64
	blind       []float64 // The path without weather, if the temperature is in doubt.
}

func (c *course) doubts() *doubts {
	f, d := c.frame, &doubts{course: c}
	// bothWays gives set a copy of the frame and the shifted input.
	bothWays := func(input *track, by doubt, size func(cell int) float64, set func(*frame, *track)) (paths [2][]float64) {
		for side, sign := range [...]float64{1, -1} {
			moved, other := *input, *f
			moved.values = slices.Clone(input.values)
			for cell := f.known; cell < len(moved.values); cell++ {
				if input.foreseen[cell] {
					moved.values[cell] += sign * by[min((cell-f.known)/f.Slots, week-1)] * size(cell)
				}
			}
			set(&other, &moved)
			paths[side] = c.run(&other, true, nil)
		}
		return paths
	}
	if f.temperature.isForeseen(f.known) {
		d.temperature = new(bothWays(f.temperature, f.Climate.Doubt, func(int) float64 { return 1 }, (*frame).setTemperature))
		d.blind = c.run(f, false, nil)
	}
	for k, input := range f.drivers {
		if f.Drivers[k].Ahead && input.isForeseen(f.known) {
			usual := func(cell int) float64 { return math.Abs(f.weekMean(input.values, cell)) }
			d.drivers = append(d.drivers, bothWays(input, f.Drivers[k].Doubt, usual, func(other *frame, moved *track) {
				other.drivers = slices.Clone(f.drivers)
				other.drivers[k] = moved
			}))
		}
	}
	return d
}

// varianceBySize is the variance of an error whose mean size is one, if it follows Student's t with 5 degrees of freedom.
const varianceBySize = 1.85

// weigh returns a cell's forecast, and the variance that the weather adds to its own error of that mean size.
//
// The path's distance from the one without weather is a signal plus the weather
// forecast's noise, and is shrunk by the signal's share of its variance.
func (d *doubts) weigh(path []float64, cell int, size float64) (point, variance float64) {
	spread := func(paths [2][]float64) float64 {
		up, down := paths[0][cell]-path[cell], paths[1][cell]-path[cell]
		return (up*up + down*down) / 2
	}
	for _, paths := range d.drivers {
		variance += spread(paths)
	}
	if d.temperature == nil {
		return path[cell], variance
	}
	noise, distance := spread(*d.temperature), path[cell]-d.blind[cell]
	blindSize := d.size(d.teamOf(d.frame, cell/d.frame.Slots, false), d.blind, cell)
	usual := varianceBySize * max(blindSize*blindSize-size*size, size*size/4)
	// The signal is judged half by what the weather usually explains, and half by this distance, so that a heatwave is believed.
	signal := (usual + max(distance*distance-noise, 0)) / 2
	// A small distance may be chance, so it does not narrow the quantiles.
	unexplained := noise * max(signal, usual) / (noise + max(signal, usual))
	return d.blind[cell] + distance*signal/(signal+noise), variance + unexplained
}
