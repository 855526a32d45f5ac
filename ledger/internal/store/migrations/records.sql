-- The second format. One schema serves SQLite and PostgreSQL. Times are RFC 3339 in UTC,
-- or empty until the thing has happened. Hashes and IDs are lower-case hexadecimal, so
-- that the records can be read without us. A relative path starts at the ledger's folder.
-- The prefix keeps the tables apart from another application's in a shared database.

CREATE TABLE cm_settings (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

-- Bytes, known by their hash. sums has the CRC-32C of each 64 KiB.
CREATE TABLE cm_blobs (
    sha256 TEXT PRIMARY KEY,
    size   BIGINT NOT NULL,
    sums   BYTEA,
    stored BIGINT NOT NULL -- 1 if the ledger's storage has them
);

-- Files outside the storage in which a blob was seen.
CREATE TABLE cm_places (
    sha256 TEXT NOT NULL REFERENCES cm_blobs ON DELETE CASCADE,
    path   TEXT NOT NULL,
    number BIGINT NOT NULL, -- the latest has the highest
    PRIMARY KEY (sha256, path)
);

CREATE TABLE cm_people (
    id       BIGINT PRIMARY KEY,
    known_by TEXT NOT NULL UNIQUE, -- the address or else the name, case-folded
    name     TEXT NOT NULL,
    email    TEXT NOT NULL,
    details  TEXT NOT NULL DEFAULT '', -- JSON: the other columns of their list
    erased   TEXT NOT NULL DEFAULT ''
);

-- The words by which a search finds a person. They are bytes, so that both databases order them alike.
CREATE TABLE cm_terms (
    term   BYTEA NOT NULL,
    person BIGINT NOT NULL REFERENCES cm_people,
    PRIMARY KEY (term, person)
);
CREATE INDEX cm_terms_by_person ON cm_terms (person, term);

CREATE TABLE cm_collections (
    id   BIGINT PRIMARY KEY,
    name TEXT NOT NULL UNIQUE
);

CREATE TABLE cm_titles (
    id         BIGINT PRIMARY KEY,
    handle     TEXT NOT NULL UNIQUE, -- the first 16 digits of its first master's hash
    name       TEXT NOT NULL UNIQUE,
    collection BIGINT REFERENCES cm_collections,
    position   BIGINT NOT NULL DEFAULT 0, -- in the collection
    policy     TEXT NOT NULL DEFAULT '', -- JSON
    added      TEXT NOT NULL,
    archived   TEXT NOT NULL DEFAULT ''
);

-- One master of a title. Links play the cut with the highest number that is ready.
CREATE TABLE cm_cuts (
    id        BIGINT PRIMARY KEY,
    title     BIGINT NOT NULL REFERENCES cm_titles,
    number    BIGINT NOT NULL,
    sha256    TEXT NOT NULL UNIQUE REFERENCES cm_blobs,
    file_name TEXT NOT NULL,
    duration  DOUBLE PRECISION NOT NULL,
    added     TEXT NOT NULL,
    screened  BIGINT NOT NULL DEFAULT 0 -- 1 if it was read for marks before it was let in
);
CREATE INDEX cm_cuts_by_title ON cm_cuts (title, number);

-- What recognises a cut in a leak. It can be rebuilt from the master.
CREATE TABLE cm_fingerprints (
    cut  BIGINT PRIMARY KEY REFERENCES cm_cuts,
    data BYTEA NOT NULL
);

-- A small picture of a cut for the owner's pages, as JPEG. It is empty for a master that has none.
CREATE TABLE cm_posters (
    cut  BIGINT PRIMARY KEY REFERENCES cm_cuts,
    jpeg BYTEA
);

CREATE TABLE cm_subtitles (
    cut      BIGINT NOT NULL REFERENCES cm_cuts,
    language TEXT NOT NULL,
    label    TEXT NOT NULL,
    webvtt   BYTEA NOT NULL,
    PRIMARY KEY (cut, language, label)
);

-- What an owner wrote, for all the mails of one sending.
CREATE TABLE cm_messages (
    id         BIGINT PRIMARY KEY,
    site       TEXT NOT NULL, -- what goes before a link
    body       TEXT NOT NULL,
    collection BIGINT NOT NULL, -- 1 if the links are to a whole collection
    rate       DOUBLE PRECISION NOT NULL -- mails a minute
);

-- One mail to one person: their link, or a code.
CREATE TABLE cm_mails (
    id       BIGINT PRIMARY KEY,
    person   BIGINT NOT NULL REFERENCES cm_people,
    message  BIGINT REFERENCES cm_messages, -- NULL for a code
    nonce    TEXT NOT NULL, -- gives the Message-ID and, with the key, the code
    state    TEXT NOT NULL, -- waiting, made, failed or deleted
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    error    TEXT NOT NULL DEFAULT '',
    tries    BIGINT NOT NULL DEFAULT 0, -- of a code
    added    TEXT NOT NULL,
    sent     TEXT NOT NULL DEFAULT ''
);
CREATE INDEX cm_mails_by_person ON cm_mails (person, id);
CREATE INDEX cm_mails_by_state ON cm_mails (state, id);

-- A browser that gave a person's code. hash does not give its cookie away.
CREATE TABLE cm_devices (
    person BIGINT NOT NULL REFERENCES cm_people,
    hash   TEXT NOT NULL,
    number BIGINT NOT NULL, -- the order in which they came
    PRIMARY KEY (person, hash)
);

-- Who got which ID. No row is ever deleted, or a leak could not be told from a stranger's.
CREATE TABLE cm_copies (
    id           TEXT PRIMARY KEY, -- the payload
    title        BIGINT NOT NULL REFERENCES cm_titles,
    number       BIGINT NOT NULL, -- the order of issue within the title
    person       BIGINT NOT NULL REFERENCES cm_people,
    session      TEXT NOT NULL DEFAULT '', -- another site's name for one viewing
    streamed     BIGINT NOT NULL DEFAULT 0,
    policy       TEXT NOT NULL DEFAULT '', -- JSON: where it differs from the title's
    latest_cut   BIGINT NOT NULL, -- of the whole ledger, at its issue: only a later master can hold its mark
    issued       TEXT NOT NULL,
    revoked      TEXT NOT NULL DEFAULT '',
    first_opened TEXT NOT NULL DEFAULT '',
    last_opened  TEXT NOT NULL DEFAULT '',
    watched      DOUBLE PRECISION NOT NULL DEFAULT 0, -- the largest share of a cut that was fetched
    mail         BIGINT REFERENCES cm_mails, -- the latest that had its link
    UNIQUE (person, title, session),
    UNIQUE (title, number)
);
CREATE INDEX cm_copies_by_mail ON cm_copies (mail) WHERE mail IS NOT NULL;
CREATE INDEX cm_copies_opened ON cm_copies (title) WHERE first_opened > '';
CREATE INDEX cm_copies_revoked ON cm_copies (title) WHERE revoked > '';

-- A list that was read, and that its owner is looking over before anyone gets a link.
CREATE TABLE cm_drafts (
    id      TEXT PRIMARY KEY,
    content TEXT NOT NULL, -- JSON
    added   TEXT NOT NULL
);

-- The hash chain of who got which ID. An erasure empties name, email, session and salt.
CREATE TABLE cm_chain (
    number  BIGINT PRIMARY KEY,
    copy    TEXT NOT NULL REFERENCES cm_copies,
    name    TEXT NOT NULL,
    email   TEXT NOT NULL,
    session TEXT NOT NULL,
    salt    TEXT NOT NULL,
    leaf    TEXT NOT NULL,
    hash    TEXT NOT NULL
);
CREATE INDEX cm_chain_by_copy ON cm_chain (copy, number);

-- What one device fetched of a cut on one day.
CREATE TABLE cm_viewings (
    copy    TEXT NOT NULL REFERENCES cm_copies,
    cut     BIGINT NOT NULL REFERENCES cm_cuts,
    device  TEXT NOT NULL, -- a keyed hash, from which no address can be had without the key
    day     TEXT NOT NULL,
    began   TEXT NOT NULL,
    ended   TEXT NOT NULL,
    seconds BYTEA NOT NULL, -- a bit for each second of the cut, the first in the lowest
    PRIMARY KEY (copy, cut, device, day)
);

-- The earlier cuts against whose IDs and masters a cut's master was read.
CREATE TABLE cm_compared (
    cut     BIGINT NOT NULL REFERENCES cm_cuts,
    earlier BIGINT NOT NULL REFERENCES cm_cuts,
    PRIMARY KEY (cut, earlier)
);

-- The copies whose marks are in a cut's master.
CREATE TABLE cm_inherited (
    cut  BIGINT NOT NULL REFERENCES cm_cuts,
    copy TEXT NOT NULL REFERENCES cm_copies,
    PRIMARY KEY (cut, copy)
);

-- Each time that a copy is written as a file, or is to be. One that is made again gets
-- another row, so the hash of every file that went out stays known.
CREATE TABLE cm_files (
    id       BIGINT PRIMARY KEY,
    cut      BIGINT NOT NULL REFERENCES cm_cuts,
    copy     TEXT NOT NULL REFERENCES cm_copies,
    folder   TEXT NOT NULL, -- empty for the ledger's storage
    name     TEXT NOT NULL,
    settings TEXT NOT NULL, -- JSON
    state    TEXT NOT NULL, -- waiting, made, failed, unmarkable or deleted
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    error    TEXT NOT NULL DEFAULT '',
    warnings TEXT NOT NULL DEFAULT '', -- one to a line
    sha256   TEXT NOT NULL DEFAULT '',
    size     BIGINT NOT NULL DEFAULT 0,
    made     TEXT NOT NULL DEFAULT ''
);
CREATE INDEX cm_files_by_copy ON cm_files (copy);
CREATE INDEX cm_files_by_cut ON cm_files (cut, state);
CREATE INDEX cm_files_by_folder ON cm_files (folder);
CREATE INDEX cm_files_by_state ON cm_files (state, id);
CREATE INDEX cm_files_by_hash ON cm_files (sha256);

-- How a cut is streamed. With the key, this row and the copies' IDs trace any viewer.
-- Links play a cut's latest stream, and the earlier ones still trace.
CREATE TABLE cm_streams (
    id       BIGINT PRIMARY KEY,
    cut      BIGINT NOT NULL REFERENCES cm_cuts,
    version  BIGINT NOT NULL, -- of the stream's format
    plan     TEXT NOT NULL, -- JSON
    settings TEXT NOT NULL, -- JSON
    warnings TEXT NOT NULL DEFAULT '',
    used     BIGINT NOT NULL DEFAULT 0, -- 1 once it was whole, so that viewers may have seen it
    edition  BIGINT NOT NULL DEFAULT 0 -- grows when its bytes change
);
CREATE INDEX cm_streams_by_cut ON cm_streams (cut);

-- The payloads that a stream's variants carry.
CREATE TABLE cm_payloads (
    payload TEXT PRIMARY KEY,
    stream  BIGINT NOT NULL REFERENCES cm_streams
);

-- One quality of the picture, or one track of sound or subtitles.
CREATE TABLE cm_renditions (
    stream   BIGINT NOT NULL REFERENCES cm_streams,
    number   BIGINT NOT NULL,
    name     TEXT NOT NULL,
    kind     TEXT NOT NULL,
    width    BIGINT NOT NULL,
    height   BIGINT NOT NULL,
    channels BIGINT NOT NULL,
    language TEXT NOT NULL,
    label    TEXT NOT NULL,
    PRIMARY KEY (stream, number)
);

-- About a minute of a stream, in all renditions and variants. It is one job.
CREATE TABLE cm_pieces (
    id       BIGINT PRIMARY KEY,
    stream   BIGINT NOT NULL REFERENCES cm_streams,
    number   BIGINT NOT NULL,
    state    TEXT NOT NULL, -- waiting, made, failed, unmarkable or deleted
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    error    TEXT NOT NULL DEFAULT '',
    warnings TEXT NOT NULL DEFAULT '',
    marked   BIGINT NOT NULL DEFAULT 0, -- 1 if a mark read back
    manifest BYTEA,
    UNIQUE (stream, number)
);
CREATE INDEX cm_pieces_by_state ON cm_pieces (state, id);

CREATE TABLE cm_piece_files (
    piece  BIGINT NOT NULL REFERENCES cm_pieces,
    name   TEXT NOT NULL,
    sha256 TEXT NOT NULL REFERENCES cm_blobs,
    PRIMARY KEY (piece, name)
);
CREATE INDEX cm_piece_files_by_hash ON cm_piece_files (sha256);

-- The reading of an uploaded leak. Its result holds IDs, and no names.
CREATE TABLE cm_traces (
    id       BIGINT PRIMARY KEY,
    handle   TEXT NOT NULL UNIQUE,
    title    BIGINT REFERENCES cm_titles, -- if the owner chose one
    state    TEXT NOT NULL, -- waiting, made or failed
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    error    TEXT NOT NULL DEFAULT '',
    added    TEXT NOT NULL,
    result   TEXT NOT NULL DEFAULT '', -- JSON
    exhibits BYTEA -- the report's hashes, plots and pictures
);
CREATE INDEX cm_traces_by_state ON cm_traces (state, id);

-- A file that came through the server: a piece of a leak, or a master that is yet to be screened.
CREATE TABLE cm_uploads (
    id       BIGINT PRIMARY KEY,
    trace    BIGINT REFERENCES cm_traces, -- NULL for a master
    name     TEXT NOT NULL,
    sha256   TEXT NOT NULL REFERENCES cm_blobs,
    request  TEXT NOT NULL DEFAULT '', -- JSON: what is to become of a master
    state    TEXT NOT NULL, -- waiting, made or failed
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    error    TEXT NOT NULL DEFAULT '',
    added    TEXT NOT NULL
);
CREATE INDEX cm_uploads_by_trace ON cm_uploads (trace, id);
CREATE INDEX cm_uploads_by_hash ON cm_uploads (sha256);
CREATE INDEX cm_uploads_by_state ON cm_uploads (state, id);

-- An owner's login link, or a token of the API. hash does not give the secret away.
CREATE TABLE cm_credentials (
    id     BIGINT PRIMARY KEY,
    kind   TEXT NOT NULL, -- owner or token
    name   TEXT NOT NULL,
    hash   TEXT NOT NULL UNIQUE,
    scopes TEXT NOT NULL, -- one to a line
    added  TEXT NOT NULL,
    UNIQUE (kind, name)
);

-- A browser that is logged in to the owner's pages. hash does not give its cookie away.
CREATE TABLE cm_logins (
    hash    TEXT PRIMARY KEY,
    expires TEXT NOT NULL,
    owner   BIGINT REFERENCES cm_credentials -- NULL for the secret in a server's folder
);

-- Who did what. An entry holds no recipient: its copies are those of a title whose
-- numbers run from first_copy to last_copy.
CREATE TABLE cm_log (
    id         BIGINT PRIMARY KEY,
    added      TEXT NOT NULL,
    actor      TEXT NOT NULL,
    action     TEXT NOT NULL,
    title      BIGINT REFERENCES cm_titles,
    first_copy BIGINT NOT NULL,
    last_copy  BIGINT NOT NULL,
    subject    TEXT NOT NULL -- a trace's handle, or a credential
);

-- A request that is not to be carried out again. key and request are hashes.
CREATE TABLE cm_requests (
    key     TEXT PRIMARY KEY,
    request TEXT NOT NULL,
    result  TEXT NOT NULL,
    added   TEXT NOT NULL
);
CREATE INDEX cm_requests_by_age ON cm_requests (added);

-- An address that is told when long work ends.
CREATE TABLE cm_webhooks (
    id    BIGINT PRIMARY KEY,
    url   TEXT NOT NULL UNIQUE,
    nonce TEXT NOT NULL, -- with the key, it gives the secret that signs
    added TEXT NOT NULL
);

-- One event for one webhook.
CREATE TABLE cm_deliveries (
    id       BIGINT PRIMARY KEY,
    webhook  BIGINT NOT NULL REFERENCES cm_webhooks,
    nonce    TEXT NOT NULL, -- by which the receiver knows a repeat
    event    TEXT NOT NULL,
    subject  TEXT NOT NULL, -- the handle of a title or a trace
    state    TEXT NOT NULL, -- waiting, made or failed
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    error    TEXT NOT NULL DEFAULT '',
    added    TEXT NOT NULL
);
CREATE INDEX cm_deliveries_by_state ON cm_deliveries (state, id);
