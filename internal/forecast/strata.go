package forecast

import "github.com/meritcast/meritcast/internal/numeric/stats"

// Strata cuts d into len(means) equally likely slices, and sets means to the mean of each.
// They never fall, and together they have the mean of d.
func (d Distribution) Strata(means []float64) {
	level, value, next := 0.0, d.values[0], 1
	for i := range means {
		end, lowest, area := float64(i+1)/float64(len(means)), value, 0.0
		for ; next < len(d.levels)-1 && d.levels[next] < end; next++ {
			area += (d.levels[next] - level) * (d.values[next] + value) / 2
			level, value = d.levels[next], d.values[next]
		}
		highest := stats.Interpolate(d.levels[next-1:next+1], d.values[next-1:next+1], end)
		area += (end - level) * (highest + value) / 2
		// Rounding must not carry a mean out of its slice.
		means[i] = min(max(area*float64(len(means)), lowest), highest)
		level, value = end, highest
	}
}
