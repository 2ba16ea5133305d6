//go:build e2e

package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/meritcast/meritcast/api/client"
	"github.com/meritcast/meritcast/internal/testkit"
)

func (s server) job(path string) (job client.Job) {
	if err := json.Unmarshal([]byte(s.get(path)), &job); err != nil {
		s.t.Fatal(err)
	}
	return job
}

func TestAJobSurvivesItsService(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGKILL} {
		t.Run(signal.String(), func(t *testing.T) {
			s := newSite(t)
			s.run("import", "--region", "QLD1", s.prices("prices.csv", "2025-01-01", "2025-02-01"))
			first := s.serve()
			id := first.submit("/v1/backtests", `{"region": "QLD1", "models": ["auto"], "from": "2025-01-12", "to": "2025-01-15", "refit": "1d"}`)
			testkit.Eventually(t, "the job to start", func() bool { return first.job("/v1/jobs/"+id).State == client.JobRunning })
			if err := first.Stop(signal); (err == nil) != (signal == syscall.SIGTERM) {
				t.Errorf("the service exited with %v", err)
			}

			second := s.serve()
			second.awaitSuccess(id)
			if lines := strings.Count(second.get("/v1/backtests/"+id+"/forecasts"), "\n"); lines != 1+4*48 {
				t.Errorf("the forecasts have %d lines", lines)
			}
			if err := second.Stop(syscall.SIGINT); err != nil || s.clusterRuns() {
				t.Errorf("the service exited with %v, and the cluster runs: %v", err, s.clusterRuns())
			}
		})
	}
}

func TestAShutdownFinishesAnUpload(t *testing.T) {
	s := newSite(t)
	service := s.serve()
	body, feed := io.Pipe()
	answered := make(chan string)
	go func() { answered <- fmt.Sprint(service.do(http.MethodPost, "/v1/imports?region=QLD1", body)) }()
	// More blank lines than the sockets can buffer, so the write returns only once the service is reading.
	fmt.Fprint(feed, "time,price\n2025-01-01 00:00,1\n", strings.Repeat(strings.Repeat(" ", 4095)+"\n", 16<<10))
	stopped := make(chan error)
	go func() { stopped <- service.Stop(syscall.SIGTERM) }()
	testkit.Eventually(t, "the shutdown to begin", func() bool { return strings.Contains(service.Log(), "shutting down") })
	fmt.Fprint(feed, "2025-01-01 00:30,2\n")
	feed.Close()

	contains(t, <-answered, "200", `"inserted":2`)
	if err := <-stopped; err != nil {
		t.Error(err)
	}
	contains(t, s.serve().get("/v1/history?region=QLD1&format=csv"), "01:00:00+10:00,2\n")
}
