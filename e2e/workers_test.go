//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/launch"
	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// newSharedSite is a site whose processes share an empty database that none of them owns.
func newSharedSite(t *testing.T) *site {
	s := newSite(t)
	s.env = append(s.env, "DATABASE_URL="+postgrestest.NewDatabase(t), "MERITCAST_WORKER_ADDR=127.0.0.1:0")
	return s
}

// together starts a process for each command line at the same moment.
func (s *site) together(lines ...string) []server {
	var (
		starting sync.WaitGroup
		servers  = make([]server, len(lines))
		failures = make([]error, len(lines))
	)
	for i, line := range lines {
		command := s.command(strings.Fields(line)...)
		starting.Go(func() { servers[i].Server, failures[i] = launch.Start(command) })
	}
	starting.Wait()
	for i := range servers {
		if failures[i] != nil {
			s.t.Fatal(failures[i])
		}
		servers[i].t = s.t
		s.t.Cleanup(func() {
			_ = servers[i].Stop(syscall.SIGTERM)
			if s.t.Failed() {
				s.t.Log(servers[i].Log())
			}
		})
	}
	return servers
}

func (s server) awaitWorkers(count int) {
	s.t.Helper()
	testkit.Eventually(s.t, fmt.Sprint(count, " workers"), func() bool {
		return strings.Contains(s.get("/metrics"), fmt.Sprintf("\nmeritcast_workers %d\n", count))
	})
}

func TestJobsWaitForAWorker(t *testing.T) {
	s := newSharedSite(t)
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-12"))
	front := s.serve("--workers=0")
	front.awaitWorkers(0)
	const query = "/v1/forecast/price?region=QLD1&wait="
	contains(t, front.get(query+"0s"), `"name":"history"`, "is queued and no worker is running")
	testkit.Eventually(t, "a warning", func() bool { return strings.Contains(front.Log(), "no worker is running") })

	worker := s.together("worker --workers=1")[0]
	front.awaitWorkers(1)
	contains(t, front.get(query+"2m"), `"name":"auto"`)
	if strings.Contains(front.Log(), "job succeeded") {
		t.Error("the service ran a job itself")
	}

	contains(t, worker.get("/healthz")+worker.get("/readyz"), `"status":"ok"`)
	metrics := worker.get("/metrics")
	if contains(t, metrics, "meritcast_db_connections_max", "go_goroutines"); strings.Contains(metrics, "QLD1") || strings.Contains(metrics, "meritcast_jobs") {
		t.Errorf("the worker's metrics tell of what is stored:\n%s", metrics)
	}
	contains(t, fmt.Sprint(worker.do(http.MethodGet, query, nil)), "404", "a worker has only")
	if err := worker.Stop(syscall.SIGTERM); err != nil {
		t.Error(err)
	}
	contains(t, front.get("/metrics"), "\nmeritcast_workers 0\n")
}

func TestProcessesStartTogetherAndOnePolls(t *testing.T) {
	s := newSharedSite(t)
	start := time.Now().In(market.NEMTime).Truncate(time.Hour).Add(-3 * time.Hour)
	s.source.PutDispatch(market.Span{From: start, To: start.Add(time.Hour)})
	s.env = append(s.env, "MERITCAST_SYNC=prices")
	all := s.together("serve --workers=0", "serve --workers=0", "worker", "worker")
	all[0].awaitWorkers(2)

	pollers := func() []server {
		return slices.DeleteFunc(slices.Clone(all), func(p server) bool { return !strings.Contains(p.Log(), `"msg":"polling"`) })
	}
	awaitPrices := func(end time.Time) {
		t.Helper()
		testkit.Eventually(t, fmt.Sprint("the price to ", end), func() bool {
			_, table := all[0].do(http.MethodGet, "/v1/history?region=QLD1&format=csv", nil)
			return strings.Contains(table, ","+end.Format(time.RFC3339))
		})
		if count := len(pollers()); count != 1 {
			t.Fatalf("%d processes poll", count)
		}
	}
	awaitPrices(start.Add(time.Hour))
	first := pollers()[0]
	_ = first.Stop(syscall.SIGKILL)
	all = slices.DeleteFunc(slices.Clone(all), func(p server) bool { return p == first })
	s.source.PutDispatch(market.Span{From: start.Add(time.Hour), To: start.Add(2 * time.Hour)})
	awaitPrices(start.Add(2 * time.Hour))
}

func TestReplicasMayAddTheDemoTogether(t *testing.T) {
	replicas := newSharedSite(t).together("serve --workers=0 --demo", "serve --workers=0 --demo")
	query := "/v1/forecast/price?region=SIMNORTH&model=history&as_of=" + time.Now().UTC().Add(-time.Hour).Format(time.RFC3339)
	if first, second := replicas[0].get(query), replicas[1].get(query); first != second {
		t.Errorf("the replicas disagree:\n%.300s\n%.300s", first, second)
	}
}

func TestWorkersSayWhatWentWrong(t *testing.T) {
	s := newSite(t)
	s.env = append(s.env, "MERITCAST_WORKER_ADDR=nowhere")
	for line, want := range map[string]string{
		"worker --workers=0": "from 1 to 64", "serve --workers=-1": "from 0 to 64", "serve --workers=65": "from 0 to 64",
		"worker": "MERITCAST_WORKER_ADDR must look like",
	} {
		_, err := s.try(strings.Fields(line)...)
		contains(t, fmt.Sprint(err), "exit status 1", want)
	}
}
