package postgres

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// pidRecord is what postmaster.pid claims. After a crash none of it holds.
type pidRecord struct {
	pid   int // 0 if the file is missing or damaged.
	ready bool
}

func (s *server) readPIDFile() pidRecord {
	const statusLine = 7
	text, _ := os.ReadFile(s.pidFile()) // A missing file reads as an empty one.
	lines := strings.Split(string(text), "\n")
	pid, _ := strconv.Atoi(lines[0])
	return pidRecord{
		pid:   max(pid, -pid), // A server in single-user mode negates it.
		ready: len(lines) > statusLine && strings.TrimSpace(lines[statusLine]) == "ready",
	}
}

// isPostmaster reports whether pid is the main process of this cluster's
// server, as started by this package. No other process is ever signalled.
func (s *server) isPostmaster(pid int) bool {
	return pid > 0 && slices.Contains(processArguments(pid), s.marker())
}

// isStartedByHand reports whether pid is a server that someone else, such as
// pg_ctl or pg_upgrade, runs on this cluster. It holds no lock to show for it.
func (s *server) isStartedByHand(pid int) bool {
	arguments := processArguments(pid)
	isServer := func(argument string) bool {
		return slices.Contains([]string{"postgres", "postmaster"}, filepath.Base(argument))
	}
	if len(arguments) == 0 || !isServer(arguments[0]) {
		return false
	}
	data, err := os.Stat(s.data())
	if err != nil {
		return false
	}
	return slices.ContainsFunc(append(arguments, fmt.Sprintf("/proc/%d/cwd", pid)), func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && os.SameFile(info, data)
	})
}

func splitAtNulls(text []byte) []string {
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == 0 })
}
