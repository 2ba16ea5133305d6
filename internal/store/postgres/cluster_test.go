package postgres_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/meritcast/meritcast/internal/store/postgres"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
)

func TestSettingsIgnoreTheEnvironment(t *testing.T) {
	for name, value := range map[string]string{
		"LANG": "de_DE.ISO-8859-1", "LC_ALL": "xx_YY", "TZ": "Australia/Sydney", "PGTZ": "Asia/Tokyo",
		"PGDATA": "/nonexistent", "PGPORT": "1", "PGUSER": "other", "PGSERVICE": "missing",
		"PGOPTIONS": "-c default_transaction_read_only=on", "PGTARGETSESSIONATTRS": "standby",
	} {
		t.Setenv(name, value)
	}
	config := disposable(postgrestest.DataDir(t))
	config.Disposable = false
	address := open(t, config).URL()
	for statement, want := range map[string]string{
		"SELECT current_database()":          "meritcast",
		"SHOW server_encoding":               "UTF8",
		"SHOW timezone":                      "UTC",
		"SHOW listen_addresses":              "",
		"SHOW fsync":                         "on",
		"SHOW synchronous_commit":            "on",
		"SHOW default_transaction_read_only": "off",
		"SELECT DISTINCT datcollate || datctype FROM pg_database": "CC",
	} {
		if got := query(t, address, statement); got != want {
			t.Errorf("%s gives %q, want %q", statement, got, want)
		}
	}
}

func TestAlterSystemTunesButCannotOpenAPort(t *testing.T) {
	t.Parallel()
	dir := postgrestest.DataDir(t)
	cluster := open(t, disposable(dir))
	query(t, cluster.URL(), "ALTER SYSTEM SET shared_buffers = '32MB'")
	query(t, cluster.URL(), "ALTER SYSTEM SET listen_addresses = 'localhost'")
	check(t, cluster.Close())

	got := query(t, open(t, disposable(dir)).URL(), "SELECT current_setting('shared_buffers') || current_setting('listen_addresses')")
	if got != "32MB" {
		t.Errorf("the settings are %q", got)
	}
}

func TestAwkwardPaths(t *testing.T) {
	for name, dir := range map[string]string{
		"spaces":      "a b+c&d%",
		"punctuation": `it's "a", $b`,
		"long":        strings.Repeat("long/", 30),
	} {
		t.Run(name, func(t *testing.T) {
			base := postgrestest.DataDir(t)
			check(t, os.Chmod(base, 0o755))
			t.Chdir(base)
			cluster := open(t, disposable(dir))
			t.Chdir("/")
			storePrice(t, cluster.URL())

			psql := exec.Command(filepath.Join(binDir(t, cluster.URL()), "psql"), "-XAtc", "TABLE prices", cluster.URL())
			if output, err := psql.CombinedOutput(); err != nil || string(output) != "42\n" {
				t.Errorf("psql printed %q: %v", output, err)
			}
			if other := open(t, disposable(filepath.Join(base, dir))); other.URL() != cluster.URL() {
				t.Errorf("one cluster has the URLs %s and %s", cluster.URL(), other.URL())
			} else {
				check(t, other.Close())
			}
			socket := socketDir(t, cluster.URL())
			if mode := stat(t, socket).Mode & 0o777; mode != 0o700 {
				t.Errorf("the socket's folder has mode %o", mode)
			}
			check(t, cluster.Close())
			if exists(socket) {
				t.Errorf("%s is left behind", socket)
			}
		})
	}
}

func TestLastUserStopsTheServer(t *testing.T) {
	t.Parallel()
	dir := postgrestest.DataDir(t)
	var holders []*holder
	for range 4 {
		holders = append(holders, startHolder(t, dir))
	}
	address := holders[0].url(t)
	storePrice(t, address)
	pid := serverPID(t, dir)
	for _, h := range holders[1:] {
		wantPrice(t, h.url(t))
	}
	for _, h := range holders {
		if got := serverPID(t, dir); got != pid {
			t.Errorf("server %d was replaced by %d", pid, got)
		}
		wantPrice(t, address)
		h.finish(t)
	}
	wantStopped(t, dir)
}

func TestOpeningWhileOthersClose(t *testing.T) {
	t.Parallel()
	dir := stoppedCluster(t)
	previous := startHolder(t, dir)
	previous.url(t)
	for range 6 {
		next := startHolder(t, dir)
		previous.finish(t)
		wantPrice(t, next.url(t))
		previous = next
	}
	previous.finish(t)
	wantStopped(t, dir)
}

func TestServerOutlivesASignalledProcess(t *testing.T) {
	t.Parallel()
	dir := stoppedCluster(t)
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		h := startHolder(t, dir)
		h.url(t)
		pid := serverPID(t, dir)
		if group, err := syscall.Getpgid(pid); err != nil || group != pid {
			t.Errorf("server %d is in process group %d, where Ctrl-C reaches it: %v", pid, group, err)
		}
		h.signal(t, signal)

		cluster := open(t, disposable(dir))
		wantPrice(t, cluster.URL())
		if got := serverPID(t, dir); got != pid {
			t.Errorf("after %v, server %d was replaced by %d", signal, pid, got)
		}
		check(t, cluster.Close())
		wantStopped(t, dir)
	}
}

func TestCancelledOpenLeavesNoServer(t *testing.T) {
	t.Parallel()
	dir := stoppedCluster(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	config := disposable(dir)
	config.Logger = onLog("started PostgreSQL", cancel)
	if _, err := postgres.Open(ctx, config); !errors.Is(err, context.Canceled) {
		t.Fatalf("Open returned %v", err)
	}
	wantStopped(t, dir)
	wantPrice(t, open(t, disposable(dir)).URL())
}

func TestCopyOfARunningClusterIsItsOwn(t *testing.T) {
	t.Parallel()
	base := postgrestest.DataDir(t)
	check(t, os.Chmod(base, 0o755))
	// The comma sends the socket out of the folder, so the copy gets a link to it.
	original, duplicate := filepath.Join(base, "a,b"), filepath.Join(base, "c")
	address := open(t, disposable(original)).URL()
	storePrice(t, address)
	query(t, address, "CHECKPOINT")
	check(t, exec.Command("cp", "-RpP", original, duplicate).Run())

	copied := open(t, disposable(duplicate))
	query(t, copied.URL(), "DROP TABLE prices")
	check(t, copied.Close())
	wantPrice(t, address)
}

func TestLogIsBounded(t *testing.T) {
	t.Parallel()
	dir := postgrestest.DataDir(t)
	address := open(t, disposable(dir)).URL()
	log := filepath.Join(dir, "postgres", "server.log")
	query(t, address, "DO $$ BEGIN RAISE LOG '%', repeat('x', 9 << 20); END $$")
	eventually(t, "the log is trimmed", func() bool { return stat(t, log).Size < 1<<20 })
	if size := stat(t, log+".1").Size; size != 4<<20 {
		t.Errorf("the older part has %d bytes", size)
	}
	query(t, address, "DO $$ BEGIN RAISE LOG 'still logging'; END $$")
	if text := readFile(t, log); len(text) > 1<<20 || !strings.Contains(text, "still logging") {
		t.Errorf("the log has %d bytes and should hold just the newest lines", len(text))
	}
}
