//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// fails runs a command that must exit with 1 and say all of parts.
func (s *site) fails(command string, parts ...string) {
	s.t.Helper()
	_, err := s.try(strings.Fields(command)...)
	contains(s.t, command+": "+fmt.Sprint(err), append(parts, "exit status 1")...)
}

// onNewDatabase gives the site a DATABASE_URL, and returns it.
func (s *site) onNewDatabase() string {
	url := postgrestest.NewDatabase(s.t)
	s.env = append(s.env, "DATABASE_URL="+url)
	return url
}

// embeddedURL serves while the site's cluster runs.
func (s *site) embeddedURL() string {
	return "postgres://meritcast@/meritcast?port=5432&host=" + testkit.Must(filepath.EvalSymlinks(filepath.Join(s.dataDir, "postgres", "socket")))(s.t)
}

func (s server) answers(paths ...string) map[string]string {
	answers := map[string]string{}
	for _, path := range paths {
		answers[path] = s.get(path)
	}
	return answers
}

func TestABackupMovesAServiceBetweenKindsOfDatabase(t *testing.T) {
	s := newSite(t)
	s.asOrdinaryUser()
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-05"))
	service := s.serve()
	backtest := service.submit("/v1/backtests", `{"region": "QLD1", "models": ["naive"], "from": "2025-01-04", "to": "2025-01-04"}`)
	service.awaitSuccess(backtest)
	paths := []string{"/v1/forecast/price?region=QLD1&model=naive&format=csv", "/v1/fits", "/v1/history?region=QLD1", "/v1/jobs/" + backtest, "/v1/backtests/" + backtest + "/forecasts"}
	answers := service.answers(paths...)

	contains(t, s.run("backup", "first.backup"), "Backed up")
	tables := postgrestest.Contents(t, s.embeddedURL())
	if mode := testkit.Must(os.Stat(filepath.Join(s.folder, "first.backup")))(t).Mode(); mode != 0o600 {
		t.Errorf("the backup has the mode %v", mode)
	}
	s.run("import", "--region", "QLD1", s.prices("later.csv", "2025-01-05", "2025-01-06"))
	s.fails("backup first.backup", "--overwrite")
	s.fails("restore first.backup", "holds data", "--replace")
	s.fails("restore --replace first.backup", "stop every serve")
	if err := service.Stop(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	contains(t, s.run("restore", "--replace", "first.backup"), "Restored")

	// From the embedded cluster through a pipe to a server, as whoever runs the tests.
	piped := s.run("backup", "-")
	s.credential = nil
	url := s.onNewDatabase()
	restore := s.command("restore", "-")
	restore.Stdin = strings.NewReader(piped)
	if output, err := restore.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	got := postgrestest.Contents(t, url)
	// Its rows come and go with the processes.
	tables["workers"] = got["workers"]
	postgrestest.ExpectContents(t, url, tables)
	if got := s.serve().answers(paths...); !maps.Equal(got, answers) {
		t.Errorf("the answers were\n%.2000v\nand are\n%.2000v", answers, got)
	}

	s.run("keys", "create", "desk", "--scope", "read")
	s.run("backup", "keyed.backup")
	keys := s.run("keys", "list")
	s.onNewDatabase()
	s.run("restore", "keyed.backup")
	contains(t, s.run("keys", "list"), keys, "desk")
	contains(t, fmt.Sprint(s.serve().do(http.MethodGet, "/v1/regions", nil)), "401")
}

func TestAJobThatRanDuringABackupRunsAgain(t *testing.T) {
	s := newSite(t)
	url := s.onNewDatabase()
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-05"))
	service := s.serve()
	writes := blockWrites(t, url, "job_output")
	id := service.submit("/v1/backtests", `{"region": "QLD1", "models": ["naive"], "from": "2025-01-04", "to": "2025-01-04"}`)
	writes.awaitWriter()
	s.run("backup", "running.backup")
	if state := service.job("/v1/jobs/" + id).State; state != client.JobRunning {
		t.Fatalf("the job is %s", state)
	}
	writes.release()
	service.awaitSuccess(id)

	s.onNewDatabase()
	s.run("restore", "running.backup")
	restored := s.serve()
	restored.awaitSuccess(id)
	if path := "/v1/backtests/" + id + "/forecasts"; restored.get(path) != service.get(path) {
		t.Error("the job gave other forecasts")
	}
}

func TestBackupAndRestoreSayWhatWentWrong(t *testing.T) {
	s := newSite(t)
	url := s.onNewDatabase()
	s.fails("backup new.backup", "never used this database")
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-05"))
	postgrestest.Execute(t, url, `CREATE TABLE notes (note text)`)
	s.write("good.backup", nil)
	contains(t, string(testkit.Must(s.command("backup", "--overwrite", "good.backup").CombinedOutput())(t)), "not meritcast's: notes")
	good, before := testkit.Must(os.ReadFile(filepath.Join(s.folder, "good.backup")))(t), postgrestest.Contents(t, url)

	s.write("short.backup", good[:len(good)-100])
	damaged := bytes.Clone(good)
	damaged[bytes.Index(good, []byte("observations.tsv"))+500] ^= 1
	s.write("damaged.backup", damaged)
	for command, want := range map[string]string{
		"restore --replace short.backup":   "cut short",
		"restore --replace damaged.backup": "damaged in observations.tsv",
		"restore --replace prices.csv":     "not one that meritcast backup wrote",
		"restore --replace missing.backup": "no such file",
		"restore --replace .":              "is a directory",
		"backup --overwrite .":             "is a folder",
		"backup missing/new.backup":        "cannot write missing/new.backup",
	} {
		s.fails(command, want)
	}
	postgrestest.ExpectContents(t, url, before)

	const password = "hunter2"
	for _, address := range []string{"postgres://me:" + password + "@/db?host=" + s.folder, "postgres://me:" + password + "@:port/db"} {
		s.env = append(s.env, "DATABASE_URL="+address)
		for _, args := range [][]string{{"backup", "--overwrite", "good.backup"}, {"restore", "good.backup"}} {
			if _, err := s.try(args...); err == nil || strings.Contains(err.Error(), password) {
				t.Errorf("%v: got %v", args, err)
			}
		}
	}
	if kept := testkit.Must(os.ReadFile(filepath.Join(s.folder, "good.backup")))(t); !bytes.Equal(kept, good) {
		t.Error("a backup that failed replaced the last one")
	}
	if files := testkit.Must(os.ReadDir(s.folder))(t); len(files) != 4 {
		t.Errorf("the folder holds %v", files)
	}
}

func TestEveryCommandRefusesANewerSchema(t *testing.T) {
	s := newSite(t)
	url := s.onNewDatabase()
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-05"))
	s.run("backup", "old.backup")
	s.write("site.json", testkit.Must(os.ReadFile(filepath.Join(testkit.Root(), "examples/sites/battery.json")))(t))
	postgrestest.Execute(t, url, `INSERT INTO goose_db_version (version_id, is_applied) SELECT max(version_id) + 1, true FROM goose_db_version`)
	before := postgrestest.Contents(t, url)

	s.env = append(s.env, "MERITCAST_ADDR=127.0.0.1:0")
	const days = " --from 2025-01-04 --to 2025-01-04"
	tried := map[string]bool{"completion": true, "help": true, "version": true}
	for _, command := range []string{
		"serve", "worker", "import --region SA1 prices.csv", "sync" + days, "forecast QLD1", "backtest QLD1" + days, "keys list",
		"schedule site.json --region QLD1", "schedule backtest site.json --region QLD1" + days, "backup new.backup", "restore --replace old.backup",
	} {
		s.fails(command, "run the newer release")
		tried[strings.Fields(command)[0]] = true
	}
	_, commands, _ := strings.Cut(s.run("--help"), "Available Commands:")
	for _, listed := range regexp.MustCompile(`(?m)^  ([a-z]+) `).FindAllStringSubmatch(commands, -1) {
		if !tried[listed[1]] {
			t.Errorf("this test lacks the command %s", listed[1])
		}
	}
	postgrestest.ExpectContents(t, url, before)
}
