package postgres

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/user"
	"strconv"
	"syscall"
)

// account is a user of the operating system.
type account struct {
	uid, gid int
}

func ownerOf(info fs.FileInfo) account {
	stat := info.Sys().(*syscall.Stat_t)
	return account{uid: int(stat.Uid), gid: int(stat.Gid)}
}

// serverAccount chooses who runs the server: the caller, unless that is root,
// as whom PostgreSQL refuses to run. An existing cluster keeps its owner.
func serverAccount(l layout) (account, error) {
	if uid := os.Geteuid(); uid != 0 {
		return account{uid: uid, gid: os.Getegid()}, nil
	}
	info, err := os.Stat(l.data())
	if err == nil && ownerOf(info).uid != 0 {
		return ownerOf(info), nil
	}
	owner, err := unprivilegedAccount()
	if err != nil {
		return account{}, err
	}
	if entries, _ := os.ReadDir(l.data()); len(entries) > 0 {
		return account{}, fmt.Errorf("the cluster belongs to root, as whom PostgreSQL refuses to run; run: chown -R %s %q", owner, l.data())
	}
	return owner, nil
}

func unprivilegedAccount() (account, error) {
	for _, name := range []string{"postgres", "nobody"} {
		found, err := user.Lookup(name)
		if err != nil {
			continue
		}
		uid, uidErr := strconv.Atoi(found.Uid)
		gid, gidErr := strconv.Atoi(found.Gid)
		if uidErr == nil && gidErr == nil && uid != 0 {
			// Through uint32, because macOS lists nobody as -2.
			return account{uid: int(uint32(uid)), gid: int(uint32(gid))}, nil
		}
	}
	return account{}, errors.New("PostgreSQL refuses to run as root, and there is no user postgres or nobody; add one, or run meritcast as an ordinary user")
}

// String returns the user's name, or else the number.
func (a account) String() string {
	id := strconv.Itoa(a.uid)
	if found, err := user.LookupId(id); err == nil {
		return found.Username
	}
	return id
}

func (a account) isCaller() bool { return a.uid == os.Geteuid() }

// take makes the account the owner of path.
func (a account) take(path string) error {
	if a.isCaller() {
		return nil
	}
	return os.Lchown(path, a.uid, a.gid)
}

// command prepares a program to run as the account, free of the caller's locale
// and PG* variables, and in a session of its own so that Ctrl-C misses it.
func (a account) command(ctx context.Context, program string, arguments ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, arguments...)
	cmd.Dir = "/"
	cmd.Env = []string{"PATH=/usr/bin:/bin", "LC_ALL=C", "TZ=UTC"}
	for _, name := range []string{"LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"} {
		if value, ok := os.LookupEnv(name); ok {
			cmd.Env = append(cmd.Env, name+"="+value)
		}
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	if !a.isCaller() {
		cmd.SysProcAttr.Credential = &syscall.Credential{Uid: uint32(a.uid), Gid: uint32(a.gid)}
	}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

// canEnter asks the kernel, because mode bits leave out access control lists.
func (a account) canEnter(dir string) bool {
	cmd := a.command(context.Background(), "/bin/sh", "-c", ":")
	cmd.Dir = dir
	return cmd.Run() == nil
}
