-- +goose Up
CREATE TABLE regions (
    id       text PRIMARY KEY,
    -- Only what users have set, so that a new release's presets reach the rest.
    settings jsonb  NOT NULL DEFAULT '{}',
    -- Rises with every change to the region or its history.
    revision bigint NOT NULL DEFAULT 0
);

CREATE TABLE series (
    id           integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    region       text        NOT NULL REFERENCES regions,
    name         text        NOT NULL,
    step_minutes integer     NOT NULL CHECK (step_minutes > 0),
    timing       text        NOT NULL,
    first_start  timestamptz NOT NULL,
    last_end     timestamptz NOT NULL,
    UNIQUE (region, name, step_minutes)
);

-- A missing value has no row. series_id has no foreign key, because checking
-- one for every row would slow each import; series are never deleted.
CREATE TABLE observations (
    start        timestamptz      NOT NULL,
    value        double precision NOT NULL,
    published_at timestamptz      NOT NULL,
    series_id    integer          NOT NULL,
    PRIMARY KEY (series_id, start)
);

CREATE VIEW history AS
SELECT s.region, s.name AS series, s.step_minutes, o.start,
       o.start + make_interval(mins => s.step_minutes) AS "end", o.value, o.published_at
FROM observations o
JOIN series s ON s.id = o.series_id;

-- What each revision touched, which tells whether a fit is outdated.
CREATE TABLE changes (
    region   text      NOT NULL REFERENCES regions,
    revision bigint    NOT NULL,
    series   text,     -- NULL for a change of settings.
    during   tstzrange NOT NULL
);
CREATE INDEX changes_by_revision ON changes (region, revision);
