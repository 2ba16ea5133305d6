package postgrestest

import (
	"context"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Connect returns a connection that lasts until the test ends, unless it is closed.
func Connect(t testing.TB, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

// Execute runs statements on a connection of their own.
func Execute(t testing.TB, url, statements string) {
	t.Helper()
	conn := Connect(t, url)
	defer conn.Close(t.Context())
	if _, err := conn.Exec(t.Context(), statements); err != nil {
		t.Fatal(err)
	}
}

// Contents returns the sorted rows of every table but River's and goose's, as text, by the table's name.
func Contents(t testing.TB, url string) map[string]string {
	t.Helper()
	conn := Connect(t, url)
	defer conn.Close(t.Context())
	rows, _ := conn.Query(t.Context(), `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename !~ '^(river|goose)_'`)
	names, err := pgx.CollectRows(rows, pgx.RowTo[string])
	contents := map[string]string{}
	for i := 0; i < len(names) && err == nil; i++ {
		var text string
		err = conn.QueryRow(t.Context(), `SELECT coalesce(string_agg(whole::text, E'\n' ORDER BY whole::text), '') FROM `+names[i]+` AS whole`).Scan(&text)
		contents[names[i]] = text
	}
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

// ExpectContents fails the test unless the database has these [Contents].
func ExpectContents(t testing.TB, url string, want map[string]string) {
	t.Helper()
	got := Contents(t, url)
	if len(got) != len(want) {
		t.Errorf("got %d tables, want %d", len(got), len(want))
	}
	for name, rows := range want {
		if got[name] != rows {
			t.Errorf("the table %s holds\n%.600s\nand should hold\n%.600s", name, got[name], rows)
		}
	}
}
