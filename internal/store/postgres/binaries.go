package postgres

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// oldestMajor is the oldest version of PostgreSQL that meritcast runs.
const oldestMajor = 13

// packagedBinDirs are where packages put the server, mostly off the PATH.
// scripts/install.sh looks in the same places.
var packagedBinDirs = []string{
	"/usr/lib/postgresql/*/bin",
	"/usr/pgsql-*/bin",
	"/usr/bin",
	"/usr/local/pgsql/bin",
	"/opt/homebrew/opt/postgresql*/bin",
	"/usr/local/opt/postgresql*/bin",
	"/home/linuxbrew/.linuxbrew/opt/postgresql*/bin",
}

var versionPattern = regexp.MustCompile(`\(PostgreSQL\) (\d+)`)

// installation is one version of the server binaries.
type installation struct {
	dir   string
	major int
}

func (i installation) program(name string) string { return filepath.Join(i.dir, name) }

// findInstallations lists the usable servers in binDir or, if that is empty, in
// all the usual places. It fails rather than return none.
func findInstallations(ctx context.Context, binDir string, owner account) ([]installation, error) {
	dirs := []string{binDir}
	if binDir == "" {
		dirs = searchPath()
	}
	var found []installation
	var reasons strings.Builder
	for _, dir := range dirs {
		if binDir == "" && !hasServer(dir) {
			continue
		}
		major, err := majorVersion(ctx, dir, owner)
		if err != nil {
			fmt.Fprintf(&reasons, " (%v)", err)
			continue
		}
		found = append(found, installation{dir: dir, major: major})
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(found) > 0:
		return found, nil
	case binDir != "":
		return nil, fmt.Errorf("MERITCAST_POSTGRES_BIN names no usable PostgreSQL server%s; correct it or unset it", &reasons)
	}
	return nil, fmt.Errorf("no usable PostgreSQL server is installed%s; run `%s`, or set MERITCAST_POSTGRES_BIN to its bin folder, or DATABASE_URL to another server", &reasons, installCommand())
}

func searchPath() []string {
	candidates := filepath.SplitList(os.Getenv("PATH"))
	for _, pattern := range packagedBinDirs {
		matches, _ := filepath.Glob(pattern) // The patterns are well formed.
		candidates = append(candidates, matches...)
	}
	var dirs []string
	for _, dir := range candidates {
		if filepath.IsAbs(dir) && !slices.Contains(dirs, dir) {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

func hasServer(dir string) bool {
	_, postgresErr := exec.LookPath(filepath.Join(dir, "postgres"))
	_, initdbErr := exec.LookPath(filepath.Join(dir, "initdb"))
	return postgresErr == nil && initdbErr == nil
}

// majorVersion runs the server as its owner, which also shows that the owner can.
func majorVersion(ctx context.Context, dir string, owner account) (int, error) {
	if !hasServer(dir) {
		return 0, fmt.Errorf("%s lacks the programs postgres and initdb", dir)
	}
	program := filepath.Join(dir, "postgres")
	output, err := owner.command(ctx, program, "--version").Output()
	if err != nil {
		return 0, fmt.Errorf("user %s cannot run %s: %w", owner, program, err)
	}
	match := versionPattern.FindSubmatch(output)
	if match == nil {
		return 0, fmt.Errorf("%s reports no PostgreSQL version", program)
	}
	major, err := strconv.Atoi(string(match[1]))
	if err == nil && major < oldestMajor {
		return 0, fmt.Errorf("%s is version %d, and %d is the oldest that serves", program, major, oldestMajor)
	}
	return major, err
}

func installCommand() string {
	if runtime.GOOS == "darwin" {
		return "brew install postgresql@17"
	}
	command := "apt-get install postgresql"
	if _, err := exec.LookPath("dnf"); err == nil {
		command = "dnf install postgresql-server"
	}
	if os.Geteuid() != 0 {
		return "sudo " + command
	}
	return command
}

// newest returns the first installation of the highest version.
func newest(installed []installation) installation {
	return slices.MaxFunc(installed, func(a, b installation) int { return a.major - b.major })
}

// matching returns the installation that can run the cluster in dataDir.
func matching(installed []installation, dataDir string) (installation, error) {
	text, err := os.ReadFile(filepath.Join(dataDir, "PG_VERSION"))
	if err != nil {
		return installation{}, fmt.Errorf("%s holds no readable cluster: %w; restore it from a backup, or move it away to begin afresh", dataDir, err)
	}
	version := strings.TrimSpace(string(text))
	for _, candidate := range installed {
		if strconv.Itoa(candidate.major) == version {
			return candidate, nil
		}
	}
	have := newest(installed)
	remedy := fmt.Sprintf("install PostgreSQL %s, or set MERITCAST_POSTGRES_BIN to its bin folder", version)
	if major, _ := strconv.ParseFloat(version, 64); int(major) < have.major {
		remedy += fmt.Sprintf("; to upgrade, install both versions and run pg_upgrade from %s to %d as docs/database.md shows", version, have.major)
	}
	return installation{}, fmt.Errorf("the cluster in %s is of PostgreSQL %s, but the server in %s is version %d; the data is untouched: %s", dataDir, version, have.dir, have.major, remedy)
}
