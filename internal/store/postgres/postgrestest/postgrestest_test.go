package postgrestest

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

func TestMain(m *testing.M) { os.Exit(Main(m)) }

func connect(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	return conn
}

func TestParallelTestsGetSeparateDatabases(t *testing.T) {
	for i := range 4 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			conn := connect(t, NewDatabase(t))
			defer conn.Close(t.Context())
			if _, err := conn.Exec(t.Context(), "CREATE TABLE prices (value float8)"); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestEightPoolsOfTwelveCanConnect(t *testing.T) {
	url := NewDatabase(t)
	var conn *pgx.Conn
	for range 8 * 12 {
		conn = connect(t, url)
		defer conn.Close(t.Context())
	}
	var open int
	err := conn.QueryRow(t.Context(), "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()").Scan(&open)
	if err != nil || open < 8*12 {
		t.Errorf("%d connections, error %v", open, err)
	}
}

func TestDatabaseIsDroppedDespiteOpenConnections(t *testing.T) {
	var url string
	var leaked *pgx.Conn
	if !t.Run("user", func(t *testing.T) {
		url = NewDatabase(t)
		leaked = connect(t, url)
	}) {
		return
	}
	defer leaked.Close(t.Context())
	if _, err := pgx.Connect(t.Context(), url); err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Errorf("connecting after the test: %v", err)
	}
}

func TestJanitorDeletesItsFolderOnlyAtTheEnd(t *testing.T) {
	dir := DataDir(t)
	j, err := startJanitor(dir)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Mkdir(dir+"/in use", 0o700); err != nil {
		t.Error(err)
	}
	if err := j.finish(); err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(dir); !os.IsNotExist(err) {
		t.Errorf("the folder remains: %v", err)
	}
}
