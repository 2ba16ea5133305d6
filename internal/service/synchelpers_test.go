package service_test

import (
	"fmt"
	"log/slog"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/feed"
	"github.com/meritcast/meritcast/internal/feed/feedtest"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/store/storetest"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestMain(m *testing.M) { os.Exit(postgrestest.Main(m)) }

// at reads a date, or a date and time, in NEM time.
func at(text string) time.Time {
	t, err := time.ParseInLocation("2006-01-02 15:04"[:len(text)], text, market.NEMTime)
	if err != nil {
		panic(err)
	}
	return t
}

func span(from, to string) market.Span { return market.Span{From: at(from), To: at(to)} }

// desk is a database, a mock of the sources, a clock and a log. Its own service polls nothing.
type desk struct {
	*service.Service
	t        *testing.T
	database string
	source   *feedtest.Source
	config   feed.Config

	mutex sync.Mutex
	now   time.Time
	log   strings.Builder
}

func newDesk(t *testing.T, now time.Time) *desk {
	t.Parallel()
	d := &desk{t: t, database: storetest.NewDatabase(t), source: feedtest.New(t), now: now}
	d.config = d.source.Config()
	d.Service = d.open()
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(d.logged())
		}
	})
	return d
}

func (d *desk) open(live ...string) *service.Service {
	svc := testkit.Must(service.Open(d.t.Context(), d.database, service.Config{
		Now: d.clock, RenewEvery: time.Hour, Logger: slog.New(slog.NewTextHandler(d, &slog.HandlerOptions{Level: slog.LevelDebug})),
		Sync: service.SyncConfig{Feed: d.config, Live: testkit.Must(feed.SelectLive(live))(d.t), PollEvery: 50 * time.Millisecond},
	}))(d.t)
	d.t.Cleanup(svc.Close)
	return svc
}

// run starts another process, which keeps those reports current.
func (d *desk) run(live ...string) (stop func()) { return testkit.Background(d.t, d.open(live...).Run) }

func (d *desk) clock() time.Time {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.now
}

func (d *desk) setClock(now string) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.now = at(now)
}

func (d *desk) Write(line []byte) (int, error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.log.Write(line)
}

func (d *desk) logged() string {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.log.String()
}

func (d *desk) try(request service.SyncRequest) (service.SyncResult, error) {
	return d.Backfill(d.t.Context(), request, nil)
}

func (d *desk) sync(request service.SyncRequest) service.SyncResult {
	d.t.Helper()
	return testkit.Must(d.try(request))(d.t)
}

// values returns what is stored of a series in span, without its gaps.
func (d *desk) values(region, series string, span market.Span) []float64 {
	request := service.HistoryRequest{Region: region, Series: series, From: span.From.Format(time.RFC3339), To: span.To.Format(time.RFC3339)}
	history, _ := d.History(d.t.Context(), request)
	return slices.DeleteFunc(slices.Clone(history.Values), math.IsNaN)
}

func (d *desk) hasPrices(region string, span market.Span) bool {
	return len(d.values(region, market.Price, span)) == int(span.To.Sub(span.From)/market.DispatchStep)
}

func (d *desk) awaitPrices(span market.Span) {
	d.t.Helper()
	testkit.Eventually(d.t, fmt.Sprint("the prices of ", span), func() bool { return d.hasPrices("VIC1", span) })
}

func (d *desk) feed(name string) service.Feed {
	feeds := testkit.Must(d.Feeds(d.t.Context()))(d.t)
	return feeds[slices.IndexFunc(feeds, func(f service.Feed) bool { return f.Name == name })]
}

// query returns the one value that sql gives, as text.
func (d *desk) query(sql string) (value string) {
	conn := testkit.Must(pgx.Connect(d.t.Context(), d.database))(d.t)
	defer conn.Close(d.t.Context())
	if err := conn.QueryRow(d.t.Context(), sql, pgx.QueryExecModeSimpleProtocol).Scan(&value); err != nil {
		d.t.Fatal(err)
	}
	return value
}

// tally writes each report's files fetched and skipped, gaps and failures.
func tally(result service.SyncResult) string {
	var lines []string
	for _, r := range result.Reports {
		lines = append(lines, fmt.Sprintf("%s fetched %d skipped %d lacking %d failed %d", r.Name, r.Fetched, r.Skipped, r.Lacking, r.Failed))
	}
	return strings.Join(lines, "; ")
}

func gaps(gaps []service.SyncGap) string {
	var lines []string
	for _, gap := range gaps {
		lines = append(lines, fmt.Sprintf("%s %v %s to %s", gap.Report, gap.Regions, gap.From.Format("2006-01-02 15:04"), gap.To.Format("2006-01-02 15:04")))
	}
	return strings.Join(lines, "; ")
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from %.1000s", part, text)
		}
	}
}
