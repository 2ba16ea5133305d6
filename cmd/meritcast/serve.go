package main

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/api"
	"github.com/meritcast/meritcast/internal/httpd"
	"github.com/meritcast/meritcast/internal/numeric/parallel"
	"github.com/meritcast/meritcast/internal/service"
)

const (
	defaultAddr = "127.0.0.1:8080"
	// shutdownTime is how long requests in flight may take to finish.
	shutdownTime = 20 * time.Second
)

func serveCommand() *cobra.Command {
	var demo bool
	workers := &workersFlag{count: service.DefaultWorkers}
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run the HTTP service on MERITCAST_ADDR (default " + defaultAddr + ")",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			s, logger, err := commandSettings(cmd, slog.LevelInfo)
			if err != nil {
				return err
			}
			s.workers = &workers.count
			e, err := readEntrance()
			if err != nil {
				return err
			}
			s.heavy = e.heavy
			// Listening comes first, so that a taken port fails before the database starts.
			listener, err := net.ListenTCP("tcp", e.address)
			if err != nil {
				return fmt.Errorf("%w; set MERITCAST_ADDR to another address", err)
			}
			defer listener.Close()
			return s.withService(cmd.Context(), logger, func(svc *service.Service) error { return serve(cmd.Context(), svc, listener, e, demo) })
		},
	}
	command.Flags().Var(workers, "workers", "how many jobs of each kind to run at once; 0 leaves them to \"meritcast worker\"")
	command.Flags().BoolVar(&demo, "demo", false, "add the simulated regions SIMNORTH and SIMSOUTH, and keep them current")
	return command
}

// checkKeys refuses to start a service that nobody could use, and that its operator may take to be open.
func (e entrance) checkKeys(ctx context.Context, svc *service.Service) error {
	ring, err := svc.Keyring(ctx)
	if err == nil && e.access.RequireKeys && !ring.InUse {
		return fmt.Errorf("MERITCAST_ADDR %s is beyond loopback, where anyone could read and change the data; make a key first with "+
			"`meritcast keys create NAME --scope admin`, or if a proxy or network guards it, set MERITCAST_ALLOW_UNAUTHENTICATED=true", e.address)
	}
	return err
}

// serve answers until ctx ends. It then finishes the requests in flight before it stops the workers.
func serve(ctx context.Context, svc *service.Service, listener net.Listener, e entrance, demo bool) error {
	if err := e.checkKeys(ctx, svc); err != nil {
		return err
	}
	parallel.MakeRoomForRequests()
	router, err := api.New(svc, version(), e.access)
	if err != nil {
		return err
	}
	if demo {
		if err := svc.AdvanceDemo(ctx); err != nil {
			return fmt.Errorf("adding the simulated market: %w", err)
		}
	}
	server := httpd.New(listener, router, e.transport, svc.Logger)
	var workers sync.WaitGroup
	defer workers.Wait()
	working, stopWorking := context.WithCancel(context.WithoutCancel(ctx))
	defer stopWorking()
	workers.Go(func() { svc.Run(working) })
	base := server.URL
	svc.Logger.Info("listening", "url", base, "docs", base+"/docs", "version", version())
	if demo {
		svc.Logger.Info("the simulated market is ready", "try", base+"/v1/forecast/price?region=SIMNORTH")
		workers.Go(func() { svc.RunDemo(working) })
	}

	failed := make(chan error, 1)
	go func() { failed <- server.Run() }()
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
