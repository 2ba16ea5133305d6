package ingest

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/meritcast/meritcast/internal/market"
)

// series is a batch in the making. It knows where each value came from, so that a clash can be named.
type series struct {
	market.Batch
	region  *market.Region
	lines   []int32
	origins []origin
}

// origin is the column that gave a series its values from an index on.
type origin struct {
	first  int
	from   source
	column string
}

// open makes room for count values from a column.
func (s *series) open(from source, column string, count int) {
	s.origins = append(s.origins, origin{len(s.Starts), from, column})
	s.Starts, s.Values, s.lines = slices.Grow(s.Starts, count), slices.Grow(s.Values, count), slices.Grow(s.lines, count)
}

func (s *series) add(start int64, value float64, line int32) {
	s.Starts, s.Values, s.lines = append(s.Starts, start), append(s.Values, value), append(s.lines, line)
}

// order sorts the values by time, drops exact repeats and refuses any other.
func (s *series) order() error {
	if risesStrictly(s.Starts) {
		return nil
	}
	indexes := make([]int32, len(s.Starts))
	for i := range indexes {
		indexes[i] = int32(i)
	}
	slices.SortFunc(indexes, func(a, b int32) int { return cmp.Or(cmp.Compare(s.Starts[a], s.Starts[b]), cmp.Compare(a, b)) })
	starts, values := make([]int64, 0, len(indexes)), make([]float64, 0, len(indexes))
	for at, i := range indexes {
		if at == 0 || s.Starts[i] != s.Starts[indexes[at-1]] {
			starts, values = append(starts, s.Starts[i]), append(values, s.Values[i])
		} else if previous := indexes[at-1]; s.Values[i] != s.Values[previous] {
			return s.clash(int(previous), int(i))
		}
	}
	s.Starts, s.Values, s.lines = starts, values, nil
	return nil
}

func (s *series) clash(first, second int) error {
	start := time.Unix(s.Starts[first], 0)
	remedy := "keep one of them"
	_, before := s.region.Civil(start.Add(-3 * time.Hour)).Zone()
	if _, after := s.region.Civil(start.Add(3 * time.Hour)).Zone(); after < before && s.region.Timezone != s.region.CivilTimezone {
		remedy += ", or add timezone=" + s.region.CivilTimezone + " if the stamps follow daylight saving"
	}
	return invalid("%s has two values of %s for the interval that starts at %s: %s and %s; %s",
		s.Region, s.Name, s.region.Stamp(start), s.cite(first), s.cite(second), remedy)
}

// cite gives a value with its place in the upload.
func (s *series) cite(index int) string {
	var place origin
	for _, candidate := range s.origins {
		if candidate.first <= index {
			place = candidate
		}
	}
	return fmt.Sprintf("%v (%sline %d, %s)", s.Values[index], place.from.prefix(), s.lines[index], place.column)
}

func risesStrictly(times []int64) bool {
	for i := 1; i < len(times); i++ {
		if times[i] <= times[i-1] {
			return false
		}
	}
	return true
}
