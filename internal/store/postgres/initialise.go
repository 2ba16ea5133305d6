package postgres

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// initialise creates the cluster if its folder is missing or empty. The cluster
// gets its final name only when whole, so an interruption leaves none.
func (s *server) initialise(ctx context.Context) error {
	entries, err := os.ReadDir(s.data())
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if len(entries) > 0 {
		return nil
	}
	owner, installed, err := s.equip(ctx)
	if err != nil {
		return err
	}
	binaries := newest(installed)
	s.logger.InfoContext(ctx, "creating the embedded PostgreSQL cluster", "folder", s.data(), "version", binaries.major)

	folder, err := s.stage(ctx, owner)
	if err != nil {
		return err
	}
	defer folder.Close()
	defer unlock(folder)
	// Trust is safe: only the owner and root can enter the socket's folder.
	arguments := []string{"--username=" + superuser, "--encoding=UTF8", "--locale=C", "--auth-local=trust", "--auth-host=reject"}
	if s.disposable {
		arguments = append(arguments, "--no-sync")
	} else {
		arguments = append(arguments, "--data-checksums")
	}
	var complaints bytes.Buffer
	initdb := owner.commandIn(ctx, folder, binaries.program("initdb"), arguments...)
	initdb.Stderr = &complaints
	if err := initdb.Run(); err != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		return fmt.Errorf("initdb failed (%w): %s", err, bytes.TrimSpace(complaints.Bytes()))
	}
	return s.publish()
}

// stage returns an empty, locked folder for initdb.
func (s *server) stage(ctx context.Context, owner access) (*os.File, error) {
	// The initdb of a killed process may still be writing there.
	if abandoned, err := occupy(ctx, s.staging()); err == nil {
		abandoned.Close()
	} else if !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if err := os.RemoveAll(s.staging()); err != nil {
		return nil, err
	}
	if err := os.Mkdir(s.staging(), 0o700); err != nil {
		return nil, err
	}
	if err := owner.take(s.staging()); err != nil {
		return nil, err
	}
	return occupy(ctx, s.staging())
}

// publish gives the new cluster its name, durably: were a power cut to undo the
// renaming, the next start would take a used cluster for an abandoned one.
func (s *server) publish() error {
	if err := removeIfPresent(s.data()); err != nil {
		return err
	}
	if err := os.Rename(s.staging(), s.data()); err != nil {
		return err
	}
	if s.disposable {
		return nil
	}
	home, err := os.Open(s.home())
	if err != nil {
		return err
	}
	defer home.Close()
	return home.Sync()
}

// removeIfPresent removes a file or an empty folder.
func removeIfPresent(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
