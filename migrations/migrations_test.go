package migrations_test

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/meritcast/meritcast/internal/testkit"
	"github.com/meritcast/meritcast/migrations"
)

func TestReleasedMigrationsAreUnchanged(t *testing.T) {
	for line := range strings.Lines(string(testkit.Must(os.ReadFile("released.sha256"))(t))) {
		want, name, _ := strings.Cut(strings.TrimSpace(line), "  ")
		if got := fmt.Sprintf("%x", sha256.Sum256(testkit.Must(migrations.Files.ReadFile(name))(t))); got != want {
			t.Errorf("%s has changed since its release; undo that, and add a migration", name)
		}
	}
}

// A restore runs each file whole, within its own transaction. It drops only
// tables and views, and sets only the sequences that belong to a column.
func TestARestoreCanRunEveryMigration(t *testing.T) {
	unsupported := regexp.MustCompile(`(?i)\+goose (Down|NO TRANSACTION|ENVSUB)|CREATE (FUNCTION|TYPE|DOMAIN|SEQUENCE|MATERIALIZED)|PARTITION OF`)
	for i, name := range testkit.Must(fs.Glob(migrations.Files, "*.sql"))(t) {
		if !strings.HasPrefix(name, fmt.Sprintf("%05d_", i+1)) {
			t.Errorf("%s should have the number %d", name, i+1)
		}
		if found := unsupported.Find(testkit.Must(migrations.Files.ReadFile(name))(t)); found != nil {
			t.Errorf("%s has %q; teach store.Restore about that first", name, found)
		}
	}
}
