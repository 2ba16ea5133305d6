package api_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"golang.org/x/text/encoding/unicode"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/schedule/site"
	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestSitesAreStoredByName(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	expect(t, "none", r.do(http.MethodGet, "/v1/sites", "").body, `{"sites":[]}`+"\n")
	const mill = "{\r\n\"name\": \"Mühle\", \"electric_demand_mw\": 1.50, \"description\": \"\\ud83d\"}\r\n"
	wide := testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(mill))(t)
	for _, file := range []string{mill, "\ufeff" + mill, wide} {
		put := r.do(http.MethodPut, "/v1/sites/mill", file).body
		expect(t, "as written", put, `{"name":"mill","updated_at":"2025-02-20T00:12:00Z","site":{"name":"Mühle","electric_demand_mw":1.50,"description":"\ud83d"}}`+"\n")
		expect(t, "read back", r.do(http.MethodGet, "/v1/sites/mill", "").body, put)
	}
	r.do(http.MethodPut, "/v1/sites/cell", lossless)

	other := idleReplica(t, r.database, service.Never)
	listed := get[client.SiteList](other, "/v1/sites").Sites
	expect(t, "listed", fmt.Sprintln(len(listed), listed[0].Name, listed[1].Name, listed[1].Title), "2 cell mill Mühle\n")
	expect(t, "cost by hand", other.schedule(`"mill"`, fourHours).Cost, 1.5*140)

	for _, tc := range []struct{ name, file, want string }{
		{"mill", "{\n\"name\": \"x\",}", "400 line 2"},
		{"mill", `{"electric_demand": 1}`, "400 electric_demand_mw"},
		{"mill", "{\"name\": \"M\xfchle\"}", "400 save it as UTF-8"},
		{"mill", "", "400 empty"},
		{"mill", mill + strings.Repeat(" ", site.MaxBytes), "413 limit"},
		{"old%20mill", mill, "400 1 to 64 letters"},
	} {
		got := r.do(http.MethodPut, "/v1/sites/"+tc.name, tc.file)
		if status, cause, _ := strings.Cut(tc.want, " "); fmt.Sprint(got.status) != status || !strings.Contains(got.body, cause) {
			t.Errorf("%.40q: got %s, want %s", tc.file, got.body, tc.want)
		}
	}
	expect(t, "after refusals", get[client.StoredSite](r, "/v1/sites/mill").Site.Name, "Mühle")

	r.do(http.MethodPut, "/v1/sites/mill", lossless)
	expect(t, "replaced", other.schedule(`"mill"`, fourHours).Cost, -160)
	status := func(method string) int { return r.do(method, "/v1/sites/mill", "").status }
	expect(t, "deleted", fmt.Sprint(status(http.MethodDelete), status(http.MethodDelete), status(http.MethodGet)), "204 404 404")
}

func TestExampleSitesKeepTheContract(t *testing.T) {
	t.Parallel()
	r := newIdle(t)
	paths := testkit.Must(filepath.Glob(filepath.Join(testkit.Root(), "examples", "sites", "*.json")))(t)
	expect(t, "some examples", len(paths) > 0, true)
	for _, path := range paths {
		// The answers are checked against the schemas, and the first holds the site.
		call[client.StoredSite](r, http.MethodPut, "/v1/sites/example", string(testkit.Must(os.ReadFile(path))(t)))
		plan := r.schedule(`"example"`, `"start": "2025-05-01T00:00:00+10:00", "step": "1h", "gap": 0.5, "prices": [90`+strings.Repeat(",40", 23)+"]")
		expect(t, path, len(plan.Intervals[0].Assets), len(plan.Assets))
	}
}

// The reader lists an object's fields when it refuses an unknown one.
func TestTheContractHasEveryFieldOfASite(t *testing.T) {
	t.Parallel()
	const (
		unit    = `"max": {"power_mw": 1}`
		station = `{"assets": [{"type": "pump_station", "name": "a", "demand_m3_per_hour": 1, "pumps": [{"name": "p", "m3_per_hour": 1, "power_mw": 1 %s}],
			"reservoir": {"area_m2": 1, "max_level_m": 2, "initial_level_m": 1 %s} %s}]}`
		odd = `, "odd": 1`
	)
	asset := func(kind, fields string) string {
		return fmt.Sprintf(`{"assets": [{"type": %q, "name": "a", %s}]}`, kind, fields)
	}
	schemas := testkit.Must(loadSpec())(t).Components.Schemas
	for name, text := range map[string]string{
		"Site":           `{"electric_demand_mw": 1, "odd": 1}`,
		"Tariff":         `{"tariff": {"odd": 1}}`,
		"NetworkCharge":  `{"tariff": {"network_charges": [{"per_mwh": 1, "odd": 1}]}}`,
		"DemandCharge":   `{"tariff": {"demand_charge": {"per_mw": 1, "odd": 1}}}`,
		"Generator":      asset("generator", unit+odd),
		"GeneratorPoint": asset("generator", `"max": {"power_mw": 1, "odd": 1}`),
		"Boiler":         asset("boiler", `"max": {"heat_mw": 1}`+odd),
		"BoilerPoint":    asset("boiler", `"max": {"heat_mw": 1, "odd": 1}`),
		"Pump":           fmt.Sprintf(station, odd, "", ""),
		"Reservoir":      fmt.Sprintf(station, "", odd, ""),
		"PumpStation":    fmt.Sprintf(station, "", "", odd),
		"Battery":        asset("battery", `"power_mw": 1, "capacity_mwh": 1`+odd),
		"FlexibleLoad":   asset("flexible_load", `"power_mw": 1, "energy_mwh": 1`+odd),
		"LoadWindow":     asset("flexible_load", `"power_mw": 1, "energy_mwh": 1, "window": {"odd": 1}`),
		"Solar":          asset("solar", `"available_mw": 1`+odd),
	} {
		err := json.Unmarshal([]byte(text), new(site.Site))
		_, listed, _ := strings.Cut(fmt.Sprint(err), "its fields are ")
		read := slices.Sorted(slices.Values(regexp.MustCompile(`\w+`).FindAllString(listed, -1)))
		if documented := fieldsOf(schemas[name].Value); !slices.Equal(read, documented) {
			t.Errorf("%s has %v, and the reader says: %v", name, documented, err)
		}
	}
}

func fieldsOf(schema *openapi3.Schema) []string {
	fields := slices.Collect(maps.Keys(schema.Properties))
	for _, part := range schema.AllOf {
		fields = append(fields, fieldsOf(part.Value)...)
	}
	return slices.Sorted(slices.Values(fields))
}
