package cell_test

import (
	"math"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/ingest/cell"
)

// The reference is strconv, for the plain decimals that both read.
func FuzzNumber(f *testing.F) {
	for _, text := range []string{"-12.5", "1,234", "1.234,5", "(€ 1 000)", "12,34,567.8", "1.5E-3", "$ -", "１２", "5-", "inf"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		number, ok := cell.ParseNumber(text)
		if want, err := strconv.ParseFloat(text, 64); err == nil && strings.Trim(text, "+-.0123456789eE") == "" && !strings.ContainsAny(text, "xX_") {
			if !ok || number.Under(cell.Point) != want {
				t.Fatalf("got %+v, want %v", number, want)
			}
		}
		if !ok {
			return
		}
		if math.IsNaN(number.Value) {
			t.Fatal("a number is NaN")
		}
		// Exchanging the marks gives the same number to a reader who expects the other one. Only commas group lakhs.
		if mirrored, ok := cell.ParseNumber(strings.NewReplacer(".", ",", ",", ".", "．", ",", "，", ".").Replace(text)); ok {
			for mark, other := range map[cell.Mark]cell.Mark{cell.Point: cell.Comma, cell.Comma: cell.Point} {
				if number.Under(mark) != mirrored.Under(other) {
					t.Fatalf("got %+v, and %+v with the marks exchanged", number, mirrored)
				}
			}
		}
	})
}

// The reference is package time, for the layouts that both read.
func FuzzStamp(f *testing.F) {
	layouts := []string{time.RFC3339, time.DateTime, time.DateOnly, "2006/01/02 15:04", "2 Jan 2006 3:04 PM", "Monday, January 2, 2006 15:04 -0700"}
	for _, layout := range append(layouts, "1/2/06 3PM", "02.01.2006 15:04 - 24:00", "200601021504", "15:04:05.000 MST", "2006年1月2日") {
		f.Add(time.Date(2024, time.February, 29, 18, 30, 0, 0, time.UTC).Format(layout))
	}
	f.Add("45366.75")
	f.Fuzz(func(t *testing.T, text string) {
		for _, parse := range []func(string) (cell.Stamp, bool){cell.ParseStamp, cell.ParseClock, cell.ParseDayFraction} {
			if s, ok := parse(text); ok && (s.Second < 0 || s.Second > cell.DaySeconds || max(s.Offset, -s.Offset) >= 15*60 || s.Swapped().Swapped() != s) {
				t.Fatalf("got %+v", s)
			}
		}
		for _, layout := range layouts {
			want, err := time.Parse(layout, text)
			if _, offset := want.Zone(); err != nil || want.Format(layout) != text || max(offset, -offset) > 14*3600 {
				continue
			}
			if got, ok := cell.ParseStamp(text); !ok || got.Wall()-60*int64(got.Offset) != want.Unix() {
				t.Fatalf("got %+v, want %v", got, want)
			}
		}
	})
}
