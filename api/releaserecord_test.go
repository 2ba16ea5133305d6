package api_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/feed/feedtest"
	"github.com/meritcast/meritcast/internal/launch"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

var releaseBinary = flag.String("release-binary", "", "record this binary in testdata/releases, under its file's name")

// recorder drives another release's binary, whose answers need not meet today's contract.
type recorder struct {
	recording
	t   *testing.T
	url string
}

func TestRecordARelease(t *testing.T) {
	if *releaseBinary == "" {
		t.Skip("scripts/record-release.sh runs this")
	}
	database, source := postgrestest.NewDatabase(t), feedtest.New(t)
	source.PutPrices(testkit.Span(t, north.Region, "2023-06-01", "2023-06-01T06:00"), "TAS1")
	command := func(args ...string) *exec.Cmd {
		command := exec.Command(*releaseBinary, args...)
		command.Env = append(append(launch.Environment(t.TempDir()), source.Environment()...), "DATABASE_URL="+database)
		return command
	}

	// A live feed leaves its state and its files in the ledger.
	revised := time.Now().Truncate(time.Hour).Add(-time.Hour)
	source.PutRevision(revised.Add(30*time.Minute), "SA1", revised, 99)
	live := command("serve")
	live.Env = append(live.Env, "MERITCAST_SYNC=price-revisions")
	poller := testkit.Must(launch.Start(live))(t)
	stopPolling := sync.OnceFunc(func() { _ = poller.Stop(syscall.SIGTERM) })
	defer stopPolling()
	testkit.Eventually(t, "a polled file", func() bool { return postgrestest.Contents(t, database)["sync_files"] != "" })
	stopPolling()

	// The track record needs prices up to the present. Under ten days of them keep auto and its large fit out.
	end := north.Region.Local(time.Now().Truncate(30 * time.Minute))
	first := command("import", "--region", "NSW1", "-")
	first.Stdin = strings.NewReader(halfHours(end.Add(-8*24*time.Hour), end))
	testkit.Must(first.Output())(t)
	server := testkit.Must(launch.Start(command("serve")))(t)
	defer func() { _ = server.Stop(syscall.SIGKILL) }()
	r := &recorder{t: t, url: server.URL, recording: recording{Answers: map[string]string{}}}
	testkit.Eventually(t, "an issued forecast", func() bool { return postgrestest.Contents(t, database)["issued_forecasts"] != "" })
	r.send(http.MethodPost, "/v1/imports?region=NSW1", halfHours(end, end.Add(3*time.Hour)))

	r.storeReports()
	r.storeOwnMarket()
	r.runJobs(end.AddDate(0, 0, -2).Format(time.DateOnly))
	// The mock of the test that reads the recording has this month.
	source.PutPrices(testkit.Span(t, north.Region, "2024-01-01", "2024-01-02"), "VIC1")
	source.Fail("202401", feedtest.Stall)
	r.Unfinished = r.submit("/v1/syncs", `{"from": "2024-01", "to": "2024-01", "regions": ["VIC1"]}`)
	testkit.Eventually(t, "the sync to stall", func() bool { return source.Count("202401") > 0 })

	r.Now = time.Now()
	r.keep("/v1/regions", "/v1/coverage", "/v1/fits", "/v1/jobs?state=succeeded", "/v1/history?region=NSW1", "/v1/history?region=NSW1&series=demand&format=csv",
		"/v1/history?region=TAS1", "/v1/syncs")
	days := "?region=NSW1&from=" + end.AddDate(0, 0, -1).Format(time.DateOnly)
	r.keep("/v1/accuracy"+days, "/v1/accuracy/forecasts"+days)
	r.save(filepath.Join("testdata/releases", filepath.Base(*releaseBinary)), database)
}

func halfHours(from, to time.Time) string {
	table := "time,price,demand\n"
	for start := from; start.Before(to); start = start.Add(30 * time.Minute) {
		table += fmt.Sprintf("%s,%v,%v\n", stamp(start), min(north.At(start).Price, 15000), north.At(start).Demand)
	}
	return table
}

func (r *recorder) send(method, path, body string) string {
	r.t.Helper()
	response, err := http.DefaultClient.Do(testkit.Must(http.NewRequestWithContext(r.t.Context(), method, r.url+path, strings.NewReader(body)))(r.t))
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	text := testkit.Must(io.ReadAll(response.Body))(r.t)
	if response.StatusCode >= http.StatusMultipleChoices {
		r.t.Fatalf("%s %s: %s", method, path, text)
	}
	return string(text)
}

func (r *recorder) keep(paths ...string) {
	r.t.Helper()
	for _, path := range paths {
		r.Answers[path] = r.send(http.MethodGet, path, "")
	}
}

func (r *recorder) submit(path, request string) (id string) {
	r.t.Helper()
	return decode[client.Job](r.t, r.send(http.MethodPost, path, request)).ID
}

// finish runs a job and keeps its record.
func (r *recorder) finish(path, request string) client.Job {
	r.t.Helper()
	id := r.submit(path, request)
	job := decode[client.Job](r.t, r.send(http.MethodGet, "/v1/jobs/"+id+"?wait=2m", ""))
	if job.State != client.JobSucceeded {
		r.t.Fatalf("%s: %+v", path, job.Error)
	}
	r.keep("/v1/jobs/" + id)
	return job
}

