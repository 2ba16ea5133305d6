package postgrestest

import (
	"errors"
	"io"
	"os/exec"
	"syscall"
)

// janitor is a process that deletes a folder when its input ends, as it does
// however the test binary exits. After a panic or a timeout, the server sees
// within a minute that its folder has gone, and stops.
type janitor struct {
	cmd   *exec.Cmd
	input io.Closer
}

func startJanitor(dir string) (*janitor, error) {
	cmd := exec.Command("/bin/sh", "-c", `read -r _; exec /bin/rm -rf -- "$1"`, "janitor", dir)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // Out of reach of Ctrl-C.
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return &janitor{cmd: cmd, input: input}, nil
}

// finish has the folder deleted now.
func (j *janitor) finish() error {
	return errors.Join(j.input.Close(), j.cmd.Wait())
}
