-- +goose Up
-- The parts of a running job that its worker shares with idle processes.
CREATE TABLE job_parts (
    job_id   text             NOT NULL REFERENCES jobs ON DELETE CASCADE,
    delivery bigint           NOT NULL,
    part     integer          NOT NULL,
    -- A hash of all that the result depends on. Only a process with the same may help.
    basis    text             NOT NULL,
    -- Who is at work on it: a process's id, 'owner' for the job's own worker, or nobody.
    holder   text             NOT NULL DEFAULT '',
    seen_at  timestamptz      NOT NULL DEFAULT now(),
    progress double precision NOT NULL DEFAULT 0,
    done     boolean          NOT NULL DEFAULT false,
    -- NULL for a part that the owner did in its turn.
    data     bytea,
    PRIMARY KEY (job_id, delivery, part)
);
