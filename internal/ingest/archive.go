package ingest

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/meritcast/meritcast/internal/market"
)

// source is where a file lies within an upload.
type source struct {
	name  string // Its path through the zips; empty for the upload itself.
	depth int    // How many archives enclose it.
}

// within returns the source of a file that s encloses. A gzip's content has no name of its own.
func (s source) within(name string) (source, error) {
	if s.depth == MaxNesting {
		return s, market.Errorf(market.TooLarge, "archives are nested more than %d deep; unpack them first", MaxNesting)
	}
	return source{name: path.Join(s.name, name), depth: s.depth + 1}, nil
}

// prefix returns the words that place a message in this file.
func (s source) prefix() string {
	const longest = 200 // The end of a path tells the most.
	if s.name == "" {
		return ""
	}
	return strings.ToValidUTF8(s.name[max(len(s.name)-longest, 0):], "?") + ": "
}

// placedError is an error whose message already names its file.
type placedError struct{ error }

func (e placedError) Unwrap() error { return e.error }

// blame names the file in a message for the user, unless a file within it is to blame.
func (s source) blame(err error) error {
	code := market.CodeOf(err)
	if s.name == "" || code == market.Internal || errors.As(err, new(placedError)) {
		return err
	}
	return placedError{market.Errorf(code, "%s%v", s.prefix(), err)}
}

func (u *upload) readGzip(from source, r io.Reader) error {
	inner, err := from.within("")
	if err != nil {
		return err
	}
	content, err := gzip.NewReader(r)
	if err != nil {
		return damaged(err)
	}
	return u.read(inner, u.meterUnpacked(content))
}

func (u *upload) readZip(from source, r io.Reader) error {
	// A zip's index is at its end, so all of it has to be at hand.
	data, err := io.ReadAll(&meter{ctx: u.ctx, reader: r, allowance: &u.left.held, explain: damaged})
	if err != nil {
		return err
	}
	defer func() { u.left.held.left += int64(len(data)) }()
	entries, err := u.listZip(data)
	if err != nil {
		return err
	}
	found := false
	for _, entry := range entries {
		inner, err := from.within(entry.Name)
		switch {
		case err != nil:
			return err
		case isClutter(entry):
		case isDocument(entry):
			u.warnings.add(inner, "skipped_file", "the file is skipped, as its name says that it is a document")
		default:
			found = true
			if err := u.readEntry(inner, entry); err != nil {
				return inner.blame(err)
			}
		}
	}
	if !found {
		return invalid("the zip holds no data files")
	}
	return nil
}

// listZip returns a zip's entries, having refused what its index shows to be too much.
func (u *upload) listZip(data []byte) ([]*zip.File, error) {
	// Counting signatures first spares building an index of millions.
	trial := u.left
	if err := trial.entries.spend(int64(bytes.Count(data, []byte("PK\x01\x02")))); err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	// Nothing is written to disk, so no path can do harm.
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged(err)
	}
	for _, entry := range archive.File {
		if strings.HasPrefix(entry.Name, "xl/workbook.") || entry.Name == "META-INF/manifest.xml" {
			return nil, invalid(workbookRemedy)
		}
		if err := trial.unpacked.spend(int64(min(entry.UncompressedSize64, MaxUnpacked+1))); err != nil {
			return nil, err
		}
	}
	return archive.File, u.left.entries.spend(int64(len(archive.File)))
}

func (u *upload) readEntry(from source, entry *zip.File) error {
	const encrypted = 1
	if entry.Flags&encrypted != 0 {
		return invalid("the file has a password; zip it again without one")
	}
	content, err := entry.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return invalid("the file is compressed by a method other than Deflate; unpack it and zip it again")
	} else if err != nil {
		return damaged(err)
	}
	defer content.Close()
	return u.read(from, u.meterUnpacked(content))
}

// isClutter spots folders, and the files that macOS and Windows add to them.
func isClutter(entry *zip.File) bool {
	name := strings.ToLower(path.Base(entry.Name))
	return entry.FileInfo().IsDir() || strings.HasPrefix(name, ".") || name == "thumbs.db" || name == "desktop.ini"
}

func isDocument(entry *zip.File) bool {
	name := strings.ToLower(path.Base(entry.Name))
	extension := path.Ext(name)
	return extension == ".md" || extension == ".pdf" ||
		slices.Contains([]string{"readme", "licence", "license"}, strings.TrimSuffix(name, extension))
}
