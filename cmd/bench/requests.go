package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/meritcast/meritcast/api/client"
)

// fetch reads an answer without decoding it, so that the client's work is not timed.
func fetch(url string) error { return send(http.MethodGet, url, nil, io.Discard) }

func send(method, url string, body []byte, answer io.Writer) error {
	request, err := http.NewRequest(method, url, bytes.NewReader(body))
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusMultipleChoices {
		problem, _ := io.ReadAll(response.Body)
		return fmt.Errorf("%s answered %s", url, problem)
	}
	_, err = io.Copy(answer, response.Body)
	return err
}

// afresh returns a request for a forecast that no kept answer serves, since its wait differs each time.
func afresh(url string) func() error {
	count := 0
	return func() error {
		count++
		return fetch(fmt.Sprintf("%s&wait=%dms", url, (10*time.Minute).Milliseconds()-int64(count)))
	}
}

// awaitAuto returns once the price's auto model answers.
func awaitAuto(ctx context.Context, api *client.ClientWithResponses, region string) error {
	first, err := api.ForecastPriceWithResponse(ctx, &client.ForecastPriceParams{Region: region, Wait: "10m"})
	if err == nil && (first.JSON200 == nil || first.JSON200.Model.Name != "auto") {
		return fmt.Errorf("auto did not answer: %.500s", first.Body)
	}
	return err
}

// scrape is the text of /metrics.
type scrape struct{ strings.Builder }

func readMetrics(url string) (*scrape, error) {
	var s scrape
	return &s, send(http.MethodGet, url+"/metrics", nil, &s)
}

// sum adds up the series of a metric whose labels contain every given text.
func (s *scrape) sum(name string, labels ...string) (total float64) {
	for line := range strings.Lines(s.String()) {
		series, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		found, _, _ := strings.Cut(series, "{")
		matches := found == name
		for _, label := range labels {
			matches = matches && strings.Contains(series, label)
		}
		if value, err := strconv.ParseFloat(text, 64); matches && err == nil {
			total += value
		}
	}
	return total
}

func (s *scrape) unfinishedJobs(labels ...string) float64 {
	return s.sum("meritcast_jobs", append(labels, `"queued"`)...) + s.sum("meritcast_jobs", append(labels, `"running"`)...)
}

// awaitIdle returns once the service has no job left.
func awaitIdle(ctx context.Context, url string) error {
	for ; ctx.Err() == nil; time.Sleep(time.Second) {
		if metrics, err := readMetrics(url); err != nil || metrics.unfinishedJobs() == 0 {
			return err
		}
	}
	return ctx.Err()
}
