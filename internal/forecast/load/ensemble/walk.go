package ensemble

import (
	"math"
	"slices"
)

// pathBound, in the fit's unit, is how far a forecast can stray from its week's mean. It stops a recursion from running away.
const pathBound = 15

// walk forecasts day after day, each from the ones before.
type walk struct {
	eve
	origin int // The first cell that is not known.
	// teamOf chooses who forecasts a day, and which fold they leave out.
	teamOf func(day int) (*team, int)
	// visit, if set, sees each forecast cell, with the correction that the day's news brought.
	visit func(cell int, t *team, r *row, v verdict, correction float64)
}

// run returns the demand up to the origin, and its forecasts from there to the cell before until.
func (w walk) run(until int) []float64 {
	w.path = slices.Clone(w.filled)
	var r row
	for day := w.origin / w.Slots; day*w.Slots < until; day++ {
		t, fold := w.teamOf(day)
		w.sight = t.sight
		w.set(day)
		first := day * w.Slots
		elapsed := max(w.origin-first, 0)
		var (
			misses []float64
			n      news
		)
		for slot := range min(w.Slots, until-first) {
			w.fill(&r, slot)
			v := t.judge(&r, slot, w.Slots, fold)
			if slot < elapsed {
				misses = append(misses, w.outcome(&r, first+slot)-v.combined)
				continue
			}
			correction := 0.0
			if elapsed > 0 && t.Updates != nil && !math.IsNaN(misses[elapsed-1]) {
				if slot == elapsed {
					n = w.newsOf(misses)
				}
				correction = t.Updates.correction(w.blockOf(elapsed), n, slot-elapsed)
			}
			w.path[first+slot] = r.base + w.Unit*(min(max(v.combined, -pathBound), pathBound)+correction)
			if w.visit != nil {
				w.visit(first+slot, t, &r, v, correction)
			}
		}
	}
	return w.path
}
