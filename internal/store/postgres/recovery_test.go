package postgres_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/meritcast/meritcast/internal/store/postgres"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
)

// crash kills a meritcast process and then the server that it started.
func crash(t *testing.T, dir string) (address string) {
	t.Helper()
	h := startHolder(t, dir)
	address = h.url(t)
	h.signal(t, syscall.SIGKILL)
	check(t, syscall.Kill(serverPID(t, dir), syscall.SIGKILL))
	return address
}

func replaceFirstLine(t *testing.T, path, line string) {
	t.Helper()
	_, rest, _ := strings.Cut(readFile(t, path), "\n")
	check(t, os.WriteFile(path, []byte(line+"\n"+rest), 0o600))
}

func TestStaleLockFiles(t *testing.T) {
	t.Parallel()
	dir := stoppedCluster(t)
	// PostgreSQL alone would take either of these for a live server.
	bystander, zombie := ownerCommand(t, dir, "sleep", "600"), ownerCommand(t, dir, "true")
	check(t, bystander.Start())
	check(t, zombie.Start())

	for name, line := range map[string]string{
		"dead process": "",
		"reused ID":    strconv.Itoa(bystander.Process.Pid),
		"zombie":       strconv.Itoa(zombie.Process.Pid),
		"damaged file": "\x00\x00\x00",
	} {
		t.Run(name, func(t *testing.T) {
			address := crash(t, dir)
			if line != "" {
				replaceFirstLine(t, dataFile(dir, "postmaster.pid"), line)
				replaceFirstLine(t, filepath.Join(socketDir(t, address), ".s.PGSQL.5432.lock"), line)
			}
			wantPrice(t, open(t, disposable(dir)).URL())
		})
	}
	check(t, zombie.Wait())
	check(t, bystander.Process.Kill())
	if err := bystander.Wait(); err == nil || err.Error() != "signal: killed" {
		t.Errorf("something else ended the bystander: %v", err)
	}
}

func TestOpenClusterRepairsItsServer(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(postgrestest.DataDir(t), strings.Repeat("long", 30))
	check(t, os.Chmod(filepath.Dir(dir), 0o755))
	address := open(t, disposable(dir)).URL()
	storePrice(t, address)
	for name, damage := range map[string]func() error{
		"killed server":  func() error { return syscall.Kill(serverPID(t, dir), syscall.SIGKILL) },
		"cleaned socket": func() error { return os.RemoveAll(socketDir(t, address)) },
	} {
		const startTime = "SELECT pg_postmaster_start_time()"
		before := query(t, address, startTime)
		check(t, damage())
		eventually(t, "a new server answers after a "+name, func() bool {
			after, err := tryQuery(t.Context(), address, startTime)
			return err == nil && after != before
		})
		wantPrice(t, address)
	}
}

func TestSocketFolderOpenToOthersIsNotUsed(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(postgrestest.DataDir(t), "a,b")
	check(t, os.Chmod(filepath.Dir(dir), 0o755))
	old := socketDir(t, crash(t, dir))
	defer os.RemoveAll(old)
	check(t, os.Chmod(old, 0o777))
	if socketDir(t, open(t, disposable(dir)).URL()) == old {
		t.Errorf("%s is used again", old)
	}
}

func TestInterruptedInitialisation(t *testing.T) {
	t.Parallel()
	dir := postgrestest.DataDir(t)
	halfway := func() bool { return exists(filepath.Join(dir, "postgres", "data.new", "PG_VERSION")) }

	h := startHolder(t, dir)
	eventually(t, "initdb is at work", halfway)
	h.signal(t, syscall.SIGKILL)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	config := disposable(dir)
	config.Logger = onLog("creating", cancel)
	if _, err := postgres.Open(ctx, config); !errors.Is(err, context.Canceled) {
		t.Fatalf("Open returned %v", err)
	}

	storePrice(t, open(t, disposable(dir)).URL())
	if halfway() {
		t.Error("the abandoned cluster remains")
	}
}

func TestUnusableClusterIsLeftAlone(t *testing.T) {
	t.Parallel()
	dir := stoppedCluster(t)
	versionFile := dataFile(dir, "PG_VERSION")
	version := readFile(t, versionFile)

	check(t, os.WriteFile(versionFile, []byte("9.6\n"), 0o600))
	wantRefusal(t, disposable(dir), "PostgreSQL 9.6", "pg_upgrade", "docs/database.md")
	check(t, os.WriteFile(versionFile, []byte("99\n"), 0o600))
	wantRefusal(t, disposable(dir), "install PostgreSQL 99")
	check(t, os.WriteFile(versionFile, []byte(version), 0o600))

	check(t, os.Rename(versionFile, versionFile+".away"))
	wantRefusal(t, disposable(dir), "no readable cluster", "backup")
	check(t, os.Rename(versionFile+".away", versionFile))

	overrides := dataFile(dir, "postgresql.auto.conf")
	check(t, os.WriteFile(overrides, []byte("work_mem = 'plenty'\n"), 0o600))
	wantRefusal(t, disposable(dir), "server.log", "plenty")
	check(t, os.WriteFile(overrides, nil, 0o600))

	wantPrice(t, open(t, disposable(dir)).URL())
}

func TestServerStartedByHandIsLeftAlone(t *testing.T) {
	t.Parallel()
	dir := postgrestest.DataDir(t)
	cluster := open(t, disposable(dir))
	bin := binDir(t, cluster.URL())
	check(t, cluster.Close())

	data := dataFile(dir, ".")
	server := ownerCommand(t, dir, filepath.Join(bin, "postgres"), "-D", data, "-h", "", "-k", data, "-F")
	check(t, server.Start())
	answers := func() bool {
		return exec.Command(filepath.Join(bin, "pg_isready"), "-h", data).Run() == nil
	}
	eventually(t, "the server answers", answers)

	wantRefusal(t, disposable(dir), "did not start", strconv.Itoa(server.Process.Pid))
	if !answers() || serverPID(t, dir) != server.Process.Pid {
		t.Error("the server was disturbed")
	}
	check(t, server.Process.Signal(syscall.SIGINT))
	check(t, server.Wait())
}
