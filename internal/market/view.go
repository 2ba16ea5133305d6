package market

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"
)

var endOfTime = time.Date(LastYear+1, time.December, 31, 0, 0, 0, 0, time.UTC)

// Track is one stored series with its values.
type Track struct {
	Name   string
	Timing Timing
	Series
}

// History is a stretch of a region's stored series. It does not change once made.
type History struct {
	region *Region
	tracks []Track // By name, then coarsest first.
	runs   map[string]*runs

	// Its [Network], if that was asked for.
	connected []*History
	links     []Interconnector
	flows     []Track
}

// NewHistory takes ownership of tracks and runs.
func NewHistory(region *Region, tracks []Track, runs ...Run) *History {
	slices.SortFunc(tracks, func(a, b Track) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(b.Step, a.Step)) })
	return &History{region: region, tracks: tracks, runs: groupRuns(runs)}
}

// HistoryOf lays out what a region would see of batches and vintages, without a database. A later batch overrides an earlier one.
func HistoryOf(region *Region, batches []Batch, vintages ...Vintage) *History {
	batches = slices.DeleteFunc(slices.Clone(batches), func(b Batch) bool {
		return len(b.Starts) == 0 || b.Region != region.ID && (!Shared(b.Name) || !slices.Contains(region.Neighbours, b.Region))
	})
	for i, batch := range batches {
		if batch.Region != region.ID {
			batches[i].Name = NeighbourName(batch.Region, batch.Name)
		}
	}
	var runs []Run
	for _, v := range vintages {
		for i := 0; v.Subject == region.ID && i < len(v.Series); i++ {
			runs = append(runs, Run{Name: VintageName(v.Source, v.Series[i].Name), Known: v.Known, Series: Series{Start: v.Start, Step: v.Step, Values: v.Series[i].Values}})
		}
	}
	spans := map[Key]Span{}
	for _, batch := range batches {
		spans[batch.Key] = spans[batch.Key].Union(batch.Span())
	}
	var tracks []Track
	for key, span := range spans {
		track := Track{Name: key.Name, Timing: key.Timing, Series: NewSeries(span, key.Step)}
		for _, batch := range batches {
			for i := 0; batch.Key == key && i < len(batch.Starts); i++ {
				track.Values[track.Index(time.Unix(batch.Starts[i], 0))] = batch.Values[i]
			}
		}
		tracks = append(tracks, track)
	}
	return NewHistory(region, tracks, runs...)
}

// Region returns the region that the history belongs to.
func (h *History) Region() *Region { return h.region }

// AsOf returns what was known at t. hindsight names series whose future is shown as well.
func (h *History) AsOf(t time.Time, hindsight ...string) View {
	return View{history: h, asOf: h.region.Local(t), hindsight: hindsight}
}

// Series returns a copy of the intervals that overlap span. Each is the value
// stored at that step, else the mean of finer ones if all are present, else NaN.
func (h *History) Series(name string, step time.Duration, span Span) Series {
	return h.read(name, step, span, Span{To: endOfTime})
}

// read is Series, with values only for the intervals that lie wholly within visible.
func (h *History) read(name string, step time.Duration, span, visible Span) Series {
	out := NewSeries(Span{From: h.region.Floor(span.From, step), To: h.region.Ceil(span.To, step)}, step)
	var tracks []Track
	var stored Span
	for _, track := range h.tracks {
		if track.Name == name && track.Step <= step {
			tracks, stored = append(tracks, track), stored.Union(track.Span())
		}
	}
	if usable := out.Span().Intersect(visible).Intersect(stored); !usable.Empty() {
		for i, end := out.Index(h.region.Ceil(usable.From, step)), out.Index(usable.To); i < end; i++ {
			out.Values[i] = mean(tracks, out.Time(i), step)
		}
	}
	return out
}

// mean returns the mean over an interval, taking each part from the coarsest of tracks that has it.
func mean(tracks []Track, start time.Time, length time.Duration) float64 {
	if len(tracks) == 0 {
		return math.NaN()
	}
	track := tracks[0]
	first, parts, sum := track.Index(start), int(length/track.Step), 0.0
	for i := first; i < first+parts; i++ {
		value := track.Value(i)
		if math.IsNaN(value) {
			value = mean(tracks[1:], track.Time(i), track.Step)
		}
		sum += value
	}
	return sum / float64(parts)
}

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
