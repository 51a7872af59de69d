-- The reel register, verdicts, and which reel went onto which panel.

CREATE TABLE reel (
    id         INTEGER PRIMARY KEY,
    name       TEXT NOT NULL UNIQUE,
    part       TEXT NOT NULL,
    quantity   INTEGER NOT NULL,
    loaded     INTEGER NOT NULL,           -- the quantity that it was entered with
    vendor     TEXT NOT NULL,
    lot        TEXT NOT NULL,
    date_code  TEXT NOT NULL,
    lighting   TEXT NOT NULL,
    moisture   TEXT NOT NULL,
    life       INTEGER NOT NULL,           -- floor life in milliseconds; 0 for no limit
    storage    TEXT NOT NULL DEFAULT 'sealed',
    spent      INTEGER NOT NULL DEFAULT 0, -- in the open, before opened_at
    opened_at  INTEGER,
    feeder     TEXT NOT NULL DEFAULT '',
    rank       INTEGER NOT NULL DEFAULT 0, -- above 0 while it waits behind a splice
    tray_slot  TEXT NOT NULL DEFAULT '',   -- a tray has no feeder, and is remembered by its slot
    used       INTEGER NOT NULL DEFAULT 0,
    overdrawn  INTEGER NOT NULL DEFAULT 0, -- its count has passed zero, so it was wrong
    quarantine TEXT NOT NULL DEFAULT '',
    added_at   INTEGER NOT NULL
) STRICT;
CREATE INDEX reel_by_part ON reel (part);
CREATE INDEX reel_by_lot ON reel (lot);
CREATE INDEX reel_by_feeder ON reel (feeder);
CREATE INDEX reel_by_tray_slot ON reel (tray_slot) WHERE tray_slot != '';
CREATE INDEX reel_by_expiry ON reel (opened_at + life - spent) WHERE opened_at IS NOT NULL AND life > 0 AND quantity > 0;

-- A lot stays quarantined for reels that are registered later.
CREATE TABLE quarantined_lot (
    lot    TEXT PRIMARY KEY,
    reason TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE panel_hold (
    barcode TEXT PRIMARY KEY,
    reason  TEXT NOT NULL,
    user    TEXT NOT NULL,
    at      INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE verdict (
    id       INTEGER PRIMARY KEY,
    machine  INTEGER NOT NULL REFERENCES machine,
    module   TEXT NOT NULL,
    stage    INTEGER NOT NULL,
    slot     INTEGER NOT NULL,
    at       INTEGER NOT NULL,
    occasion TEXT NOT NULL,
    feeder   TEXT NOT NULL,
    reel     TEXT NOT NULL,
    panel    TEXT NOT NULL,
    finding  TEXT NOT NULL,
    reason   TEXT NOT NULL,
    refused  INTEGER NOT NULL,
    user     TEXT NOT NULL
) STRICT;
CREATE INDEX verdict_by_machine ON verdict (machine);
CREATE INDEX verdict_by_reel ON verdict (reel);

CREATE TABLE audit (
    id      INTEGER PRIMARY KEY,
    at      INTEGER NOT NULL,
    user    TEXT NOT NULL,
    kind    TEXT NOT NULL,
    subject TEXT NOT NULL,
    text    TEXT NOT NULL
) STRICT;
CREATE INDEX audit_by_subject ON audit (subject);

ALTER TABLE slot ADD COLUMN verdict INTEGER; -- the latest since its feeder was set
CREATE INDEX slot_by_reel ON slot (reel) WHERE reel != '';
CREATE INDEX slot_by_feeder ON slot (feeder) WHERE feeder != '';
ALTER TABLE job_part ADD COLUMN program TEXT NOT NULL DEFAULT '';
UPDATE job_part SET program = coalesce((SELECT program FROM lane l WHERE (l.module, l.lane) = (job_part.module, job_part.lane)), '');

-- A module's pace and its slots' counts, in one row because each usage report changes them all.
CREATE TABLE usage (
    module INTEGER PRIMARY KEY REFERENCES module,
    record BLOB NOT NULL -- see internal/pack
) STRICT;

-- A slot counts its reel down. A count that passes zero is unknown to the slot, and nothing to the register.
CREATE TRIGGER reel_is_counted AFTER UPDATE OF quantity ON slot
WHEN new.reel != '' AND (new.quantity IS NOT NULL OR old.reel = new.reel AND old.quantity IS NOT NULL)
BEGIN UPDATE reel SET quantity = max(coalesce(new.quantity, 0), 0), overdrawn = new.quantity IS NULL, used = 1 WHERE name = new.reel; END;

-- Passages of one physical panel share its number, which is the ID of the first to be checked out.
ALTER TABLE passage ADD COLUMN panel INTEGER;
ALTER TABLE passage ADD COLUMN side TEXT NOT NULL DEFAULT '';
ALTER TABLE passage ADD COLUMN no_read INTEGER NOT NULL DEFAULT 0;
CREATE INDEX passage_by_panel ON passage (panel) WHERE panel IS NOT NULL;

-- A reel in a slot under one program. Hundreds of panels refer to each.
CREATE TABLE source (
    id        INTEGER PRIMARY KEY,
    machine   INTEGER NOT NULL REFERENCES machine,
    program   TEXT NOT NULL,
    side      TEXT NOT NULL,
    module    TEXT NOT NULL,
    stage     INTEGER NOT NULL,
    slot      INTEGER NOT NULL,
    part      TEXT NOT NULL,
    feeder    TEXT NOT NULL,
    reel      TEXT NOT NULL,
    vendor    TEXT NOT NULL,
    lot       TEXT NOT NULL,
    date_code TEXT NOT NULL,
    lighting  TEXT NOT NULL
) STRICT;
CREATE INDEX source_by_reel ON source (reel, slot);
CREATE INDEX source_by_lot ON source (lot);

CREATE TABLE source_panel (
    source INTEGER NOT NULL,
    panel  INTEGER NOT NULL,
    PRIMARY KEY (source, panel)
) STRICT, WITHOUT ROWID;

CREATE TABLE placements (
    passage INTEGER PRIMARY KEY REFERENCES passage,
    record  BLOB NOT NULL -- see internal/pack
) STRICT;

ALTER TABLE message ADD COLUMN packed INTEGER NOT NULL DEFAULT 0; -- raw and text; see internal/pack
