-- One schema serves SQLite and PostgreSQL. Times are RFC 3339 in UTC, and hashes
-- and IDs are lower-case hexadecimal, so that the records can be read without us.
-- A relative path starts at the ledger's folder.

-- +goose Up

-- One row. key_check tells the right key from another, and reveals nothing of it.
CREATE TABLE ledger (
    id        BIGINT PRIMARY KEY CHECK (id = 1),
    key_check TEXT NOT NULL,
    revision  BIGINT NOT NULL -- grows with each change, so that servers know when to ask again
);
INSERT INTO ledger VALUES (1, '', 0);

CREATE TABLE titles (
    id       BIGINT PRIMARY KEY,
    name     TEXT NOT NULL UNIQUE,
    sha256   TEXT NOT NULL UNIQUE,
    path     TEXT NOT NULL, -- where the master was last seen
    size     BIGINT NOT NULL,
    modified BIGINT NOT NULL, -- the file's own time, in Unix nanoseconds
    duration DOUBLE PRECISION NOT NULL,
    added    TEXT NOT NULL
);

-- What recognises a title in a leak. It can be rebuilt from the master.
CREATE TABLE fingerprints (
    title BIGINT PRIMARY KEY REFERENCES titles,
    data  BYTEA NOT NULL
);

-- Who got which ID. No row is ever deleted.
CREATE TABLE copies (
    id        TEXT PRIMARY KEY, -- the payload
    title     BIGINT NOT NULL REFERENCES titles,
    number    BIGINT NOT NULL,  -- the order of issue within the title
    recipient TEXT NOT NULL,    -- the address or else the name, case-folded
    name      TEXT NOT NULL,
    email     TEXT NOT NULL,
    issued    TEXT NOT NULL,
    streamed  BIGINT NOT NULL DEFAULT 0, -- 1 if its link plays the title's variants
    revoked      TEXT NOT NULL DEFAULT '',
    first_opened TEXT NOT NULL DEFAULT '',
    last_opened  TEXT NOT NULL DEFAULT '',
    UNIQUE (title, recipient),
    UNIQUE (title, number)
);

-- A streamed title. With the key, this row and the copies' IDs trace any viewer.
CREATE TABLE streams (
    title         BIGINT PRIMARY KEY REFERENCES titles,
    payloads      TEXT NOT NULL,   -- those of the four variants, with spaces between
    video_symbols BIGINT NOT NULL, -- in a segment; 0 if there is no picture
    audio_symbols BIGINT NOT NULL,
    settings      TEXT NOT NULL    -- JSON
);

-- Each time that a copy or a variant is written, or is to be. One that is made again
-- gets another row, so the hash of every file that went out stays known.
CREATE TABLE files (
    id       BIGINT PRIMARY KEY,
    title    BIGINT NOT NULL REFERENCES titles,
    copy     TEXT REFERENCES copies, -- NULL for a variant
    part     TEXT NOT NULL, -- which variant, such as video-2; empty for a copy
    folder   TEXT NOT NULL,
    name     TEXT NOT NULL,
    settings TEXT NOT NULL, -- JSON
    state    TEXT NOT NULL, -- waiting, making, made, failed or unmarkable
    error    TEXT NOT NULL DEFAULT '',
    warnings TEXT NOT NULL DEFAULT '', -- one to a line
    sha256   TEXT NOT NULL DEFAULT '',
    size     BIGINT NOT NULL DEFAULT 0,
    modified BIGINT NOT NULL DEFAULT 0, -- the file's own time, in Unix nanoseconds
    made     TEXT NOT NULL DEFAULT '',
    -- The lease of the worker that is making it.
    worker   TEXT NOT NULL DEFAULT '',
    claim    BIGINT NOT NULL DEFAULT 0, -- the fencing token: it grows with each claim
    beat     BIGINT NOT NULL DEFAULT 0,
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    setbacks BIGINT NOT NULL DEFAULT 0  -- workers that died on it, or could not take it
);
CREATE INDEX files_by_copy ON files (copy);
CREATE INDEX files_by_title ON files (title, part);
CREATE INDEX files_by_folder ON files (folder);
CREATE INDEX files_by_state ON files (state, id);
