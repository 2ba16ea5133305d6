package postgres

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/meritcast/meritcast/internal/pause"
)

// pollInterval is short because every command waits for a start and a stop.
const pollInterval = 5 * time.Millisecond

// poll calls done until it reports true or fails, or ctx ends.
func poll(ctx context.Context, done func() (bool, error)) error {
	for delay := pollInterval; ; delay = min(delay+delay/16, 50*pollInterval) {
		if ok, err := done(); ok || err != nil {
			return err
		}
		if pause.For(ctx, delay) != nil {
			return context.Cause(ctx)
		}
	}
}

// tryLock takes a lock of the kind unix.LOCK_SH or unix.LOCK_EX if it is free.
func tryLock(file *os.File, kind int) (bool, error) {
	err := unix.Flock(int(file.Fd()), kind|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return false, nil
	}
	if err != nil {
		return false, fmt.Errorf("lock %s: %w; keep the data folder on a local file system", file.Name(), err)
	}
	return true, nil
}

// lock waits for a lock. It polls because a blocking flock cannot be cancelled.
func lock(ctx context.Context, file *os.File, kind int) error {
	return poll(ctx, func() (bool, error) { return tryLock(file, kind) })
}

// unlock frees a lock at once. Closing the file would not, while a child that
// another goroutine has just forked still has a copy of the descriptor.
func unlock(file *os.File) {
	_ = unix.Flock(int(file.Fd()), unix.LOCK_UN) // Fails only on a closed file, which holds no lock.
}

// occupied reports whether any process of a server or of initdb works in dir.
func occupied(dir string) (bool, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return false, err
	}
	defer folder.Close()
	defer unlock(folder)
	free, err := tryLock(folder, unix.LOCK_SH)
	return !free, err
}

// occupy locks dir on behalf of the program that is to inherit the result.
func occupy(ctx context.Context, dir string) (*os.File, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	if err := lock(ctx, folder, unix.LOCK_EX); err != nil {
		folder.Close()
		return nil, err
	}
	return folder, nil
}
