//go:build e2e

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/meritcast/meritcast/internal/launch"
	"github.com/meritcast/meritcast/internal/store/postgres/postgrestest"
	"github.com/meritcast/meritcast/internal/testkit"
)

func TestCommandsWorkWithAndWithoutTheService(t *testing.T) {
	s := newSite(t)
	contains(t, s.run("version"), "meritcast ")
	contains(t, s.run("import", "--region", "qld", s.prices("january.csv", "2025-01-01", "2025-01-15")), "january.csv", "2025-01-15 00:00", "4032")
	alone := s.run("forecast", "QLD1", "--format", "json")
	contains(t, s.run("forecast", "--region", "QLD1", "--horizon", "1h"), "model auto", "2025-01-15 00:30", "above 300")
	contains(t, s.run("forecast", "QLD1", "--explain"), "mean weight", "quantile-regression", "trees", "mean effect")
	explained := s.run("forecast", "QLD1", "--explain", "--format", "json")
	contains(t, explained, `"members":[{`, `"drivers":[{`)
	if s.clusterRuns() {
		t.Fatal("the last command left the cluster running")
	}

	service := s.serve()
	if served := service.get("/v1/forecast/price?region=QLD1&wait=0s"); served != alone {
		t.Errorf("the command printed\n%.400s\nand the service answers\n%.400s", alone, served)
	}
	if served := service.get("/v1/forecast/price?region=QLD1&explain=true"); served != explained {
		t.Error("the command and the service explain the forecast differently")
	}
	s.run("import", "--region", "QLD1", s.prices("later.csv", "2025-01-15", "2025-01-19"))
	const query = "/v1/forecast/price?region=QLD1&model=naive&format=csv"
	want := s.run("forecast", "QLD1", "--model", "naive", "--format", "csv")
	testkit.Eventually(t, "the service to see the import", func() bool { return service.get(query) == want })

	contains(t, s.run("backtest", "QLD1", "--from", "2025-01-16", "--to", "2025-01-18", "--forecasts", "rows.csv"), "3 origins", "pinball", "auto - history")
	if rows := testkit.Must(os.ReadFile(filepath.Join(s.folder, "rows.csv")))(t); strings.Count(string(rows), "\n") != 1+3*3*48 {
		t.Errorf("rows.csv holds\n%.400s", rows)
	}
	if err := service.Stop(syscall.SIGTERM); err != nil || s.clusterRuns() {
		t.Errorf("the service exited with %v, and the cluster runs: %v", err, s.clusterRuns())
	}
}

func TestCommandsSayWhatWentWrong(t *testing.T) {
	s := newSite(t)
	s.write("broken.csv", []byte("time,price\n2025-01-01 00:00,1\n2025-01-01 00:30,2\n2025-01-01 01:00,dear\n"))
	s.write("rows.csv", []byte("precious"))
	output, err := s.try("import", "--region", "SA1", "broken.csv", s.prices("good.csv", "2025-01-02", "2025-01-03"))
	contains(t, output+fmt.Sprint(err), "good.csv", "broken.csv: line 4", "1 of 2 files failed")
	for command, want := range map[string]string{
		"forecast":                            "name one region",
		"forecast WA1":                        "the known regions are",
		"forecast SA1":                        "needs 10 days",
		"forecast SA1 --explain --format csv": "--format table or json",
		"import missing.csv":                  "no such file",
		"backtest SA1 --from 2025-01-02 --to 2025-01-02 --forecasts rows.csv": "meritcast import",
	} {
		_, err := s.try(strings.Fields(command)...)
		contains(t, fmt.Sprint(err), "exit status 1", want)
	}
	contains(t, string(testkit.Must(os.ReadFile(filepath.Join(s.folder, "rows.csv")))(t)), "precious")

	s.env = append(s.env, "MERITCAST_ADDR=:0")
	_, err = s.try("serve")
	contains(t, fmt.Sprint(err), "beyond loopback")
}

func TestTheDemoOnAGivenDatabase(t *testing.T) {
	s := newSite(t)
	s.env = append(s.env, "DATABASE_URL="+postgrestest.NewDatabase(t))
	service := s.serve("--demo")
	forecast := service.get("/v1/forecast/price?region=SIMNORTH&wait=2m")
	contains(t, forecast, `"name":"auto"`, `"simulated":true`)
	contains(t, service.get("/metrics"), `meritcast_forecast_spike_probability{model="auto",region="SIMNORTH",simulated="true"}`)
	if strings.Contains(forecast, "stale") || s.clusterRuns() {
		t.Error("the demo is stale, or a cluster was started beside DATABASE_URL")
	}
}

// asOrdinaryUser has root run the site's commands as nobody, in a folder of that user's own.
func (s *site) asOrdinaryUser() {
	t := s.t
	home := s.dataDir
	s.folder = home
	if os.Geteuid() == 0 {
		const nobody = 65534
		s.credential = &syscall.Credential{Uid: nobody, Gid: nobody}
		s.write("meritcast", testkit.Must(os.ReadFile(s.binary))(t))
		s.binary = filepath.Join(home, "meritcast")
		if err := os.Chown(home, nobody, nobody); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAnOrdinaryUserNeedsNoSettings(t *testing.T) {
	s := newSite(t)
	s.asOrdinaryUser()
	s.env = append(launch.Environment(""), "HOME="+s.folder, "XDG_DATA_HOME=", "XDG_RUNTIME_DIR=")
	s.run("import", "--region", "TAS1", s.prices("prices.csv", "2025-01-01", "2025-01-04"))
	contains(t, s.serve().get("/v1/forecast/spike?region=TAS&model=history"), `"as_of":"2025-01-04T00:00:00+10:00"`)
}
