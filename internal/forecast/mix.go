package forecast

// Mix returns the distribution of an outcome that comes from each of parts with the same chance. It needs at least one.
func Mix(parts []Distribution) Distribution {
	if len(parts) == 1 {
		return parts[0]
	}
	knots := 0
	for _, part := range parts {
		knots += len(part.values)
	}
	mixed := Distribution{levels: make([]float64, 0, knots), values: make([]float64, 0, knots)}
	next := make([]int, len(parts)) // Each part's first knot that is not yet passed.
	for last := 0.0; ; {
		value, found := 0.0, false
		for p, part := range parts {
			if next[p] < len(part.values) && (!found || part.values[next[p]] < value) {
				value, found = part.values[next[p]], true
			}
		}
		if !found {
			return mixed
		}
		var sums [2]float64
		for p := range parts {
			below, upTo := parts[p].pass(&next[p], value)
			sums[0], sums[1] = sums[0]+below, sums[1]+upTo
		}
		// A value that has a chance of its own takes two knots. Rounding must not make a level fall.
		for k, sum := range sums {
			if level := max(sum/float64(len(parts)), last); k == 0 || level > last {
				mixed.levels, mixed.values, last = append(mixed.levels, level), append(mixed.values, value), level
			}
		}
	}
}

// pass returns the chances of an outcome below value and up to it, and moves next beyond any knots at value. None before next lies as high.
func (d *Distribution) pass(next *int, value float64) (below, upTo float64) {
	switch i := *next; {
	case i == len(d.values):
		return 1, 1
	case !(d.values[i] > value):
		for *next++; *next < len(d.values) && d.values[*next] == value; {
			*next++
		}
		return d.levels[i], d.levels[*next-1]
	case i > 0:
		below = d.levels[i-1] + (value-d.values[i-1])/(d.values[i]-d.values[i-1])*(d.levels[i]-d.levels[i-1])
	}
	return below, below
}
