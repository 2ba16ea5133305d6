//go:build e2e

package e2e

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/internal/testkit"
)

const (
	modulePath     = "github.com/meritcast/meritcast"
	packagedAs     = "v0.99.1"
	packagedTarget = runtime.GOOS + "/" + runtime.GOARCH
)

// tool runs another program than meritcast, and returns its output.
func tool(t *testing.T, folder string, env []string, name string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), name, args...)
	command.Dir = folder
	command.Env = append(command.Environ(), env...)
	var stdout, stderr bytes.Buffer
	command.Stdout, command.Stderr = &stdout, &stderr
	if err := command.Run(); err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, &stdout, &stderr)
	}
	return strings.TrimSpace(stdout.String())
}

func readText(t *testing.T, path ...string) string {
	t.Helper()
	return string(testkit.Must(os.ReadFile(filepath.Join(path...)))(t))
}

// doMainJob uses a packaged binary from a folder that holds nothing of the checkout.
func (s *site) doMainJob(binary string) {
	s.binary = binary
	contains(s.t, s.run("version"), "meritcast "+packagedAs+" (", packagedTarget)
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-01-15"))
	service := s.serve()
	contains(s.t, service.get("/v1/forecast/price?region=QLD1&model=history"), `"as_of":"2025-01-15T00:00:00+10:00"`, `"quantiles"`)
	contains(s.t, service.get("/metrics"), `meritcast_build_info{version="`+packagedAs+`"}`)
	contains(s.t, service.get("/docs"), "<html")
	contains(s.t, service.get("/"), "<html", "app/main.js")
}

func TestTheMainJobRunsFromAnArchive(t *testing.T) {
	s := newSite(t)
	name := "meritcast_" + packagedAs + "_" + runtime.GOOS + "_" + runtime.GOARCH
	build := func(folder string) string {
		tool(t, testkit.Root(), nil, "make", "dist", "VERSION="+packagedAs, "PLATFORMS="+packagedTarget, "DIST="+folder, "SOURCE_DATE_EPOCH=1700000000")
		return readText(t, folder, "meritcast_"+packagedAs+"_checksums.txt")
	}
	sums := build(s.folder)
	if want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256([]byte(readText(t, s.folder, name+".tar.gz"))), name); sums != want {
		t.Errorf("the checksums are %q, want %q", sums, want)
	}
	if build(t.TempDir()) != sums {
		t.Error("a second build gave another archive")
	}

	tool(t, s.folder, nil, "tar", "-xzf", name+".tar.gz")
	unpacked := filepath.Join(s.folder, name)
	for _, file := range []string{"README.md", "docs/install.md", "deploy/systemd/meritcast.service"} {
		if readText(t, unpacked, file) != readText(t, testkit.Root(), file) {
			t.Errorf("the archive's %s differs", file)
		}
	}
	contains(t, readText(t, unpacked, "THIRD_PARTY_NOTICES.txt"), "The Go Authors", "riverqueue/river v", "Mozilla Public License", "Cephes", "SmartBear", "uplot/LICENSE")
	tool(t, unpacked, nil, "scripts/install.sh", "postgresql")
	s.doMainJob(filepath.Join(unpacked, "meritcast"))
	contains(t, s.run("schedule", name+"/examples/sites/battery.json", "--region", "QLD1", "--model", "history"), "2025-01-15 00:30")
}

func TestTheMainJobRunsFromGoInstall(t *testing.T) {
	s := newSite(t)
	repository, private := t.TempDir(), t.TempDir()
	config := fmt.Sprintf("[user]\nname = test\nemail = test@example.com\n[url %q]\ninsteadOf = https://%s\n", "file://"+repository, modulePath)
	s.write("gitconfig", []byte(config))
	git := []string{"GIT_CONFIG_GLOBAL=" + filepath.Join(s.folder, "gitconfig"), "GIT_CONFIG_NOSYSTEM=1", "GIT_ALLOW_PROTOCOL=file"}
	inRepository := slices.Concat(git, []string{"GIT_DIR=" + repository, "GIT_INDEX_FILE=" + filepath.Join(private, "index"), "GIT_WORK_TREE=" + testkit.Root()})
	for _, step := range []string{"init", "add --all", "commit --message=release", "tag " + packagedAs} {
		tool(t, testkit.Root(), inRepository, "git", strings.Fields(step)...)
	}

	// The made-up version goes to a module cache of its own. The user's serves the
	// dependencies, and with -trimpath and no cgo they are already compiled.
	goEnv := func(name string) string { return tool(t, s.folder, nil, "go", "env", name) }
	proxies := strings.TrimRight(strings.TrimSuffix("file://"+goEnv("GOMODCACHE")+"/cache/download,"+goEnv("GOPROXY"), "direct"), ",|")
	tool(t, s.folder, append(git, "GOPRIVATE="+modulePath, "GONOPROXY="+modulePath, "GONOSUMDB="+modulePath, "GOPROXY="+proxies,
		"GOMODCACHE="+filepath.Join(private, "modules"), "GOBIN="+private, "CGO_ENABLED=0"),
		"go", "install", "-trimpath", "-modcacherw", modulePath+"/cmd/meritcast@latest")
	s.doMainJob(filepath.Join(private, "meritcast"))
}
