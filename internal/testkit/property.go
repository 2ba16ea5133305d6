package testkit

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// CheckProperty runs with a fixed seed, unless -rapid.seed gives another.
func CheckProperty(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}
