-- Every BLOB is either sealed under the spool's key or a keyed hash. Times are Unix milliseconds.

CREATE TABLE spool (
    key_check BLOB NOT NULL,
    -- The sizes of all messages.
    bytes INTEGER NOT NULL
) STRICT;

-- What has been acknowledged and is not yet filed, in the order of its arrival.
CREATE TABLE messages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    fingerprint BLOB NOT NULL UNIQUE,
    lane BLOB NOT NULL,
    received_at INTEGER NOT NULL,
    size INTEGER NOT NULL,
    -- The reason, or NULL while it only waits its turn.
    held TEXT,
    needs_person INTEGER NOT NULL,
    -- It has been sent to the hospital, with no answer yet.
    is_in_doubt INTEGER NOT NULL DEFAULT 0,
    -- In blobs/. With none, it is in `contents`.
    file TEXT UNIQUE,
    progress BLOB,
    item BLOB NOT NULL
) STRICT;
CREATE INDEX messages_by_lane ON messages (lane, needs_person, id);
CREATE INDEX messages_by_reason ON messages (held, received_at);
CREATE INDEX messages_in_doubt ON messages (lane) WHERE is_in_doubt;

CREATE TRIGGER count_in AFTER INSERT ON messages BEGIN UPDATE spool SET bytes = bytes + new.size; END;
CREATE TRIGGER count_out AFTER DELETE ON messages BEGIN
    UPDATE spool SET bytes = bytes - old.size;
    DELETE FROM contents WHERE id = old.id;
END;

CREATE TABLE contents (id INTEGER PRIMARY KEY, sealed BLOB NOT NULL) STRICT;

-- One sender's messages about one person, or one study's images.
CREATE TABLE lanes (
    lane BLOB PRIMARY KEY,
    due_at INTEGER NOT NULL,
    -- It has a message that is not held.
    is_fresh INTEGER NOT NULL,
    -- Grows with each arrival, so that a pass sees if it missed one.
    stamp INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
CREATE INDEX lanes_by_turn ON lanes (is_fresh, due_at);

-- So that a resend is known.
CREATE TABLE filed (fingerprint BLOB PRIMARY KEY, at INTEGER NOT NULL, place BLOB NOT NULL) STRICT, WITHOUT ROWID;
CREATE INDEX filed_by_age ON filed (at);

-- So that a correction finds its document.
CREATE TABLE documents (document BLOB PRIMARY KEY, at INTEGER NOT NULL, sealed BLOB NOT NULL) STRICT;
CREATE INDEX documents_by_age ON documents (at);
CREATE TABLE names (name BLOB, document BLOB, PRIMARY KEY (name, document)) STRICT, WITHOUT ROWID;
CREATE INDEX names_by_document ON names (document);
CREATE TRIGGER forget_names AFTER DELETE ON documents BEGIN DELETE FROM names WHERE document = old.document; END;

-- So that a patient's log has one look-up, and not one for each result.
CREATE TABLE matches (asked BLOB PRIMARY KEY, at INTEGER NOT NULL, sealed BLOB NOT NULL) STRICT, WITHOUT ROWID;
CREATE INDEX matches_by_age ON matches (at);

CREATE TABLE journal (id INTEGER PRIMARY KEY, sealed BLOB NOT NULL) STRICT;
