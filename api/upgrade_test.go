package api_test

import (
	"compress/gzip"
	"database/sql"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pressly/goose/v3"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/forecast"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
	"github.com/meritcast/meritcast/migrations"
)

// releasedFit is a fit of auto that the first release made at 13 February 2025, and what it forecast on the 16th at 17:40.
type releasedFit struct {
	State   string
	Figures []forecast.Figures
}

func readReleasedFit(t *testing.T) (fit releasedFit) {
	file := testkit.Must(os.Open(filepath.Join(testkit.Root(), "internal/forecast/catalogue/testdata/price-auto-1.json.gz")))(t)
	defer file.Close()
	if err := json.NewDecoder(testkit.Must(gzip.NewReader(file))(t)).Decode(&fit); err != nil {
		t.Fatal(err)
	}
	return fit
}

// releasedDatabase has the first release's schema, with SIMNORTH's history and a fit whose id is "released".
func releasedDatabase(t *testing.T, state string) string {
	const releasedSchema = 2
	url := postgrestest.NewDatabase(t)
	database := testkit.Must(sql.Open("pgx", url))(t)
	defer database.Close()
	testkit.Must(testkit.Must(goose.NewProvider(goose.DialectPostgres, database, migrations.Files))(t).UpTo(t.Context(), releasedSchema))(t)
	execute := func(statement string, args ...any) {
		testkit.Must(database.ExecContext(t.Context(), statement, args...))(t)
	}

	execute(`INSERT INTO regions (id, settings, revision) VALUES ('SIMNORTH', $1, 1)`, testkit.Must(json.Marshal(north.Region.Settings))(t))
	span := testkit.Span(t, north.Region, "2025-02-01", "2025-02-20T10:10")
	for _, batch := range north.Batches(span) {
		execute(`
			WITH added AS (INSERT INTO series (region, name, step_minutes, timing, first_start, last_end) VALUES ('SIMNORTH', $1, $2, $3, $4, $5) RETURNING id)
			INSERT INTO observations SELECT to_timestamp(start), value, $5, id FROM added, unnest($6::bigint[], $7::float8[]) AS given (start, value)`,
			batch.Name, int(batch.Step/time.Minute), string(batch.Timing), batch.Span().From, batch.Span().To, batch.Starts, batch.Values)
	}
	cutoff := testkit.Time(t, north.Region, "2025-02-13")
	execute(`
		INSERT INTO fits (id, region, target, model, step_minutes, cutoff, params, role, seed, trained_from, read_from, revision, format, warnings, seconds, created_at, state, diagnostics)
		VALUES ('released', 'SIMNORTH', 'price', 'auto', 30, $1, '{"training_days":730,"half_life_days":365,"drivers":[]}', 'scheduled', 1, $2, $2, 1, 1, '[]', 1, $1, $3,
		        '{"observations": 576, "converged": true, "statistics": [], "terms": ["a"], "equations": [{"name": "b", "coefficients": [1]}], "warnings": null}')`,
		cutoff, span.From, []byte(state))
	return url
}

func TestAReleasedFitServesUntilItsSuccessorIsReady(t *testing.T) {
	t.Parallel()
	released := readReleasedFit(t)
	r := idleReplica(t, releasedDatabase(t, released.State), time.Hour)
	ask := func(query string) client.Forecast {
		return get[client.Forecast](r, "/v1/forecast/price?region=SIMNORTH&"+query)
	}

	listed := get[client.FitList](r, "/v1/fits").Fits[0]
	expect(t, "listed", fmt.Sprintln(listed.ID, listed.Format, listed.Outdated), "released 1 true\n")
	expect(t, "its diagnostics", get[client.Fit](r, "/v1/fits/released").Diagnostics.Observations, 576)
	for _, query := range []string{"wait=0s", "fit=released"} {
		f := ask("as_of=2025-02-16T17:40&explain=true&" + query)
		expectWarning(t, f.Warnings, "outdated_fit", "earlier release")
		checkExplanation(t, f)
		for i, got := range f.Intervals {
			if want := released.Figures[i]; !testkit.Near(got.Median, want.Median, 0.001) || !testkit.Near(got.PAbove, want.Above, 1e-5) {
				t.Fatalf("%s, interval %d: got %+v, want %+v", query, i, got, want)
			}
		}
	}
	// The release refitted every 28 days, so it has no fit at the cut-off of the 20th.
	waiting := ask("wait=0s")
	expect(t, "in its second week", waiting.Model.FitID+" "+codes(waiting.Warnings), "released simulated outdated_fit")

	r.start()
	for _, query := range []string{"wait=2m", "wait=2m&as_of=2025-02-16T17:40"} {
		renewed := ask(query)
		expect(t, query, fmt.Sprintln(get[client.Fit](r, "/v1/fits/"+renewed.Model.FitID).Format, codes(renewed.Warnings)), "3 simulated\n")
	}
	expect(t, "named afterwards", ask("fit=released").Model.FitID, "released")
}