func (r *recorder) storeReports() {
	r.send(http.MethodPost, "/v1/imports", archived(
		"MARKET_CONFIG,MARKET_PRICE_THRESHOLDS,1\nEFFECTIVEDATE,VERSIONNO,VOLL,MARKETPRICEFLOOR\n2025/02/01 00:00:00,2,19000,-1000",
		"MARKET_CONFIG,INTERCONNECTOR,1\nINTERCONNECTORID,REGIONFROM,REGIONTO\nNEWLINK,QLD1,SA1",
		priceTable+"2025/01/10 12:05:00,QLD1,0,50.12345,FIRM\n2025/01/10 12:15:00,QLD1,0,-7,FIRM",
		"DISPATCH,REGIONSUM,8\nSETTLEMENTDATE,REGIONID,TOTALDEMAND,AVAILABLEGENERATION\n2025/01/10 12:05:00,QLD1,6000.2,9000.1",
		flowTable+"2025/01/10 12:05:00,V-SA,0,10,100,-100,X\n2025/01/10 12:05:00,NEWLINK,0,20,,-100,",
		constraintTable+"2025/01/10 12:05:00,SLACK,0,5,0,\n2025/01/10 12:05:00,V::N_nil,0,7,-3.5,\n2025/01/10 12:05:00,#OWN,0,1,-9,COAL",
		unitTable+"COAL,2024/07/01 00:00:00,2999/12/31 00:00:00,GENERATOR,QLD1,SCHEDULED,0.5,1,",
		"DISPATCH,UNIT_SOLUTION,5\nSETTLEMENTDATE,DUID,INTERVENTION,TOTALCLEARED,AVAILABILITY\n2025/01/10 12:05:00,COAL,0,7,9",
		"DISPATCH,UNIT_SCADA,1\nSETTLEMENTDATE,DUID,SCADAVALUE\n2025/01/10 12:05:00,COAL,6.5",
		dayOfferTable+"2025/01/10 00:00:00,COAL,ENERGY,GEN,-10,40,100,400,900,3000,4000,5000,6000,7000",
		perOfferTable+"COAL,ENERGY,GEN,2025/01/10 12:05:00,60,1,2,4,8,16,32,0,0,0,0",
		"PREDISPATCH,REGION_PRICES,1\nPREDISPATCHSEQNO,REGIONID,DATETIME,RRP\n"+
			"2025011001,QLD1,2025/01/10 17:00:00,1\n2025011001,QLD1,2025/01/10 18:00:00,2\n2025011002,QLD1,2025/01/10 18:00:00,3"))
	const day = "from=2025-01-10&to=2025-01-10"
	r.keep("/v1/flows?"+day, "/v1/constraints?"+day, "/v1/units?history=true", "/v1/units/dispatch?unit=COAL&"+day, "/v1/bids?unit=COAL&"+day,
		"/v1/bids/curve?region=QLD1&end=2025-01-10T12:05", "/v1/vintages?region=QLD1&all_runs=true&"+day,
		"/v1/history?region=QLD1", "/v1/history?region=QLD1&series=supply_cushion", "/v1/history?region=QLD1&series=offered_up_to_300")
}

func (r *recorder) storeOwnMarket() {
	r.send(http.MethodPut, "/v1/regions/DE", `{"timezone": "Europe/Berlin", "currency": "EUR", "spike_threshold": 200, "price_limits": [{"floor": -500, "cap": 4000}]}`)
	r.send(http.MethodPost, "/v1/imports?region=DE&ahead=wind", "time,price,wind\n2024-03-31 00:00,1.5,10\n2024-03-31 01:00,-2,11\n2024-03-31 03:00,3,\n")
	r.send(http.MethodPut, "/v1/sites/battery", string(testkit.Must(os.ReadFile("../examples/sites/battery.json"))(r.t)))
	r.keep("/v1/regions/DE", "/v1/history?region=DE", "/v1/history?region=DE&series=wind", "/v1/sites", "/v1/sites/battery")
}

func (r *recorder) runJobs(day string) {
	for _, model := range []string{"naive", "mars"} {
		result := testkit.Must(r.finish("/v1/fits", `{"region": "NSW1", "model": "`+model+`"}`).Result.MarshalJSON())(r.t)
		id := decode[map[string]string](r.t, string(result))["fit_id"]
		r.keep("/v1/fits/"+id, "/v1/forecast/price?region=NSW1&horizon=3h&fit="+id)
	}
	days := fmt.Sprintf(`"region": "NSW1", "models": ["naive", "history"], "from": %q, "to": %[1]q`, day)
	r.keep("/v1/backtests/" + r.finish("/v1/backtests", "{"+days+"}").ID + "/forecasts")
	r.keep("/v1/schedules/backtests/" + r.finish("/v1/schedules/backtests", `{"site": `+oneHour+", "+days+"}").ID + "/days")
	r.finish("/v1/syncs", `{"from": "2023-06-01", "to": "2023-06-01T06:00", "regions": ["TAS1"]}`)
}

func (r *recorder) save(folder, database string) {
	dump := testkit.Must(exec.Command("pg_dump", "--no-owner", "--no-privileges", "--rows-per-insert=1000", database).Output())(r.t)
	// Without psql's own commands, and the settings that only some servers have, any client can run it.
	dump = regexp.MustCompile(`(?m)^(\\(un)?restrict .*|SET \w+_timeout .*|--.*)\n`).ReplaceAll(dump, nil)
	if err := os.MkdirAll(folder, 0o755); err != nil {
		r.t.Fatal(err)
	}
	for name, content := range map[string][]byte{
		dumpFile: r.gzip(dump), answersFile: r.gzip(testkit.Must(json.Marshal(r.recording))(r.t)), backupFile: backupOf(r.t, database),
	} {
		if err := os.WriteFile(filepath.Join(folder, name), content, 0o644); err != nil {
			r.t.Fatal(err)
		}
	}
}

func (r *recorder) gzip(content []byte) []byte {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	testkit.Must(packer.Write(content))(r.t)
	if err := packer.Close(); err != nil {
		r.t.Fatal(err)
	}
	return packed.Bytes()
}
