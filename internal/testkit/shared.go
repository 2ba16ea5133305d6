// Package testkit holds what the tests of several packages share.
package testkit

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/meritcast/meritcast/internal/market"
)

// Root returns the folder that holds go.mod.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// RealFiles returns the real data files that match pattern, such as
// nem/QLD1/*.csv. They are not part of the project, so the test is skipped
// where they are absent.
func RealFiles(t testing.TB, pattern string) []string {
	t.Helper()
	folder := cmp.Or(os.Getenv("MERITCAST_TEST_DATA"), filepath.Join(Root(), "..", "shared", "data"))
	files, err := filepath.Glob(filepath.Join(folder, pattern))
	if err != nil {
		t.Fatal(err)
	}
	if len(files) == 0 {
		t.Skipf("no real data matches %s; set MERITCAST_TEST_DATA to a folder that has it", pattern)
	}
	return files
}

// Region makes a region or fails the test. A preset needs no settings.
func Region(t testing.TB, id string, settings market.Settings) *market.Region {
	t.Helper()
	region, err := market.NewRegion(id, settings)
	if err != nil {
		t.Fatal(err)
	}
	return region
}
