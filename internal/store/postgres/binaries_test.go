package postgres

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func caller() account { return account{uid: os.Geteuid(), gid: os.Getegid()} }

// fakeServer returns a folder of programs that only report a version.
func fakeServer(t *testing.T, version string) string {
	t.Helper()
	dir := t.TempDir()
	for _, name := range []string{"postgres", "initdb"} {
		script := "#!/bin/sh\necho '" + name + " (PostgreSQL) " + version + "'\n"
		if err := os.WriteFile(filepath.Join(dir, name), []byte(script), 0o755); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func setSearchPath(t *testing.T, path string, packaged ...string) {
	t.Helper()
	t.Setenv("PATH", path)
	usual := packagedBinDirs
	packagedBinDirs = packaged
	t.Cleanup(func() { packagedBinDirs = usual })
}

func TestChoiceAmongVersions(t *testing.T) {
	onPath, packaged := fakeServer(t, "14.2 (Homebrew)"), fakeServer(t, "18beta1")
	setSearchPath(t, fakeServer(t, "12.1")+":"+onPath, packaged+"*")
	installed, err := findInstallations(t.Context(), "", caller())
	if err != nil || len(installed) != 2 {
		t.Fatalf("found %v: %v", installed, err)
	}
	if got := newest(installed); got != (installation{dir: packaged, major: 18}) {
		t.Errorf("a new cluster gets %v", got)
	}
	data := t.TempDir()
	if err := os.WriteFile(filepath.Join(data, "PG_VERSION"), []byte("14\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if got, err := matching(installed, data); err != nil || got.dir != onPath {
		t.Errorf("a cluster of version 14 gets %v: %v", got, err)
	}
}

func TestMissingBinaries(t *testing.T) {
	for _, tc := range []struct{ path, binDir, want string }{
		{t.TempDir(), "", "install postgresql"},
		{fakeServer(t, "12.1"), "", "is version 12"},
		{fakeServer(t, "16.1"), t.TempDir(), "MERITCAST_POSTGRES_BIN names no usable"},
	} {
		setSearchPath(t, tc.path)
		if _, err := findInstallations(t.Context(), tc.binDir, caller()); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%+v: got %v", tc, err)
		}
	}
}

func TestInstallScriptSearchesTheSamePlaces(t *testing.T) {
	script, err := os.ReadFile("../../../scripts/install.sh")
	if err != nil {
		t.Fatal(err)
	}
	for _, pattern := range packagedBinDirs {
		if !strings.Contains(string(script), pattern) {
			t.Errorf("scripts/install.sh does not look in %s", pattern)
		}
	}
}
