package testkit

import (
	"runtime/metrics"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/meritcast/meritcast/internal/market"
)

// Refused reports whether there is an error, and fails the test if it is not one that a user can be shown.
func Refused(t testing.TB, err error) bool {
	t.Helper()
	if err == nil {
		return false
	}
	if market.CodeOf(err) == market.Internal {
		t.Fatalf("bad input gave an internal error: %v", err)
	}
	CheckMessage(t, err.Error())
	return true
}

// CheckMessage fails the test on a message that is garbled or endless, or that PostgreSQL could not store.
func CheckMessage(t testing.TB, message string) {
	t.Helper()
	const longest = 8 << 10
	garbled := strings.Contains(message, "(MISSING)") || strings.Contains(message, "%!(EXTRA")
	if message == "" || len(message) > longest || garbled || !utf8.ValidString(message) || strings.ContainsRune(message, 0) {
		t.Fatalf("a message of %d bytes is unfit to show: %.500q", len(message), message)
	}
}

// Frugally fails the test if work allocates out of proportion to an input of size bytes.
// That bounds its time too, without a clock. Nothing else may run meanwhile.
func Frugally(t testing.TB, size int, work func()) {
	t.Helper()
	const fixed, perByte = 32 << 20, 4 << 10
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	before := allocated()
	work()
	if used := allocated() - before; used > fixed+perByte*uint64(size) {
		t.Fatalf("an input of %d bytes took %d MiB", size, used>>20)
	}
}
