-- Machines that never say when a shortage is over, and machines that report both whole and by module.

ALTER TABLE module ADD COLUMN retired INTEGER NOT NULL DEFAULT 0; -- its machine now reports in the other form

ALTER TABLE alarm ADD COLUMN lapses_at INTEGER; -- NULL if the machine clears it
ALTER TABLE alarm ADD COLUMN lapsed INTEGER NOT NULL DEFAULT 0;
CREATE INDEX alarm_by_lapse ON alarm (lapses_at) WHERE cleared_at IS NULL AND lapses_at IS NOT NULL;

ALTER TABLE slot ADD COLUMN alarm INTEGER; -- the shortage that marks it

-- However a shortage ends, its marks go. A slot that is known by nothing else leaves the map.
CREATE TRIGGER shortage_ends AFTER UPDATE OF cleared_at ON alarm WHEN new.lapses_at IS NOT NULL AND new.cleared_at IS NOT NULL
BEGIN
    DELETE FROM slot WHERE alarm = new.id AND NOT picked AND feeder = '';
    UPDATE slot SET alarm = NULL, status = 'ok', note = '', since = new.cleared_at WHERE alarm = new.id;
END;

-- Lane 0 holds a program that was named without its lane, until a lane is known.
CREATE TRIGGER lane_is_known AFTER INSERT ON lane WHEN new.lane != 0
BEGIN DELETE FROM lane WHERE module = new.module AND lane = 0; END;
