-- Times are Unix milliseconds by the host's clock.

CREATE TABLE link (
    id         TEXT PRIMARY KEY,
    received   INTEGER NOT NULL DEFAULT 0,
    unreadable INTEGER NOT NULL DEFAULT 0,
    lost       INTEGER NOT NULL DEFAULT 0,
    last_heard INTEGER,
    latest     INTEGER NOT NULL DEFAULT 0 -- message
) STRICT, WITHOUT ROWID;

-- A link's messages are a chain from its latest. An index would cost each commit a page for each link.
CREATE TABLE message (
    id        INTEGER PRIMARY KEY,
    link      TEXT NOT NULL,
    at        INTEGER NOT NULL,
    direction TEXT NOT NULL,
    name      TEXT NOT NULL,
    raw       BLOB NOT NULL,
    text      TEXT,          -- NULL where it equals raw
    problem   TEXT,
    back      INTEGER NOT NULL -- how far below the ID of the link's message before it is; 0 for none
) STRICT;
CREATE INDEX message_unreadable ON message (id, link) WHERE problem IS NOT NULL;

CREATE TABLE machine (
    id          INTEGER PRIMARY KEY,
    key         TEXT NOT NULL UNIQUE, -- plant.MachineID
    link        TEXT NOT NULL,
    name        TEXT NOT NULL,
    native_line TEXT NOT NULL DEFAULT '',
    drift       INTEGER NOT NULL DEFAULT 0 -- milliseconds
) STRICT;
CREATE INDEX machine_by_link ON machine (link);

CREATE TABLE module (
    id      INTEGER PRIMARY KEY,
    machine INTEGER NOT NULL REFERENCES machine,
    name    TEXT NOT NULL,
    state   TEXT NOT NULL DEFAULT 'unknown',
    native  TEXT NOT NULL DEFAULT '',
    since   INTEGER NOT NULL,
    cycle   INTEGER NOT NULL DEFAULT 0, -- milliseconds
    recent  BLOB,                       -- its latest changes, until they go to state_change together; see internal/pack
    UNIQUE (machine, name)
) STRICT;

-- A module stays in a state until its next row. Of two changes in one millisecond the later stays.
CREATE TABLE state_change (
    module INTEGER NOT NULL REFERENCES module,
    at     INTEGER NOT NULL,
    state  TEXT NOT NULL,
    native TEXT NOT NULL,
    PRIMARY KEY (module, at)
) STRICT, WITHOUT ROWID;

