//go:build e2e

package e2e

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"github.com/meritcast/meritcast/internal/launch"
	"github.com/meritcast/meritcast/internal/testkit"
)

// step says what to do with one of a page's shell blocks.
type step struct {
	holds  string   // Text by which to know the block.
	prints []string // Patterns for its output. A text block that follows it on the page must be printed too.
	serves bool     // It runs the service, in place of any earlier one.
	skip   string   // Why it is not run.
}

// reader follows pages of the manual in a stand-in for the checkout.
type reader struct {
	*site
	service server
	serving string // The block that started it.
}

func newReader(s *site) *reader {
	for _, name := range []string{"Makefile", "bin", "examples", "scripts"} {
		s.link(filepath.Join(testkit.Root(), name))
	}
	// Yesterday in UTC has ended in the simulated market.
	s.env = append(s.env, "TZ=UTC", "TMPDIR="+s.t.TempDir(), "MAKEFLAGS=", "PATH="+filepath.Dir(s.binary)+":"+os.Getenv("PATH"))
	r := &reader{site: s}
	s.t.Cleanup(r.stop)
	return r
}

func (s *site) link(target string) {
	if err := os.Symlink(target, filepath.Join(s.folder, filepath.Base(target))); err != nil {
		s.t.Fatal(err)
	}
}

var shellBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?")

// follow types a page's blocks into one shell. Each needs a step, so that none goes untried unnoticed.
func (r *reader) follow(page string, steps ...step) {
	blocks := shellBlock.FindAllStringSubmatch(readText(r.t, testkit.Root(), page), -1)
	if len(blocks) != len(steps) {
		r.t.Fatalf("%s has %d shell blocks, and its test %d steps", page, len(blocks), len(steps))
	}
	terminal := r.openTerminal()
	defer terminal.close()
	for i, step := range steps {
		script, shown := blocks[i][1], blocks[i][2]
		switch {
		case !strings.Contains(script, step.holds):
			r.t.Fatalf("%s: block %d lacks %q:\n%s", page, i+1, step.holds, script)
		case step.skip != "":
			r.t.Logf("%s: not running %q: %s", page, step.holds, step.skip)
		case step.serves:
			r.start(script)
		default:
			output, err := terminal.enter(r.adapt(script))
			if err != nil {
				r.t.Fatalf("%s: %v from\n%s%s", page, err, script, output)
			}
			for _, pattern := range append(slices.Clone(step.prints), regexp.QuoteMeta(shown)) {
				if !regexp.MustCompile("(?m)" + pattern).MatchString(output) {
					r.t.Errorf("%s: no match for %s in what this printed:\n%s%.3000s", page, pattern, script, output)
				}
			}
		}
	}
}

// adapt points a script at the service's port and Go at the real checkout, and keeps make from rebuilding the binary that other tests are running.
func (r *reader) adapt(script string) string {
	address := "127.0.0.1:0" // Nothing can listen there.
	if r.serving != "" {
		address = strings.TrimPrefix(r.service.URL, "http://")
	}
	changes := strings.NewReplacer("localhost:8080", address, "make ", "make -o build ", "go run ", "go -C '"+testkit.Root()+"' run ")
	return "export MERITCAST_URL=http://" + address + "\n" + changes.Replace(script)
}

func (r *reader) start(script string) {
	if script == r.serving {
		return
	}
	r.stop()
	command := exec.Command("bash", "-c", r.adapt("exec env "+script))
	command.Dir, command.Env = r.folder, slices.Clone(r.env)
	r.service, r.serving = server{testkit.Must(launch.Start(command))(r.t), r.t}, script
}

func (r *reader) stop() {
	if r.serving == "" {
		return
	}
	// make reports the signal as a failure.
	_ = r.service.Stop(syscall.SIGTERM)
	if r.serving = ""; r.t.Failed() {
		r.t.Log(r.service.Log())
	}
}

// terminal is a shell that keeps its variables from one block to the next, and ends at the first failure.
type terminal struct {
	shell    *exec.Cmd
	keyboard io.WriteCloser
	screen   *bufio.Reader
}

func (r *reader) openTerminal() terminal {
	shell := exec.CommandContext(r.t.Context(), "bash", "-euo", "pipefail")
	shell.Dir, shell.Env = r.folder, r.env
	keyboard, screen := testkit.Must(shell.StdinPipe())(r.t), testkit.Must(shell.StdoutPipe())(r.t)
	shell.Stderr = shell.Stdout
	if err := shell.Start(); err != nil {
		r.t.Fatal(err)
	}
	// In a terminal, curl shows no progress while it prints an answer.
	fmt.Fprintln(keyboard, `curl() { command curl --no-progress-meter "$@"; }`)
	return terminal{shell, keyboard, bufio.NewReader(screen)}
}

// enter returns all that a script printed. A zero byte marks its end.
func (t terminal) enter(script string) (string, error) {
	fmt.Fprintf(t.keyboard, "{\n%s} </dev/null\nprintf '\\0'\n", script)
	output, err := t.screen.ReadString(0)
	if err != nil {
		return output, fmt.Errorf("the shell ended (%w)", t.shell.Wait())
	}
	return strings.TrimSuffix(output, "\x00"), nil
}

func (t terminal) close() {
	t.keyboard.Close()
	_ = t.shell.Wait()
}
