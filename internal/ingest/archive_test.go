package ingest

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/meritcast/meritcast/internal/market"
)

// zipOf packs names and contents, given in turn.
func zipOf(t testing.TB, files ...string) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for file := range slices.Chunk(files, 2) {
		entry, err := archive.Create(file[0])
		if err == nil {
			_, err = io.WriteString(entry, file[1])
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

// zipClaiming returns a zip whose index has so many copies of an entry.
func zipClaiming(t *testing.T, copies int, entry zip.FileHeader) string {
	t.Helper()
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for range copies {
		if _, err := archive.CreateRaw(new(entry)); err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func gzipOf(t testing.TB, content string) string {
	t.Helper()
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, err := io.WriteString(writer, content)
	if err := cmp.Or(err, writer.Close()); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func TestArchives(t *testing.T) {
	early, late := twoRows(",price", "1", "2"), "time,cost\n2024-03-15 01:00,2\n2024-03-15 02:00,3\n"
	checkReadings(t, "QLD1", []reading{
		{"gzip", gzipOf(t, aemoSample), Options{}, aemoWant, ""},
		{
			"nested and overlapping",
			zipOf(t, "data/", "", "data/late.zip", zipOf(t, "late.csv.gz", gzipOf(t, late)), "early.csv", early, "__MACOSX/._early.csv", "\x00\x05", "README.txt", "Hello"),
			Options{Price: "cost"}, hours("price", "1 2 3"), "skipped_file",
		},
	})
	whole := gzipOf(t, aemoSample)
	checkRefusals(t, "QLD1", market.Invalid, []refusal{
		{"a broken file within", zipOf(t, "a.csv", early, "b.zip", zipOf(t, "c.csv", twoRows(",price", "1", "x"))), Options{}, `b.zip/c.csv: line 3, column "price"`},
		{"a clash between files", zipOf(t, "a.csv", early, "b.csv", twoRows(",price", "1", "5")), Options{}, "2 (a.csv: line 3…5 (b.csv: line 3"},
		{"a column in no file", zipOf(t, "a.csv", early), Options{Price: "cost"}, `price= names "cost"`},
		{"empty zip", zipOf(t), Options{}, "no data files"},
		{"cut zip", zipOf(t, "a.csv", early)[:60], Options{}, "cut off"},
		{"cut gzip", whole[:len(whole)-4], Options{}, "cut off"},
		{"password", zipClaiming(t, 1, zip.FileHeader{Name: "a.csv", Flags: 1}), Options{}, "a.csv…password"},
	})
}

func TestAnArchiveOfSeveralFormats(t *testing.T) {
	packed := zipOf(t, "a.csv", aemoSample, "b.csv", aemoSample, "c.csv", twoRows(",wind", "1", "2"))
	file, err := Read(t.Context(), strings.NewReader(packed), testRegions(t), Options{Region: "QLD1"})
	if err != nil || file.Format != FormatMixed || len(file.Batches) != 3 || len(file.Columns) != 7 {
		t.Errorf("got %+v, %v", file, err)
	}
}

func TestOtherFormatsAreNamed(t *testing.T) {
	checkRefusals(t, "QLD1", market.Invalid, []refusal{
		{"ods", zipOf(t, "mimetype", "application/vnd.oasis", "META-INF/manifest.xml", "<?xml"), Options{}, "workbook…save it as xlsx"},
		{"xls", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", Options{}, "workbook"},
		{"JSON", "\ufeff [\n{\"time\": 1}]", Options{}, "JSON"},
		{"HTML", "\n<!DOCTYPE html><html>", Options{}, "HTML"},
		{"binary", "\x7fELF\x02\x01\x01\x00\x00\x00", Options{}, "not text"},
		{"7z", "7z\xbc\xaf\x27\x1c", Options{}, "unpack"},
	})
}

func TestLimits(t *testing.T) {
	nested := aemoSample
	for range MaxNesting {
		nested = gzipOf(t, nested)
	}
	checkReadings(t, "", []reading{{"deepest nesting", nested, Options{}, aemoWant, ""}})
	var files []string
	for i := range MaxSeries + 1 {
		files = append(files, fmt.Sprint(i, ".csv"), twoRows(fmt.Sprint(",wind", i), "1", "2"))
	}
	checkRefusals(t, "QLD1", market.TooLarge, []refusal{
		{"nesting", gzipOf(t, nested), Options{}, "nested"},
		{"entries", zipClaiming(t, MaxEntries+1, zip.FileHeader{Name: "a"}), Options{}, "250000 entries"},
		{"unpacked size", zipClaiming(t, 2, zip.FileHeader{Name: "a", UncompressedSize64: MaxUnpacked + 1}), Options{}, "128 GiB"},
		{"columns", "time" + strings.Repeat(",x", MaxColumns), Options{}, "line 1…256 columns"},
		{"long first line", strings.Repeat("x", 8*MaxLine), Options{}, "line 1…64 KiB"},
		{"long later line", aemoSample + strings.Repeat("x", 2*MaxLine), Options{}, "line 4…64 KiB"},
		{"series", zipOf(t, files...), Options{}, "1000 series"},
	})
}

// The real limits take seconds to reach, so these start with less left.
func TestAllowancesAreCharged(t *testing.T) {
	s, err := Options{}.check(testRegions(t))
	if err != nil {
		t.Fatal(err)
	}
	packed := zipOf(t, "a.csv", aemoSample)
	for _, tc := range []struct {
		pick func(*allowances) *allowance
		need int
	}{
		{func(a *allowances) *allowance { return &a.sent }, len(packed)},
		{func(a *allowances) *allowance { return &a.held }, len(packed)},
		{func(a *allowances) *allowance { return &a.unpacked }, len(aemoSample)},
		{func(a *allowances) *allowance { return &a.text }, len(aemoSample)},
		{func(a *allowances) *allowance { return &a.rows }, 3},
		{func(a *allowances) *allowance { return &a.values }, 4},
	} {
		for _, left := range []int{tc.need, tc.need - 1} {
			u := newUpload(t.Context(), s)
			limit := tc.pick(&u.left)
			limit.left = int64(left)
			err := u.read(source{}, u.meterBody(strings.NewReader(packed)))
			if left == tc.need && err != nil || left < tc.need && market.CodeOf(err) != market.TooLarge {
				t.Errorf("with %d left of %s: got %v", left, limit.what, err)
			}
		}
	}
}

func TestFailuresOfTheReaderAreWrapped(t *testing.T) {
	regions := testRegions(t)
	long := aemoHeader + strings.Repeat("QLD1,2024/01/31 23:55:00,1,2,TRADE\n", 10_000)
	for _, text := range []string{aemoSample, long, gzipOf(t, long), zipOf(t, "a.csv", long)} {
		body := io.MultiReader(strings.NewReader(text[:len(text)-9]), iotest.ErrReader(io.ErrUnexpectedEOF))
		if _, err := Read(t.Context(), body, regions, Options{}); !errors.Is(err, io.ErrUnexpectedEOF) || market.CodeOf(err) != market.Internal {
			t.Errorf("%.10q: got %v", text, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, strings.NewReader(aemoSample), regions, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: got %v", err)
	}
}

func TestLikeWarningsAreCounted(t *testing.T) {
	text := twoRows(",price,a,b,c,d,e,f,g", "1,x,x,x,x,x,x,x", "2,x,x,x,x,x,x,x")
	file, err := Read(t.Context(), strings.NewReader(text), testRegions(t), Options{Region: "QLD1"})
	if err != nil || len(file.Warnings) != warningsPerCode || !strings.HasSuffix(file.Warnings[warningsPerCode-1].Message, "(and 2 more of this kind)") {
		t.Errorf("got %v, %v", file.Warnings, err)
	}
}
