//go:build e2e

package e2e

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// mountSmallDisk puts a file system of the test's own on an empty folder.
func mountSmallDisk(t *testing.T, folder string) {
	if err := syscall.Mount("tmpfs", folder, "tmpfs", 0, "size=128m,mode=0755"); err != nil {
		t.Skipf("cannot mount a small disk, which needs root with CAP_SYS_ADMIN: %v", err)
	}
	t.Cleanup(func() {
		if err := syscall.Unmount(folder, syscall.MNT_DETACH); err != nil {
			t.Error(err)
		}
	})
}

// fill takes all but spare bytes of a folder's disk, until free is called.
func fill(t *testing.T, folder string, spare int64) (free func()) {
	ballast := testkit.Must(os.Create(filepath.Join(folder, "ballast")))(t)
	defer ballast.Close()
	var err error
	for block := make([]byte, 1<<20); err == nil; {
		_, err = ballast.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		t.Fatal(err)
	}
	if err := ballast.Truncate(testkit.Must(ballast.Stat())(t).Size() - spare); err != nil {
		t.Fatal(err)
	}
	free = func() { _ = os.Remove(ballast.Name()) }
	t.Cleanup(free)
	return free
}

const storedHistory = "/v1/history?region=QLD1&format=csv"

// serveOnSmallDisk returns a service with some prices, and those prices.
func serveOnSmallDisk(t *testing.T) (*site, server, string) {
	s := newSite(t)
	mountSmallDisk(t, s.dataDir)
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-04"))
	service := s.serve()
	return s, service, service.get(storedHistory)
}

// checkRecovery expects the same process to serve the earlier data, and to take the file that failed.
func (s *site) checkRecovery(service server, before, file string) {
	service.awaitAnswer(storedHistory, before)
	table := string(testkit.Must(os.ReadFile(filepath.Join(s.folder, file)))(s.t))
	var answer string
	testkit.Eventually(s.t, "the import to succeed", func() bool {
		answer = service.outage(http.MethodPost, "/v1/imports?region=QLD1", table)
		return answer != ""
	})
	contains(s.t, answer, `"inserted":1440`)
	service.awaitSuccess(service.submit("/v1/fits", `{"region": "QLD1", "model": "naive"}`))
}

func TestAFullDataDisk(t *testing.T) {
	s, service, before := serveOnSmallDisk(t)
	file := s.prices("later.csv", "2025-01-04", "2025-01-09")
	const forecast = "/v1/forecast/price?region=QLD1&model=history&format=csv"
	service.get(forecast)
	free := fill(t, s.dataDir, 0)
	contains(t, s.upload(service, file), "status 503", "disk is full, and nothing was stored")
	s.fails("import --region QLD1 "+file, "No space left on device")
	if service.get(storedHistory) != before {
		t.Error("the history has changed")
	}
	service.get(forecast + "&horizon=2h")
	s.run("backup", "rescue.backup")
	s.fails("backup "+filepath.Join(s.dataDir, "here.backup"), "no backup was made", "no space left on device")
	if files := testkit.Must(os.ReadDir(s.dataDir))(t); len(files) != 2 {
		t.Errorf("the failed backup left %v", files)
	}
	free()
	s.checkRecovery(service, before, file)
}

func TestAFullWriteAheadLog(t *testing.T) {
	s, service, before := serveOnSmallDisk(t)
	file := s.prices("later.csv", "2025-01-04", "2025-01-09")
	// Records that mean nothing take the log to within 32 to 48 kB of the end of its last file.
	postgrestest.Execute(t, s.embeddedURL(), `DO $$ BEGIN
		WHILE (pg_current_wal_insert_lsn() - '0/0') % (16 << 20) < (16 << 20) - (48 << 10) LOOP
			PERFORM pg_logical_emit_message(true, 'filler', repeat('x', 16000));
		END LOOP; END $$`)
	// That leaves room for the tables, but not for the next 16 MB of the log.
	free := fill(t, s.dataDir, 4<<20)
	contains(t, s.upload(service, file), "status 503", "disk is full")
	contains(t, string(testkit.Must(os.ReadFile(filepath.Join(s.dataDir, "postgres", "server.log")))(t)), "PANIC", "pg_wal")

	testkit.Eventually(t, "a restart to fail", func() bool { return strings.Contains(service.Log(), "cannot repair") })
	contains(t, service.Log(), "free at least")
	for _, path := range []string{"/readyz", storedHistory} {
		contains(t, fmt.Sprint(service.do(http.MethodGet, path, nil)), "503", "disk is full")
	}
	s.fails("forecast QLD1", "free at least")
	free()
	s.checkRecovery(service, before, file)
}
