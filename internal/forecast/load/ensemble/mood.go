package ensemble

import (
	"math"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/forecast"
)

const (
	// recentDays are those whose errors tell how hard the load is to forecast at present.
	recentDays = 14
	// usualError, in the fit's unit, stands in where there is none.
	usualError = 0.7
)

// mood is the logarithm of the mean size of the errors from midnight on the days before an origin.
type mood struct {
	days, fortnight float64
	bySlot          []float64
}

func meanSize(misses []float64) float64 {
	sum, count := 0.0, 0.0
	for _, miss := range misses {
		if !math.IsNaN(miss) {
			sum, count = sum+math.Abs(miss), count+1
		}
	}
	return sum / count
}

func (f *frame) moodBefore(day int, misses []float64) mood {
	logSize := func(size, fallback float64) float64 {
		if math.IsNaN(size) {
			return fallback
		}
		return math.Log(size + smallestError)
	}
	first := max(day-recentDays, 0)
	m := mood{fortnight: logSize(meanSize(misses[first*f.Slots:day*f.Slots]), math.Log(usualError))}
	m.days = logSize(meanSize(misses[max(day-2, 0)*f.Slots:day*f.Slots]), m.fortnight)
	var near []float64
	for slot, hour := 0, f.intervals(time.Hour); slot < f.Slots; slot += hour {
		near = near[:0]
		for d := first; d < day; d++ {
			near = append(near, f.day(misses, d)[max(slot-hour, 0):min(slot+2*hour, f.Slots)]...)
		}
		m.bySlot = append(m.bySlot, slices.Repeat([]float64{logSize(meanSize(near), m.fortnight)}, hour)...)
	}
	return m
}

// lastMisses are the hourly errors out of sample of a fit's last days. The final members have seen those days, and would flatter them.
type lastMisses struct {
	FirstDay int        `json:"first_day"` // As [date] numbers it.
	Hours    []*float64 `json:"hours"`
}

func (f *frame) keepLast(misses []float64) lastMisses {
	first := max(f.Days-recentDays-1, 0)
	kept := lastMisses{FirstDay: f.calendar[first].number}
	for cell := first * f.Slots; cell < f.known; cell += f.intervals(time.Hour) {
		kept.Hours = append(kept.Hours, forecast.Finite(misses[cell])...)
	}
	return kept
}

// moodAt takes the hourly errors that the fit has kept, and replays the days since.
func (t *team) moodAt(f *frame, today int) mood {
	misses, hour := slices.Repeat([]float64{math.NaN()}, today*f.Slots), f.intervals(time.Hour)
	e, r := eve{frame: f, sight: t.sight, path: f.filled}, row{}
	for day := max(today-recentDays, 1); day < today; day++ {
		e.set(day)
		for h := 0; h < 24 && f.sees(t.sight, day); h++ {
			cell := day*f.Slots + h*hour
			switch k := (f.calendar[day].number-t.Last.FirstDay)*24 + h; {
			case k >= len(t.Last.Hours):
				e.fill(&r, h*hour)
				misses[cell] = f.outcome(&r, cell) - t.judge(&r, h*hour, f.Slots, f.foldOf(day)).combined
			case k >= 0 && t.Last.Hours[k] != nil:
				misses[cell] = *t.Last.Hours[k]
			}
		}
	}
	return f.moodBefore(today, misses)
}
