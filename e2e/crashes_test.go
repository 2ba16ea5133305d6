//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// upload imports one of the site's files into QLD1, and returns the status and the body.
func (s *site) upload(to server, name string) string {
	file, err := os.ReadFile(filepath.Join(s.folder, name))
	if err != nil {
		return err.Error()
	}
	status, body := to.do(http.MethodPost, "/v1/imports?region=QLD1", bytes.NewReader(file))
	return fmt.Sprintf("status %d: %s", status, body)
}

func TestAnImportIsWholeOrAbsentAfterAKill(t *testing.T) {
	s := newSite(t)
	url := s.onNewDatabase()
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-04"))
	service := s.serve()
	const history = "/v1/history?region=QLD1&format=csv"
	before := service.get(history)

	// An import notes its changes after it has written its rows.
	writes, answered := blockWrites(t, url, "changes"), make(chan string)
	file := s.prices("later.csv", "2025-01-04", "2025-01-08")
	go func() { answered <- s.upload(service, file) }()
	writes.awaitWriter()
	if !writes.holds(`EXISTS (SELECT FROM pg_locks WHERE relation = 'observations'::regclass AND mode = 'RowExclusiveLock' AND pg_backend_pid() = ANY (pg_blocking_pids(pid)))`) {
		t.Error("the import was stopped before it wrote a row")
	}
	_ = service.Stop(syscall.SIGKILL)
	contains(t, <-answered, "status 0")
	writes.release()

	service = s.serve()
	if service.get(history) != before {
		t.Error("a part of the import was stored")
	}
	contains(t, s.upload(service, file), "status 200", `"inserted":1152`)
	_ = service.Stop(syscall.SIGKILL)
	if after := s.serve().get(history); !strings.HasPrefix(after, before) || strings.Count(after, "\n") != 1+7*288 || strings.Contains(after, ",\n") {
		t.Errorf("an import that was acknowledged is not whole:\n%.400s", after)
	}
}

func (s *site) startWorker() *exec.Cmd {
	worker := s.command("worker")
	if err := worker.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() {
		_ = worker.Process.Signal(syscall.SIGTERM)
		_ = worker.Wait()
	})
	return worker
}

func TestAFitRunsAgainWithinAMinuteOfItsWorkersDeath(t *testing.T) {
	s := newSite(t)
	url := s.onNewDatabase()
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-05"))
	service, worker := s.serve("--workers=0"), s.startWorker()
	writes := blockWrites(t, url, "fits")
	id := service.submit("/v1/fits", `{"region": "QLD1", "model": "naive"}`)
	writes.awaitWriter()
	if err := worker.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	killed := time.Now()
	_ = worker.Wait()
	writes.release()

	s.startWorker()
	s.startWorker()
	job := service.awaitSuccess(id)
	if took := time.Since(killed); took > time.Minute {
		t.Errorf("the job took %v to end", took)
	}
	fit := testkit.Must(job.Result.AsFitResult())(t).FitID
	if !writes.holds(`(SELECT array_agg(id) FROM fits) = '{` + fit + `}' AND (SELECT array_agg(crashes) FROM jobs) = '{1}'`) {
		t.Errorf("want one job, one crash and one fit; the jobs are %s and the fits %s", service.get("/v1/jobs"), service.get("/v1/fits"))
	}
}

// killPostgreSQL keeps the site's cluster down until allowRestart, by holding the lock that a start needs.
func (s *site) killPostgreSQL(service server) (allowRestart func()) {
	const noticed, lost = "restarting it", "lost the database"
	gate := testkit.Must(os.Open(filepath.Join(s.dataDir, "postgres", "gate.lock")))(s.t)
	allowRestart = func() { _ = syscall.Flock(int(gate.Fd()), syscall.LOCK_UN) }
	s.t.Cleanup(func() { gate.Close() })
	if err := syscall.Flock(int(gate.Fd()), syscall.LOCK_EX); err != nil {
		s.t.Fatal(err)
	}
	var pid int
	testkit.Must(fmt.Sscan(string(testkit.Must(os.ReadFile(s.pidFile()))(s.t)), &pid))(s.t)
	logged := len(service.Log())
	if err := syscall.Kill(pid, syscall.SIGKILL); err != nil {
		s.t.Fatal(err)
	}
	testkit.Eventually(s.t, "the service to notice", func() bool {
		log := service.Log()[logged:]
		return strings.Contains(log, noticed) && strings.Contains(log, lost)
	})
	return allowRestart
}

// outage returns a 200's body, or "" for a 503 with Retry-After. Anything else fails the test.
func (s server) outage(method, path, body string) string {
	response, err := http.DefaultClient.Do(testkit.Must(http.NewRequestWithContext(s.t.Context(), method, s.URL+path, strings.NewReader(body)))(s.t))
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	text := string(testkit.Must(io.ReadAll(response.Body))(s.t))
	if response.StatusCode == http.StatusOK {
		return text
	}
	if response.StatusCode != http.StatusServiceUnavailable || response.Header.Get("Retry-After") == "" || !strings.Contains(text, `"code":"unavailable"`) {
		s.t.Errorf("%s %s: %d %v %s", method, path, response.StatusCode, response.Header, text)
	}
	return ""
}

