-- +goose Up
CREATE TABLE fits (
    id           text PRIMARY KEY,
    region       text             NOT NULL REFERENCES regions,
    target       text             NOT NULL,
    model        text             NOT NULL,
    step_minutes integer          NOT NULL,
    cutoff       timestamptz      NOT NULL,
    params       jsonb            NOT NULL,
    role         text             NOT NULL CHECK (role IN ('scheduled', 'requested', 'custom')),
    seed         bigint           NOT NULL,
    trained_from timestamptz      NOT NULL,
    -- A later revision that touches this range outdates the fit.
    revision     bigint           NOT NULL,
    read_from    timestamptz      NOT NULL,
    format       integer          NOT NULL,
    state        bytea            NOT NULL,
    diagnostics  json             NOT NULL,
    warnings     jsonb            NOT NULL,
    seconds      double precision NOT NULL,
    created_at   timestamptz      NOT NULL DEFAULT now()
);
CREATE INDEX fits_by_cutoff ON fits (region, target, model, step_minutes, cutoff);

-- River delivers the work; this table is the record that users see.
CREATE TABLE jobs (
    id           text PRIMARY KEY,
    kind         text             NOT NULL,
    -- Unfinished jobs with one key are one job.
    key          text,
    request      jsonb            NOT NULL,
    state        text             NOT NULL DEFAULT 'queued'
                 CHECK (state IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    progress     double precision NOT NULL DEFAULT 0,
    result       json,
    error        jsonb,
    -- The River job that may run it. An earlier delivery can no longer write.
    delivery     bigint           NOT NULL DEFAULT 0,
    crashes      integer          NOT NULL DEFAULT 0,
    created_at   timestamptz      NOT NULL DEFAULT now(),
    heartbeat_at timestamptz      NOT NULL DEFAULT now(),
    finished_at  timestamptz
);
CREATE UNIQUE INDEX jobs_unfinished ON jobs (key) WHERE state IN ('queued', 'running');
CREATE INDEX jobs_by_age ON jobs (created_at);

-- A job's bulky output, such as a backtest's forecasts, as pieces of one gzip stream.
CREATE TABLE job_output (
    job_id   text    NOT NULL REFERENCES jobs ON DELETE CASCADE,
    delivery bigint  NOT NULL,
    part     integer NOT NULL,
    data     bytea   NOT NULL,
    PRIMARY KEY (job_id, delivery, part)
);
