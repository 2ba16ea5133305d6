package ingest

import (
	"errors"
	"path"

	"github.com/meritcast/meritcast/internal/market"
)

// source is where a file lies within an upload.
type source struct {
	name     string // Its path through the zips; empty for the upload itself.
	depth    int    // How many archives enclose it.
	size     int64  // In bytes, if that is known before it is read.
	from1904 bool   // It is a sheet whose days are numbered from 1904.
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
	return s.name[max(len(s.name)-longest, 0):] + ": "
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
