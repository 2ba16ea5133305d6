package postgres

import (
	"errors"
	"os"
	"path/filepath"
)

const settingsName = "meritcast.conf"

const commonSettings = `# meritcast writes this file at every start. Override it with ALTER SYSTEM.
include_if_exists = 'postgresql.conf'

timezone = 'UTC'
log_timezone = 'UTC'
max_connections = 150
jit = off                      # Compiling costs more than these queries do.

shared_buffers = 128MB
work_mem = 16MB
maintenance_work_mem = 128MB

# A bulk load writes no log for a new table and forces few checkpoints.
wal_level = minimal
max_wal_senders = 0
wal_buffers = 16MB
max_wal_size = 2GB
checkpoint_timeout = 15min

log_checkpoints = off
`

const disposableSettings = `
fsync = off
synchronous_commit = off
full_page_writes = off
`

// writeSettings puts this version's settings in the cluster's folder.
func (s *server) writeSettings(owner account) error {
	settings := commonSettings
	if s.disposable {
		settings += disposableSettings
	}
	// A fresh file, so that root follows no link left in another user's folder.
	path := filepath.Join(s.data(), settingsName)
	if err := removeIfPresent(path); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(settings)
	return errors.Join(err, file.Close(), owner.take(path))
}

// fixedSettings go on the command line, where ALTER SYSTEM cannot undo them.
func (s *server) fixedSettings(dataPath string) []string {
	return []string{
		"-c", s.marker(),
		"-c", "config_file=" + filepath.Join(dataPath, settingsName),
		"-c", "listen_addresses=",
		"-c", "port=" + port,
		"-c", `unix_socket_directories="` + s.socketDir + `"`,
		"-c", "unix_socket_permissions=0700",
		"-c", "logging_collector=off",
		"-c", "log_destination=stderr",
	}
}

// marker is the argument by which the server's main process is recognised.
func (s *server) marker() string { return "cluster_name=" + s.name }
