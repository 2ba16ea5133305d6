package store_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestMain(m *testing.M) { os.Exit(postgrestest.Main(m)) }

const settlement = 30 * time.Minute

// fixture is an empty store, with helpers that work on QLD1's half-hours from start.
type fixture struct {
	*store.Store
	t      *testing.T
	region *market.Region
	start  time.Time
}

func newFixture(t *testing.T) fixture {
	t.Parallel()
	s := testkit.Must(store.Open(t.Context(), storetest.NewDatabase(t)))(t)
	t.Cleanup(s.Close)
	region := testkit.Region(t, "QLD1", market.Settings{})
	return fixture{Store: s, t: t, region: region, start: testkit.Time(t, region, "2024-01-01")}
}

func (f fixture) span(count int) market.Span {
	return market.Span{From: f.start, To: f.start.Add(time.Duration(count) * settlement)}
}

func (f fixture) batch(name string, values ...float64) market.Batch {
	return testkit.Batch(f.region, name, settlement, f.span(len(values)), func(start time.Time) float64 { return values[start.Sub(f.start)/settlement] })
}

// put imports batches and returns the counts as "inserted updated unchanged".
func (f fixture) put(batches ...market.Batch) string {
	f.t.Helper()
	result := testkit.Must(f.Import(f.t.Context(), batches, market.Records{}, time.Now(), false))(f.t)
	return fmt.Sprint(result.Inserted, result.Updated, result.Unchanged)
}

func (f fixture) read(name string, count int) (store.Region, string) {
	f.t.Helper()
	region, history, err := f.History(f.t.Context(), "QLD1", f.span(count), func(store.Region) []string { return []string{name} })
	if err != nil {
		f.t.Fatal(err)
	}
	return region, fmt.Sprint(history.Series(name, settlement, f.span(count)).Values)
}

func (f fixture) expect(what, got, want string) {
	f.t.Helper()
	if got != want {
		f.t.Errorf("%s: got %s, want %s", what, got, want)
	}
}

var gap = math.NaN()

func TestImportCountsRowsAndKeepsGaps(t *testing.T) {
	f := newFixture(t)
	file := []market.Batch{f.batch(market.Price, 10.12345, gap, gap, 0, -5), f.batch(market.Demand, 1, gap, gap, 2, gap)}
	f.expect("first import", f.put(file...), "3 0 0")
	before, _ := f.read(market.Price, 6)
	f.expect("second import", f.put(file...), "0 0 3")
	f.expect("rounded to cents", f.put(f.batch(market.Price, 10.12)), "0 0 1")
	if after, _ := f.read(market.Price, 6); after.Revision != before.Revision {
		t.Error("an import that changed nothing raised the revision")
	}
	gaps := testkit.Must(f.Gaps(t.Context(), before.Series[1]))(t)
	if gaps.Count != 1 || gaps.Missing != 2 || !gaps.Latest[0].From.Equal(f.span(1).To) || !gaps.Latest[0].To.Equal(f.span(3).To) {
		t.Errorf("the gaps are %+v", gaps)
	}

	// A revised price, a new row, and demand added to a stored row.
	f.expect("revision", f.put(f.batch(market.Price, gap, 7, gap, 0.01, -5), f.batch(market.Demand, 1, gap, gap, 2, 3)), "1 2 1")
	_, prices := f.read(market.Price, 6)
	f.expect("prices", prices, "[10.12345 7 NaN 0.01 -5 NaN]")

	var end time.Time
	err := f.Pool().QueryRow(t.Context(), `SELECT "end" FROM history WHERE region = 'QLD1' AND series = 'price' AND value = 7`).Scan(&end)
	if err != nil || !end.Equal(f.span(2).To) {
		t.Errorf("the analyst's view gives %v, %v", end, err)
	}
}

func TestLaterPublicationWinsInAnyOrder(t *testing.T) {
	f := newFixture(t)
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 20 {
		name := fmt.Sprint("series_", trial)
		// The last publication repeats the first.
		for _, version := range random.Perm(3) {
			batch := f.batch(name, []float64{1, 2, 1}[version])
			batch.Published = f.start.Add(time.Duration(version) * time.Hour)
			f.put(batch)
		}
		_, got := f.read(name, 1)
		f.expect(name, got, "[1]")
	}
}

func TestAFailedOrDryImportStoresNothing(t *testing.T) {
	f := newFixture(t)
	dry := testkit.Must(f.Import(t.Context(), []market.Batch{f.batch(market.Price, 1, 2)}, market.Records{}, time.Now(), true))(t)
	elsewhere := f.batch(market.Price, 1)
	elsewhere.Region = "ZZ"
	_, err := f.Import(t.Context(), []market.Batch{f.batch(market.Price, 1, 2), elsewhere}, market.Records{}, time.Now(), false)
	if region, _ := f.read(market.Price, 2); dry.Inserted != 2 || market.CodeOf(err) != market.NotFound || len(region.Series) != 0 || region.Revision != 0 {
		t.Errorf("dry run %+v, error %v, region %+v", dry, err, region)
	}
}

