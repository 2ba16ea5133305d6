package postgres

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// DefaultDir returns the data folder to use when none is set.
func DefaultDir() (string, error) {
	return defaultDir(runtime.GOOS, os.Geteuid())
}

func defaultDir(system string, uid int) (string, error) {
	if uid == 0 {
		return "/var/lib/meritcast", nil
	}
	// The XDG specification says to ignore a relative path.
	if base := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(base) {
		return filepath.Join(base, "meritcast"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("no default data folder: %w; set MERITCAST_DATA_DIR", err)
	}
	if system == "darwin" {
		return filepath.Join(home, "Library", "Application Support", "meritcast"), nil
	}
	return filepath.Join(home, ".local", "share", "meritcast"), nil
}

// layout names what this package keeps in a data folder.
type layout struct {
	dir string // The data folder: absolute, without symbolic links.
}

func (l layout) home() string    { return filepath.Join(l.dir, "postgres") }
func (l layout) data() string    { return filepath.Join(l.home(), "data") }
func (l layout) staging() string { return filepath.Join(l.home(), "data.new") }
func (l layout) socket() string  { return filepath.Join(l.home(), "socket") }
func (l layout) log() string     { return filepath.Join(l.home(), "server.log") }
func (l layout) gate() string    { return filepath.Join(l.home(), "gate.lock") }
func (l layout) users() string   { return filepath.Join(l.home(), "users.lock") }
func (l layout) pidFile() string { return filepath.Join(l.data(), "postmaster.pid") }

// newLayout creates the data folder where it is missing.
func newLayout(dir string) (layout, error) {
	if dir == "" {
		return layout{}, errors.New("no folder is named")
	}
	dir, err := filepath.Abs(dir)
	if err != nil {
		return layout{}, err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return layout{}, err
	}
	if dir, err = filepath.EvalSymlinks(dir); err != nil {
		return layout{}, err
	}
	l := layout{dir: dir}
	if err := os.Mkdir(l.home(), 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return layout{}, err
	}
	info, err := os.Stat(l.home())
	if err != nil {
		return layout{}, err
	}
	if owner, uid := ownerOf(info), os.Geteuid(); uid != 0 && owner.uid != uid {
		return layout{}, fmt.Errorf("%s belongs to user %s, and only that user or root can open it", l.home(), owner)
	}
	return l, nil
}

// openFile opens or creates one of the files in the home folder. The file goes
// to the folder's owner, so that a run under sudo does not lock that user out.
func (l layout) openFile(path string, flags int) (*os.File, error) {
	home, err := os.Stat(l.home())
	if err != nil {
		return nil, err
	}
	flags |= syscall.O_NOFOLLOW
	file, err := os.OpenFile(path, flags|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return os.OpenFile(path, flags, 0)
	}
	if err != nil {
		return nil, err
	}
	if err := ownerOf(home).take(path); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// clusterName tells this cluster from any other on the machine, even from a
// copy of it, and stays the same if its folder is renamed.
func (l layout) clusterName() (string, error) {
	info, err := os.Stat(l.data())
	if err != nil {
		return "", err
	}
	stat := info.Sys().(*syscall.Stat_t)
	return fmt.Sprintf("meritcast-%x-%x", stat.Dev, stat.Ino), nil
}
