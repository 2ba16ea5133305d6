// This example polls a region's price forecast, and prints it whenever it has moved.
//
//	go run ./examples/go REGION [POLLS [SECONDS]]
//
// MERITCAST_URL is the service's address, and MERITCAST_KEY a key if it asks for one.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/meritcast/meritcast/api/client"
)

const retries = 3

func main() {
	log.SetFlags(0)
	if err := run(context.Background(), os.Args[1:]); err != nil {
		log.Fatal("error: ", err)
	}
}

func run(ctx context.Context, args []string) error {
	var given [3]string
	copy(given[:], args)
	polls, pollsErr := strconv.Atoi(cmp.Or(given[1], "1"))
	seconds, secondsErr := strconv.Atoi(cmp.Or(given[2], "10"))
	if given[0] == "" || pollsErr != nil || secondsErr != nil {
		return errors.New("the arguments are REGION [POLLS [SECONDS]]")
	}
	// The timeout outlasts the wait for a fit.
	api, err := client.NewClientWithResponses(cmp.Or(os.Getenv("MERITCAST_URL"), "http://localhost:8080"),
		client.WithHTTPClient(&http.Client{Timeout: 3 * time.Minute}), client.WithRequestEditorFn(addKey))
	if err != nil {
		return err
	}
	etag := ""
	for poll := range polls {
		if poll > 0 {
			time.Sleep(time.Duration(seconds) * time.Second)
		}
		answer, err := ask(ctx, api, given[0], etag)
		switch {
		case err != nil:
			return err
		case answer.StatusCode() == http.StatusNotModified:
			fmt.Println("unchanged")
		case answer.JSON200 != nil:
			etag = answer.HTTPResponse.Header.Get("ETag")
			show(answer.JSON200)
		case answer.ApplicationProblemJSONDefault != nil:
			problem := answer.ApplicationProblemJSONDefault
			return fmt.Errorf("%s: %s", problem.Code, problem.Detail)
		default: // A proxy answered.
			return errors.New(answer.Status())
		}
	}
	return nil
}

func addKey(_ context.Context, request *http.Request) error {
	if key := os.Getenv("MERITCAST_KEY"); key != "" {
		request.Header.Set("Authorization", "Bearer "+key)
	}
	return nil
}

// ask tries again when a 429 or a 503 says how long to wait.
func ask(ctx context.Context, api *client.ClientWithResponses, region, etag string) (*client.ForecastPriceResponse, error) {
	params := &client.ForecastPriceParams{Region: region, Horizon: "2h", Quantiles: []float64{0.1, 0.9}, Wait: "2m"}
	unlessSeen := func(_ context.Context, request *http.Request) error {
		if etag != "" {
			request.Header.Set("If-None-Match", etag)
		}
		return nil
	}
	for attempt := 0; ; attempt++ {
		answer, err := api.ForecastPriceWithResponse(ctx, params, unlessSeen)
		if err != nil {
			return nil, err
		}
		pause, _ := strconv.Atoi(answer.HTTPResponse.Header.Get("Retry-After"))
		if pause <= 0 || attempt == retries {
			return answer, nil
		}
		time.Sleep(time.Duration(pause) * time.Second)
	}
}

func show(forecast *client.Forecast) {
	for _, warning := range forecast.Warnings {
		log.Printf("warning: %s: %s", warning.Code, warning.Message)
	}
	fmt.Printf("%s in %s by %s, as of %s\n", forecast.Region, forecast.Unit, forecast.Model.Name, forecast.AsOf.Format(time.RFC3339))
	for _, interval := range forecast.Intervals {
		fmt.Printf("%s  mean %.2f  80%% within %.2f to %.2f  spike %.1f%%\n",
			interval.Start.Format("15:04"), interval.Mean, interval.Quantiles["0.1"], interval.Quantiles["0.9"], 100*interval.PAbove)
	}
}
