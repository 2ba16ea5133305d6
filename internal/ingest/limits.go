package ingest

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/meritcast/meritcast/internal/ingest/delimited"
	"github.com/meritcast/meritcast/internal/market"
)

// Limits on one import. Passing one is a [market.TooLarge] error.
const (
	MaxUpload   = 512 << 20  // Bytes sent, and bytes of zips held in memory at once.
	MaxUnpacked = 1 << 30    // Bytes that come out of archives.
	MaxNesting  = 4          // Archives within one another.
	MaxEntries  = 20_000     // Entries in all zips.
	MaxRows     = 12_000_000 // Rows in all tables, blank ones too.
	MaxValues   = 24_000_000 // Cells in numeric columns, blank ones too.
	MaxSeries   = 1000       // Batches: one for each region, name and step.
	MaxColumns  = delimited.MaxColumns
	MaxLine     = delimited.MaxLine
)

// allowance is what is left of a limit.
type allowance struct {
	left int64
	what string // Completes "the import has more than".
}

func (a *allowance) spend(amount int64) error {
	if a.left -= amount; a.left < 0 {
		return market.Errorf(market.TooLarge, "the import has more than %s; send it in parts", a.what)
	}
	return nil
}

// allowances are shared by all the files of an upload.
type allowances struct{ sent, held, unpacked, entries, rows, values, series allowance }

func newAllowances() allowances {
	count := func(limit int64, things string) allowance {
		return allowance{limit, fmt.Sprintf("%d %s", limit, things)}
	}
	size := func(limit int64, state string) allowance {
		return allowance{limit, fmt.Sprintf("%d MiB %s", limit>>20, state)}
	}
	return allowances{
		sent:     size(MaxUpload, "of data"),
		held:     size(MaxUpload, "of zips within one another"),
		unpacked: size(MaxUnpacked, "once unpacked"),
		entries:  count(MaxEntries, "entries in its zips"),
		rows:     count(MaxRows, "rows"),
		values:   count(MaxValues, "values"),
		series:   count(MaxSeries, "series"),
	}
}

// meter charges what it reads to an allowance, and stops when its context ends.
type meter struct {
	ctx       context.Context
	reader    io.Reader
	allowance *allowance
	explain   func(error) error // Words a failure of reader.
	failure   error
}

func (m *meter) Read(buffer []byte) (int, error) {
	if m.failure == nil && m.ctx.Err() != nil {
		m.failure = unreadable(m.ctx.Err())
	}
	if m.failure != nil {
		return 0, m.failure
	}
	count, err := m.reader.Read(buffer)
	if err != nil && err != io.EOF {
		m.failure = m.explain(err)
	} else {
		m.failure = m.allowance.spend(int64(count))
	}
	if m.failure != nil {
		return 0, m.failure
	}
	return count, err
}

func (u *upload) meterBody(r io.Reader) *meter {
	return &meter{ctx: u.ctx, reader: r, allowance: &u.left.sent, explain: unreadable}
}

func (u *upload) meterUnpacked(r io.Reader) *meter {
	return &meter{ctx: u.ctx, reader: r, allowance: &u.left.unpacked, explain: damaged}
}

func unreadable(err error) error { return fmt.Errorf("read the file: %w", err) }

// damaged words a decompressor's failure, unless it only passes on an outer reader's.
func damaged(err error) error {
	if market.CodeOf(err) != market.Internal || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return invalid("the archive is damaged or cut off (%v); make or download it again", err)
}
