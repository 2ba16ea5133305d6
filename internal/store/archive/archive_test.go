package archive_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/meritcast/meritcast/internal/store/archive"
	"github.com/meritcast/meritcast/internal/testkit"
)

const rows = "1\tone\n2\t\\N\n"

func sample(t *testing.T, format int) ([]byte, archive.Manifest) {
	manifest := archive.Manifest{
		Format: format, Release: "v1", Schema: 6, Made: time.Date(2025, time.March, 1, 2, 3, 4, 0, time.UTC),
		Tables: []archive.Table{{Name: "things", Columns: []string{"id", "name"}, Rows: 2}},
	}
	var file bytes.Buffer
	writer := archive.NewWriter(&file, manifest.Made)
	testkit.Must(io.WriteString(testkit.Must(writer.Table("things"))(t), rows))(t)
	if err := writer.Finish(manifest); err != nil {
		t.Fatal(err)
	}
	return file.Bytes(), manifest
}

func open(t *testing.T, file []byte) (*archive.Reader, error) {
	return archive.Open(t.Context(), bytes.NewReader(file), int64(len(file)))
}

// Some bits of a zip, such as its dates, mean nothing to a reader.
func TestNoFlippedBitChangesWhatIsRead(t *testing.T) {
	file, manifest := sample(t, archive.Format)
	refused := 0
	for i := range file {
		file[i] ^= 1 << (i % 8)
		if reader, err := open(t, file); err != nil {
			refused++
		} else if got := testkit.Must(io.ReadAll(testkit.Must(reader.Table("things"))(t)))(t); string(got) != rows || !reflect.DeepEqual(reader.Manifest, manifest) {
			t.Errorf("byte %d: read %q and %+v", i, got, reader.Manifest)
		}
		file[i] ^= 1 << (i % 8)
	}
	if _, err := open(t, file); err != nil || refused < len(file)/3 {
		t.Errorf("the sound file gave %v, and %d of %d others were refused", err, refused, len(file))
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	refuses := func(file []byte, want string) {
		t.Helper()
		if _, err := open(t, file); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%d bytes: got %v, want %q", len(file), err, want)
		}
	}
	file, _ := sample(t, archive.Format)
	for length := 1; length < len(file); length++ {
		refuses(file[:length], "cut short")
	}
	refuses(nil, "empty")
	refuses([]byte("PGDMP\x01\x0e"), "use pg_restore")

	var other bytes.Buffer
	packer := zip.NewWriter(&other)
	testkit.Must(packer.Create("PRICES.CSV"))(t)
	packer.Close()
	refuses(other.Bytes(), "not one that meritcast backup wrote")

	newer, _ := sample(t, archive.Format+1)
	refuses(newer, "the release that made it")

	entries := testkit.Must(zip.NewReader(bytes.NewReader(file), int64(len(file))))(t).File
	file[testkit.Must(entries[0].DataOffset())(t)+6] ^= 1
	refuses(file, "damaged in things.tsv")
}
