package postgres

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	superuser    = "meritcast"
	databaseName = "meritcast"
)

// SQLSTATE codes of a refused connection.
const (
	missingDatabase    = "3D000"
	tooManyConnections = "53300"
	operatorAction     = "57" // The class of starting, recovering and shutting down.
)

// connectionURL spells out what PG* variables would otherwise decide, in the
// terms that both pgx and libpq know.
func connectionURL(socketDir, database string) string {
	query := url.Values{
		"host":                 {socketDir},
		"port":                 {port},
		"sslmode":              {"disable"},
		"options":              {"-cTimeZone=UTC"},
		"client_encoding":      {"UTF8"},
		"target_session_attrs": {"any"},
	}
	// libpq does not read + as a space, and slashes are easier to read plain.
	encoded := strings.NewReplacer("+", "%20", "%2F", "/").Replace(query.Encode())
	return fmt.Sprintf("postgres://%s@/%s?%s", superuser, database, encoded)
}

// answers reports whether the server accepts connections to the database, which
// it creates if need be. An error means that waiting will not help.
func (s *server) answers(ctx context.Context) (bool, error) {
	config, err := pgconn.ParseConfig(connectionURL(s.socketDir, databaseName))
	if err != nil {
		return false, fmt.Errorf("%w; unset the PG* environment variable that causes this", err)
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err == nil {
		return true, conn.Close(ctx)
	}
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case !ok || strings.HasPrefix(refusal.Code, operatorAction):
		return false, nil
	case refusal.Code == tooManyConnections:
		return true, nil
	case refusal.Code == missingDatabase:
		return true, createDatabase(ctx, config)
	}
	return false, err
}

func createDatabase(ctx context.Context, config *pgconn.Config) error {
	config.Database = "postgres"
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if err := conn.Exec(ctx, "CREATE DATABASE "+databaseName+" TEMPLATE template0").Close(); err != nil {
		return fmt.Errorf("create database %s: %w", databaseName, err)
	}
	return nil
}
