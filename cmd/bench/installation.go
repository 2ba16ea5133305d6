package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"

	"github.com/meritcast/meritcast/internal/launch"
	"github.com/meritcast/meritcast/internal/report"
)

// installation is the built binary with a new data folder.
type installation struct{ binary, dataDir string }

// install runs a benchmark on an installation, and removes that afterwards.
func (b bench) install(columns string, measure func(installation, *report.Table) error) (report.Table, error) {
	dataDir, err := os.MkdirTemp("", "meritcast-bench")
	if err != nil {
		return nil, err
	}
	table := report.New(columns)
	err = measure(installation{binary: b.binary, dataDir: dataDir}, &table)
	return table, errors.Join(err, os.RemoveAll(dataDir))
}

func (i installation) command(args ...string) *exec.Cmd {
	command := exec.Command(i.binary, args...)
	command.Env = launch.Environment(i.dataDir)
	return command
}

// run gives a command its standard input.
func (i installation) run(input []byte, args ...string) error {
	command := i.command(args...)
	command.Stdin = bytes.NewReader(input)
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("meritcast %s: %w\n%s", args[0], err, output)
	}
	return nil
}

func (i installation) importFiles(paths []string) error {
	return i.run(nil, append([]string{"import"}, paths...)...)
}

// serve runs the service while use does, and returns its peak memory in bytes.
func (i installation) serve(use func(url string) error, flags ...string) (float64, error) {
	server, err := launch.Start(i.command(append([]string{"serve"}, flags...)...))
	if err != nil {
		return 0, err
	}
	if err := errors.Join(use(server.URL), server.Stop(os.Interrupt)); err != nil {
		return 0, err
	}
	return peakMemory(server.Cmd), nil
}
