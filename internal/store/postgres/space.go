package postgres

import (
	"fmt"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// recoveryRoom allows for a few files of the write-ahead log, of 16 MB each.
const recoveryRoom = 64 << 20

// DiskFull reports whether the cluster has too little room to be sure of running.
func (c *Cluster) DiskFull() bool { return c.server.fullFolder() != "" }

// fullFolder returns a folder of the cluster whose disk is nearly full, or "".
func (l layout) fullFolder() string {
	// The write-ahead log can lie on a disk of its own.
	for _, folder := range []string{l.data(), filepath.Join(l.data(), "pg_wal")} {
		var disk unix.Statfs_t
		if unix.Statfs(folder, &disk) == nil && disk.Bavail*uint64(disk.Bsize) < recoveryRoom {
			return folder
		}
	}
	return ""
}

// blameFullDisk adds the likely cause to a failure to start, since on a full disk the server's log may be silent.
func (l layout) blameFullDisk(failure error) error {
	if folder := l.fullFolder(); folder != "" {
		return fmt.Errorf("the disk of %s is full; free at least %d MB, but delete nothing in that folder: %w", folder, recoveryRoom>>20, failure)
	}
	return failure
}
