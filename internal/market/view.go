package market

import (
	"maps"
	"math"
	"slices"
	"time"
)

var endOfTime = time.Date(LastYear+1, time.December, 31, 0, 0, 0, 0, time.UTC)

// View is a region's history as it was known at an instant. It is all that a
// model gets, and nothing leads from it to a later value.
type View struct {
	history   *History
	since     time.Time
	asOf      time.Time
	hindsight []string
}

// Region returns the region in view.
func (v View) Region() *Region { return v.history.region }

// AsOf returns the instant at which the view is cut.
func (v View) AsOf() time.Time { return v.asOf }

// Rewind returns the view as of an earlier instant. It never moves forward.
func (v View) Rewind(t time.Time) View {
	if t.Before(v.asOf) {
		v.asOf = v.Region().Local(t)
	}
	return v
}

// Last hides all but the last stretch of the view, so that a result cannot
// depend on how much history happened to be loaded.
func (v View) Last(length time.Duration) View {
	if since := v.asOf.Add(-length); since.After(v.since) {
		v.since = since
	}
	return v
}

// KnownUntil returns the time up to which values of a series can be known.
func (v View) KnownUntil(name string) time.Time {
	if slices.Contains(v.hindsight, name) {
		return endOfTime
	}
	for _, track := range v.history.tracks {
		if track.Name == name {
			return v.reach(track.Timing)
		}
	}
	return v.asOf
}

// reach returns the time up to which values of a timing are known.
func (v View) reach(timing Timing) time.Time {
	switch timing {
	case Ahead:
		return v.Region().DayStart(v.Region().DayNumber(v.asOf) + 2)
	case Delayed:
		return v.asOf.Add(-publicationDelay)
	case NextDay:
		return LastDisclosed(v.asOf).Span().To
	}
	return v.asOf
}

// Series is [History.Series] with NaN for whatever was not yet known.
func (v View) Series(name string, step time.Duration, span Span) Series {
	return v.history.read(name, step, span, Span{From: v.since, To: v.KnownUntil(name)})
}

// Past returns the intervals that ended within length before the view's instant.
func (v View) Past(name string, step, length time.Duration) Series {
	end := v.Region().Floor(v.asOf, step)
	return v.Series(name, step, Span{From: end.Add(-length), To: end})
}

// Reading is one stored value.
type Reading struct {
	End   time.Time
	Step  time.Duration
	Value float64
}

// Latest returns the last value of a series that had ended and was known by the view's
// instant, at the finest step that ends then.
func (v View) Latest(name string) (latest Reading, ok bool) {
	for _, track := range v.history.tracks {
		if track.Name != name {
			continue
		}
		if reading, found := v.latestOf(track); found && !reading.End.Before(latest.End) {
			latest, ok = reading, true
		}
	}
	return latest, ok
}

func (v View) latestOf(track Track) (Reading, bool) {
	i := min(track.Index(v.asOf), track.Index(v.reach(track.Timing)), len(track.Values)) - 1
	first := 0
	if v.since.After(track.Start) {
		first = track.Index(v.since.Add(track.Step - time.Nanosecond))
	}
	for i >= first && math.IsNaN(track.Values[i]) {
		i--
	}
	if i < first {
		return Reading{}, false
	}
	return Reading{End: v.Region().Local(track.Time(i + 1)), Step: track.Step, Value: track.Values[i]}, true
}

// Keys returns the series that have a past value in view, in order of name, and then those of vintages.
func (v View) Keys() []Key {
	var keys []Key
	for _, track := range v.history.tracks {
		if _, ok := v.latestOf(track); ok {
			keys = append(keys, Key{Name: track.Name, Step: track.Step, Timing: track.Timing})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(v.history.runs)) {
		if known := v.Foresight(name).list; len(known) > 0 {
			keys = append(keys, Key{Name: name, Step: known[len(known)-1].Step, Timing: Issued})
		}
	}
	return keys
}
