package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/internal/service"
)

// probeTime bounds a request to a worker, and the wait for the next.
const probeTime = 10 * time.Second

type workerSettings struct {
	Addr string `envconfig:"MERITCAST_WORKER_ADDR"`
}

// workersFlag is the number of jobs of each kind that a process runs at once.
type workersFlag struct{ count, least int }

func (f *workersFlag) Type() string   { return "int" }
func (f *workersFlag) String() string { return strconv.Itoa(f.count) }

func (f *workersFlag) Set(text string) (err error) {
	if f.count, err = strconv.Atoi(text); err != nil || f.count < f.least || f.count > service.MaxWorkers {
		return fmt.Errorf("use a whole number from %d to %d", f.least, service.MaxWorkers)
	}
	return nil
}

func workerCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "worker",
		Short: "Work on the jobs that the service queues, without serving the API",
		Long: `Work on the jobs that "meritcast serve" queues, without serving the API.

Any number of workers can share a database. With MERITCAST_WORKER_ADDR set, a
worker answers /healthz, /readyz and /metrics there.`,
		Args: cobra.NoArgs,
	}
	workers := &workersFlag{count: service.DefaultWorkers, least: 1}
	command.Flags().Var(workers, "workers", "how many jobs of each kind to run at once")
	command.RunE = func(cmd *cobra.Command, _ []string) error {
		s, logger, err := commandSettings(cmd, slog.LevelInfo)
		if err != nil {
			return err
		}
		s.workers = &workers.count
		listener, err := listenForProbes()
		if err != nil {
			return err
		}
		if listener != nil {
			defer listener.Close()
		}
		return s.withService(cmd.Context(), logger, func(svc *service.Service) error { return work(cmd.Context(), svc, listener) })
	}
	return command
}

// listenForProbes returns nil if the worker has no address.
func listenForProbes() (net.Listener, error) {
	s, err := readEnvironment[workerSettings]()
	if err != nil || s.Addr == "" {
		return nil, err
	}
	address, err := net.ResolveTCPAddr("tcp", s.Addr)
	if err != nil {
		return nil, fmt.Errorf("MERITCAST_WORKER_ADDR must look like 127.0.0.1:8081: %w", err)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; set MERITCAST_WORKER_ADDR to another address", err)
	}
	return listener, nil
}

// work runs jobs until ctx ends. listener, which may be nil, answers until they are back in the queue.
func work(ctx context.Context, svc *service.Service, listener net.Listener) error {
	svc.Logger.Info("working", "workers", *svc.Workers, "version", version())
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	failed := make(chan error, 1)
	if listener != nil {
		server := &http.Server{
			Handler: api.NewForWorker(svc, version()), ReadTimeout: probeTime, WriteTimeout: probeTime,
			ErrorLog: slog.NewLogLogger(svc.Logger.Handler(), slog.LevelWarn),
		}
		defer server.Close()
		svc.Logger.Info("listening", "url", "http://"+listener.Addr().String())
		go func() {
			failed <- server.Serve(listener)
			stop()
		}()
	}
	context.AfterFunc(ctx, func() {
		svc.Logger.Info("shutting down")
		svc.Drain()
	})
	svc.Run(ctx)
	select {
	case err := <-failed:
		return err
	default:
		return nil
	}
}
