package store

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/meritcast/meritcast/internal/market"
)

// MaxKeys is the most keys that can be valid at once, and the most revoked ones that are remembered.
const MaxKeys = 1000

// Key is the record of an API key. The key itself is stored nowhere.
type Key struct {
	Name      string
	Scope     string
	Hash      []byte
	RateLimit string
	Created   time.Time
	Revoked   *time.Time
}

// changeKeys runs change while no other writer can, and tells every process.
func (s *Store) changeKeys(ctx context.Context, change func(pgx.Tx) error) error {
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, `LOCK TABLE api_keys IN SHARE ROW EXCLUSIVE MODE`); err != nil {
			return err
		}
		if err := change(tx); err != nil {
			return err
		}
		return announce(ctx, tx)
	})
}

// AddKey stores a key. It may take the name of a revoked one.
func (s *Store) AddKey(ctx context.Context, key Key) error {
	return s.changeKeys(ctx, func(tx pgx.Tx) error {
		var valid int
		if err := tx.QueryRow(ctx, `SELECT count(*) FROM api_keys WHERE revoked_at IS NULL`).Scan(&valid); err != nil {
			return err
		}
		if valid >= MaxKeys {
			return market.Errorf(market.Conflict, "%d keys are valid, which is the limit; revoke one first", valid)
		}
		tag, err := tx.Exec(ctx, `
			INSERT INTO api_keys (name, scope, hash, rate_limit, created_at) VALUES ($1, $2, $3, $4, $5)
			ON CONFLICT (name) DO UPDATE
			SET scope = excluded.scope, hash = excluded.hash, rate_limit = excluded.rate_limit, created_at = excluded.created_at, revoked_at = NULL
			WHERE api_keys.revoked_at IS NOT NULL`, key.Name, key.Scope, key.Hash, key.RateLimit, key.Created)
		if err == nil && tag.RowsAffected() == 0 {
			return market.Errorf(market.Conflict, "there is a key named %s; revoke it first, or choose another name", key.Name)
		}
		return err
	})
}

// RevokeKey revokes the key with that name or hash, and returns its name. A revoked key stays as it is.
func (s *Store) RevokeKey(ctx context.Context, name string, hash []byte, now time.Time) (revoked string, err error) {
	err = s.changeKeys(ctx, func(tx pgx.Tx) error {
		err := tx.QueryRow(ctx, `UPDATE api_keys SET revoked_at = coalesce(revoked_at, $3) WHERE name = $1 OR hash = $2 RETURNING name`,
			name, hash, now).Scan(&revoked)
		if errors.Is(err, pgx.ErrNoRows) {
			// What was given may be a secret, so it is not repeated.
			return market.Errorf(market.NotFound, "there is no such key; `meritcast keys list` shows their names")
		}
		if err == nil {
			_, err = tx.Exec(ctx, `DELETE FROM api_keys WHERE name IN (SELECT name FROM api_keys WHERE revoked_at IS NOT NULL ORDER BY revoked_at DESC OFFSET $1)`, MaxKeys)
		}
		return err
	})
	return revoked, err
}

// DeleteKeys forgets every key, revoked or not.
func (s *Store) DeleteKeys(ctx context.Context) error {
	return s.changeKeys(ctx, func(tx pgx.Tx) error {
		_, err := tx.Exec(ctx, `DELETE FROM api_keys`)
		return err
	})
}

// Keys lists the keys by name, with the revoked ones.
func (s *Store) Keys(ctx context.Context) ([]Key, error) {
	rows, _ := s.pool.Query(ctx, `SELECT name, scope, hash, rate_limit, created_at, revoked_at FROM api_keys ORDER BY name COLLATE "C"`)
	return pgx.CollectRows(rows, pgx.RowToStructByPos[Key])
}