func TestImportsAtOnceTakeTurns(t *testing.T) {
	f := newFixture(t)
	var group errgroup.Group
	results := make([]store.Imported, 6)
	for i := range results {
		group.Go(func() (err error) {
			south := f.batch(market.Price, 3)
			south.Region = "NSW1"
			batches := []market.Batch{f.batch(market.Price, 1, 2), south}
			batches[0], batches[i%2] = batches[i%2], batches[0]
			results[i], err = f.Import(t.Context(), batches, market.Records{}, time.Now(), false)
			return err
		})
	}
	err, inserted := group.Wait(), 0
	for _, result := range results {
		inserted += result.Inserted
	}
	if err != nil || inserted != 3 {
		t.Errorf("%d rows inserted, %v", inserted, err)
	}
}

func TestWhatOutdatesAFit(t *testing.T) {
	f := newFixture(t)
	f.put(f.batch(market.Price, 1, 2, 3, 4), f.batch(market.Demand, 1, 2, 3, 4))
	change := func(settings market.Settings) { testkit.Must(f.PutRegion(t.Context(), "qld", settings))(t) }
	ahead := f.batch("wind", gap, 1)
	ahead.Timing = market.Ahead
	south := func(name string, values ...float64) {
		batch := f.batch(name, values...)
		batch.Region = "NSW1"
		f.put(batch)
	}
	for _, tc := range []struct {
		name   string
		change func()
		want   bool
	}{
		{"a price in range", func() { f.put(f.batch(market.Price, gap, gap, 9)) }, true},
		{"a price from the cut-off on", func() { f.put(f.batch(market.Price, gap, 2, 9, 9, 9)) }, false},
		{"a price before the range", func() { f.put(f.batch(market.Price, 9)) }, false},
		{"a series that it does not read", func() { f.put(ahead) }, false},
		{"a series' timing", func() { f.put(f.batch("wind", gap, 1)) }, true},
		{"a neighbour's price in range", func() { south(market.Price, gap, 1) }, true},
		{"a neighbour's price from the cut-off on", func() { south(market.Price, gap, 1, gap, 1) }, false},
		{"a neighbour's demand, which it does not read", func() { south(market.Demand, gap, 1) }, false},
		{"a run known at the cut-off", func() { f.putRun(3, 50) }, true},
		{"that run again", func() { f.putRun(3, 50) }, false},
		{"that run revised", func() { f.putRun(3, 60) }, true},
		{"a run known after the cut-off", func() { f.putRun(4, 50) }, false},
		{"a run known before the range", func() { f.putRun(0, 50, 50, 50) }, false},
		{"the neighbours", func() { change(market.Settings{Neighbours: []string{"SA1"}}) }, true},
		{"the name", func() { change(market.Settings{Name: "North"}) }, false},
		{"the threshold", func() { change(market.Settings{SpikeThreshold: new(1.0)}) }, true},
		{"the holidays", func() { change(market.Settings{Holidays: []string{"2024-01-01"}}) }, true},
	} {
		region, _ := f.read(market.Price, 1)
		fit := store.Fit{Line: store.Line{Region: "QLD1"}, Revision: region.Revision, ReadFrom: f.span(1).To, Cutoff: f.span(3).To}
		tc.change()
		if got := testkit.Must(f.Outdated(t.Context(), fit, []string{market.Price, "NSW1/price", "predispatch:price"}))(t); got != tc.want {
			t.Errorf("%s: outdated is %v", tc.name, got)
		}
	}
}

func TestPutRegionKeepsWhatItDoesNotName(t *testing.T) {
	f := newFixture(t)
	f.put(f.batch(market.Price, 1))
	testkit.Must(f.PutRegion(t.Context(), "QLD1", market.Settings{SpikeThreshold: new(500.0)}))(t)
	testkit.Must(f.PutRegion(t.Context(), "QLD1", market.Settings{Neighbours: []string{}}))(t)
	if region, _ := f.read(market.Price, 1); *region.SpikeThreshold != 500 || len(region.Neighbours) != 0 || len(region.PriceLimits) == 0 {
		t.Errorf("got %+v", region.Settings)
	}
	if _, err := f.PutRegion(t.Context(), "QLD1", market.Settings{Timezone: "Asia/Kathmandu"}); market.CodeOf(err) != market.Conflict {
		t.Errorf("a zone that moves stored intervals off the clock: got %v", err)
	}
}

func TestProcessesMayStartTogetherButNotOnANewerSchema(t *testing.T) {
	t.Parallel()
	url := postgrestest.NewDatabase(t)
	var group errgroup.Group
	for range 3 {
		group.Go(func() error {
			s, err := store.Open(t.Context(), url)
			if err == nil {
				s.Close()
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	s := testkit.Must(store.Open(t.Context(), url))(t)
	defer s.Close()
	testkit.Must(s.Pool().Exec(t.Context(), `INSERT INTO goose_db_version (version_id, is_applied) VALUES (99999, true)`))(t)
	if _, err := store.Open(t.Context(), url); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("got %v", err)
	}
}

func TestErrorsRevealNoSecret(t *testing.T) {
	if _, err := store.Open(context.Background(), "postgres://user:hunter2@[broken"); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
	if got := store.Explain(fmt.Errorf("hunter2")); got.Code != market.Internal || strings.Contains(got.Message, "hunter2") {
		t.Errorf("got %v", got)
	}
}
