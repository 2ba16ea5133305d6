// Package store holds all of the service's SQL.
//
// Every write to a region's settings or history locks the region's row and
// raises its revision, so revisions are in the order of their commits.
package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/meritcast/meritcast/internal/market"
)

const (
	// defaultConnections leaves room for requests beside River and long imports.
	defaultConnections = 12
	connectTimeout     = 5 * time.Second
	// applicationName marks the connections in pg_stat_activity.
	applicationName = "meritcast"
)

// Store is a pool of connections to a migrated database.
type Store struct{ pool *pgxpool.Pool }

// configure reads url, and fills in what it leaves open.
func configure(url string) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser's message can quote the password.
		return nil, errors.New("DATABASE_URL is not a PostgreSQL URL such as postgres://user:password@host:5432/database")
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = defaultConnections
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	if params := config.ConnConfig.RuntimeParams; params["application_name"] == "" {
		params["application_name"] = applicationName
	}
	// A server with no room for its log says so in a PANIC, which pgx would replace with the EOF that follows.
	config.ConnConfig.OnPgError = func(_ *pgconn.PgConn, refusal *pgconn.PgError) (keepOpen bool) {
		severity := cmp.Or(refusal.SeverityUnlocalized, refusal.Severity)
		return severity != "FATAL" && severity != "PANIC"
	}
	return config, nil
}

// Open connects to url and brings the schema up to date.
func Open(ctx context.Context, url string) (*Store, error) {
	config, err := configure(url)
	if err != nil {
		return nil, err
	}
	pool, err := pgxpool.NewWithConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	s := &Store{pool: pool}
	if err := s.migrate(ctx); err != nil {
		pool.Close()
		return nil, fmt.Errorf("preparing the database: %w", err)
	}
	return s, nil
}

// Close waits for the connections in use.
func (s *Store) Close() { s.pool.Close() }

// Pool is for River, which keeps its own tables, and for the pool's statistics.
func (s *Store) Pool() *pgxpool.Pool { return s.pool }

// Ping checks that the database answers.
func (s *Store) Ping(ctx context.Context) error { return s.pool.Ping(ctx) }

// snapshot runs read on one consistent state of the database.
func (s *Store) snapshot(ctx context.Context, read func(pgx.Tx) error) error {
	return pgx.BeginTxFunc(ctx, s.pool, pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}, read)
}

// ErrUnreachable is what [Explain] makes of a database that is down.
var ErrUnreachable = &market.Error{Code: market.Unavailable, Message: "the database cannot be reached; try again shortly"}

// Explain returns err as users may see it. The cause of an unexpected failure is left out.
func Explain(err error) *market.Error {
	if coded, ok := errors.AsType[*market.Error](err); ok {
		return coded
	}
	var sqlState string
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		sqlState = refusal.Code
	}
	_, unreachable := errors.AsType[*pgconn.ConnectError](err)
	_, broken := errors.AsType[net.Error](err)
	const diskFull, connectionClass, shutdownClass = "53100", "08", "57P"
	switch {
	case sqlState == diskFull:
		return &market.Error{Code: market.Unavailable, Message: "the database's disk is full, and nothing was stored; free some space and try again"}
	case unreachable || broken || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed) ||
		strings.HasPrefix(sqlState, connectionClass) || strings.HasPrefix(sqlState, shutdownClass):
		return ErrUnreachable
	}
	return &market.Error{Code: market.Internal, Message: "an unexpected error occurred; the service's log has the cause"}
}

func minutes(step time.Duration) int { return int(step / time.Minute) }
