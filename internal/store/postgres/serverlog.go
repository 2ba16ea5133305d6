package postgres

import (
	"errors"
	"io"
	"os"
	"strings"
)

// maxLogSize bounds the server's log and its one older part. PostgreSQL's own
// rotation cannot: it limits the size of a file but not their number.
const maxLogSize = 4 << 20

// trimLog moves the end of a full log to a second file and empties the log. The
// server opened it for appending, so it carries on from the start.
func (l layout) trimLog() error {
	if !l.logIsFull() {
		return nil
	}
	current, err := l.openFile(l.log(), os.O_RDWR)
	if err != nil {
		return err
	}
	defer current.Close()
	older, err := l.openFile(l.log()+".1", os.O_WRONLY|os.O_TRUNC)
	if err != nil {
		return err
	}
	if _, err = current.Seek(-maxLogSize, io.SeekEnd); err == nil {
		_, err = io.CopyN(older, current, maxLogSize)
	}
	return errors.Join(err, older.Close(), current.Truncate(0))
}

func (l layout) logIsFull() bool { return l.logSize() > maxLogSize }

func (l layout) logSize() int64 {
	info, err := os.Stat(l.log())
	if err != nil {
		return 0
	}
	return info.Size()
}

// logSince returns the last lines that the server wrote after offset.
func (l layout) logSince(offset int64) string {
	const maxLines = 8
	text, _ := os.ReadFile(l.log()) // The caller is already reporting a failure.
	lines := strings.Split(strings.TrimSpace(string(text[min(int(offset), len(text)):])), "\n")
	return strings.Join(lines[max(0, len(lines)-maxLines):], "\n")
}
