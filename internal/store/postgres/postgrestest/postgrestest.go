// Package postgrestest gives tests databases on a real PostgreSQL server: one
// disposable cluster for each test binary, started when first needed.
//
//	func TestMain(m *testing.M) { os.Exit(postgrestest.Main(m)) }
package postgrestest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/meritcast/meritcast/internal/store/postgres"
)

// timeout is generous because test binaries run side by side on few cores.
const timeout = 2 * time.Minute

// shared is the cluster of the running test binary, set by Main.
var shared *lazyCluster

type lazyCluster struct {
	once      sync.Once
	janitor   *janitor
	cluster   *postgres.Cluster
	err       error
	databases atomic.Int64

	fillOnce sync.Once
	fillErr  error
}

// Main runs the tests, removes the cluster if they used it, and returns the exit
// code. Call it from TestMain.
func Main(m *testing.M) int {
	shared = new(lazyCluster)
	code := m.Run()
	if err := shared.remove(); err != nil {
		fmt.Fprintln(os.Stderr, "postgrestest:", err)
		return max(code, 1)
	}
	return code
}

// NewDatabase returns the URL of an empty database, which is dropped when the
// test ends. Parallel tests may call it; they share 150 connections.
func NewDatabase(t testing.TB) string {
	t.Helper()
	return running(t).copyOf(t, "template0")
}

// NewCopy is [NewDatabase] with what fill wrote. Only the first call in a test binary runs fill, which must close its connections.
func NewCopy(t testing.TB, fill func(url string) error) string {
	t.Helper()
	const template = "filled"
	l := running(t)
	l.fillOnce.Do(func() {
		if l.fillErr = l.execute("CREATE DATABASE " + template + " TEMPLATE template0"); l.fillErr == nil {
			l.fillErr = fill(l.urlOf(t, template))
		}
	})
	if l.fillErr != nil {
		t.Fatal(l.fillErr)
	}
	return l.copyOf(t, template)
}

func running(t testing.TB) *lazyCluster {
	t.Helper()
	if shared == nil {
		t.Fatal("postgrestest: call postgrestest.Main from this package's TestMain")
	}
	shared.once.Do(func() { shared.err = shared.start() })
	if shared.err != nil {
		t.Fatal(shared.err)
	}
	return shared
}

func (l *lazyCluster) copyOf(t testing.TB, template string) string {
	t.Helper()
	name := fmt.Sprintf("test_%d", l.databases.Add(1))
	// Copying files costs less than logging each page. Before version 15 it is the only way, and has no name.
	const syntaxError = "42601"
	create := "CREATE DATABASE " + name + " TEMPLATE " + template
	err := l.execute(create + " STRATEGY FILE_COPY")
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == syntaxError {
		err = l.execute(create)
	}
	if err != nil {
		t.Fatalf("create database %s: %v", name, err)
	}
	t.Cleanup(func() {
		if err := l.execute("DROP DATABASE " + name + " WITH (FORCE)"); err != nil {
			t.Errorf("drop database %s: %v", name, err)
		}
	})
	return l.urlOf(t, name)
}

func (l *lazyCluster) urlOf(t testing.TB, name string) string {
	t.Helper()
	address, err := url.Parse(l.cluster.URL())
	if err != nil {
		t.Fatal(err)
	}
	address.Path = "/" + name
	return address.String()
}

// DataDir returns a folder for postgres.Config.Dir that is removed when the test
// ends. Unlike t.TempDir, it has no closed parent, so it serves root anywhere.
func DataDir(t testing.TB) string {
	t.Helper()
	dir, err := newDataDir()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := os.RemoveAll(dir); err != nil {
			t.Error(err)
		}
	})
	return dir
}

func newDataDir() (string, error) {
	parent := os.TempDir()
	if os.Geteuid() == 0 {
		parent = "/tmp" // Root's TMPDIR may be closed to the server's user.
	}
	return os.MkdirTemp(parent, "meritcast-test-")
}

func (l *lazyCluster) start() error {
	dir, err := newDataDir()
	if err != nil {
		return err
	}
	if l.janitor, err = startJanitor(dir); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	l.cluster, err = postgres.Open(ctx, postgres.Config{
		Dir:        dir,
		BinDir:     os.Getenv("MERITCAST_POSTGRES_BIN"),
		Disposable: true,
	})
	return err
}

func (l *lazyCluster) execute(statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	conn, err := pgconn.Connect(ctx, l.cluster.URL())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	return conn.Exec(ctx, statement).Close()
}

func (l *lazyCluster) remove() error {
	var err error
	if l.cluster != nil {
		err = l.cluster.Close()
	}
	if l.janitor != nil {
		err = errors.Join(err, l.janitor.finish())
	}
	return err
}
