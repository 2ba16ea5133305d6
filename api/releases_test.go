package api_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/store"
	"github.com/meritcast/meritcast/internal/store/archive"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

// Each folder of testdata/releases has these files, of simulated data. scripts/record-release.sh makes one.
const (
	dumpFile    = "database.sql.gz" // What the release's binary wrote, by pg_dump.
	answersFile = "answers.json.gz" // A recording.
	backupFile  = "database.backup" // The same database, by the meritcast backup of the day of the recording.
)

// recording is what a release answered.
type recording struct {
	Now        time.Time
	Answers    map[string]string // By path.
	Unfinished string            // A job that was running.
}

func gunzip(t *testing.T, path string) []byte {
	return testkit.Must(io.ReadAll(testkit.Must(gzip.NewReader(bytes.NewReader(testkit.Must(os.ReadFile(path))(t))))(t)))(t)
}

func backupOf(t *testing.T, database string) []byte {
	var file bytes.Buffer
	testkit.Must(store.Backup(t.Context(), database, &file, "test", func(float64) {}))(t)
	return file.Bytes()
}

// restored returns a new database that holds a backup.
func restored(t *testing.T, backup []byte) string {
	database := postgrestest.NewDatabase(t)
	reader := testkit.Must(archive.Open(t.Context(), bytes.NewReader(backup), int64(len(backup))))(t)
	if err := store.Restore(t.Context(), database, reader, false, func(float64) {}); err != nil {
		t.Fatal(err)
	}
	return database
}

func TestWhatEachReleaseStoredIsReadBack(t *testing.T) {
	t.Parallel()
	for _, entry := range testkit.Must(os.ReadDir("testdata/releases"))(t) {
		folder := filepath.Join("testdata/releases", entry.Name())
		recorded := decode[recording](t, string(gunzip(t, filepath.Join(folder, answersFile))))

		t.Run(entry.Name()+" upgraded", func(t *testing.T) {
			t.Parallel()
			database := postgrestest.NewDatabase(t)
			postgrestest.Execute(t, database, string(gunzip(t, filepath.Join(folder, dumpFile))))
			// The job's worker has long been silent, whatever this machine's clock says.
			postgrestest.Execute(t, database, `UPDATE jobs SET heartbeat_at = 'epoch'`)
			r := recorded.checkAnswers(t, database).start()
			expect(t, "the job that was running", get[client.Job](r, "/v1/jobs/"+recorded.Unfinished+"?wait=2m").State, client.JobSucceeded)
		})
		t.Run(entry.Name()+" restored", func(t *testing.T) {
			t.Parallel()
			first := restored(t, testkit.Must(os.ReadFile(filepath.Join(folder, backupFile)))(t))
			// And once more by today's backup, at today's schema.
			second := restored(t, backupOf(t, first))
			postgrestest.ExpectContents(t, second, postgrestest.Contents(t, first))
			r := recorded.checkAnswers(t, second)
			expect(t, "the job that was running", get[client.Job](r, "/v1/jobs/"+recorded.Unfinished).State, client.JobQueued)
		})
	}
}

func (recorded recording) checkAnswers(t *testing.T, database string) *replica {
	r := replicaAt(t, database, time.Hour, recorded.Now)
	for path, old := range recorded.Answers {
		got := r.do(http.MethodGet, path, "")
		if !json.Valid([]byte(old)) {
			expect(t, path, got.body, old)
		} else if lost := firstLoss(decode[any](t, got.body), decode[any](t, old)); lost != "" {
			t.Errorf("%s: %.400s", path, lost)
		}
	}
	return r
}

// firstLoss says where got departs from old, other than by new fields.
func firstLoss(got, old any) string {
	switch old := old.(type) {
	case map[string]any:
		fields, _ := got.(map[string]any)
		for name, value := range old {
			// These follow from the clock and the release, not from what is stored.
			if slices.Contains([]string{"age_seconds", "outdated", "warnings"}, name) {
				continue
			}
			if lost := firstLoss(fields[name], value); lost != "" {
				return "." + name + lost
			}
		}
		return ""
	case []any:
		items, _ := got.([]any)
		if len(items) != len(old) {
			return fmt.Sprintf(" has %d items and had %d", len(items), len(old))
		}
		for i := range old {
			if lost := firstLoss(items[i], old[i]); lost != "" {
				return fmt.Sprintf("[%d]%s", i, lost)
			}
		}
		return ""
	}
	if got != old {
		return fmt.Sprintf(" is %v and was %v", got, old)
	}
	return ""
}
