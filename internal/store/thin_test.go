package store_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/testkit"
)

// putRuns imports a run of so many half-hours for each half-hour from first to last. Its values are its number.
func (f fixture) putRuns(source string, first, last, reach int) {
	var runs []market.Vintage
	for number := first; number <= last; number++ {
		known := f.span(number).To
		runs = append(runs, market.Vintage{
			Subject: "QLD1", Source: source, Run: known, Known: known, Start: known, Step: settlement,
			Series: []market.VintageSeries{{Name: market.Price, Values: slices.Repeat([]float64{float64(number)}, reach)}},
		})
	}
	testkit.Must(f.Import(f.t.Context(), nil, market.Records{Vintages: market.Listed(runs)}, time.Now(), false))(f.t)
}

func (f fixture) thin(days int, period time.Duration) (total int) {
	for {
		deleted, more, err := f.ThinVintages(f.t.Context(), store.Thinning{Subject: "QLD1", Clock: f.region, Until: f.span(48 * days).To, Period: period})
		if total += testkit.Must(deleted, err)(f.t); !more {
			return total
		}
	}
}

// runsOf lists the numbers of a source's runs up to last.
func (f fixture) runsOf(source string, last int) (numbers string) {
	err := f.Pool().QueryRow(f.t.Context(), `
		SELECT string_agg("values"[1]::text, ' ' ORDER BY run) FROM vintages JOIN vintage_series ON id = series_id
		WHERE source = $1 AND "values"[1] <= $2`, source, last).Scan(&numbers)
	return testkit.Must(numbers, err)(f.t)
}

func TestThinningKeepsARunForEachPeriodAndInterval(t *testing.T) {
	f := newFixture(t)
	f.put(f.batch(market.Price, 1, 2, 3))
	f.putRuns("long", 0, 48*31, 48)
	f.putRuns("short", 0, 24, 4)
	before, _ := f.read(market.Price, 3)
	neighbour := func() int64 {
		region, _, err := f.History(t.Context(), "NSW1", market.Span{}, func(store.Region) []string { return nil })
		return testkit.Must(region, err)(t).Revision
	}
	neighbourBefore := neighbour()

	// Thirty days take two batches, and each day loses 44 of its 48 long runs. The short runs reach two hours, so one in four stays.
	f.expect("runs deleted", fmt.Sprint(f.thin(30, 6*time.Hour)), fmt.Sprint(30*44+18))
	f.expect("long runs", f.runsOf("long", 50), "0 12 24 36 48")
	f.expect("short runs", f.runsOf("short", 50), "0 4 8 12 16 20 24")
	after, prices := f.read(market.Price, 3)
	f.expect("the prices", prices, "[1 2 3]")
	fit := store.Fit{Line: store.Line{Region: "QLD1"}, Revision: before.Revision, ReadFrom: f.start, Cutoff: f.span(48).To}
	if after.Revision == before.Revision || neighbour() == neighbourBefore || testkit.Must(f.Outdated(t.Context(), fit, []string{"long:price"}))(t) {
		t.Error("thinning must reach the caches, and outdate no fit")
	}

	_, history, err := f.History(t.Context(), "QLD1", f.span(48*32), func(store.Region) []string { return []string{"long:price"} })
	testkit.Must(history, err)(t)
	for asOf, want := range map[int]float64{12: 12, 23: 12, 24: 24, 48*30 - 1: 48*30 - 12, 48*30 + 1: 48*30 + 1} {
		at := f.span(asOf).To
		f.expect(fmt.Sprint("the run seen at ", asOf), fmt.Sprint(history.AsOf(at).Foresight("long:price").At(at, settlement)), fmt.Sprint(want))
	}

	f.expect("a second time", fmt.Sprint(f.thin(30, 6*time.Hour)), "0")
	f.putRuns("long", 13, 14, 48)
	f.expect("after a backfill", fmt.Sprint(f.thin(30, 6*time.Hour)), "2")
	f.thin(30, market.Day)
	f.expect("with a longer period", f.runsOf("long", 100), "0 48 96")
}

func TestThinningGivesWayToAnImport(t *testing.T) {
	f := newFixture(t)
	f.putRuns("long", 0, 12, 48)
	tx := testkit.Must(f.Pool().Begin(t.Context()))(t)
	testkit.Must(tx.Exec(t.Context(), `SELECT FROM regions WHERE id = 'QLD1' FOR NO KEY UPDATE`))(t)
	f.expect("beside the import", fmt.Sprint(f.thin(1, 6*time.Hour)), "0")
	if err := tx.Rollback(t.Context()); err != nil {
		t.Fatal(err)
	}
	f.expect("after it", fmt.Sprint(f.thin(1, 6*time.Hour)), "11")
}
