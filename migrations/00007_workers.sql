-- +goose Up
-- The processes that work on jobs. Each renews its row every few seconds.
CREATE TABLE workers (
    id      text PRIMARY KEY,
    seen_at timestamptz NOT NULL DEFAULT now()
);
