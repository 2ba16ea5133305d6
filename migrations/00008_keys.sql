-- +goose Up
-- The service asks for a key while this table has any row, even a revoked one.
CREATE TABLE api_keys (
    name       text PRIMARY KEY,
    scope      text        NOT NULL CHECK (scope IN ('read', 'write', 'admin')),
    -- SHA-256 of the key. A key is 128 random bits, so a slow or salted hash would add nothing.
    hash       bytea       NOT NULL UNIQUE CHECK (length(hash) = 32),
    -- Such as 600/m, or empty for the service's own.
    rate_limit text        NOT NULL,
    created_at timestamptz NOT NULL,
    revoked_at timestamptz
);
