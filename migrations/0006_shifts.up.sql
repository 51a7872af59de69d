-- Shifts, stops, alarm handling and escalation.

-- Each calendar that has been configured, so that a new one leaves past shifts as they were.
CREATE TABLE calendar (
    site  TEXT NOT NULL, -- '' for this one
    since INTEGER NOT NULL,
    rules TEXT NOT NULL, -- JSON
    PRIMARY KEY (site, since)
) STRICT;

-- A machine's half hours, summed up. They are complete from first_at up to tallied_until; a report that is dated earlier moves that back.
CREATE TABLE tally (
    machine INTEGER NOT NULL REFERENCES machine,
    at      INTEGER NOT NULL,
    sums    BLOB NOT NULL, -- see internal/pack
    PRIMARY KEY (machine, at)
) STRICT, WITHOUT ROWID;
ALTER TABLE machine ADD COLUMN first_at INTEGER NOT NULL DEFAULT 9223372036854775807;
ALTER TABLE machine ADD COLUMN tallied_until INTEGER NOT NULL DEFAULT 9223372036854775807;
UPDATE machine SET (first_at, tallied_until) = (SELECT min(at) / 1800000 * 1800000, min(at) / 1800000 * 1800000 FROM state_change WHERE module IN (SELECT id FROM module WHERE machine = machine.id))
WHERE EXISTS (SELECT 1 FROM state_change WHERE module IN (SELECT id FROM module WHERE machine = machine.id));
CREATE INDEX state_change_gaps ON state_change (module, at) WHERE state = 'unknown';

-- The best time per panel that a module has kept up.
CREATE TABLE pace (
    machine INTEGER NOT NULL REFERENCES machine,
    program TEXT NOT NULL,
    module  TEXT NOT NULL,
    mixed   INTEGER NOT NULL, -- beside another job, on two lanes
    best    INTEGER NOT NULL, -- microseconds
    PRIMARY KEY (machine, program, module, mixed)
) STRICT, WITHOUT ROWID;

CREATE TABLE job_target (
    line     TEXT NOT NULL,
    program  TEXT NOT NULL,
    ideal    INTEGER NOT NULL, -- milliseconds; 0 if not set
    per_hour REAL NOT NULL,    -- 0 if not set
    PRIMARY KEY (line, program)
) STRICT, WITHOUT ROWID;

CREATE INDEX program_change_by_lane ON program_change (module, lane);
CREATE TABLE changeover (
    first        INTEGER PRIMARY KEY REFERENCES panel, -- of the new job
    machine      INTEGER NOT NULL REFERENCES machine,
    last         INTEGER NOT NULL REFERENCES panel,    -- of the old one
    at           INTEGER NOT NULL                      -- when first was first reported
) STRICT;
CREATE INDEX changeover_by_time ON changeover (machine, at);

ALTER TABLE item ADD COLUMN finished_at INTEGER; -- of a main item
UPDATE item SET finished_at = at WHERE finished AND parent = 0;
CREATE INDEX item_by_finish ON item (finished_at) WHERE finished_at IS NOT NULL;

CREATE TABLE stop (
    id     INTEGER PRIMARY KEY,
    module INTEGER NOT NULL REFERENCES module,
    state  TEXT NOT NULL,
    began  INTEGER NOT NULL,
    ended  INTEGER,
    cut    INTEGER NOT NULL DEFAULT 0, -- it ended in a gap, so its real end is not known
    resumed INTEGER NOT NULL DEFAULT 0, -- it goes on from one that was cut
    echo   INTEGER NOT NULL DEFAULT 0, -- the whole machine's, beside that of one of its modules
    alarm  INTEGER,
    cause  TEXT NOT NULL DEFAULT '',   -- a slot's fault, where there is no alarm
    reason TEXT NOT NULL DEFAULT '',
    note   TEXT NOT NULL DEFAULT '',
    user   TEXT NOT NULL DEFAULT ''
) STRICT;
CREATE INDEX stop_by_module ON stop (module, began);
CREATE INDEX stop_open ON stop (module) WHERE ended IS NULL;

-- A supervisor's words on a shift: a handover note, or scrap.
CREATE TABLE shift_entry (
    id         INTEGER PRIMARY KEY,
    line       TEXT NOT NULL,
    at         INTEGER NOT NULL, -- within the shift that it is about
    scrap      INTEGER,          -- boards; NULL for a note
    text       TEXT NOT NULL,
    user       TEXT NOT NULL,
    written_at INTEGER NOT NULL
) STRICT;
CREATE INDEX shift_entry_by_time ON shift_entry (line, at);

ALTER TABLE alarm ADD COLUMN note TEXT NOT NULL DEFAULT '';
ALTER TABLE alarm ADD COLUMN run INTEGER;                          -- the first of the occurrences that it repeats
ALTER TABLE alarm ADD COLUMN repeats INTEGER NOT NULL DEFAULT 0;   -- how many of them came before it
ALTER TABLE alarm ADD COLUMN repeated INTEGER NOT NULL DEFAULT 0;  -- a later one stands for it
ALTER TABLE alarm ADD COLUMN shelved INTEGER NOT NULL DEFAULT 0;   -- it was raised while shelved
CREATE INDEX alarm_by_time ON alarm (machine, raised_at);
CREATE INDEX alarm_long ON alarm (id) WHERE cleared_at - raised_at > 86400000;
CREATE INDEX alarm_by_run ON alarm (run) WHERE run IS NOT NULL;
CREATE INDEX alarm_handled ON alarm (id) WHERE acknowledged_at IS NOT NULL OR shelved;
CREATE INDEX alarm_unacknowledged ON alarm (id) WHERE acknowledged_at IS NULL AND NOT repeated AND NOT shelved;

CREATE TABLE shelf (
    machine INTEGER NOT NULL REFERENCES machine,
    module  TEXT NOT NULL,
    code    TEXT NOT NULL,
    alarm   INTEGER NOT NULL, -- the occurrence that was shelved
    until   INTEGER NOT NULL,
    reason  TEXT NOT NULL,
    user    TEXT NOT NULL,
    PRIMARY KEY (machine, module, code)
) STRICT, WITHOUT ROWID;

-- A call to a webhook, until it is answered or given up.
CREATE TABLE escalation (
    id         INTEGER PRIMARY KEY,
    hook       TEXT NOT NULL,
    key        TEXT NOT NULL, -- what it is about; nothing is told twice
    text       TEXT NOT NULL,
    body       TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    due_at     INTEGER,       -- NULL once it is over
    attempts   INTEGER NOT NULL DEFAULT 0,
    failure    TEXT NOT NULL DEFAULT '',
    UNIQUE (hook, key)
) STRICT;
CREATE INDEX escalation_due ON escalation (due_at) WHERE due_at IS NOT NULL;
