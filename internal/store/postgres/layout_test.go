package postgres

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestDefaultDir(t *testing.T) {
	t.Setenv("HOME", "/home/ada")
	for _, tc := range []struct {
		system    string
		uid       int
		xdg, want string
	}{
		{"linux", 0, "/xdg", "/var/lib/meritcast"},
		{"linux", 1000, "/xdg", "/xdg/meritcast"},
		{"linux", 1000, "", "/home/ada/.local/share/meritcast"},
		{"linux", 1000, "relative", "/home/ada/.local/share/meritcast"},
		{"darwin", 501, "", "/home/ada/Library/Application Support/meritcast"},
	} {
		t.Setenv("XDG_DATA_HOME", tc.xdg)
		if got, err := defaultDir(tc.system, tc.uid); err != nil || got != tc.want {
			t.Errorf("%+v: got %q, %v", tc, got, err)
		}
	}
}

func TestUnusableDataFolder(t *testing.T) {
	for _, dir := range []string{"", os.DevNull} {
		if _, err := Open(t.Context(), Config{Dir: dir}); err == nil || !strings.Contains(err.Error(), "MERITCAST_DATA_DIR") {
			t.Errorf("folder %q: got %v", dir, err)
		}
	}
}

func TestErrorNamesTheClosedFolder(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("needs root")
	}
	owner, err := unprivilegedAccount()
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("GOTMPDIR", shortTempDir)
	inner := t.TempDir()
	want := "cannot enter " + filepath.Dir(inner) + ";"
	if err := closedFolderError(owner, inner); !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}
