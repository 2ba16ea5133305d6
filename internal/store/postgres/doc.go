// Package postgres runs a private PostgreSQL cluster from the installed server
// binaries. The first process to open a data folder starts the cluster and the
// last one to close it stops it. An existing cluster is never deleted or
// initialised again.
//
// Processes agree through three advisory locks. The kernel drops a lock when
// its holder dies, so none can go stale:
//
//   - gate.lock is held while a process joins, starts, stops or repairs the cluster.
//   - users.lock is shared by everyone who has the cluster open.
//   - The cluster's own folder is locked by the server, whose every process
//     inherits the lock. Unlike a process ID, it is not fooled by a reboot, a
//     zombie or another container on the same volume.
package postgres
