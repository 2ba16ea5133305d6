//go:build e2e

package e2e

import (
	"bytes"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/testkit"
)

func (s server) signal(signal syscall.Signal) {
	if err := s.Process.Signal(signal); err != nil {
		s.t.Fatal(err)
	}
}

// crawl keeps a process all but stopped until something has happened, and leaves it stopped.
func (s server) crawl(what string, happened func() bool) {
	s.t.Helper()
	testkit.Eventually(s.t, what, func() bool {
		s.signal(syscall.SIGCONT)
		time.Sleep(time.Millisecond)
		s.signal(syscall.SIGSTOP)
		return happened()
	})
}

func TestWorkersShareABacktestAndNeverMixHistories(t *testing.T) {
	s := newSharedSite(t)
	// A lone last price keeps the workers from fitting auto, as a busy one takes no parts.
	s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-03-01"))
	s.write("last.csv", []byte("time,price\n2025-06-01 00:00,1\n2025-06-01 00:05,1\n"))
	s.run("import", "--region", "QLD1", "last.csv")
	var want bytes.Buffer
	if err := json.Compact(&want, []byte(s.run("backtest", "QLD1", "--from", "2025-01-10", "--to", "2025-02-27", "--every", "2h",
		"--models", "naive,history", "--format", "json", "--forecasts", "rows.csv"))); err != nil {
		t.Fatal(err)
	}
	wantRows := string(testkit.Must(os.ReadFile(filepath.Join(s.folder, "rows.csv")))(t))
	all := s.together("serve --workers=0", "worker", "worker")
	front, owner, helper := all[0], all[1], all[2]
	defer owner.signal(syscall.SIGCONT)
	defer helper.signal(syscall.SIGCONT)
	front.awaitWorkers(2)

	// Each import lands after the owner has read the history, and before the helper does.
	for _, round := range []struct{ table, helperLogs string }{
		{"time,price\n2025-06-01 00:10,1\n2025-06-01 00:15,1\n", "part done"},
		{"time,price\n2025-02-20 00:00,9000\n2025-02-20 00:05,9000\n", "this process has other data"},
	} {
		helper.signal(syscall.SIGSTOP)
		owner.signal(syscall.SIGSTOP)
		_, accepted := front.do(http.MethodPost, "/v1/backtests",
			strings.NewReader(`{"region": "QLD1", "models": ["naive", "history"], "from": "2025-01-10", "to": "2025-02-27", "every": "2h"}`))
		var job client.Job
		if err := json.Unmarshal([]byte(accepted), &job); err != nil {
			t.Fatal(err)
		}
		owner.crawl("progress", func() bool { return front.job("/v1/jobs/"+job.ID).Progress > 0 })
		s.write("more.csv", []byte(round.table))
		s.run("import", "--region", "QLD1", "more.csv")
		helper.signal(syscall.SIGCONT)
		owner.crawl(round.helperLogs, func() bool { return strings.Contains(helper.Log(), round.helperLogs) })
		owner.signal(syscall.SIGCONT)

		job = front.job("/v1/jobs/" + job.ID + "?wait=2m")
		if got := testkit.Must(job.Result.MarshalJSON())(t); !bytes.Equal(got, want.Bytes()) {
			t.Errorf("got %.500s, want %.500s", got, &want)
		}
		if front.get("/v1/backtests/"+job.ID+"/forecasts") != wantRows {
			t.Error("the forecasts are not the command's")
		}
	}
	contains(t, front.get("/metrics"), `meritcast_jobs{kind="backtest",state="succeeded"} 2`)
}
