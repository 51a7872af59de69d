-- A site's uplink, and what a hub keeps of its sites.

-- One row while an uplink is configured, so that commands beside the server fill the outbox too.
CREATE TABLE uplink (
    site     TEXT NOT NULL,
    run      TEXT NOT NULL,
    sent     INTEGER NOT NULL DEFAULT 0, -- the sequence number up to which the broker has confirmed, or events were dropped
    position INTEGER NOT NULL DEFAULT 0, -- of that event in the stream
    dropped  INTEGER NOT NULL DEFAULT 0
) STRICT;

-- The events of one commit, until they are sent.
CREATE TABLE outbox (
    last    INTEGER PRIMARY KEY, -- the sequence number of its last event
    count   INTEGER NOT NULL,
    run     TEXT NOT NULL,
    at      INTEGER NOT NULL,
    bytes   INTEGER NOT NULL,    -- a running total of their lengths
    packed  INTEGER NOT NULL,    -- see internal/pack
    entries BLOB NOT NULL        -- see internal/journal
) STRICT;

-- How far a hub has read which stream.
CREATE TABLE hub (
    stream   TEXT NOT NULL,
    position INTEGER NOT NULL
) STRICT;
INSERT INTO hub VALUES ('', 0);

CREATE TABLE site (
    id          TEXT PRIMARY KEY,         -- '' counts the messages of no site
    description TEXT NOT NULL DEFAULT 'null', -- JSON; see internal/journal
    run         TEXT NOT NULL DEFAULT '', -- the latest
    known       INTEGER,                  -- the time of its latest event
    applied     INTEGER NOT NULL DEFAULT 0,
    missed      INTEGER NOT NULL DEFAULT 0,
    set_aside   INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE site_run (
    site   TEXT NOT NULL,
    run    TEXT NOT NULL,
    taken  INTEGER NOT NULL, -- the sequence number of its latest readable event
    passed INTEGER NOT NULL, -- or of the unreadable ones that followed it
    PRIMARY KEY (site, run)
) STRICT, WITHOUT ROWID;

-- Times of which a hub lacks some of a site's events.
CREATE TABLE site_hole (
    site  TEXT NOT NULL,
    since INTEGER NOT NULL,
    until INTEGER NOT NULL,
    PRIMARY KEY (site, since)
) STRICT, WITHOUT ROWID;

CREATE TABLE set_aside (
    id       INTEGER PRIMARY KEY,
    at       INTEGER NOT NULL,
    position INTEGER NOT NULL,
    subject  TEXT NOT NULL,
    reason   TEXT NOT NULL,
    body     BLOB NOT NULL
) STRICT;

-- A hub's register stays empty, since two sites may have a reel, a feeder or a panel of one name. These hold what traces need.
CREATE TABLE site_reel (
    name      TEXT NOT NULL,
    site      TEXT NOT NULL,
    vendor    TEXT NOT NULL,
    lot       TEXT NOT NULL,
    date_code TEXT NOT NULL,
    lighting  TEXT NOT NULL,
    PRIMARY KEY (name, site)
) STRICT, WITHOUT ROWID;
CREATE INDEX site_reel_by_lot ON site_reel (lot);

CREATE TABLE site_bar (
    name   TEXT NOT NULL,
    kind   TEXT NOT NULL,
    site   TEXT NOT NULL,
    reason TEXT NOT NULL,
    PRIMARY KEY (name, kind, site)
) STRICT, WITHOUT ROWID;

-- On a hub the IDs of links and lines start with their site and a ~. A site's catalogue for every link has just that.
ALTER TABLE machine ADD COLUMN site TEXT AS (substr(link, 1, max(instr(link, '~') - 1, 0)));

CREATE INDEX reel_quarantined ON reel (name) WHERE quarantine != '';
