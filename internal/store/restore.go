package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/meritcast/meritcast/internal/pause"
	"github.com/meritcast/meritcast/internal/store/archive"
)

// partingTime is how long the connections of a process that has just ended may linger.
const partingTime = 2 * time.Second

// ErrHoldsData is the refusal to restore over data unasked.
var ErrHoldsData = errors.New("the database already holds data")

// Restore makes the database at url hold what the backup does, at this release's
// schema, in one transaction. progress takes the share done.
func Restore(ctx context.Context, url string, backup *archive.Reader, replace bool, progress func(float64)) error {
	return copying(ctx, url, func(conn *pgx.Conn, steps schema) error {
		if backup.Schema > steps.newest() {
			return fmt.Errorf("the backup's schema is version %d and this meritcast knows up to %d; restore it with release %q or a later one",
				backup.Schema, steps.newest(), backup.Release)
		}
		// A process that starts from here on waits for the restore.
		if _, err := conn.Exec(ctx, `SELECT pg_advisory_lock($1)`, migrationLock); err != nil {
			return err
		}
		return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
			r := restorer{tx: tx, steps: steps, backup: backup, meter: &rowMeter{total: backup.Rows(), progress: progress}}
			tables, err := r.makeRoom(ctx, replace)
			if err != nil {
				return err
			}
			for _, table := range tables {
				if err := r.load(ctx, table.Name); err != nil {
					return fmt.Errorf("loading the table %s: %w", table.Name, err)
				}
			}
			return r.finish(ctx)
		})
	})
}

type restorer struct {
	tx     pgx.Tx
	steps  schema
	backup *archive.Reader
	meter  *rowMeter
}

// makeRoom leaves the tables of the backup's schema, empty, and returns them. It keeps
// the database's own tables where it can, and with them users' grants and views.
func (r restorer) makeRoom(ctx context.Context, replace bool) ([]relation, error) {
	version, err := r.steps.version(ctx, r.tx)
	if err != nil {
		return nil, fmt.Errorf("reading the database: %w, or restore into an empty database", err)
	}
	present, _, err := r.steps[:version].relations(ctx, r.tx)
	if err != nil {
		return nil, err
	}
	if !replace {
		if err := r.refuseData(ctx, present); err != nil {
			return nil, err
		}
	}
	if err := r.refuseCompany(ctx); err != nil {
		return nil, err
	}
	if version > r.backup.Schema {
		if err := r.drop(ctx, present); err != nil {
			return nil, err
		}
		version = 0
	}
	if err := r.steps.apply(ctx, r.tx, version, r.backup.Schema); err != nil {
		return nil, fmt.Errorf("making the backup's schema: %w", err)
	}
	tables, _, err := r.steps[:r.backup.Schema].tables(ctx, r.tx)
	if err != nil {
		return nil, err
	}
	if len(tables) != len(r.backup.Tables) {
		return nil, fmt.Errorf("the backup has %d tables where its schema has %d here; restore it with the release that made it, into an empty database", len(r.backup.Tables), len(tables))
	}
	// Restarting the sequences also makes a later setval part of the transaction.
	if _, err := r.tx.Exec(ctx, `TRUNCATE `+quoted(namesOf(tables)...)+` RESTART IDENTITY`); err != nil {
		return nil, explainDependants(err)
	}
	// A replica may have reconnected and cached the old data. From here on it cannot read any.
	return tables, r.refuseCompany(ctx)
}

func (r restorer) refuseData(ctx context.Context, present []relation) error {
	// These have rows that no user put there.
	added := map[string]string{"regions": ` WHERE revision > 0`, "interconnectors": ` WHERE published_at > 'epoch'`, "workers": ` WHERE false`}
	for _, table := range present {
		if table.View {
			continue
		}
		holds, err := single[bool](ctx, r.tx, `SELECT EXISTS (SELECT FROM `+quoted(table.Name)+added[table.Name]+`)`)
		if err != nil {
			return err
		}
		if holds {
			return fmt.Errorf("%w, in the table %s", ErrHoldsData, table.Name)
		}
	}
	return nil
}

