package delimited_test

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/meritcast/meritcast/internal/ingest/delimited"
	"github.com/meritcast/meritcast/internal/testkit"
)

// rowsOf is nil for a text that is refused.
func rowsOf(t *testing.T, text io.Reader) (rows [][]string) {
	for reader := delimited.NewReader(text, ','); ; {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return rows
		} else if testkit.Refused(t, err) {
			return nil
		}
		if !utf8.ValidString(strings.Join(record.Cells, ",")) || record.Line <= len(rows) || record.Width < len(record.Cells) {
			t.Fatalf("got %+v", record)
		}
		rows = append(rows, slices.Clone(record.Cells))
	}
}

// Cells do not depend on how the bytes arrive, and read back from what encoding/csv writes.
func FuzzRecords(f *testing.F) {
	for _, text := range []string{"a,b\r\n1,,2,\r", "\ufeff \"a\"\"b\" , \"c\nd\"\n", "\"12\"3,\xb0C", "\"open"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		// Writing doubles quotes, which must not take a line past its limit.
		if len(text) > delimited.MaxLine/4 {
			return
		}
		want := rowsOf(t, strings.NewReader(text))
		if got := rowsOf(t, iotest.OneByteReader(strings.NewReader(text))); !slices.EqualFunc(got, want, slices.Equal) {
			t.Fatalf("a byte at a time: got %q, want %q", got, want)
		}
		var written strings.Builder
		if err := csv.NewWriter(&written).WriteAll(want); err != nil {
			t.Fatal(err)
		}
		// A byte-order mark is dropped wherever a line starts with one.
		if got := rowsOf(t, strings.NewReader(written.String())); !slices.EqualFunc(got, want, slices.Equal) && !strings.Contains(written.String(), "\n\ufeff") {
			t.Fatalf("written again: got %q, want %q", got, want)
		}
	})
}
