package postgres_test

import (
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
)

func needRoot(t *testing.T) {
	t.Helper()
	if os.Geteuid() != 0 || runtime.GOOS != "linux" {
		t.Skip("needs root on Linux")
	}
	t.Parallel()
}

// asNobody prepares a copy of the test binary to run as an ordinary user, in a
// folder of that user's.
func asNobody(t *testing.T, arguments ...string) *exec.Cmd {
	t.Helper()
	nobody, err := user.Lookup("nobody")
	check(t, err)
	uid, err := strconv.Atoi(nobody.Uid)
	check(t, err)
	home := postgrestest.DataDir(t)
	check(t, os.Chown(home, uid, uid))
	// cp, because a file that this process writes is busy while it forks.
	binary := filepath.Join(home, "test")
	check(t, exec.Command("cp", testBinary(t), binary).Run())
	check(t, os.Chmod(binary, 0o755))
	cmd := exec.Command(binary, arguments...)
	cmd.Dir = home
	cmd.Env = append(os.Environ(), "HOME="+home, "TMPDIR="+home, "GOTMPDIR="+home)
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: uint32(uid), Gid: uint32(uid)}}
	return cmd
}

func TestAsAnOrdinaryUser(t *testing.T) {
	needRoot(t)
	tests := []string{"TestLastUserStopsTheServer", "TestStaleLockFiles", "TestOpenClusterRepairsItsServer"}
	output, err := asNobody(t, "-test.v", "-test.run", strings.Join(tests, "|")).CombinedOutput()
	for _, name := range tests {
		if err != nil || !strings.Contains(string(output), "--- PASS: "+name) {
			t.Fatalf("%s did not pass (%v):\n%s", name, err, output)
		}
	}
}

func TestRootKeepsTheOwnerOfACluster(t *testing.T) {
	needRoot(t)
	first := asNobody(t)
	dir := filepath.Join(first.Dir, "data")
	first.Env = append(first.Env, holdVariable+"="+dir)
	second := exec.Command(first.Path)
	second.Dir, second.Env, second.SysProcAttr = first.Dir, first.Env, first.SysProcAttr
	check(t, first.Run())
	check(t, os.Remove(filepath.Join(dir, "postgres", "server.log")))

	cluster := open(t, disposable(dir))
	if got, want := stat(t, dataFile(dir, "postmaster.pid")).Uid, first.SysProcAttr.Credential.Uid; got != want {
		t.Errorf("the server runs as user %d, want %d", got, want)
	}
	check(t, cluster.Close())
	if output, err := second.CombinedOutput(); err != nil {
		t.Errorf("the owner is locked out (%v): %s", err, output)
	}
}

func TestClusterOfAnotherUserIsRefused(t *testing.T) {
	needRoot(t)
	dir := stoppedCluster(t)
	cmd := asNobody(t)
	cmd.Env = append(cmd.Env, holdVariable+"="+dir)
	if output, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(output), "belongs to user root") {
		t.Errorf("an ordinary user got %q: %v", output, err)
	}

	check(t, os.Chown(dataFile(dir, "."), 0, 0))
	wantRefusal(t, disposable(dir), "belongs to root", "chown -R")
}

func TestRootWorksBehindAClosedFolder(t *testing.T) {
	needRoot(t)
	closed := postgrestest.DataDir(t)
	dir := filepath.Join(closed, "project", "data")
	cluster := open(t, disposable(dir))
	storePrice(t, cluster.URL())
	check(t, cluster.Close())
	address := open(t, disposable(dir)).URL()
	wantPrice(t, address)

	if mode := stat(t, closed).Mode & 0o777; mode != 0o700 {
		t.Errorf("the closed folder now has mode %o", mode)
	}
	if _, err := tryQuery(t.Context(), address, "COPY prices TO PROGRAM 'cat >/dev/null; ls . && ! ls ../../..'"); err != nil {
		t.Errorf("the server should see its own folder and not the data folder's neighbours: %v", err)
	}
}
