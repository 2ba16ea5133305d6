//go:build e2e

package e2e

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// blockade stops work at its write to one table, so that a fault strikes at a known point however slow the machine is.
type blockade struct {
	t    *testing.T
	conn *pgx.Conn
}

func blockWrites(t *testing.T, url, table string) blockade {
	conn := postgrestest.Connect(t, url)
	testkit.Must(conn.Exec(t.Context(), `BEGIN; LOCK `+table+` IN SHARE MODE`))(t)
	return blockade{t: t, conn: conn}
}

func (b blockade) holds(condition string) (holds bool) {
	if err := b.conn.QueryRow(b.t.Context(), `SELECT `+condition).Scan(&holds); err != nil {
		b.t.Fatal(err)
	}
	return holds
}

func (b blockade) awaitWriter() {
	testkit.Eventually(b.t, "a write to be blocked", func() bool {
		return b.holds(`EXISTS (SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid)))`)
	})
}

func (b blockade) release() { testkit.Must(b.conn.Exec(b.t.Context(), `ROLLBACK`))(b.t) }

// submit starts a job and returns its id.
func (s server) submit(path, request string) string {
	s.t.Helper()
	var job client.Job
	if status, body := s.do(http.MethodPost, path, strings.NewReader(request)); status != http.StatusAccepted || json.Unmarshal([]byte(body), &job) != nil {
		s.t.Fatalf("%s: %d %s", path, status, body)
	}
	return job.ID
}

func (s server) awaitSuccess(id string) client.Job {
	s.t.Helper()
	job := s.job("/v1/jobs/" + id + "?wait=2m")
	if job.State != client.JobSucceeded {
		s.t.Fatalf("got %+v, %+v", job, job.Error)
	}
	return job
}
