//go:build e2e

package e2e

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/internal/testkit"
)

// deployed returns the text of every file that deploys meritcast, or tells how.
func deployed(t *testing.T) string {
	text := readText(t, testkit.Root(), "Dockerfile") + readText(t, testkit.Root(), "docs", "deployment.md") + readText(t, testkit.Root(), "docs", "install.md")
	err := filepath.WalkDir(filepath.Join(testkit.Root(), "deploy"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && !strings.HasPrefix(entry.Name(), ".") {
			text += readText(t, path)
		}
		return err
	})
	return testkit.Must(text, err)(t)
}

// captures returns the first group of each match.
func captures(pattern, text string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return found
}

func TestDeploymentsUseRealSettingsAndCommands(t *testing.T) {
	s := newSite(t)
	text, binary := deployed(t), readText(t, s.binary)
	for _, name := range captures(`(MERITCAST_[A-Z_]+)`, text) {
		if !strings.Contains(binary, `envconfig:"`+name+`"`) {
			t.Errorf("the binary does not read %s", name)
		}
	}
	for place, pattern := range map[string]string{
		"the Dockerfile": `(?m)^CMD \[(.*)\]$`,
		"Compose":        `(?m)^ +command: \[(.*)\]$`,
		"Kubernetes":     `(?m)^ +args: \[(.*)\]$`,
		"the unit":       `(?m)^ExecStart=\S+ (.*)$`,
		"the manual":     `(?m)(?:-- |-T |/bin/|\./)meritcast ([a-z][a-z =-]*)(?:$|[)<>#])`,
	} {
		commands := captures(pattern, text)
		if commands == nil {
			t.Errorf("found no command in %s", place)
		}
		for _, command := range commands {
			args := strings.Fields(strings.NewReplacer(",", "", `"`, "").Replace(command))
			// Flags are parsed before help is given, but an unknown subcommand gets its parent's help.
			help := s.run(append(args, "--help")...)
			if len(args) > 1 && strings.Contains(help, "Available Commands") {
				t.Errorf("%s has the unknown command %q", place, command)
			}
		}
	}
}

func TestSystemdAcceptsTheUnit(t *testing.T) {
	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		t.Skip("systemd is not installed")
	}
	s := newSite(t)
	unit := readText(t, testkit.Root(), "deploy", "systemd", "meritcast.service")
	path := filepath.Join(s.folder, "meritcast.service")
	if err := os.WriteFile(path, []byte(strings.Replace(unit, "/usr/local/bin/meritcast", s.binary, 1)), 0o644); err != nil {
		t.Fatal(err)
	}
	// An unknown setting is only a warning.
	output, err := exec.CommandContext(t.Context(), "systemd-analyze", "verify", path).CombinedOutput()
	if err != nil || strings.Contains(string(output), "meritcast") {
		t.Errorf("%v\n%s", err, output)
	}
}
