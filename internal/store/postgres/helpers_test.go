package postgres_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/store/postgres"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
)

const (
	patience = time.Minute

	// holdVariable makes the test binary act as a meritcast process.
	holdVariable = "MERITCAST_TEST_HOLD"
)

func TestMain(m *testing.M) {
	dir := os.Getenv(holdVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	if err := hold(dir); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

// hold opens the cluster, prints its URL and closes it when the input ends.
func hold(dir string) error {
	cluster, err := postgres.Open(context.Background(), disposable(dir))
	if err != nil {
		return err
	}
	fmt.Println(cluster.URL())
	_, _ = io.Copy(io.Discard, os.Stdin)
	return cluster.Close()
}

// holder is another process that opens the cluster.
type holder struct {
	*exec.Cmd
	input  io.Closer
	output *bufio.Reader
}

// startHolder gives the process a group of its own, as a shell does a job, and
// its output pipe also under a descriptor that a child could inherit unnoticed.
func startHolder(t *testing.T, dir string) *holder {
	t.Helper()
	reader, writer, err := os.Pipe()
	check(t, err)
	defer writer.Close()
	check(t, reader.SetReadDeadline(time.Now().Add(patience)))
	h := &holder{Cmd: exec.Command(testBinary(t)), output: bufio.NewReader(reader)}
	h.Env = append(os.Environ(), holdVariable+"="+dir, "GORACE=atexit_sleep_ms=0")
	h.Stdout, h.Stderr, h.ExtraFiles = writer, writer, []*os.File{writer, writer}
	h.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	h.input, err = h.StdinPipe()
	check(t, err)
	check(t, h.Start())
	t.Cleanup(func() {
		h.input.Close()
		_ = h.Wait() // The test may have waited already.
		reader.Close()
	})
	return h
}

func (h *holder) url(t *testing.T) string {
	t.Helper()
	line, err := h.output.ReadString('\n')
	if err != nil || !strings.HasPrefix(line, "postgres://") {
		t.Fatalf("the other process printed %q: %v", line, err)
	}
	return strings.TrimSpace(line)
}

// finish has the process close the cluster and exit.
func (h *holder) finish(t *testing.T) {
	t.Helper()
	h.input.Close()
	rest, _ := io.ReadAll(h.output)
	if err := h.Wait(); err != nil {
		t.Fatalf("the other process failed (%v): %s", err, rest)
	}
}

// signal signals the process's group and waits until nothing holds its output.
func (h *holder) signal(t *testing.T, signal syscall.Signal) {
	t.Helper()
	check(t, syscall.Kill(-h.Process.Pid, signal))
	if _, err := io.ReadAll(h.output); err != nil {
		t.Fatalf("the output pipe stays open: %v", err)
	}
	if h.Wait() == nil {
		t.Fatal("the other process outlived the signal")
	}
}

func testBinary(t *testing.T) string {
	t.Helper()
	path, err := os.Executable()
	check(t, err)
	return path
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, event string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting until %s", event)
		}
	}
}

type writerFunc func(line []byte)

func (f writerFunc) Write(line []byte) (int, error) {
	f(line)
	return len(line), nil
}

// onLog returns a logger that calls action on each message that has the phrase.
func onLog(phrase string, action func()) *slog.Logger {
	return slog.New(slog.NewTextHandler(writerFunc(func(line []byte) {
		if strings.Contains(string(line), phrase) {
			action()
		}
	}), &slog.HandlerOptions{Level: slog.LevelDebug}))
}

func disposable(dir string) postgres.Config {
	return postgres.Config{Dir: dir, BinDir: os.Getenv("MERITCAST_POSTGRES_BIN"), Disposable: true}
}

func open(t *testing.T, config postgres.Config) *postgres.Cluster {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cluster, err := postgres.Open(ctx, config)
	check(t, err)
	t.Cleanup(func() { check(t, cluster.Close()) })
	return cluster
}

// wantRefusal checks that Open fails with a message that has all the phrases.
func wantRefusal(t *testing.T, config postgres.Config, phrases ...string) {
	t.Helper()
	cluster, err := postgres.Open(t.Context(), config)
	if err == nil {
		check(t, cluster.Close())
		t.Fatal("Open succeeded")
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("the error lacks %q: %v", phrase, err)
		}
	}
}

func tryQuery(ctx context.Context, address, statement string) (string, error) {
	conn, err := pgx.Connect(ctx, address)
	if err != nil {
		return "", err
	}
	defer conn.Close(ctx)
	results, err := conn.PgConn().Exec(ctx, statement).ReadAll()
	if err != nil || len(results[0].Rows) == 0 {
		return "", err
	}
	return string(results[0].Rows[0][0]), nil
}

// query returns the first value of a statement's result, if it has one.
func query(t *testing.T, address, statement string) string {
	t.Helper()
	value, err := tryQuery(t.Context(), address, statement)
	check(t, err)
	return value
}

// storePrice commits a row that wantPrice looks for.
func storePrice(t *testing.T, address string) {
	t.Helper()
	query(t, address, "SET synchronous_commit = on; CREATE TABLE prices AS SELECT 42 AS value")
}

func wantPrice(t *testing.T, address string) {
	t.Helper()
	if got := query(t, address, "SELECT value FROM prices"); got != "42" {
		t.Errorf("the stored price is %q, want 42", got)
	}
}

// stoppedCluster returns a data folder whose cluster holds the price.
func stoppedCluster(t *testing.T) string {
	t.Helper()
	dir := postgrestest.DataDir(t)
	cluster := open(t, disposable(dir))
	storePrice(t, cluster.URL())
	check(t, cluster.Close())
	return dir
}

func dataFile(dir, name string) string { return filepath.Join(dir, "postgres", "data", name) }

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	check(t, err)
	return string(text)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func stat(t *testing.T, path string) *syscall.Stat_t {
	t.Helper()
	info, err := os.Stat(path)
	check(t, err)
	return info.Sys().(*syscall.Stat_t)
}

func serverPID(t *testing.T, dir string) int {
	t.Helper()
	first, _, _ := strings.Cut(readFile(t, dataFile(dir, "postmaster.pid")), "\n")
	pid, err := strconv.Atoi(first)
	check(t, err)
	return pid
}

func wantStopped(t *testing.T, dir string) {
	t.Helper()
	if exists(dataFile(dir, "postmaster.pid")) {
		t.Error("the server has not shut down")
	}
}

func socketDir(t *testing.T, address string) string {
	t.Helper()
	parsed, err := url.Parse(address)
	check(t, err)
	return parsed.Query().Get("host")
}

// binDir returns the folder of the binaries that run the cluster at address.
func binDir(t *testing.T, address string) string {
	t.Helper()
	return query(t, address, "SELECT setting FROM pg_config WHERE name = 'BINDIR'")
}

// ownerCommand prepares a program to run as the owner of the cluster in dir.
func ownerCommand(t *testing.T, dir, program string, arguments ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(program, arguments...)
	cmd.Dir = "/"
	if owner := stat(t, dataFile(dir, ".")); os.Geteuid() == 0 {
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: owner.Uid, Gid: owner.Gid}}
	}
	return cmd
}
