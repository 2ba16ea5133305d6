-- +goose Up
ALTER TABLE vintage_series
    -- The runs known by thinned_to have been thinned to periods of thinned_minutes. An import of such a run moves it back.
    ADD COLUMN thinned_to      timestamptz NOT NULL DEFAULT '0001-01-01 00:00Z',
    ADD COLUMN thinned_minutes integer     NOT NULL DEFAULT 0;

-- A request has named the fit by its id, so retention leaves it.
ALTER TABLE fits ADD COLUMN named boolean NOT NULL DEFAULT false;
