package market

import (
	"math"
	"slices"
	"sort"
	"time"
)

// Issued is the timing of a series of vintages: each run is known from its own time.
const Issued Timing = "issued"

// VintageName returns the name by which a view knows a source's forecasts of a series.
func VintageName(source, series string) string { return source + ":" + series }

// NeighbourName returns the name by which a view knows a neighbour's series.
func NeighbourName(region, series string) string { return region + "/" + series }

// Shared reports whether a region's neighbours see a series.
func Shared(series string) bool { return series == Price || series == Demand }

// Run is one vintage of one series.
type Run struct {
	Name  string // As [VintageName] gives it.
	Known time.Time
	Series
}

// runs are those of one name, from the first known to the last.
type runs struct {
	list []Run
	// furthest is, for each run, the latest end of it and all before it, which ends a search.
	furthest []time.Time
}

func groupRuns(all []Run) map[string]*runs {
	slices.SortStableFunc(all, func(a, b Run) int { return a.Known.Compare(b.Known) })
	groups := map[string]*runs{}
	for _, run := range all {
		group, end := groups[run.Name], run.Span().To
		if group == nil {
			group = &runs{}
			groups[run.Name] = group
		} else if before := group.furthest[len(group.list)-1]; before.After(end) {
			end = before
		}
		group.list, group.furthest = append(group.list, run), append(group.furthest, end)
	}
	return groups
}

// Foresight is the runs of one series that were known at a view's instant.
type Foresight struct{ runs }

// Foresight returns the runs that became known within the view.
func (v View) Foresight(name string) Foresight {
	all := v.history.runs[name]
	if all == nil {
		return Foresight{}
	}
	from := sort.Search(len(all.list), func(i int) bool { return !all.list[i].Known.Before(v.since) })
	return Foresight{runs{all.list[from:], all.furthest[from:]}}.AsOf(v.asOf)
}

// AsOf leaves out the runs that were not known at t.
func (f Foresight) AsOf(t time.Time) Foresight {
	count := sort.Search(len(f.list), func(i int) bool { return f.list[i].Known.After(t) })
	return Foresight{runs{f.list[:count], f.furthest[:count]}}
}

// Runs lists them from the first known to the last. Their values must not be changed.
func (f Foresight) Runs() []Run { return slices.Clone(f.list) }

// Latest returns when the newest run became known, or zero if there is none.
func (f Foresight) Latest() time.Time {
	if len(f.list) == 0 {
		return time.Time{}
	}
	return f.list[len(f.list)-1].Known
}

// At returns an interval's value in the newest run that has it, or NaN. A
// coarser run gives the value of the interval around it, and a finer one its mean.
func (f Foresight) At(start time.Time, step time.Duration) float64 {
	// No run is issued this long after what it describes, so a search for the past can begin there.
	const hindmost = Day
	if late := start.Add(hindmost); f.Latest().After(late) {
		f = f.AsOf(late)
	}
	for i := len(f.list) - 1; i >= 0 && f.furthest[i].After(start); i-- {
		run := &f.list[i]
		first, parts, sum := run.Index(start), max(int(step/run.Step), 1), 0.0
		for part := range parts {
			sum += run.Value(first + part)
		}
		if !math.IsNaN(sum) {
			return sum / float64(parts)
		}
	}
	return math.NaN()
}

// Foreseen returns each interval of span as a series of vintages gave it lead
// before the interval's end, or at the view's instant if that is earlier.
func (v View) Foreseen(name string, step time.Duration, span Span, lead time.Duration) Series {
	out := NewSeries(Span{From: v.Region().Floor(span.From, step), To: v.Region().Ceil(span.To, step)}, step)
	known := v.Foresight(name)
	for i := 0; i < len(out.Values) && len(known.list) > 0; i++ {
		out.Values[i] = known.AsOf(out.Time(i+1).Add(-lead)).At(out.Time(i), step)
	}
	return out
}