// refuseCompany fails while other processes are connected, whose caches would mistake the
// backup's revisions for those that they know. Early releases can be told only by their user.
func (r restorer) refuseCompany(ctx context.Context) error {
	for deadline := time.Now().Add(partingTime); ; {
		if _, err := r.tx.Exec(ctx, `SELECT pg_stat_clear_snapshot()`); err != nil {
			return err
		}
		others, err := single[int](ctx, r.tx, `
			SELECT count(*) FROM pg_stat_activity
			WHERE datname = current_database() AND pid <> pg_backend_pid() AND (application_name = $1 OR usename = session_user)
			  AND NOT EXISTS (SELECT FROM pg_locks WHERE pid = pg_stat_activity.pid AND locktype = 'advisory' AND NOT granted)`, applicationName)
		if err != nil || others == 0 {
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("the database has other connections of meritcast or its user (%d); stop every serve, worker and command, and close psql", others)
		}
		if err := pause.For(ctx, partingTime/20); err != nil {
			return err
		}
	}
}

// drop does not cascade, which would take users' views along.
func (r restorer) drop(ctx context.Context, present []relation) error {
	var views, tables []string
	for _, relation := range present {
		if relation.View {
			views = append(views, relation.Name)
		} else {
			tables = append(tables, relation.Name)
		}
	}
	_, err := r.tx.Exec(ctx, `DROP VIEW `+quoted(views...)+`; DROP TABLE `+quoted(tables...)+`; DELETE FROM goose_db_version WHERE version_id > 0`)
	return explainDependants(err)
}

func explainDependants(err error) error {
	const stillNeeded, referredTo = "2BP01", "0A000"
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && (refusal.Code == stillNeeded || refusal.Code == referredTo) {
		return fmt.Errorf("something of your own depends on meritcast's tables (%s); drop it, or restore into an empty database", refusal.Detail)
	}
	return err
}

func (r restorer) load(ctx context.Context, name string) error {
	i := slices.IndexFunc(r.backup.Tables, func(table archive.Table) bool { return table.Name == name })
	if i < 0 {
		return errors.New("the backup lacks it")
	}
	table := r.backup.Tables[i]
	rows, err := r.backup.Table(name)
	if err != nil {
		return err
	}
	defer rows.Close()
	// FREEZE spares the server from writing every page a second time.
	tag, err := r.tx.Conn().PgConn().CopyFrom(ctx, io.TeeReader(rows, r.meter), `COPY `+quoted(name)+` (`+quoted(table.Columns...)+`) FROM STDIN (FREEZE)`)
	if err != nil {
		return err
	}
	if tag.RowsAffected() != table.Rows {
		return fmt.Errorf("the backup has %d rows of the %d that it lists", tag.RowsAffected(), table.Rows)
	}
	for _, column := range table.Columns {
		sequence, err := single[*string](ctx, r.tx, `SELECT pg_get_serial_sequence($1, $2)`, quoted(name), column)
		if err == nil && sequence != nil {
			_, err = r.tx.Exec(ctx, `SELECT setval($1, max(`+quoted(column)+`)) FROM `+quoted(name), *sequence)
		}
		if err != nil {
			return err
		}
	}
	_, err = r.tx.Exec(ctx, `ANALYZE `+quoted(name))
	return err
}

// finish migrates what was loaded, and leaves the unfinished jobs for [Store.RescueJobs] to deliver again.
func (r restorer) finish(ctx context.Context) error {
	if err := r.steps.apply(ctx, r.tx, r.backup.Schema, r.steps.newest()); err != nil {
		return fmt.Errorf("migrating the backup: %w", err)
	}
	// Deliveries are numbered afresh, so partial work could pass for that of a new one. Deleting a job takes all of it along.
	_, err := r.tx.Exec(ctx, `
		WITH unfinished AS (DELETE FROM jobs WHERE state IN ('queued', 'running') RETURNING *) INSERT INTO jobs SELECT * FROM unfinished;
		UPDATE jobs SET state = 'queued', progress = 0, delivery = 0, crashes = 0, heartbeat_at = 'epoch' WHERE state IN ('queued', 'running')`)
	if err != nil {
		return err
	}
	return announce(ctx, r.tx)
}
