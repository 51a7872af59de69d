package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"linewatch/internal/plant"
)

// AcknowledgeAlarms notes who saw alarms first, and the earlier occurrences that they stand for.
func (s *Store) AcknowledgeAlarms(ctx context.Context, by, note string, ids ...int64) (err error) {
	const perCommit = 200
	for chunk := range slices.Chunk(ids, perCommit) {
		text, _ := json.Marshal(chunk) // numbers always marshal
		err = cmp.Or(err, s.write(ctx, func(t *tx) error {
			t.touch("", plant.SubjectAlarms)
			found, err := t.amendAlarms(`WITH named AS (SELECT a.id, a.run FROM json_each(?) j JOIN alarm a ON a.id = j.value)
				UPDATE alarm SET acknowledged_by = iif(acknowledged_at IS NULL, ?2, acknowledged_by), acknowledged_at = coalesce(acknowledged_at, ?3),
					note = iif(note = '' AND (acknowledged_at IS NULL OR acknowledged_by = ?2), ?4, note)
				WHERE id IN (SELECT id FROM named UNION SELECT run FROM named UNION SELECT a.id FROM named n JOIN alarm a ON a.run = n.run AND a.id < n.id)`,
				string(text), by, time.Now().UnixMilli(), note)
			if err == nil && !found {
				return plant.ErrNotFound
			}
			return err
		}))
	}
	return err
}

// ShelveAlarm hides an alarm's code at its module until a time, or with the zero time shows it again.
func (s *Store) ShelveAlarm(ctx context.Context, id int64, until time.Time, reason, by string) error {
	return s.write(ctx, func(t *tx) error {
		what, found, err := find(t, scalar[string], `SELECT concat_ws(' ', m.name, nullif(a.module, ''), a.code) FROM alarm a JOIN machine m ON m.id = a.machine WHERE a.id = ?`, id)
		if err != nil || !found {
			return cmp.Or(err, plant.ErrNotFound)
		}
		t.touch("", plant.SubjectAlarms)
		now, words := time.Now(), "Taken off the shelf"
		if !until.IsZero() {
			words = fmt.Sprintf("Shelved for %s: %s", plant.Spell(time.Until(until).Round(time.Minute)), reason)
		}
		return cmp.Or(t.exec(`INSERT OR REPLACE INTO shelf (machine, module, code, alarm, until, reason, user)
			SELECT machine, module, code, id, ?, ?, ? FROM alarm WHERE id = ?`, until.UnixMilli(), reason, by, id),
			t.tellShelves(`a.id = ?2 AND until > ?1`, now.UnixMilli(), id), t.unshelve(now), t.audit(by, plant.AuditAlarm, what, words))
	})
}

// unshelve ends the shelves whose time is up. What is still active then wants acknowledging.
func (t *tx) unshelve(now time.Time) error {
	_, err := t.amendAlarms(`UPDATE alarm INDEXED BY alarm_active SET shelved = 0 WHERE cleared_at IS NULL AND shelved
		AND (machine, module, code) IN (SELECT machine, module, code FROM shelf WHERE until <= ?)`, now.UnixMilli())
	return cmp.Or(err, t.tellShelves(`until <= ?1`, now.UnixMilli()), t.exec(`DELETE FROM shelf WHERE until <= ?`, now.UnixMilli()))
}

// CloseAlarm ends an unconfirmed alarm or a shortage on a person's word. One that the
// machine stands by can only be cleared by the machine.
func (s *Store) CloseAlarm(ctx context.Context, id int64, by string) error {
	return s.write(ctx, func(t *tx) error {
		confirmed, found, err := find(t, scalar[bool], `SELECT cleared_at IS NULL AND NOT unconfirmed AND lapses_at IS NULL FROM alarm WHERE id = ?`, id)
		switch {
		case err != nil:
			return err
		case !found:
			return plant.ErrNotFound
		case confirmed:
			return plant.Refuse("alarm", "the machine still reports this alarm; clear it there")
		}
		t.touch("", plant.SubjectAlarms|plant.SubjectSlots)
		_, err = t.amendAlarms(`UPDATE alarm SET cleared_at = max(?1, raised_at), closed_by = ?2, unconfirmed = 0,
			acknowledged_by = iif(acknowledged_at IS NULL, ?2, acknowledged_by), acknowledged_at = coalesce(acknowledged_at, ?1)
			WHERE id = ? AND cleared_at IS NULL`, time.Now().UnixMilli(), by, id)
		return err
	})
}
