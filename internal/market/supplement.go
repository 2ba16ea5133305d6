package market

import "maps"

// With returns a history that also has runs, in place of any of the same names. It takes ownership of them.
func (h *History) With(more ...Run) *History {
	wider := *h
	wider.runs = maps.Clone(h.runs)
	maps.Copy(wider.runs, groupRuns(more))
	return &wider
}

// With is [History.With] for a view, so that a model can read its own forecasts like anyone else's.
func (v View) With(more ...Run) View {
	v.history = v.history.With(more...)
	return v
}
