package scripts

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const clusterSetting = "etc/postgresql-common/createcluster.d/meritcast.conf"

// Bodies of fake programs. Each call of one is recorded in $ROOT/calls.
const (
	// A package manager provides whatever the test has put in $ROOT/package.
	packageManager = `case $1 in install) cat "$ROOT/` + clusterSetting + `" >>"$ROOT/calls" 2>/dev/null; cp -R "$ROOT/package/." "$ROOT" ;; esac`
	openSudo       = `[ "$1" = -n ] || exec "$@"`
	failure        = `exit 1`
)

// machine is a folder that stands for the root of a system with few programs.
type machine struct {
	t    *testing.T
	root string
}

func newMachine(t *testing.T, uid string) machine {
	t.Helper()
	m := machine{t: t, root: t.TempDir()}
	m.write("bin/id", "#!/bin/sh\necho "+uid)
	m.write("calls", "")
	for _, name := range []string{"cat", "cp", "dirname", "env", "mkdir", "mktemp", "mv", "rm", "tee"} {
		path, err := exec.LookPath(name)
		m.check(err)
		m.check(os.Symlink(path, filepath.Join(m.root, "bin", name)))
	}
	// The script's system folders move under the root, out of the real ones' way.
	script, err := os.ReadFile("install.sh")
	m.check(err)
	folders := regexp.MustCompile(`([\s=])/(usr|opt|home|etc)/`)
	m.write("install.sh", folders.ReplaceAllString(string(script), `$1"$$ROOT"/$2/`))
	return m
}

func (m machine) check(err error) {
	m.t.Helper()
	if err != nil {
		m.t.Fatal(err)
	}
}

func (m machine) write(name, text string) {
	m.t.Helper()
	path := filepath.Join(m.root, name)
	m.check(os.MkdirAll(filepath.Dir(path), 0o755))
	m.check(os.WriteFile(path, []byte(text), 0o755))
}

func (m machine) fake(name, body string) {
	m.write("bin/"+name, "#!/bin/sh\necho \""+name+" $*\" >>\"$ROOT/calls\"\n"+body)
}

// provide puts the programs of every dependency in dir.
func (m machine) provide(dir, postgresVersion string) {
	for _, name := range []string{"postgres", "initdb", "gcc", "shellcheck", "Rscript", "python3"} {
		m.write(dir+"/"+name, "#!/bin/sh\necho '"+name+" (PostgreSQL) "+postgresVersion+"'")
	}
}

// outcome is what one run of the script did.
type outcome struct {
	output, calls string
	ok            bool
}

func (m machine) install(thing string, environment ...string) outcome {
	m.t.Helper()
	cmd := exec.Command("bash", filepath.Join(m.root, "install.sh"), thing)
	cmd.Env = append([]string{"ROOT=" + m.root, "PATH=" + filepath.Join(m.root, "bin")}, environment...)
	output, runErr := cmd.CombinedOutput()
	calls, err := os.ReadFile(filepath.Join(m.root, "calls"))
	m.check(err)
	if _, err := os.Stat(filepath.Join(m.root, clusterSetting)); err == nil {
		m.t.Error("the setting against a system cluster is left behind")
	}
	return outcome{output: string(output), calls: string(calls), ok: runErr == nil}
}

func TestNothingHappensWhenInstalled(t *testing.T) {
	for _, tc := range []struct{ thing, dir, setting string }{
		{"gcc", "bin", ""},
		{"shellcheck", "bin", ""},
		{"peers", "bin", ""},
		{"postgresql", "bin", ""},
		{"postgresql", "usr/lib/postgresql/16/bin", ""},
		{"postgresql", "usr/pgsql-16/bin", ""},
		{"postgresql", "opt/homebrew/opt/postgresql@16/bin", ""},
		{"postgresql", "my own", "MERITCAST_POSTGRES_BIN"},
	} {
		m := newMachine(t, "0")
		m.fake("apt-get", failure)
		m.provide(tc.dir, "16.4")
		var environment []string
		if tc.setting != "" {
			environment = []string{tc.setting + "=" + filepath.Join(m.root, tc.dir)}
		}
		if got := m.install(tc.thing, environment...); got != (outcome{ok: true}) {
			t.Errorf("%+v: got %+v", tc, got)
		}
	}
}

