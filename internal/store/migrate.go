package store

import (
	"context"
	"log/slog"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/meritcast/meritcast/internal/market"
	"github.com/meritcast/meritcast/migrations"
)

// migrationLock is the advisory lock that processes starting together take turns on: "meritcas" in ASCII.
const migrationLock int64 = 0x6d65726974636173

func (s *Store) migrate(ctx context.Context) error {
	// Closing this connection releases the lock, however the migration ends.
	lock, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer lock.Close(context.WithoutCancel(ctx))
	if _, err := lock.Exec(ctx, `SELECT pg_advisory_lock($1)`, migrationLock); err != nil {
		return err
	}

	database := stdlib.OpenDBFromPool(s.pool)
	defer database.Close()
	provider, err := goose.NewProvider(goose.DialectPostgres, database, migrations.Files)
	if err != nil {
		return err
	}
	steps, err := readSchema()
	if err != nil {
		return err
	}
	if _, err := steps.version(ctx, s.pool); err != nil {
		return err
	}
	if _, err := provider.Up(ctx); err != nil {
		return err
	}

	migrator, err := rivermigrate.New(riverpgxv5.New(s.pool), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	if _, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return err
	}
	_, err = s.pool.Exec(ctx, `INSERT INTO regions (id) SELECT unnest($1::text[]) EXCEPT SELECT id FROM regions`, market.PresetIDs())
	return err
}
