package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"github.com/kelseyhightower/envconfig"
	"github.com/spf13/cobra"

	"github.com/meritcast/meritcast/internal/service"
	"github.com/meritcast/meritcast/internal/store/postgres"
)

// settings come from the environment. They are all strings so that an empty variable means the default.
type settings struct {
	DatabaseURL string `envconfig:"DATABASE_URL"`
	DataDir     string `envconfig:"MERITCAST_DATA_DIR"`
	PostgresBin string `envconfig:"MERITCAST_POSTGRES_BIN"`
	LogLevel    string `envconfig:"MERITCAST_LOG_LEVEL"`
	LogFormat   string `envconfig:"MERITCAST_LOG_FORMAT"`

	sync    service.SyncConfig
	heavy   int // Zero for the default.
	keep    service.Retention
	workers *int // Nil for the default.
}

func readSettings() (s settings, err error) {
	if s, err = readEnvironment[settings](); err == nil {
		s.sync, err = readSyncSettings()
	}
	if err == nil {
		s.keep, err = readRetentionSettings()
	}
	return s, err
}

func readEnvironment[T any]() (s T, err error) {
	err = envconfig.Process("", &s)
	return s, err
}

func (s settings) logger(out io.Writer, defaultLevel slog.Level) (*slog.Logger, error) {
	var level slog.Level
	if err := level.UnmarshalText([]byte(cmp.Or(s.LogLevel, defaultLevel.String()))); err != nil {
		return nil, fmt.Errorf("MERITCAST_LOG_LEVEL is %q; use debug, info, warn or error", s.LogLevel)
	}
	options := &slog.HandlerOptions{Level: level}
	switch s.LogFormat {
	case "", "text":
		return slog.New(slog.NewTextHandler(out, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(out, options)), nil
	}
	return nil, fmt.Errorf("MERITCAST_LOG_FORMAT is %q; use text or json", s.LogFormat)
}

// database is the server at DATABASE_URL, or the embedded cluster.
type database struct {
	url      string
	diskFull func() bool // Nil for a server whose disk is out of sight.
}

// withDatabase runs use on the database, and holds the embedded cluster open meanwhile if there is no DATABASE_URL.
func (s settings) withDatabase(ctx context.Context, logger *slog.Logger, use func(database) error) (err error) {
	if s.DatabaseURL != "" {
		return use(database{url: s.DatabaseURL})
	}
	cluster, err := s.openCluster(ctx, logger)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, cluster.Close()) }()
	if err = use(database{url: cluster.URL(), diskFull: cluster.DiskFull}); err != nil && cluster.DiskFull() {
		logger.Warn("the database's disk is full, or nearly so")
	}
	return err
}

func (s settings) withService(ctx context.Context, logger *slog.Logger, use func(*service.Service) error) error {
	return s.withDatabase(ctx, logger, func(db database) error {
		svc, err := service.Open(ctx, db.url, service.Config{Logger: logger, Version: version(), DiskFull: db.diskFull, HeavyRequests: s.heavy, Workers: s.workers, Sync: s.sync, Keep: s.keep})
		if err != nil {
			return err
		}
		defer svc.Close()
		return use(svc)
	})
}

func (s settings) openCluster(ctx context.Context, logger *slog.Logger) (cluster *postgres.Cluster, err error) {
	if s.DataDir == "" {
		if s.DataDir, err = postgres.DefaultDir(); err != nil {
			return nil, err
		}
	}
	return postgres.Open(ctx, postgres.Config{Dir: s.DataDir, BinDir: s.PostgresBin, Logger: logger})
}

// commandSettings returns the settings, and a logger on the command's standard error.
func commandSettings(cmd *cobra.Command, defaultLevel slog.Level) (settings, *slog.Logger, error) {
	s, err := readSettings()
	if err != nil {
		return s, nil, err
	}
	logger, err := s.logger(cmd.ErrOrStderr(), defaultLevel)
	return s, logger, err
}

// runOnce is withService for a command that does its own work and ends.
func runOnce(cmd *cobra.Command, use func(*service.Service) error) error {
	s, logger, err := commandSettings(cmd, slog.LevelWarn)
	if err != nil {
		return err
	}
	return s.withService(cmd.Context(), logger, use)
}

// onDatabase is withDatabase for such a command, where it must not migrate the database.
func onDatabase(cmd *cobra.Command, use func(url string) error) error {
	s, logger, err := commandSettings(cmd, slog.LevelWarn)
	if err != nil {
		return err
	}
	return s.withDatabase(cmd.Context(), logger, func(db database) error { return use(db.url) })
}
