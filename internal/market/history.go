package market

import (
	"cmp"
	"math"
	"slices"
	"time"
)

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
