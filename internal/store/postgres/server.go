package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"syscall"
	"time"
)

const (
	// strayTimeout is how long processes may occupy the cluster with no main
	// process in sight. Those of a killed server end when their queries do.
	strayTimeout = 10 * time.Second

	// stopTimeout allows for the last checkpoint on a slow disk.
	stopTimeout = 2 * time.Minute

	// slowStart is when a start has taken long enough to need explaining.
	slowStart = 3 * time.Second
)

var errSocketLost = errors.New("the server runs, but this process cannot reach its socket; stop the other meritcast processes and try again")

// server starts and stops PostgreSQL. Its methods need the gate to be held.
type server struct {
	layout
	binDir     string
	disposable bool
	logger     *slog.Logger

	name      string // See layout.clusterName.
	socketDir string // Empty until a server is found or started.
}

// ensureRunning returns once the server accepts connections, starting it if it
// is down. With mayRestart it also replaces a server that has lost its socket.
func (s *server) ensureRunning(ctx context.Context, mayRestart bool) error {
	notice := time.AfterFunc(slowStart, func() {
		s.logger.InfoContext(ctx, "waiting for PostgreSQL, which may be recovering from a crash", "log", s.log())
	})
	defer notice.Stop()

	started, logOffset, lastSeen := false, s.logSize(), time.Now()
	return poll(ctx, func() (bool, error) {
		busy, err := occupied(s.data())
		switch {
		case err != nil:
			return false, err
		case !busy && started:
			return false, s.blameFullDisk(fmt.Errorf("PostgreSQL failed to start; %s ends:\n%s", s.log(), s.logSince(logOffset)))
		case !busy:
			started, lastSeen = true, time.Now()
			return false, s.start(ctx)
		}
		record := s.readPIDFile()
		if s.hasSocket() {
			if ok, err := s.answers(ctx); ok || err != nil {
				return ok, err
			}
		} else if record.ready && s.isPostmaster(record.pid) {
			if !mayRestart {
				return false, errSocketLost
			}
			return false, s.stop()
		}
		return false, s.checkStrays(record, &lastSeen)
	})
}

// checkStrays fails when the main process has been out of sight for too long.
func (s *server) checkStrays(record pidRecord, lastSeen *time.Time) error {
	if s.isPostmaster(record.pid) {
		*lastSeen = time.Now()
	}
	if time.Since(*lastSeen) < strayTimeout {
		return nil
	}
	return fmt.Errorf("%s is in use by a server in another container, or by what is left of a killed one; end the processes named %q", s.data(), "postgres: "+s.name)
}

// equip returns who is to run PostgreSQL and the versions that this user can run.
func (s *server) equip(ctx context.Context) (access, []installation, error) {
	owner, err := grantAccess(s.layout)
	if err != nil {
		return access{}, nil, err
	}
	installed, err := findInstallations(ctx, s.binDir, owner.account)
	return owner, installed, err
}

// start launches the server on an unoccupied cluster and does not wait for it.
func (s *server) start(ctx context.Context) error {
	if pid := s.readPIDFile().pid; s.isStartedByHand(pid) {
		return fmt.Errorf("process %d, a PostgreSQL server that meritcast did not start, is using %s; stop it with pg_ctl, or set DATABASE_URL to it", pid, s.data())
	}
	owner, installed, err := s.equip(ctx)
	if err != nil {
		return err
	}
	binaries, err := matching(installed, s.data())
	if err != nil {
		return err
	}
	folder, err := occupy(ctx, s.data())
	if err != nil {
		return err
	}
	defer folder.Close()

	// PostgreSQL would take a zombie, or any process with the old ID, for a
	// live server. It also refuses a folder that a volume mount has opened up.
	if err := errors.Join(removeIfPresent(s.pidFile()), folder.Chmod(0o700)); err != nil {
		return err
	}
	if err := s.writeSettings(owner.account); err != nil {
		return err
	}
	if err := s.prepareSocketDir(owner); err != nil {
		return err
	}
	log, err := s.openFile(s.log(), os.O_WRONLY|os.O_APPEND)
	if err != nil {
		return err
	}
	defer log.Close()

	// The server may outlive both ctx and this process.
	cmd := owner.commandIn(context.WithoutCancel(ctx), folder, binaries.program("postgres"), s.fixedSettings(owner.path(folder))...)
	cmd.Stdout, cmd.Stderr = log, log
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("start PostgreSQL as user %s: %w", owner, err)
	}
	go func() { _ = cmd.Wait() }() // Only reaps: the log tells why a server ended.
	s.logger.DebugContext(ctx, "started PostgreSQL", "folder", s.data(), "version", binaries.major, "pid", cmd.Process.Pid)
	return nil
}

// stop asks for a fast shutdown, which rolls back open transactions and writes
// a checkpoint, and waits until the last process has gone.
func (s *server) stop() error {
	ctx, cancel := context.WithTimeoutCause(context.Background(), stopTimeout,
		fmt.Errorf("PostgreSQL is still shutting down after %s; see %s", stopTimeout, s.log()))
	defer cancel()
	signalled, lastSeen := false, time.Now()
	return poll(ctx, func() (bool, error) {
		busy, err := occupied(s.data())
		if errors.Is(err, fs.ErrNotExist) {
			return true, nil // A server ends by itself when its folder is deleted.
		}
		if err != nil || !busy {
			return true, err
		}
		record := s.readPIDFile()
		if !signalled && s.isPostmaster(record.pid) {
			signalled = true
			if err := syscall.Kill(record.pid, syscall.SIGINT); err != nil && !errors.Is(err, syscall.ESRCH) {
				return false, fmt.Errorf("signal PostgreSQL, process %d: %w", record.pid, err)
			}
		}
		return false, s.checkStrays(record, &lastSeen)
	})
}
