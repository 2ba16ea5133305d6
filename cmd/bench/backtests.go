package main

import (
	"context"
	"fmt"

	"github.com/meritcast/meritcast/api/client"
)

func startBacktest(ctx context.Context, api *client.ClientWithResponses, request client.BacktestRequest) (id string, err error) {
	accepted, err := api.StartBacktestWithResponse(ctx, request)
	if err != nil {
		return "", err
	}
	if accepted.JSON202 == nil {
		return "", fmt.Errorf("the backtest was refused: %s", accepted.Body)
	}
	return accepted.JSON202.ID, nil
}

func runBacktest(ctx context.Context, api *client.ClientWithResponses, request client.BacktestRequest) (id string, err error) {
	if id, err = startBacktest(ctx, api, request); err != nil {
		return "", err
	}
	job, err := api.GetJobWithResponse(ctx, id, &client.GetJobParams{Wait: "10m"})
	if err != nil {
		return "", err
	}
	if job.JSON200 == nil || job.JSON200.State != client.JobSucceeded {
		return "", fmt.Errorf("the backtest did not succeed: %.500s", job.Body)
	}
	return id, nil
}
