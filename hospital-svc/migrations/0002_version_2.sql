-- With this migration in place, a service that would ignore restrictions and retractions refuses to start.

-- False where a FHIR sender named no category, though the metadata derived from their resource has one.
ALTER TABLE offline_writes ADD COLUMN names_category boolean NOT NULL DEFAULT true;

-- `pg_restore --clean` of a version 1 backup leaves this table behind, and its rows go with the follower's cursors.
DROP TABLE IF EXISTS tasks;

-- Background work, item by item. `task` is JSON, and `kind` is its tag. A task that is running has `due` in the future.
CREATE TABLE tasks (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    queue text NOT NULL,
    patient text NOT NULL,
    kind text NOT NULL,
    task text NOT NULL,
    failures integer NOT NULL DEFAULT 0,
    due bigint NOT NULL DEFAULT 0
);
-- A log entry can be longer than an index takes.
CREATE UNIQUE INDEX tasks_once ON tasks (patient, kind, task) WHERE kind <> 'log';
CREATE INDEX tasks_due ON tasks (queue, due, id);
CREATE INDEX tasks_failing ON tasks (queue) WHERE failures > 0;

-- `found` counts the faults of the scrub under way, and is null between scrubs.
ALTER TABLE scrub ADD COLUMN found bigint, ADD COLUMN scheduled_since bigint NOT NULL DEFAULT extract(epoch FROM now());

-- For the statements that run every second.
CREATE INDEX offline_writes_pending ON offline_writes (patient, position) WHERE state = 'pending';
CREATE INDEX preferences_unmirrored ON preferences (patient) WHERE allow_offline AND changes > mirrored;
CREATE INDEX notice_queue_due ON notice_queue (due, id);

-- A version 1 backup lacks these two, so its restore leaves them as they are.

-- The directory's names, each with its salt and the administrator's signed request. The chain has the digests.
CREATE TABLE IF NOT EXISTS names (digest text PRIMARY KEY, name text NOT NULL, salt text NOT NULL, request text NOT NULL);

-- An identity is in force while the chain has its hash. Until the block time passes `deadline`, it may still come to be.
-- `tokens` stand for its numbers, and for its family name with its birth date.
CREATE TABLE IF NOT EXISTS identities (
    patient text NOT NULL,
    hash text NOT NULL,
    version bigint NOT NULL,
    deadline bigint NOT NULL,
    key_generation bigint NOT NULL,
    sealed bytea NOT NULL,
    tokens text[] NOT NULL,
    PRIMARY KEY (patient, hash)
);
CREATE INDEX IF NOT EXISTS identities_by_token ON identities USING gin (tokens) WITH (fastupdate = off);
