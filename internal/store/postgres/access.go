package postgres

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
)

// inheritedFolder is how a child on Linux names the folder that it is handed.
const inheritedFolder = "/proc/self/fd/3"

// access is the way by which the server's user gets to the cluster.
type access struct {
	account
	// byDescriptor says that a folder above the data folder is closed to the
	// user, who gets the cluster's folder as an open descriptor instead.
	byDescriptor bool
}

// grantAccess lets the server's user reach the cluster. It changes nothing
// above the data folder.
func grantAccess(l layout) (access, error) {
	owner, err := serverAccount(l)
	if err != nil || owner.isCaller() {
		return access{account: owner}, err
	}
	if parent := filepath.Dir(l.dir); !owner.canEnter(parent) {
		return grantByDescriptor(l, owner, parent)
	}
	for _, dir := range []string{l.dir, l.home()} {
		if owner.canEnter(dir) {
			continue
		}
		info, err := os.Stat(dir)
		if err != nil {
			return access{}, err
		}
		if err := os.Chmod(dir, info.Mode()|0o011); err != nil {
			return access{}, fmt.Errorf("let user %s, who runs PostgreSQL for root, enter the data folder: %w", owner, err)
		}
	}
	return access{account: owner}, nil
}

// grantByDescriptor closes the home folder, so that ".." leads nowhere from the
// descriptor and all else behind the closed folder stays out of reach.
func grantByDescriptor(l layout, owner account, closed string) (access, error) {
	if !owner.canEnter("/") {
		return access{}, fmt.Errorf("PostgreSQL refuses to run as root, and root cannot become user %s here; run meritcast as an ordinary user", owner)
	}
	if _, err := os.Stat(filepath.Dir(inheritedFolder)); err != nil {
		return access{}, closedFolderError(owner, closed)
	}
	return access{account: owner, byDescriptor: true}, os.Chmod(l.home(), 0o700)
}

// closedFolderError names the outermost folder that bars the way to dir.
func closedFolderError(owner account, dir string) error {
	for dir != "/" && !owner.canEnter(filepath.Dir(dir)) {
		dir = filepath.Dir(dir)
	}
	return fmt.Errorf("user %s, who runs PostgreSQL for root, cannot enter %s; set MERITCAST_DATA_DIR to a folder outside it, or run: chmod a+x %q", owner, dir, dir)
}

// path returns the name under which a program from commandIn finds its folder.
func (a access) path(folder *os.File) string {
	if a.byDescriptor {
		return inheritedFolder
	}
	return folder.Name()
}

// commandIn prepares initdb or postgres to work in a folder from occupy.
func (a access) commandIn(ctx context.Context, folder *os.File, program string, arguments ...string) *exec.Cmd {
	withholdDescriptors()
	cmd := a.command(ctx, program, append([]string{"-D", a.path(folder)}, arguments...)...)
	cmd.ExtraFiles = []*os.File{folder}
	return cmd
}

// withholdDescriptors keeps from children what this process inherited itself.
// A server that held a pipe of the calling shell would keep its reader waiting.
func withholdDescriptors() {
	entries, _ := os.ReadDir("/dev/fd") // Without the list there is nothing to go by.
	for _, entry := range entries {
		if descriptor, err := strconv.Atoi(entry.Name()); err == nil && descriptor > syscall.Stderr {
			syscall.CloseOnExec(descriptor)
		}
	}
}
