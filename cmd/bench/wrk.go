package main

import (
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"time"
)

const wrkConnections = 32

// traffic is what wrk measured.
type traffic struct {
	requests, errors int
	rate             float64 // Per second.
	median, p99      time.Duration
}

var (
	wrkFigures = regexp.MustCompile(`(?s) 50% +(\S+).* 99% +(\S+)\s+(\d+) requests in.*Requests/sec: +(\S+)`)
	wrkErrors  = regexp.MustCompile(`(?:connect|read|write|timeout|responses:) (\d+)`)
)

// runWrk asks for url on wrkConnections connections, each as fast as it is answered.
func runWrk(ctx context.Context, url string, duration time.Duration, headers ...string) (t traffic, err error) {
	args := []string{"--threads=1", fmt.Sprint("--connections=", wrkConnections), fmt.Sprintf("--duration=%.0fs", duration.Seconds()), "--latency", url}
	for _, header := range headers {
		args = append(args, "--header="+header)
	}
	output, err := exec.CommandContext(ctx, "wrk", args...).CombinedOutput()
	if err != nil {
		return t, fmt.Errorf("wrk: %w\n%s", err, output)
	}
	figures := wrkFigures.FindStringSubmatch(string(output))
	if figures == nil {
		return t, fmt.Errorf("wrk gave no figures:\n%s", output)
	}
	for _, count := range wrkErrors.FindAllStringSubmatch(string(output), -1) {
		failed, _ := strconv.Atoi(count[1])
		t.errors += failed
	}
	if t.median, err = time.ParseDuration(figures[1]); err != nil {
		return t, err
	}
	if t.p99, err = time.ParseDuration(figures[2]); err != nil {
		return t, err
	}
	_, err = fmt.Sscan(figures[3]+" "+figures[4], &t.requests, &t.rate)
	return t, err
}

func milliseconds(d time.Duration) float64 { return 1000 * d.Seconds() }
