// Package archive reads and writes the file of a backup.
//
// The file is a zip. It holds NAME.tsv for each table, in the text format of
// PostgreSQL's COPY, and meritcast.json, which is a [Manifest].
package archive

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"
)

// Format is the layout that this release writes. Every earlier one must stay readable.
const Format = 1

const (
	manifestName = "meritcast.json"
	maxManifest  = 1 << 20
	// zipMark begins every zip that has an entry.
	zipMark = "PK\x03\x04"
)

// Manifest describes a backup.
type Manifest struct {
	Format  int       `json:"format"`
	Release string    `json:"release"` // Of the meritcast that made it.
	Schema  int64     `json:"schema"`  // The last migration that the database had.
	Made    time.Time `json:"made"`
	Tables  []Table   `json:"tables"`
}

// Table describes one table's entry.
type Table struct {
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	Rows    int64    `json:"rows"`
}

// Rows counts the rows of all tables.
func (m Manifest) Rows() (rows int64) {
	for _, table := range m.Tables {
		rows += table.Rows
	}
	return rows
}

func entryOf(table string) string { return table + ".tsv" }

// Writer writes a backup from start to end, so its target can be a pipe.
type Writer struct {
	zip  *zip.Writer
	made time.Time
}

// NewWriter begins a backup of the instant made.
func NewWriter(to io.Writer, made time.Time) *Writer {
	w := &Writer{zip: zip.NewWriter(to), made: made}
	// Compression, not the database, sets the pace of a backup.
	w.zip.RegisterCompressor(zip.Deflate, func(to io.Writer) (io.WriteCloser, error) { return flate.NewWriter(to, flate.BestSpeed) })
	return w
}

// Table returns the writer of a table's rows, which serves until the next call.
func (w *Writer) Table(name string) (io.Writer, error) { return w.create(entryOf(name)) }

func (w *Writer) create(entry string) (io.Writer, error) {
	return w.zip.CreateHeader(&zip.FileHeader{Name: entry, Method: zip.Deflate, Modified: w.made})
}

// Finish completes the backup. Without it, the file is one that [Open] refuses.
func (w *Writer) Finish(manifest Manifest) error {
	entry, err := w.create(manifestName)
	if err != nil {
		return err
	}
	if err := json.NewEncoder(entry).Encode(manifest); err != nil {
		return err
	}
	return w.zip.Close()
}

// Reader is a backup whose checksums all hold.
type Reader struct {
	Manifest
	zip *zip.Reader
}

var errForeign = errors.New("the file is not one that meritcast backup wrote; for a dump of PostgreSQL's own, use pg_restore or psql")

// Open reads the whole file once, so that damage is found before a database is touched.
func Open(ctx context.Context, file io.ReaderAt, size int64) (*Reader, error) {
	start, err := io.ReadAll(io.NewSectionReader(file, 0, int64(len(zipMark))))
	switch {
	case err != nil:
		return nil, err
	case len(start) == 0:
		return nil, errors.New("the file is empty; use another backup")
	case !bytes.HasPrefix([]byte(zipMark), start):
		return nil, errForeign
	}
	r := new(Reader)
	if r.zip, err = zip.NewReader(file, size); err != nil {
		return nil, fmt.Errorf("the file is cut short, or its end is damaged (%w); copy it again, or use another backup", err)
	}
	if err := r.readManifest(); err != nil {
		return nil, err
	}
	for _, table := range r.Tables {
		if err := r.check(ctx, table.Name); err != nil {
			return nil, damaged(entryOf(table.Name), err)
		}
	}
	return r, nil
}

func damaged(entry string, err error) error {
	return fmt.Errorf("the file is damaged in %s (%w); copy it again, or use another backup", entry, err)
}

func (r *Reader) readManifest() error {
	entry, err := r.zip.Open(manifestName)
	if err != nil {
		return errForeign
	}
	defer entry.Close()
	text, err := io.ReadAll(io.LimitReader(entry, maxManifest))
	if err == nil {
		err = json.Unmarshal(text, &r.Manifest)
	}
	// A later format may differ in any other field.
	switch {
	case r.Format > Format:
		return fmt.Errorf("the file has format %d and this meritcast reads up to %d; restore it with the release that made it, or a later one", r.Format, Format)
	case err != nil:
		return damaged(manifestName, err)
	case r.Format < 1 || r.Schema < 1:
		return errForeign
	}
	return nil
}

// check has the zip reader compare the entry with its checksum, which it does at the end.
func (r *Reader) check(ctx context.Context, table string) error {
	rows, err := r.Table(table)
	if err != nil {
		return err
	}
	defer rows.Close()
	const piece = 16 << 20
	for ctx.Err() == nil {
		if _, err := io.CopyN(io.Discard, rows, piece); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Table returns a table's rows.
func (r *Reader) Table(name string) (io.ReadCloser, error) { return r.zip.Open(entryOf(name)) }
