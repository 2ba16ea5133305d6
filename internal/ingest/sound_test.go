package ingest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/testkit"
)

// audit checks that what a file gave keeps the promises of its types, on which the store relies.
type audit struct {
	t       *testing.T
	text    string
	content []string
	refused bool
}

// readSoundly fails the test unless text is sound or is refused in plain words. It returns the records as text, or nil if it is refused.
func readSoundly(t *testing.T, regions market.Regions, text string, options Options) []string {
	a := audit{t: t, text: text, content: []string{}}
	testkit.Frugally(t, len(text), func() {
		file, err := Read(t.Context(), strings.NewReader(text), regions, options)
		if a.refused = testkit.Refused(t, err); a.refused {
			return
		}
		defer file.Close()
		for _, warning := range file.Warnings {
			testkit.CheckMessage(t, warning.Message)
		}
		// A report and a table may each give the same series, so batches are told apart by their place.
		each(&a, market.Listed(file.Batches), func(b market.Batch) (string, bool) { return fmt.Sprint(len(a.content)), isSound(regions, b) })
		a.records(file.Records)
	})
	if a.refused {
		return nil
	}
	return a.content
}

// each checks a stream, in which no key may come twice.
func each[T any](a *audit, stream market.Stream[T], check func(T) (key string, sound bool)) {
	records, err := stream.Collect()
	a.refused = testkit.Refused(a.t, err) || a.refused
	keys := map[string]bool{}
	for _, record := range records {
		key, sound := check(record)
		if !sound || keys[key] {
			a.t.Fatalf("%.2000q gave %+v", a.text, record)
		}
		keys[key], a.content = true, append(a.content, fmt.Sprint(record))
	}
}

func isSound(regions market.Regions, b market.Batch) bool {
	region, err := regions.Find(b.Region)
	sound := err == nil && market.CheckStep(b.Step) == nil && isSeries(b.Name) && len(b.Starts) > 0 && len(b.Starts) == len(b.Values) &&
		inRange(b.Values...) && !slices.ContainsFunc(b.Values, math.IsNaN)
	for i, unix := range b.Starts {
		start := time.Unix(unix, 0)
		sound = sound && isRecent(start) && region.Floor(start, b.Step).Equal(start) && (i == 0 || unix > b.Starts[i-1])
	}
	return sound
}

func (a *audit) records(r market.Records) {
	each(a, r.Vintages, func(v market.Vintage) (string, bool) {
		key, sound := fmt.Sprint(v.Subject, v.Source, v.Run.Unix(), v.Step), areIDs(v.Subject, v.Source) && isRecent(v.Run) && isRecent(v.Known) && isRecent(v.Start)
		for _, s := range v.Series {
			key += " " + s.Name
			sound = sound && isSeries(s.Name) && inRange(s.Values...) && len(s.Values) == len(v.Series[0].Values) && len(s.Values) <= market.MaxVintageIntervals
		}
		return key, sound && !v.Span().Empty()
	})
	each(a, r.PriceCaps, func(c market.PriceCap) (string, bool) {
		return c.From.String(), c.Floor < c.Cap && inRange(c.Floor, c.Cap) && isRecent(c.From)
	})
	each(a, r.Interconnectors, func(i market.Interconnector) (string, bool) { return i.ID, areIDs(i.ID, i.From, i.To) })
	each(a, r.Flows, func(f market.Flow) (string, bool) {
		return fmt.Sprint(f.Interconnector, f.Start, f.Step), areIDs(f.Interconnector) && startsInterval(f.Start) && market.CheckStep(f.Step) == nil &&
			inRange(f.Target, f.Metered, f.Losses, f.MarginalLoss, f.ExportLimit, f.ImportLimit)
	})
	each(a, r.ConstraintRuns, func(c market.ConstraintRun) (string, bool) {
		return fmt.Sprint(c.Start, c.Intervention), startsInterval(c.Start) && c.Reported > 0
	})
	each(a, r.Constraints, func(c market.Constraint) (string, bool) {
		return fmt.Sprint(c.ID, c.Start, c.Intervention), areIDs(c.ID) && startsInterval(c.Start) && math.Abs(c.MarginalValue) > 0 && inRange(c.LHS, c.RHS, c.MarginalValue, c.Violation)
	})
	each(a, r.Units, func(u market.Unit) (string, bool) {
		return fmt.Sprint(u.ID, u.Valid.From), areIDs(u.ID) && isRecent(u.Valid.From) && !u.Valid.To.Before(u.Valid.From) && inRange(u.TransmissionLoss, u.DistributionLoss, u.SecondaryLoss)
	})
	each(a, r.UnitDispatch, func(u market.UnitDispatch) (string, bool) {
		return fmt.Sprint(u.Unit, u.Start), areIDs(u.Unit) && startsInterval(u.Start) && inRange(u.Initial, u.Target, u.Availability)
	})
	each(a, r.UnitReadings, func(u market.UnitReading) (string, bool) {
		return fmt.Sprint(u.Unit, u.Start), areIDs(u.Unit) && startsInterval(u.Start) && inRange(u.MW)
	})
	each(a, r.BidPrices, func(b market.BidPrices) (string, bool) {
		return fmt.Sprint(b.BidKey), areIDs(b.Unit) && isRecent(b.Day.Start()) && inRange(b.Prices[:]...)
	})
	each(a, r.BidQuantities, func(b market.BidQuantities) (string, bool) {
		return fmt.Sprint(b.BidKey, b.During.From), areIDs(b.Unit) && startsInterval(b.During.From) && b.Intervals() > 0 && b.During == b.During.Intersect(b.Day.Span()) &&
			inRange(b.Bands[:]...) && inRange(b.MaxAvailable, b.FixedLoad, b.RampUp, b.RampDown)
	})
}

// inRange lets a missing value pass.
func inRange(values ...float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return math.Abs(value) > market.MaxMagnitude })
}

// isRecent allows a year's slack, for zones and for forecasts that reach past the last year.
func isRecent(t time.Time) bool {
	return t.Year() >= market.FirstYear-1 && t.Year() <= market.LastYear+1
}

func startsInterval(t time.Time) bool { return isRecent(t) && t.Truncate(market.DispatchStep).Equal(t) }

// isSeries reports whether a query could ask for the series by its name.
func isSeries(name string) bool { return name != "" && market.SeriesName(name) == name }

func areIDs(ids ...string) bool {
	return !slices.ContainsFunc(ids, func(id string) bool { return id == "" || !utf8.ValidString(id) || strings.ContainsRune(id, 0) })
}