CREATE TABLE alarm (
    id              INTEGER PRIMARY KEY,
    machine         INTEGER NOT NULL REFERENCES machine,
    module          TEXT NOT NULL,
    code            TEXT NOT NULL,
    sub_code        TEXT NOT NULL,
    text            TEXT NOT NULL,
    severity        TEXT NOT NULL,
    raised_at       INTEGER NOT NULL,
    cleared_at      INTEGER,
    closed_by       TEXT NOT NULL DEFAULT '',
    unconfirmed     INTEGER NOT NULL DEFAULT 0,
    acknowledged_at INTEGER,
    acknowledged_by TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX alarm_by_machine ON alarm (machine);
CREATE INDEX alarm_active ON alarm (machine, module, code) WHERE cleared_at IS NULL;

-- What is on a lane now.
CREATE TABLE lane (
    module     INTEGER NOT NULL REFERENCES module,
    lane       INTEGER NOT NULL,
    program    TEXT NOT NULL,
    serial     TEXT NOT NULL DEFAULT '', -- of the panel last started or completed
    started_at INTEGER,                  -- NULL once it is completed, and after a gap
    completed  INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (module, lane)
) STRICT, WITHOUT ROWID;

CREATE TABLE program_change (
    id      INTEGER PRIMARY KEY,
    module  INTEGER NOT NULL REFERENCES module,
    lane    INTEGER NOT NULL,
    at      INTEGER NOT NULL,
    program TEXT NOT NULL
) STRICT;

-- One row for each panel through a machine, however many modules report it.
CREATE TABLE panel (
    id           INTEGER PRIMARY KEY,
    machine      INTEGER NOT NULL REFERENCES machine,
    lane         INTEGER NOT NULL,
    program      TEXT NOT NULL,
    serial       TEXT NOT NULL,
    pass         INTEGER NOT NULL,
    boards       INTEGER NOT NULL,
    skipped      INTEGER NOT NULL,
    completed_at INTEGER NOT NULL -- at the latest module to report it
) STRICT;
CREATE INDEX panel_by_time ON panel (machine, completed_at);

-- One module's work on one panel.
CREATE TABLE cycle (
    panel        INTEGER NOT NULL REFERENCES panel,
    module       INTEGER NOT NULL REFERENCES module,
    started_at   INTEGER,
    completed_at INTEGER NOT NULL,
    reported     TEXT NOT NULL, -- the machine's own cycle time, as sent
    PRIMARY KEY (panel, module)
) STRICT, WITHOUT ROWID;

-- A panel with a barcode, from check-in to check-out.
CREATE TABLE passage (
    id         INTEGER PRIMARY KEY,
    machine    INTEGER NOT NULL REFERENCES machine,
    lane       INTEGER NOT NULL,
    program    TEXT NOT NULL,
    barcode    TEXT NOT NULL,
    entered_at INTEGER,
    left_at    INTEGER,
    complete   INTEGER
) STRICT;
CREATE INDEX passage_by_barcode ON passage (barcode);

CREATE TABLE slot (
    module    INTEGER NOT NULL REFERENCES module,
    stage     INTEGER NOT NULL,
    slot      INTEGER NOT NULL,
    part      TEXT NOT NULL DEFAULT '',
    feeder    TEXT NOT NULL DEFAULT '',
    reel      TEXT NOT NULL DEFAULT '',
    lot       TEXT NOT NULL DEFAULT '',
    next_reel TEXT NOT NULL DEFAULT '',
    quantity  INTEGER,
    loaded    INTEGER NOT NULL DEFAULT 0,
    deducted  INTEGER NOT NULL DEFAULT 0, -- parts of the panel in work that a reported quantity has taken off already
    doubted   INTEGER NOT NULL DEFAULT 0, -- reel and quantity are from before a gap, or from a check-out
    status    TEXT NOT NULL,
    note      TEXT NOT NULL DEFAULT '',
    since     INTEGER NOT NULL,
    due       INTEGER,
    picked    INTEGER NOT NULL DEFAULT 0, -- a usage report has named it, so its module's usage has its counts
    PRIMARY KEY (module, stage, slot)
) STRICT, WITHOUT ROWID;

-- The parts that a lane's program allows in a slot.
CREATE TABLE job_part (
    module INTEGER NOT NULL REFERENCES module,
    stage  INTEGER NOT NULL,
    slot   INTEGER NOT NULL,
    lane   INTEGER NOT NULL,
    rank   INTEGER NOT NULL,
    part   TEXT NOT NULL,
    PRIMARY KEY (module, stage, slot, lane, rank)
) STRICT, WITHOUT ROWID;

-- The latest of each list that a machine gave for a program.
CREATE TABLE program_list (
    machine INTEGER NOT NULL REFERENCES machine,
    kind    TEXT NOT NULL, -- 'bom' or 'feeders'
    program TEXT NOT NULL,
    at      INTEGER NOT NULL,
    items   TEXT NOT NULL, -- JSON
    PRIMARY KEY (machine, kind, program)
) STRICT;

-- What a module has counted in an hour. An hour with several rows is their sum.
CREATE TABLE pick_count (
    id     INTEGER PRIMARY KEY,
    module INTEGER NOT NULL REFERENCES module,
    kind   TEXT NOT NULL,
    hour   INTEGER NOT NULL, -- hours since 1970
    counts BLOB NOT NULL     -- see internal/pack
) STRICT;
CREATE INDEX pick_count_by_hour ON pick_count (module, kind, hour);

CREATE TABLE pick_fault (
    id        INTEGER PRIMARY KEY,
    machine   INTEGER NOT NULL REFERENCES machine,
    module    TEXT NOT NULL,
    at        INTEGER NOT NULL,
    stage     INTEGER NOT NULL,
    slot      INTEGER NOT NULL,
    head      INTEGER NOT NULL,
    holder    INTEGER NOT NULL,
    reference TEXT NOT NULL,
    code      TEXT NOT NULL,
    sub_code  TEXT NOT NULL
) STRICT;
CREATE INDEX pick_fault_by_machine ON pick_fault (machine);

CREATE TABLE command (
    id          INTEGER PRIMARY KEY,
    machine     INTEGER NOT NULL REFERENCES machine,
    kind        TEXT NOT NULL,
    args        TEXT NOT NULL, -- JSON
    effect      TEXT NOT NULL,
    user        TEXT NOT NULL,
    request_key TEXT,          -- a second request with the same key sends nothing
    created_at  INTEGER NOT NULL,
    status      TEXT NOT NULL,
    detail      TEXT NOT NULL DEFAULT '',
    finished_at INTEGER,
    UNIQUE (user, request_key)
) STRICT;
CREATE INDEX command_by_machine ON command (machine);

-- Users and tokens share one set of names, so a name in the audit trail is one actor.
CREATE TABLE account (
    name       TEXT PRIMARY KEY COLLATE NOCASE,
    kind       TEXT NOT NULL, -- 'user' or 'token'
    role       TEXT NOT NULL,
    secret     TEXT NOT NULL, -- the hash of the password or token
    created_at INTEGER NOT NULL
) STRICT;
CREATE UNIQUE INDEX account_by_token ON account (secret) WHERE kind = 'token';

CREATE TABLE session (
    hash       TEXT PRIMARY KEY,
    account    TEXT NOT NULL COLLATE NOCASE REFERENCES account,
    expires_at INTEGER NOT NULL
) STRICT, WITHOUT ROWID;
