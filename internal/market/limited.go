package market

import "math"

// leastHeadroom is the MW of import headroom below which a region is cut off (Li 2016, section 5.2).
const leastHeadroom = 0.1

// ImportLimited is 1 where a region can import no more, 0 where it can, and NaN where its headroom is missing.
func ImportLimited(headroom float64) float64 {
	switch {
	case math.IsNaN(headroom):
		return headroom
	case headroom < leastHeadroom:
		return 1
	}
	return 0
}
