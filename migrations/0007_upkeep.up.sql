-- Retention, growth, and one audit trail for all that people do.

CREATE TABLE upkeep (
    trusted     INTEGER,                    -- the time that retention goes by
    doubts      INTEGER NOT NULL DEFAULT 0, -- passes in a row that found the clock far ahead of it
    detail_from INTEGER NOT NULL DEFAULT 0, -- single state changes before it may be gone, so its tallies are final
    probes      INTEGER NOT NULL DEFAULT 0  -- counted up for the sake of a write
) STRICT;
INSERT INTO upkeep DEFAULT VALUES;

CREATE TABLE size_sample (
    at   INTEGER PRIMARY KEY,
    used INTEGER NOT NULL
) STRICT;

CREATE INDEX audit_by_kind ON audit (kind);
CREATE TRIGGER command_is_audited AFTER INSERT ON command
BEGIN
    INSERT INTO audit (at, user, kind, subject, text)
    SELECT new.created_at, new.user, 'command', new.id, name || ': ' || new.effect FROM machine WHERE id = new.machine;
END;
CREATE TRIGGER recipe_is_audited AFTER INSERT ON recipe_version
BEGIN
    INSERT INTO audit (at, user, kind, subject, text)
    VALUES (new.created_at, new.author, 'recipe', new.name, 'Saved version ' || new.number || iif(new.note = '', '', ': ' || new.note));
END;
