package store_test

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"

	"github.com/pressly/goose/v3"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/archive"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
	"github.com/meritcast/meritcast/migrations"
)

func (f fixture) url() string { return f.Pool().Config().ConnString() }

func unwatched(float64) {}

func backUp(t *testing.T, url string, progress func(float64)) (*archive.Reader, store.BackedUp) {
	t.Helper()
	var file bytes.Buffer
	result := testkit.Must(store.Backup(t.Context(), url, &file, "test", progress))(t)
	return testkit.Must(archive.Open(t.Context(), bytes.NewReader(file.Bytes()), int64(file.Len())))(t), result
}

func restore(t *testing.T, url string, backup *archive.Reader, replace bool) {
	t.Helper()
	if err := store.Restore(t.Context(), url, backup, replace, unwatched); err != nil {
		t.Fatal(err)
	}
}

func expectFailure(t *testing.T, err error, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestABackupIsOneExactSnapshot(t *testing.T) {
	f := newFixture(t)
	f.put(f.batch(market.Price, 0.1+0.7/3, 1.0/3, -1e-300), f.batch("a\tb\\\n\\.\né", 1))
	// Such settings would round the numbers, and swap days and months.
	postgrestest.Execute(t, f.url(), `DO $$ BEGIN EXECUTE format('
		ALTER DATABASE %1$I SET extra_float_digits = -5; ALTER DATABASE %1$I SET DateStyle = ''SQL, DMY''', current_database()); END $$`)
	plain := f.url() + "&extra_float_digits=1&DateStyle=ISO"
	before := postgrestest.Contents(t, plain)

	// An import commits, and another process starts, after the first table is read.
	meanwhile := sync.OnceFunc(func() {
		f.put(f.batch(market.Price, 7, 8, 9, 10), f.batch(market.Demand, 1))
		testkit.Must(store.Open(t.Context(), f.url()))(t).Close()
	})
	backup, result := backUp(t, f.url(), func(float64) { meanwhile() })
	if len(result.Tables) != len(before) || len(result.Foreign) > 0 {
		t.Errorf("the backup has %d of %d tables, and takes %v for users' own", len(result.Tables), len(before), result.Foreign)
	}

	target := postgrestest.NewDatabase(t)
	// Neither needs a superuser, and another user's connection, such as a dashboard's, does not stand in the way.
	role := "owner_of_" + postgrestest.Connect(t, target).Config().Database
	postgrestest.Execute(t, target, `CREATE ROLE `+role+` LOGIN; GRANT ALL ON SCHEMA public TO `+role)
	restore(t, target+"&user="+role, backup, false)
	postgrestest.ExpectContents(t, target, before)
	again, _ := backUp(t, target+"&user="+role, unwatched)
	f.expect("rows", fmt.Sprint(again.Rows()), fmt.Sprint(backup.Rows()))
	f.Store = testkit.Must(store.Open(t.Context(), target))(t)
	defer f.Close()
	f.expect("a new series", f.put(f.batch(market.Demand, 1)), "1 0 0")
}

func TestARestoreThatFailsChangesNothing(t *testing.T) {
	f := newFixture(t)
	f.put(f.batch(market.Price, 1))
	backup, _ := backUp(t, f.url(), unwatched)
	early := postgrestest.Contents(t, f.url())
	f.put(f.batch(market.Demand, 2), f.batch("wind", 3))
	late := postgrestest.Contents(t, f.url())

	try := func(replace bool) error { return store.Restore(t.Context(), f.url(), backup, replace, unwatched) }
	if err := try(false); !errors.Is(err, store.ErrHoldsData) {
		t.Errorf("got %v", err)
	}
	expectFailure(t, try(true), "stop every serve")
	f.Close()

	last := &backup.Tables[len(backup.Tables)-1]
	last.Rows++
	expectFailure(t, try(true), "loading the table "+last.Name)
	last.Rows--
	backup.Schema++
	expectFailure(t, try(true), `restore it with release "test"`)
	backup.Schema--
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	expectFailure(t, store.Restore(ctx, f.url(), backup, true, func(float64) { cancel() }), "loading the table")
	postgrestest.ExpectContents(t, f.url(), late)
	postgrestest.Execute(t, f.url(), `DO $$ BEGIN ASSERT nextval('series_id_seq') > (SELECT max(id) FROM series); END $$`)

	postgrestest.Execute(t, f.url(), `CREATE VIEW mine AS SELECT * FROM history; GRANT SELECT ON series TO PUBLIC`)
	restore(t, f.url(), backup, true)
	postgrestest.ExpectContents(t, f.url(), early)
	postgrestest.Execute(t, f.url(), `DO $$ BEGIN ASSERT (SELECT count(*) FROM mine) = 1 AND has_table_privilege('public', 'series', 'SELECT'); END $$`)
}

func TestAnOlderBackupRestoresThroughTheMigrations(t *testing.T) {
	f := newFixture(t)
	f.Close()
	old := postgrestest.NewDatabase(t)
	_, err := store.Backup(t.Context(), old, io.Discard, "test", unwatched)
	expectFailure(t, err, "never used this database")

	database := testkit.Must(sql.Open("pgx", old))(t)
	defer database.Close()
	testkit.Must(testkit.Must(goose.NewProvider(goose.DialectPostgres, database, migrations.Files))(t).UpTo(t.Context(), 2))(t)
	// Migration 5 raises this region's revision, if it runs after the rows are loaded.
	postgrestest.Execute(t, old, `INSERT INTO regions (id, revision) VALUES ('QLD1', 4); CREATE TABLE sites (mine text)`)
	backup, result := backUp(t, old, unwatched)
	f.expect("the backup", fmt.Sprint(backup.Schema, len(backup.Tables), result.Foreign), "2 7 [sites]")

	postgrestest.Execute(t, f.url(), `CREATE TABLE notes AS SELECT 'kept' AS note; CREATE VIEW mine AS SELECT * FROM history`)
	expectFailure(t, store.Restore(t.Context(), f.url(), backup, false, unwatched), "view mine depends on view history")
	postgrestest.Execute(t, f.url(), `DROP VIEW mine`)
	tables := len(postgrestest.Contents(t, f.url()))
	restore(t, f.url(), backup, false)
	got := postgrestest.Contents(t, f.url())
	f.expect("restored", fmt.Sprint(got["regions"], got["notes"], len(got)), fmt.Sprint("(QLD1,{},5)(kept)", tables))
	testkit.Must(store.Open(t.Context(), f.url()))(t).Close()
}

func TestUnfinishedJobsLoseTheirDeliveries(t *testing.T) {
	f := newFixture(t)
	postgrestest.Execute(t, f.url(), `
		INSERT INTO jobs (id, kind, request, state, delivery) VALUES ('a', 'backtest', '{}', 'running', 1), ('b', 'backtest', '{}', 'succeeded', 2);
		INSERT INTO job_output VALUES ('a', 1, 1, 'half'), ('b', 2, 1, 'whole')`)
	backup, _ := backUp(t, f.url(), unwatched)
	f.Close()
	restore(t, f.url(), backup, true)
	postgrestest.Execute(t, f.url(), `DO $$ BEGIN
		ASSERT (SELECT string_agg(concat(id, state, delivery), ' ' ORDER BY id) FROM jobs) = 'aqueued0 bsucceeded2';
		ASSERT (SELECT string_agg(job_id, ' ') FROM job_output) = 'b'; END $$`)
}

func TestANewerSchemaIsRefusedBeforeAnythingIsDone(t *testing.T) {
	f := newFixture(t)
	backup, _ := backUp(t, f.url(), unwatched)
	for _, newer := range []struct{ statement, want string }{
		{`INSERT INTO river_migration (line, version) VALUES ('main', 999)`, "its job queue's schema is version 999"},
		{`INSERT INTO goose_db_version (version_id, is_applied) VALUES (999, true)`, "its schema is version 999"},
	} {
		postgrestest.Execute(t, f.url(), newer.statement)
		_, err := store.Open(t.Context(), f.url())
		expectFailure(t, err, newer.want)
		_, err = store.Backup(t.Context(), f.url(), io.Discard, "test", unwatched)
		expectFailure(t, err, newer.want)
		expectFailure(t, store.Restore(t.Context(), f.url(), backup, true, unwatched), newer.want)
	}
}
