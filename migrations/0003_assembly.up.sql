-- Machines that track items through named modules, with materials, tools and users.

ALTER TABLE machine ADD COLUMN program TEXT NOT NULL DEFAULT ''; -- of a machine whose modules have none of their own
ALTER TABLE module ADD COLUMN label TEXT NOT NULL DEFAULT '';
ALTER TABLE module ADD COLUMN frame TEXT NOT NULL DEFAULT '';
ALTER TABLE recipe_version ADD COLUMN body TEXT NOT NULL DEFAULT '';

ALTER TABLE terminal_message ADD COLUMN ticket TEXT NOT NULL DEFAULT ''; -- what the machine's answer refers to
ALTER TABLE terminal_message ADD COLUMN answer TEXT NOT NULL DEFAULT '';
CREATE UNIQUE INDEX terminal_message_by_command ON terminal_message (command);

ALTER TABLE lot ADD COLUMN custom TEXT NOT NULL DEFAULT 'null'; -- JSON
ALTER TABLE lot ADD COLUMN result TEXT NOT NULL DEFAULT '';
-- The triggers below keep these and lot_module in step with the items.
ALTER TABLE lot ADD COLUMN items INTEGER NOT NULL DEFAULT 0;
ALTER TABLE lot ADD COLUMN finished INTEGER NOT NULL DEFAULT 0;
ALTER TABLE lot ADD COLUMN good INTEGER NOT NULL DEFAULT 0;
ALTER TABLE lot ADD COLUMN bad INTEGER NOT NULL DEFAULT 0;

CREATE INDEX lot_by_start ON lot (machine, started_at);

CREATE TABLE lot_module (
    lot    INTEGER NOT NULL REFERENCES lot,
    module TEXT NOT NULL,
    good   INTEGER NOT NULL,
    bad    INTEGER NOT NULL,
    PRIMARY KEY (lot, module)
) STRICT, WITHOUT ROWID;

CREATE TABLE item (
    id       INTEGER PRIMARY KEY,
    lot      INTEGER NOT NULL REFERENCES lot,
    parent   INTEGER NOT NULL, -- 0 for a main item
    name     TEXT NOT NULL,
    tracking TEXT NOT NULL,
    module   TEXT NOT NULL, -- where it was last seen
    at       INTEGER NOT NULL,
    finished INTEGER NOT NULL DEFAULT 0,
    good     INTEGER, -- the worst of its steps; NULL while none has a result
    UNIQUE (lot, parent, name)
) STRICT;
CREATE INDEX item_by_lot ON item (lot, parent);

CREATE TABLE item_step (
    item         INTEGER NOT NULL REFERENCES item,
    module       TEXT NOT NULL,
    first_at     INTEGER NOT NULL,
    arrived_at   INTEGER,
    started_at   INTEGER,
    completed_at INTEGER,
    position     TEXT NOT NULL,
    good         INTEGER,
    data         TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (item, module)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER item_is_counted AFTER INSERT ON item WHEN new.parent = 0
BEGIN UPDATE lot SET items = items + 1 WHERE id = new.lot; END;

CREATE TRIGGER item_is_judged AFTER UPDATE OF finished, good ON item
WHEN new.parent = 0 AND new.finished AND (NOT old.finished OR new.good IS NOT old.good)
BEGIN
    UPDATE lot SET finished = finished + new.finished - old.finished,
        good = good + (new.good IS 1) - (old.finished AND old.good IS 1),
        bad = bad + (new.good IS 0) - (old.finished AND old.good IS 0)
    WHERE id = new.lot;
END;

CREATE TRIGGER step_is_judged AFTER UPDATE OF good ON item_step WHEN new.good IS NOT old.good
BEGIN
    UPDATE item SET good = (SELECT min(good) FROM item_step WHERE item = new.item) WHERE id = new.item;
    INSERT INTO lot_module (lot, module, good, bad)
    SELECT lot, new.module, (new.good IS 1) - (old.good IS 1), (new.good IS 0) - (old.good IS 0) FROM item WHERE id = new.item AND parent = 0
    ON CONFLICT DO UPDATE SET good = good + excluded.good, bad = bad + excluded.bad;
END;

CREATE TABLE consumable (
    id         INTEGER PRIMARY KEY,
    machine    INTEGER NOT NULL REFERENCES machine,
    module     TEXT NOT NULL,
    kind       TEXT NOT NULL,
    code       TEXT NOT NULL,
    name       TEXT NOT NULL,
    condition  TEXT NOT NULL DEFAULT '',
    level      TEXT NOT NULL DEFAULT '',
    number     REAL,
    highest    REAL,
    doubted_at INTEGER, -- the first gap since it was last reported
    seen_at    INTEGER NOT NULL,
    used_at    INTEGER,
    removed_at INTEGER
) STRICT;
CREATE INDEX consumable_by_end ON consumable (machine, removed_at);
CREATE INDEX consumable_by_name ON consumable (machine, kind, name, highest);

CREATE TABLE operator (
    machine   INTEGER NOT NULL REFERENCES machine,
    name      TEXT NOT NULL,
    level     TEXT NOT NULL,
    logged_in INTEGER, -- NULL if not known
    PRIMARY KEY (machine, name)
) STRICT, WITHOUT ROWID;
