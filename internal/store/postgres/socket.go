package postgres

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	port       = "5432" // Only names the socket: nothing listens on TCP.
	socketName = ".s.PGSQL." + port

	// maxSocketPath is the limit on macOS; Linux allows four bytes more.
	maxSocketPath = 103

	// shortTempDir is not TMPDIR, which may be long or closed to the server's user.
	shortTempDir = "/tmp"
)

func (s *server) socketFile() string { return filepath.Join(s.socketDir, socketName) }

// fitsSocket reports whether a socket can lie in dir. Clients take a comma to
// separate hosts, and the server's list of folders gives quotes a meaning.
func fitsSocket(dir string) bool {
	return len(filepath.Join(dir, socketName)) <= maxSocketPath && !strings.ContainsAny(dir, ",\"\n")
}

func (s *server) hasSocket() bool {
	_, err := os.Stat(s.socketFile())
	return err == nil && s.isPrivate(s.socketDir)
}

// findSocketDir returns the folder in which the cluster last had its socket, or
// "" if that cannot serve. The folder may have been deleted since.
func (s *server) findSocketDir() string {
	dir := s.socket()
	if target, err := os.Readlink(dir); err == nil {
		// The copy of a data folder has a link to the original's socket.
		if !strings.HasPrefix(target, s.tempSocketPrefix()) {
			return ""
		}
		dir = target
	}
	if _, err := os.Lstat(dir); !fitsSocket(dir) || (err == nil && !s.isPrivate(dir)) {
		return ""
	}
	return dir
}

func (s *server) tempSocketPrefix() string { return filepath.Join(shortTempDir, s.name) + "-" }

// isPrivate reports whether dir is a folder that only the cluster's owner can enter.
func (s *server) isPrivate(dir string) bool {
	data, err := os.Stat(s.data())
	if err != nil {
		return false
	}
	info, err := os.Lstat(dir)
	return err == nil && info.IsDir() && info.Mode().Perm() == 0o700 && ownerOf(info).uid == ownerOf(data).uid
}

// prepareSocketDir makes an empty, private folder for the socket: in the data
// folder if possible, and else under a name that nobody can foresee, with a link
// to it. A restart keeps the folder, because clients hold its name.
func (s *server) prepareSocketDir(owner access) error {
	if s.socketDir == "" || (owner.byDescriptor && s.socketDir == s.socket()) {
		if err := os.RemoveAll(s.socket()); err != nil {
			return err
		}
		s.socketDir = s.socket()
		if owner.byDescriptor || !fitsSocket(s.socketDir) {
			s.socketDir = s.tempSocketPrefix() + rand.Text()[:12]
		}
	}
	err := os.Mkdir(s.socketDir, 0o700)
	if err == nil {
		err = owner.take(s.socketDir)
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("make a folder for the socket: %w", err)
	}
	if !s.isPrivate(s.socketDir) {
		return fmt.Errorf("the socket's folder %s is no longer private to user %s; restart meritcast to get a new one", s.socketDir, owner)
	}
	if s.socketDir != s.socket() {
		if err := os.Symlink(s.socketDir, s.socket()); err != nil && !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
	// A stale lock would stop the server if its process ID were in use again.
	return errors.Join(removeIfPresent(s.socketFile()), removeIfPresent(s.socketFile()+".lock"))
}

// removeSocketDir clears up after a server that has ended.
func (s *server) removeSocketDir() error {
	dir := s.findSocketDir()
	if dir == "" {
		return nil
	}
	return errors.Join(os.RemoveAll(dir), removeIfPresent(s.socket()))
}
