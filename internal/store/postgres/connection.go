package postgres

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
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

func connectionURL(socketDir string) string {
	// libpq does not read + as a space, and slashes are easier to read plain.
	host := strings.NewReplacer("+", "%20", "%2F", "/").Replace(url.QueryEscape(socketDir))
	return fmt.Sprintf("postgres://%s@/%s?host=%s&port=%s&sslmode=disable", superuser, databaseName, host, port)
}

// clearClientVariables unsets the PG* variables. pgx applies them to every
// connection, and no URL that psql accepts can cancel PGTZ or PGSERVICE.
func clearClientVariables() {
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); strings.HasPrefix(name, "PG") {
			os.Unsetenv(name)
		}
	}
}

// answers reports whether the server accepts connections to the database, which
// it creates if need be. An error means that waiting will not help.
func (s *server) answers(ctx context.Context) (bool, error) {
	config, err := pgconn.ParseConfig(connectionURL(s.socketDir))
	if err != nil {
		return false, err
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
