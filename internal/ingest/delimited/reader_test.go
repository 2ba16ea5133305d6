package delimited

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestRecords(t *testing.T) {
	const text = "\ufeffa, \"b,\"\"c\"\"\" ,,\r\n\r\"two\r\nlines\",\"12\"3\n\xb0C,\u00a0x\x00"
	want := []string{
		`1 ["a" "b,\"c\""] 4 false`,
		`2 [] 1 false`,
		`3 ["two\nlines" "\"12\"3"] 2 false`,
		`5 ["°C" "x"] 2 true`,
	}
	// One byte at a time splits every CRLF across reads.
	reader := NewReader(iotest.OneByteReader(strings.NewReader(text)), ',')
	var got []string
	for {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprintf("%d %q %d %t", record.Line, record.Cells, record.Width, record.Unfinished))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestAStrayQuoteDoesNotSwallowRows(t *testing.T) {
	for _, text := range []string{"1,\"a\n2,b\n", "1,\"a\n2,\"b\n", "1,\"a" + strings.Repeat("\n", 2*MaxLine) + `"`} {
		if _, err := NewReader(strings.NewReader(text), ',').Next(); err == nil || !strings.Contains(err.Error(), "line 1, column 2") {
			t.Errorf("%.20q: got %v", text, err)
		}
	}
}