func (s server) awaitAnswer(path, want string) {
	s.t.Helper()
	testkit.Eventually(s.t, "the right answer to "+path, func() bool { return s.outage(http.MethodGet, path, "") == want })
}

// awaitNotifications returns once the service hears of changes again, and so keeps its answers.
func (s *site) awaitNotifications() {
	conn := postgrestest.Connect(s.t, s.embeddedURL())
	defer conn.Close(s.t.Context())
	testkit.Eventually(s.t, "the service to listen", func() bool {
		return testkit.Must(conn.Exec(s.t.Context(), `SELECT FROM pg_stat_activity WHERE query = 'LISTEN meritcast_changed' AND state = 'idle'`))(s.t).RowsAffected() > 0
	})
}

func TestTheServiceOutlivesACrashOfPostgreSQL(t *testing.T) {
	s := newSite(t)
	const forecast = "/v1/forecast/price?region=QLD1&model=history&format=csv"
	// Another database, whose region has the same revision and days, but other prices.
	other := *s
	other.env = slices.Clone(s.env)
	other.onNewDatabase()
	table := testkit.Must(os.ReadFile(filepath.Join(s.folder, s.prices("prices.csv", "2025-01-01", "2025-01-04"))))(t)
	s.write("other.csv", bytes.ReplaceAll(table, []byte("7\n"), []byte("2\n")))
	other.run("import", "--region", "QLD1", "other.csv")
	other.run("backup", "other.backup")
	want := other.run("forecast", "QLD1", "--model", "history", "--format", "csv")

	s.run("import", "--region", "QLD1", "prices.csv")
	service := s.serve()
	s.awaitNotifications()
	before := service.get(forecast)
	if before == want {
		t.Fatal("the two databases forecast alike")
	}
	allowRestart := s.killPostgreSQL(service)
	service.get("/healthz")
	for _, request := range [][3]string{
		{"GET", "/readyz"}, {"GET", forecast}, {"GET", "/v1/history?region=QLD1"}, {"GET", "/v1/regions"}, {"GET", "/v1/jobs"}, {"GET", "/v1/sites"},
		{"POST", "/v1/imports?region=QLD1", string(table)}, {"POST", "/v1/fits", `{"region": "QLD1", "model": "naive"}`},
		{"PUT", "/v1/regions/DE", `{"timezone": "Europe/Berlin", "currency": "EUR"}`},
	} {
		if body := service.outage(request[0], request[1], request[2]); body != "" {
			t.Errorf("%s answered without a database: %.200s", request[1], body)
		}
	}
	allowRestart()
	service.awaitAnswer(forecast, before)
	testkit.Eventually(t, "the service to be ready", func() bool { return service.outage(http.MethodGet, "/readyz", "") != "" })
	service.awaitSuccess(service.submit("/v1/fits", `{"region": "QLD1", "model": "naive"}`))

	// The data changes while the service is cut off, so it hears nothing of that.
	s.awaitNotifications()
	service.get(forecast)
	allowRestart = s.killPostgreSQL(service)
	resume := func() { _ = service.Process.Signal(syscall.SIGCONT) }
	defer resume()
	var stopped syscall.WaitStatus
	_ = service.Process.Signal(syscall.SIGSTOP)
	testkit.Must(syscall.Wait4(service.Process.Pid, &stopped, syscall.WUNTRACED, nil))(t)
	allowRestart()
	s.run("restore", "--replace", "other.backup")
	resume()
	testkit.Eventually(t, "an answer", func() bool {
		got := service.outage(http.MethodGet, forecast, "")
		if got != "" && got != want {
			t.Fatal("the forecast is not of the restored data")
		}
		return got != ""
	})
	s.awaitNotifications()
	service.awaitAnswer(forecast, want)
	s.run("import", "--region", "QLD1", s.prices("later.csv", "2025-01-04", "2025-01-05"))
	service.awaitAnswer(forecast, s.run("forecast", "QLD1", "--model", "history", "--format", "csv"))
}

func TestAnImportOnOneReplicaMovesTheOthersForecastWithinASecond(t *testing.T) {
	s := newSite(t)
	s.onNewDatabase()
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-04"))
	replicas := []server{s.serve(), s.serve()}
	const forecast = "/v1/forecast/price?region=QLD1&model=history&format=csv"
	var delays []time.Duration
	for day := 4; day < 9; day++ {
		writer, reader := replicas[day%2], replicas[1-day%2]
		before := reader.get(forecast)
		contains(t, s.upload(writer, s.prices("day.csv", fmt.Sprintf("2025-01-%02d", day), fmt.Sprintf("2025-01-%02d", day+1))), "status 200")
		imported := time.Now()
		testkit.Eventually(t, "the forecast to move", func() bool { return reader.get(forecast) != before })
		delays = append(delays, time.Since(imported))
		if reader.get(forecast) != writer.get(forecast) {
			t.Errorf("the replicas differ on day %d", day)
		}
	}
	// A busy machine may hold up a process once.
	t.Log(delays)
	if slices.Sort(delays); delays[len(delays)-2] > time.Second {
		t.Errorf("the forecasts moved after %v", delays)
	}
}
