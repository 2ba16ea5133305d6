package auto

import (
	"math"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/market"
)

// band is a range of waits, from the end of the latest price to the start of an interval.
type band struct {
	name     string
	from, to time.Duration
	blocks   int  // Times of day with regressions of their own.
	near     bool // Whether the last hour's prices themselves are features.
	// The rule of thumb that the regressions shrink towards: the share of the
	// latest price that lasts, and the spread beside a day ahead's.
	persistence, width float64
}

const tick = 5 * time.Minute

var bands = [...]band{
	{name: "next", from: 0, to: tick, blocks: 12, near: true, persistence: 0.9, width: 0.35},
	{name: "to 1h", from: tick, to: time.Hour + tick, blocks: 12, near: true, persistence: 0.6, width: 0.6},
	{name: "to 5h", from: time.Hour + tick, to: 5 * time.Hour, blocks: 12, near: true, persistence: 0.4, width: 0.9},
	{name: "to 24h", from: 5 * time.Hour, to: market.Day, blocks: 12, persistence: 0.1, width: 1},
	{name: "to 7d", from: market.Day, to: forecast.MaxHorizon, blocks: 8, persistence: 0, width: 1.1},
}

// bandOf returns the band of a wait, and its nearness: ½ at the band's start
// and −½ at its end, on a logarithmic scale. The last band serves longer waits too.
func bandOf(wait time.Duration) (index int, nearness float64) {
	for index < len(bands)-1 && wait >= bands[index].to {
		index++
	}
	if index == 0 {
		return 0, 0
	}
	b := bands[index]
	return index, 0.5 - min(math.Log(float64(wait)/float64(b.from))/math.Log(float64(b.to)/float64(b.from)), 1)
}

// neighbours returns the two blocks whose centres lie either side of hour, and the share of the second.
func (b band) neighbours(hour float64) (first, second int, share float64) {
	position := hour / 24 * float64(b.blocks)
	return int(position) % b.blocks, (int(position) + 1) % b.blocks, position - math.Floor(position)
}
