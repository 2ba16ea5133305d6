package quantiles

import (
	"math"
	"slices"

	"github.com/meritcast/meritcast/internal/forecast/load/equations"
)

const (
	// leads is the number of days ahead that have widths of their own.
	leads = 8
	// replayDays is the most midnights from which the median is replayed.
	replayDays  = 365
	widthDigits = 4
)

// setWidths measures how the median's errors in the history grow beyond those that the
// regressions saw: with each day ahead, and with the temperature unknown. It spoils the frame.
func (s *system) setWidths(frame equations.Frame, outcomes []outcome) {
	loads := slices.Clone(frame.Loads)
	sighted := s.follow(frame).replay(false)
	copy(frame.Loads, loads)
	blind := s.follow(frame).replay(true)
	for slot := range s.Equations {
		// Errors out of sample exceed those in it, by Akaike's final prediction error.
		fit := outcomes[slot*len(s.Levels)+slices.Index(s.Levels, median)]
		days := float64(fit.days)
		freedom := min(fit.Freedom, 0.8*days)
		least := math.Sqrt((days + freedom) / (days - freedom))
		widths := func(errors [leads]float64) []float64 {
			all, width := make([]float64, leads), least
			for lead, size := range errors {
				// A width that cannot be measured is that of the day before, and none is narrower.
				if own := least * size / max(sighted[slot][0], leastScale); own > width {
					width = own
				}
				all[lead] = width
			}
			return rounded(all, widthDigits)
		}
		s.Equations[slot].Widths, s.Equations[slot].BlindWidths = widths(sighted[slot]), widths(blind[slot])
	}
}

// replay returns the mean size of the median's errors by time of day and days ahead, or NaN where there is none.
// It goes from the latest origin to the earliest, so that each finds the cells before it untouched.
func (p *path) replay(blind bool) [][leads]float64 {
	sizes, counts := make([][leads]float64, p.Slots), make([][leads]float64, p.Slots)
	last := (p.End - 1) / p.Slots
	for origin := last; origin > last-replayDays && origin >= p.First/p.Slots+week; origin-- {
		for cell := origin * p.Slots; cell < min((origin+leads)*p.Slots, p.End); cell++ {
			if blind {
				p.RepeatWeather(cell)
			}
			p.step(cell, false)
			if size := math.Abs(p.Loads[cell] - p.Cells[cell]); !math.IsNaN(size) {
				sizes[cell%p.Slots][cell/p.Slots-origin] += size
				counts[cell%p.Slots][cell/p.Slots-origin]++
			}
		}
	}
	for slot := range sizes {
		for lead, count := range counts[slot] {
			sizes[slot][lead] /= count
		}
	}
	return sizes
}
