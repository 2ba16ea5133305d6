package main

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/service"
)

const (
	defaultAddr = "127.0.0.1:8080"
	// shutdownTime is how long requests in flight may take to finish.
	shutdownTime = 20 * time.Second
	headerTime   = 10 * time.Second
	idleTime     = 2 * time.Minute
)

func serveCommand() *cobra.Command {
	var demo bool
	workers := &workersFlag{count: service.DefaultWorkers}
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run the HTTP service on MERITCAST_ADDR (default " + defaultAddr + ")",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, err := readSettings()
			if err != nil {
				return err
			}
			s.workers = &workers.count
			logger, err := s.logger(cmd.ErrOrStderr(), slog.LevelInfo)
			if err != nil {
				return err
			}
			// Listening comes first, so that a taken port fails before the database starts.
			listener, err := s.listen()
			if err != nil {
				return err
			}
			defer listener.Close()
			return s.withService(cmd.Context(), logger, func(svc *service.Service) error { return serve(cmd.Context(), svc, listener, demo) })
		},
	}
	command.Flags().Var(workers, "workers", "how many jobs of each kind to run at once; 0 leaves them to \"meritcast worker\"")
	command.Flags().BoolVar(&demo, "demo", false, "add the simulated regions SIMNORTH and SIMSOUTH, and keep them current")
	return command
}

func (s settings) listen() (net.Listener, error) {
	allowOpen, err := strconv.ParseBool(cmp.Or(s.AllowOpen, "false"))
	if err != nil {
		return nil, fmt.Errorf("MERITCAST_ALLOW_UNAUTHENTICATED is %q; use true or false", s.AllowOpen)
	}
	address, err := net.ResolveTCPAddr("tcp", cmp.Or(s.Addr, defaultAddr))
	if err != nil {
		return nil, fmt.Errorf("MERITCAST_ADDR must look like %s: %w", defaultAddr, err)
	}
	if !address.IP.IsLoopback() && !allowOpen {
		return nil, fmt.Errorf("MERITCAST_ADDR %s is beyond loopback, where anyone could read and change the data; "+
			"if a proxy or network guards it, set MERITCAST_ALLOW_UNAUTHENTICATED=true", s.Addr)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w; set MERITCAST_ADDR to another address", err)
	}
	return listener, nil
}

// serve answers until ctx ends. It then finishes the requests in flight before it stops the workers.
func serve(ctx context.Context, svc *service.Service, listener net.Listener, demo bool) error {
	parallel.MakeRoomForRequests()
	router, err := api.New(svc, version())
	if err != nil {
		return err
	}
	if demo {
		if err := svc.AdvanceDemo(ctx); err != nil {
			return fmt.Errorf("adding the simulated market: %w", err)
		}
	}
	server := &http.Server{
		Handler: router, ReadHeaderTimeout: headerTime, IdleTimeout: idleTime,
		ErrorLog: slog.NewLogLogger(svc.Logger.Handler(), slog.LevelWarn),
	}
	var workers sync.WaitGroup
	defer workers.Wait()
	working, stopWorking := context.WithCancel(context.WithoutCancel(ctx))
	defer stopWorking()
	workers.Go(func() { svc.Run(working) })
	base := "http://" + listener.Addr().String()
	svc.Logger.Info("listening", "url", base, "docs", base+"/docs", "version", version())
	if demo {
		svc.Logger.Info("the simulated market is ready", "try", base+"/v1/forecast/price?region=SIMNORTH")
		workers.Go(func() { svc.RunDemo(working) })
	}

	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	svc.Logger.Info("shutting down")
	svc.Drain()
	patience, cancel := context.WithTimeout(working, shutdownTime)
	defer cancel()
	if server.Shutdown(patience) != nil {
		svc.Logger.Warn("ending the requests that are still running")
		_ = server.Close()
	}
	return err
}
