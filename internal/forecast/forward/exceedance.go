package forward

import (
	"math"

	"github.com/meritcast/meritcast/internal/forecast/load"
	"github.com/meritcast/meritcast/internal/market"
)

// Tally counts how often real demand exceeded the two POE levels.
type Tally struct{ Count, AbovePOE50, AbovePOE10 int }

func (t *Tally) add(actual float64, levels Levels) {
	t.Count++
	if actual > levels.POE50 {
		t.AbovePOE50++
	}
	if actual > levels.POE10 {
		t.AbovePOE10++
	}
}

// Exceedance compares a curve with the demand that came.
type Exceedance struct {
	Intervals Tally
	// Peaks compares each whole day's highest demand with its highest levels, which are MTPASA's where that gave them.
	Peaks Tally
	Above []int // The intervals above each quantile.
}

// Compare counts over the intervals for which history has sound demand.
func (c Curve) Compare(history *market.History, levels []float64) Exceedance {
	span, e := c.Span(), Exceedance{Above: make([]int, len(levels))}
	actual, err := load.PastDemand(history.AsOf(span.To), c.Step, span.To.Sub(span.From))
	if err != nil {
		return e
	}
	for day := c.Region.DayNumber(span.From); c.Region.DayStart(day).Before(span.To); day++ {
		from, to := actual.Index(c.Region.DayStart(day)), actual.Index(c.Region.DayStart(day+1))
		peak, highest := math.Inf(-1), Levels{POE50: math.Inf(-1), POE10: math.Inf(-1)}
		for i := from; i < to; i++ {
			value := actual.Value(i)
			if peak = max(peak, value); math.IsNaN(value) {
				continue
			}
			interval := &c.Intervals[i]
			highest.POE50, highest.POE10 = max(highest.POE50, interval.POE50), max(highest.POE10, interval.POE10)
			e.Intervals.add(value, interval.Levels)
			for l, level := range levels {
				if value > interval.Quantile(level) {
					e.Above[l]++
				}
			}
		}
		if !math.IsNaN(peak) {
			e.Peaks.add(peak, highest)
		}
	}
	return e
}
