package store

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/store/archive"
)

// copySettings make COPY's text exact and the same on every server, and lift the limits that a long copy would meet.
const copySettings = `
	SET client_encoding = 'UTF8'; SET DateStyle = 'ISO'; SET IntervalStyle = 'postgres'; SET TimeZone = 'UTC';
	SET extra_float_digits = 3; SET bytea_output = 'hex'; SET row_security = off;
	SELECT set_config(name, '0', false) FROM pg_settings
	WHERE name IN ('statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout', 'transaction_timeout')`

// copying runs use on a connection of its own, without migrating the database.
func copying(ctx context.Context, url string, use func(*pgx.Conn, schema) error) error {
	steps, err := readSchema()
	if err != nil {
		return err
	}
	config, err := configure(url)
	if err != nil {
		return err
	}
	conn, err := pgx.ConnectConfig(ctx, config.ConnConfig)
	if err != nil {
		return err
	}
	// Closing also rolls back, and releases the locks.
	defer conn.Close(context.WithoutCancel(ctx))
	if _, err := conn.Exec(ctx, copySettings); err != nil {
		return err
	}
	return use(conn, steps)
}

// BackedUp reports on a backup.
type BackedUp struct {
	archive.Manifest
	Foreign []string // Users' own tables, which it leaves out.
}

// Backup writes one snapshot of the database at url, at the schema that it has. Other
// processes can carry on meanwhile. progress takes the share done.
//
// River's tables are left out: they hold only deliveries, which the jobs table can make again.
func Backup(ctx context.Context, url string, to io.Writer, release string, progress func(float64)) (BackedUp, error) {
	result := BackedUp{Manifest: archive.Manifest{Format: archive.Format, Release: release}}
	err := copying(ctx, url, func(conn *pgx.Conn, steps schema) error {
		tables, err := result.beginSnapshot(ctx, conn, steps)
		if err != nil {
			return err
		}
		file, meter := archive.NewWriter(to, result.Made), &rowMeter{progress: progress}
		for _, table := range tables {
			meter.total += table.Estimate
		}
		for _, table := range tables {
			entry, err := file.Table(table.Name)
			if err != nil {
				return err
			}
			// COPY writes each row on its own.
			rows := bufio.NewWriterSize(io.MultiWriter(entry, meter), 64<<10)
			tag, err := conn.PgConn().CopyTo(ctx, rows, `COPY `+quoted(table.Name)+` (`+quoted(table.Columns...)+`) TO STDOUT`)
			if err == nil {
				err = rows.Flush()
			}
			if err != nil {
				return err
			}
			result.Tables = append(result.Tables, archive.Table{Name: table.Name, Columns: table.Columns, Rows: tag.RowsAffected()})
		}
		return file.Finish(result.Manifest)
	})
	return result, err
}

// beginSnapshot waits for any migration or restore. Once the tables are locked
// against changes of their shape, it lets other processes start again.
func (b *BackedUp) beginSnapshot(ctx context.Context, conn *pgx.Conn, steps schema) (tables []relation, err error) {
	if _, err := conn.Exec(ctx, `SELECT pg_advisory_lock_shared($1)`, migrationLock); err != nil {
		return nil, err
	}
	if _, err := conn.Exec(ctx, `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY`); err != nil {
		return nil, err
	}
	b.Made = time.Now().UTC().Truncate(time.Second)
	if b.Schema, err = steps.version(ctx, conn); err != nil {
		return nil, fmt.Errorf("reading the database: %w", err)
	}
	if tables, b.Foreign, err = steps[:b.Schema].tables(ctx, conn); err != nil {
		return nil, err
	}
	if len(tables) == 0 {
		return nil, errors.New("meritcast has never used this database; check DATABASE_URL or MERITCAST_DATA_DIR")
	}
	if _, err := conn.Exec(ctx, `LOCK `+quoted(namesOf(tables)...)+` IN ACCESS SHARE MODE`); err != nil {
		return nil, err
	}
	_, err = conn.Exec(ctx, `SELECT pg_advisory_unlock_shared($1)`, migrationLock)
	return tables, err
}

// rowMeter turns the text of COPY, which has a line for each row, into progress.
type rowMeter struct {
	rows, total int64
	progress    func(float64)
}

func (m *rowMeter) Write(text []byte) (int, error) {
	m.rows += int64(bytes.Count(text, []byte("\n")))
	m.progress(float64(m.rows) / float64(max(m.total, m.rows+1)))
	return len(text), nil
}
