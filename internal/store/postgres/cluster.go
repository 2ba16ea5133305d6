package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/sys/unix"
)

// Config says where a cluster lies and how to run it.
type Config struct {
	// Dir is the data folder, which is created if missing. The cluster lies in
	// its subfolder postgres.
	Dir string

	// BinDir holds the programs postgres and initdb. If it is empty, they are
	// sought on the PATH and where packages install them.
	BinDir string

	// Logger hears of creation, recovery and restarts. Nil means silence.
	Logger *slog.Logger

	// Disposable trades safety in a power cut for speed. It is for tests.
	Disposable bool
}

// Cluster is one user's hold on a running cluster. While it is open, a server
// that dies is started again at the same URL.
type Cluster struct {
	server       *server
	url          string
	gate, users  *os.File
	stopWatching context.CancelFunc
	watcher      sync.WaitGroup
	closeOnce    sync.Once
	closeErr     error
}

// Open starts the cluster in config.Dir or joins the running one, creating it
// and the database meritcast on first use. ctx bounds only the opening.
//
// Open unsets this process's PG* environment variables, which describe some
// other server and would change how pgx connects to this one.
func Open(ctx context.Context, config Config) (*Cluster, error) {
	clearClientVariables()
	c, err := newCluster(config)
	if err != nil {
		return nil, fmt.Errorf("cannot use the data folder %q: %w; set MERITCAST_DATA_DIR to a folder of your own", config.Dir, err)
	}
	if err := c.withGate(ctx, func() error { return c.join(ctx) }); err != nil {
		c.closeFiles()
		return nil, fmt.Errorf("embedded PostgreSQL: %w", err)
	}
	c.url = connectionURL(c.server.socketDir)
	ctx, c.stopWatching = context.WithCancel(context.WithoutCancel(ctx))
	c.watcher.Go(func() { c.watch(ctx) })
	return c, nil
}

// URL returns the connection URL of the database meritcast, for pgx or psql.
func (c *Cluster) URL() string { return c.url }

// Close gives up the hold, and stops the server if no other remains. Later calls
// return the same result.
func (c *Cluster) Close() error {
	c.closeOnce.Do(func() {
		c.stopWatching()
		c.watcher.Wait()
		defer c.closeFiles()
		if err := c.withGate(context.Background(), c.leave); err != nil {
			c.closeErr = fmt.Errorf("stop the embedded PostgreSQL: %w", err)
		}
	})
	return c.closeErr
}

func newCluster(config Config) (*Cluster, error) {
	l, err := newLayout(config.Dir)
	if err != nil {
		return nil, err
	}
	if config.BinDir != "" {
		if config.BinDir, err = filepath.Abs(config.BinDir); err != nil {
			return nil, err
		}
	}
	c := &Cluster{server: &server{
		layout:     l,
		binDir:     config.BinDir,
		disposable: config.Disposable,
		logger:     cmp.Or(config.Logger, slog.New(slog.DiscardHandler)),
	}}
	if c.gate, err = l.openFile(l.gate(), os.O_RDWR); err != nil {
		return nil, err
	}
	if c.users, err = l.openFile(l.users(), os.O_RDWR); err != nil {
		c.gate.Close()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) closeFiles() {
	c.users.Close()
	c.gate.Close()
}

func (c *Cluster) withGate(ctx context.Context, action func() error) error {
	if err := lock(ctx, c.gate, unix.LOCK_EX); err != nil {
		return fmt.Errorf("wait for another process to start or stop the server: %w", err)
	}
	defer unlock(c.gate)
	return action()
}

func (c *Cluster) join(ctx context.Context) error {
	s := c.server
	if err := s.initialise(ctx); err != nil {
		return err
	}
	var err error
	if s.name, err = s.clusterName(); err != nil {
		return err
	}
	s.socketDir = s.findSocketDir()
	if err := s.trimLog(); err != nil {
		return err
	}
	alone, err := c.alone()
	if err != nil {
		return err
	}
	if err = s.ensureRunning(ctx, alone); err == nil {
		err = lock(ctx, c.users, unix.LOCK_SH)
	}
	if err != nil {
		return errors.Join(err, c.leave())
	}
	return nil
}

func (c *Cluster) leave() error {
	unlock(c.users)
	if alone, err := c.alone(); !alone {
		return err
	}
	if err := c.server.stop(); err != nil {
		return err
	}
	return c.server.removeSocketDir()
}

// alone reports whether nobody has the cluster open.
func (c *Cluster) alone() (bool, error) {
	defer unlock(c.users)
	return tryLock(c.users, unix.LOCK_EX)
}
