-- Machines with variables, recipes, lots and a screen.

ALTER TABLE machine ADD COLUMN control TEXT NOT NULL DEFAULT '';
ALTER TABLE machine ADD COLUMN native_control TEXT NOT NULL DEFAULT '';
ALTER TABLE command ADD COLUMN caveat TEXT NOT NULL DEFAULT '';

CREATE TABLE value (
    id       INTEGER PRIMARY KEY,
    machine  INTEGER NOT NULL REFERENCES machine,
    name     TEXT NOT NULL,
    label    TEXT NOT NULL,
    unit     TEXT NOT NULL,
    text     TEXT NOT NULL,
    number   REAL,
    constant INTEGER NOT NULL,
    trend    INTEGER NOT NULL,
    at       INTEGER NOT NULL,
    stale    INTEGER NOT NULL DEFAULT 0,
    UNIQUE (machine, name)
) STRICT;

-- Each reading widens one sample at each of a few step lengths.
CREATE TABLE sample (
    value INTEGER NOT NULL REFERENCES value,
    step  INTEGER NOT NULL, -- milliseconds
    at    INTEGER NOT NULL, -- a multiple of step
    low   REAL NOT NULL,
    high  REAL NOT NULL,
    PRIMARY KEY (value, step, at)
) STRICT, WITHOUT ROWID;

CREATE TABLE recipe_version (
    family     TEXT NOT NULL,
    name       TEXT NOT NULL,
    number     INTEGER NOT NULL,
    settings   TEXT NOT NULL, -- JSON; equal recipes have equal text
    author     TEXT NOT NULL,
    note       TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (family, name, number)
) STRICT;
CREATE TRIGGER recipe_version_stays BEFORE UPDATE ON recipe_version
BEGIN SELECT RAISE(ABORT, 'a recipe version never changes'); END;

CREATE TABLE held_recipe (
    machine  INTEGER NOT NULL REFERENCES machine,
    name     TEXT NOT NULL,
    family   TEXT NOT NULL,
    settings TEXT,    -- as last read
    read_at  INTEGER, -- NULL if it may have changed since
    changed_at INTEGER NOT NULL DEFAULT 0, -- when it was first read as it is now; 0 if never otherwise
    gone     INTEGER NOT NULL DEFAULT 0,
    baseline INTEGER, -- the number of the version that it is meant to be
    PRIMARY KEY (machine, name)
) STRICT;

CREATE TABLE lot (
    id         INTEGER PRIMARY KEY,
    machine    INTEGER NOT NULL REFERENCES machine,
    name       TEXT NOT NULL,
    product    TEXT NOT NULL,
    version    INTEGER,
    quantity   INTEGER,
    status     TEXT NOT NULL,
    doubted    INTEGER NOT NULL DEFAULT 0, -- there has been a gap since it was last seen
    created_at INTEGER NOT NULL,
    started_at INTEGER,
    ended_at   INTEGER
) STRICT;
CREATE INDEX lot_by_name ON lot (machine, name);
CREATE INDEX lot_by_end ON lot (machine, ended_at);

CREATE TABLE lot_extreme (
    lot          INTEGER NOT NULL REFERENCES lot,
    value        INTEGER NOT NULL REFERENCES value,
    low          REAL NOT NULL,
    high         REAL NOT NULL,
    holding_low  REAL,
    holding_high REAL,
    PRIMARY KEY (lot, value)
) STRICT, WITHOUT ROWID;

CREATE TABLE terminal_message (
    id            INTEGER PRIMARY KEY,
    machine       INTEGER NOT NULL REFERENCES machine,
    command       INTEGER REFERENCES command, -- NULL if the operator wrote it
    text          TEXT NOT NULL,
    at            INTEGER NOT NULL,
    recognised_at INTEGER,
    replaced      INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX terminal_message_by_machine ON terminal_message (machine);

CREATE TABLE alarm_text (
    link     TEXT NOT NULL, -- '' for every link
    key      TEXT NOT NULL, -- the code without leading zeros, which spreadsheets drop
    code     TEXT NOT NULL,
    text     TEXT NOT NULL,
    local    TEXT NOT NULL,
    severity TEXT NOT NULL, -- '' leaves the machine's own
    PRIMARY KEY (link, key)
) STRICT, WITHOUT ROWID;
