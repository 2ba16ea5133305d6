// Package storetest gives tests databases that already have the schema. TestMain must call postgrestest.Main.
package storetest

import (
	"testing"

	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
)

// NewDatabase returns the URL of a migrated database, which is dropped when the test ends.
// It is a copy, as that costs far less than migrating.
func NewDatabase(t testing.TB) string {
	t.Helper()
	return postgrestest.NewCopy(t, func(url string) error {
		migrated, err := store.Open(t.Context(), url)
		if err == nil {
			migrated.Close()
		}
		return err
	})
}