func TestInstallation(t *testing.T) {
	const aptInstall = "apt-get install -y --no-install-recommends "
	for _, tc := range []struct{ thing, manager, uid, want string }{
		{"postgresql", "apt-get", "0", "apt-get update\n" + aptInstall + "postgresql\ncreate_main_cluster = false\n"},
		{"postgresql", "apt-get", "1000", "sudo env DEBIAN_FRONTEND=noninteractive " + aptInstall + "postgresql\n"},
		{"postgresql", "dnf", "1000", "sudo dnf install -y postgresql-server\n"},
		{"postgresql", "brew", "501", "brew install postgresql@17\n"},
		{"gcc", "apt-get", "0", aptInstall + "gcc libc6-dev\n"},
		{"shellcheck", "dnf", "0", "dnf install -y ShellCheck\n"},
		{"peers", "apt-get", "0", aptInstall + "r-cran-quantreg python3-sklearn\n"},
	} {
		m := newMachine(t, tc.uid)
		m.fake(tc.manager, packageManager)
		m.fake("sudo", openSudo)
		m.provide("usr/bin", "12.9")
		m.provide("package/bin", "17.2")
		got := m.install(tc.thing)
		if !got.ok || !strings.Contains(got.calls, tc.want) || strings.Contains(got.calls, "sudo") != strings.Contains(tc.want, "sudo") {
			t.Errorf("%+v: got %+v", tc, got)
		}
	}
}

func TestQuantregComesFromCRANWhereNoPackageHasIt(t *testing.T) {
	m := newMachine(t, "501")
	m.fake("brew", "")
	m.fake("python3", "")
	m.fake("Rscript", `case $* in *install.packages*) : >"$ROOT/quantreg" ;; *) [ -e "$ROOT/quantreg" ] ;; esac`)
	if got := m.install("peers"); !got.ok || !strings.Contains(got.calls, `install.packages("quantreg"`) {
		t.Errorf("got %+v", got)
	}
}

func TestPromtoolComesWithoutAServerOrRoot(t *testing.T) {
	for _, name := range []string{"promtool", "prometheus"} {
		m := newMachine(t, "1000")
		m.fake("apt-get", `[ "$*" = "download `+name+`" ]`)
		m.fake("dpkg-deb", `cp -R "$ROOT/package/." .`)
		m.write("package/usr/bin/promtool", "")
		if got := m.install("promtool"); !got.ok || strings.Contains(got.calls, "install") {
			t.Errorf("from the package %s: got %+v", name, got)
		}
	}
}

func TestRefusalsNameTheRemedy(t *testing.T) {
	for _, tc := range []struct{ thing, uid, manager, sudo, setting, want string }{
		{"postgresql", "1000", "apt-get", failure, "", "run: sudo apt-get install -y postgresql\n"},
		{"gcc", "1000", "dnf", "", "", "as root, run: dnf install -y gcc\n"},
		{"shellcheck", "0", "brew", "", "", "run: brew install shellcheck\n"},
		{"peers", "0", "pacman", "", "", "no apt, dnf or Homebrew"},
		{"postgresql", "0", "apt-get", "", "/nowhere", "MERITCAST_POSTGRES_BIN names no server"},
		{"emacs", "0", "apt-get", "", "", "usage:"},
	} {
		m := newMachine(t, tc.uid)
		m.fake(tc.manager, "")
		if tc.sudo != "" {
			m.fake("sudo", tc.sudo)
		}
		got := m.install(tc.thing, "MERITCAST_POSTGRES_BIN="+tc.setting)
		if got.ok || !strings.Contains(got.output, tc.want) || strings.Contains(got.calls, tc.manager) {
			t.Errorf("%+v: got %+v", tc, got)
		}
	}
}

func TestFailedInstallationFails(t *testing.T) {
	for _, body := range []string{failure, "exit 0"} {
		m := newMachine(t, "0")
		m.fake("apt-get", body)
		if got := m.install("postgresql"); got.ok || !strings.Contains(got.calls, "apt-get install") {
			t.Errorf("apt-get does %q: got %+v", body, got)
		}
	}
}

func TestMissingScikitLearnNamesTheRemedy(t *testing.T) {
	m := newMachine(t, "501")
	m.fake("brew", "")
	m.fake("Rscript", "")
	if got := m.install("peers"); got.ok || !strings.Contains(got.output, "pip install scikit-learn") {
		t.Errorf("got %+v", got)
	}
}
