-- Which hospital of which chain this database belongs to, and how far it has followed that chain.
CREATE TABLE follower (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    chain_id text NOT NULL,
    hospital_id bigint NOT NULL,
    height bigint NOT NULL DEFAULT 0,
    anchors_cursor bytea NOT NULL DEFAULT '',
    changes_cursor bytea NOT NULL DEFAULT '',
    -- For offline mode: the hospital's doctors and the time of last contact, sealed.
    roster bytea
);

-- `head` is the length and last link of the daily keys' chain, sealed by the master key.
CREATE TABLE vault (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    passphrase_salt bytea NOT NULL,
    head bytea NOT NULL
);

CREATE TABLE daily_keys (
    link bigint PRIMARY KEY,
    day bigint NOT NULL UNIQUE,
    wrapped bytea NOT NULL,
    hash text NOT NULL
);

-- `generation` is how many erasures there had been when the key was made. An erasure destroys the older keys.
CREATE TABLE patient_keys (
    patient text NOT NULL,
    generation bigint NOT NULL,
    daily_key bigint NOT NULL,
    wrapped bytea NOT NULL,
    passphrase_wrapped bytea,
    PRIMARY KEY (patient, generation)
);

-- A row goes uploading, staged, published; or to discarding, until its blobs are gone. On the way it may wait as
-- imported (for its custody to move here) or as pending (written offline).
CREATE TABLE versions (
    id bytea PRIMARY KEY,
    state text NOT NULL CHECK (state IN ('uploading', 'staged', 'imported', 'pending', 'published', 'discarding')),
    -- Uploading: when, by the clock, it counts as abandoned. Staged: the block time from which it cannot be anchored.
    deadline bigint NOT NULL,
    patient text NOT NULL,
    content_hash text NOT NULL,
    document_id bigint,
    version bigint,
    record_index bigint,
    key_generation bigint,
    daily_key bigint NOT NULL,
    -- The size, salt and metadata, encrypted.
    header bytea,
    -- JSON, encrypted. Other content is in the blob store, as `blobs` objects.
    content bytea,
    blobs bigint NOT NULL,
    search jsonb,
    -- The writer's signed request, until it has gone into the access log.
    request bytea,
    FOREIGN KEY (patient, key_generation) REFERENCES patient_keys (patient, generation)
);
ALTER TABLE versions ALTER COLUMN content SET STORAGE EXTERNAL;
CREATE UNIQUE INDEX versions_published ON versions (document_id, version) WHERE state = 'published';
CREATE INDEX versions_by_patient ON versions (patient, key_generation);
CREATE INDEX versions_unsettled ON versions (content_hash) WHERE state <> 'published';

-- A stranger's sequences are forgotten once their requests are too old to pass. All others stay.
CREATE TABLE used_sequences (
    signer bytea NOT NULL,
    sequence bigint NOT NULL,
    forget_at bigint,
    PRIMARY KEY (signer, sequence)
);
CREATE INDEX used_sequences_to_forget ON used_sequences (forget_at) WHERE forget_at IS NOT NULL;

CREATE TABLE log_heads (
    patient text PRIMARY KEY,
    length bigint NOT NULL DEFAULT 0,
    head text NOT NULL DEFAULT '',
    anchored bigint NOT NULL DEFAULT 0
);
CREATE INDEX log_heads_unanchored ON log_heads (patient) WHERE length > anchored;

CREATE TABLE log_entries (
    patient text NOT NULL,
    index bigint NOT NULL,
    time bigint NOT NULL,
    height bigint NOT NULL,
    actor text NOT NULL,
    role text NOT NULL,
    operation text NOT NULL,
    outcome text NOT NULL,
    document_id text NOT NULL,
    version bigint NOT NULL,
    content_hash text NOT NULL,
    payload text NOT NULL,
    public_key text NOT NULL,
    signature text NOT NULL,
    previous text NOT NULL,
    hash text NOT NULL,
    session text NOT NULL,
    consent text NOT NULL,
    emergency_id bigint NOT NULL,
    offline boolean NOT NULL,
    PRIMARY KEY (patient, index)
);

-- The hospital's own log: refused requests that belong in no patient's.
CREATE TABLE stranger_log (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    time bigint NOT NULL,
    address text NOT NULL,
    signer text NOT NULL,
    operation text NOT NULL,
    outcome text NOT NULL
);
CREATE INDEX stranger_log_by_time ON stranger_log (time);

-- The chain says which `hash` is in force.
CREATE TABLE preferences (
    patient text NOT NULL,
    hash text NOT NULL,
    version bigint NOT NULL,
    key_generation bigint NOT NULL,
    sealed bytea NOT NULL,
    -- For a patient who allows offline mode: their chain state as last proved, sealed. It is current while
    -- `mirrored` has caught up with `changes`.
    allow_offline boolean NOT NULL,
    mirror bytea,
    changes bigint NOT NULL DEFAULT 1,
    mirrored bigint NOT NULL DEFAULT 0,
    PRIMARY KEY (patient, hash),
    FOREIGN KEY (patient, key_generation) REFERENCES patient_keys (patient, generation) ON DELETE CASCADE
);

CREATE TABLE emergency_reasons (
    emergency_id bigint PRIMARY KEY,
    patient text NOT NULL,
    key_generation bigint NOT NULL,
    sealed bytea NOT NULL,
    FOREIGN KEY (patient, key_generation) REFERENCES patient_keys (patient, generation) ON DELETE CASCADE
);

-- Writes taken offline, as a hash chain. `request` and `consent` are tokens; `content` is a row of `versions`.
CREATE TABLE offline_writes (
    position bigint PRIMARY KEY,
    patient text NOT NULL,
    time bigint NOT NULL,
    request text NOT NULL,
    consent text NOT NULL,
    content bytea NOT NULL,
    hash text NOT NULL,
    state text NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'anchored', 'held')),
    -- Anchored: the document's ID. Held: why.
    outcome text NOT NULL DEFAULT ''
);
CREATE INDEX offline_writes_by_patient ON offline_writes (patient);

-- Until when a notice covers a reader's further reads. Sealed, so that nobody can write themselves a cover.
CREATE TABLE notice_covers (
    patient text NOT NULL,
    reader text NOT NULL,
    sealed bytea NOT NULL,
    PRIMARY KEY (patient, reader)
);

CREATE TABLE notice_queue (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    patient text NOT NULL,
    notice jsonb NOT NULL,
    attempts integer NOT NULL DEFAULT 0,
    due bigint NOT NULL DEFAULT 0
);

-- The last scheduled scrub, shared by the replicas.
CREATE TABLE scrub (
    singleton boolean PRIMARY KEY DEFAULT true CHECK (singleton),
    started_at bigint NOT NULL,
    finished_at bigint NOT NULL DEFAULT 0,
    faults bigint NOT NULL DEFAULT 0
);
INSERT INTO scrub (started_at) VALUES (extract(epoch FROM now()));
