// Package launch runs the built binary's service, for the end-to-end tests and the benchmarks.
package launch

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
)

// Environment returns this process's variables, less those that would point
// meritcast at the user's own data, and with dataDir as its data folder.
func Environment(dataDir string) []string {
	var variables []string
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "DATABASE_URL=") && (!strings.HasPrefix(variable, "MERITCAST_") || strings.HasPrefix(variable, "MERITCAST_POSTGRES_BIN=")) {
			variables = append(variables, variable)
		}
	}
	return append(variables, "MERITCAST_DATA_DIR="+dataDir)
}

// Server is a running `meritcast serve`.
type Server struct {
	*exec.Cmd
	URL string

	logEnded chan struct{}
	mutex    sync.Mutex
	log      strings.Builder
}

// Start runs command, whose Env is set, on a free port and returns once it listens.
func Start(command *exec.Cmd) (*Server, error) {
	command.Env = append(command.Env, "MERITCAST_ADDR=127.0.0.1:0", "MERITCAST_LOG_FORMAT=json")
	log, err := command.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := command.Start(); err != nil {
		return nil, err
	}
	s := &Server{Cmd: command, logEnded: make(chan struct{})}
	listening := make(chan string, 1)
	go func() {
		defer close(s.logEnded)
		for lines := bufio.NewScanner(log); lines.Scan(); {
			s.mutex.Lock()
			s.log.WriteString(lines.Text() + "\n")
			s.mutex.Unlock()
			var entry struct{ Msg, URL string }
			if json.Unmarshal(lines.Bytes(), &entry) == nil && entry.Msg == "listening" {
				listening <- entry.URL
			}
		}
	}()
	select {
	case s.URL = <-listening:
		return s, nil
	case <-s.logEnded:
		return nil, fmt.Errorf("the service did not start (%w):\n%s", command.Wait(), s.Log())
	}
}

// Log returns what the service has logged.
func (s *Server) Log() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.log.String()
}

// Stop sends a signal and returns how the service exited.
func (s *Server) Stop(signal os.Signal) error {
	if err := s.Process.Signal(signal); err != nil {
		return err
	}
	<-s.logEnded
	return s.Wait()
}
