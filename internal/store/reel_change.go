package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"linewatch/internal/plant"
)

// reelsPerCommit keeps a long import from holding up the machines' replies.
const reelsPerCommit = 100

// changeReels runs a change to the register that slots may show too.
func (s *Store) changeReels(ctx context.Context, run func(*tx) error) error {
	return s.write(ctx, func(t *tx) error {
		t.touch("", plant.SubjectReels|plant.SubjectSlots)
		return run(t)
	})
}

// SaveReels adds reels or replaces their labels, and returns how many it has stored. It never lifts a quarantine.
func (s *Store) SaveReels(ctx context.Context, by string, changes ...plant.ReelChange) (saved int, err error) {
	for chunk := range slices.Chunk(changes, reelsPerCommit) {
		if err := s.changeReels(ctx, func(t *tx) (err error) {
			var reels []string
			for _, c := range chunk {
				reels, err = append(reels, c.ID), cmp.Or(err, t.saveReel(c, by))
			}
			return cmp.Or(err, t.tellLabels(reels), t.tellSlotsOf(reels...))
		}); err != nil {
			return saved, err
		}
		saved += len(chunk)
	}
	return saved, nil
}

func (t *tx) saveReel(c plant.ReelChange, by string) error {
	quarantine := ""
	if c.Quarantined {
		quarantine = "flagged when it was entered"
	}
	if err := t.exec(`INSERT INTO reel (name, part, quantity, loaded, vendor, lot, date_code, lighting, moisture, life, quarantine, added_at)
		VALUES (?, ?2, ?3, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11)
		ON CONFLICT DO UPDATE SET part = ?2, vendor = ?4, lot = ?5, date_code = ?6, lighting = ?7, moisture = ?8, life = ?9,
			quantity = iif(?12, ?3, quantity), overdrawn = overdrawn AND NOT ?12, loaded = iif(?12 AND NOT used, ?3, max(loaded, ?3)), quarantine = iif(quarantine = '', ?10, quarantine)`,
		c.ID, c.Part, c.Quantity, c.Vendor, c.Lot, c.DateCode, c.Lighting, c.Moisture, c.FloorLife().Milliseconds(),
		quarantine, time.Now().UnixMilli(), c.Recounted); err != nil {
		return err
	}
	if err := t.exec(`UPDATE slot SET lot = iif(?1 = '', lot, ?1), quantity = iif(?2, ?3, quantity), loaded = iif(?2, max(loaded, ?3), loaded)
		WHERE reel = ?4 AND reel != ''`, c.Lot, c.Recounted, c.Quantity, c.ID); err != nil {
		return err
	}
	if c.Quarantined {
		if err := t.tellBars(`SELECT 'reel', name, quarantine FROM reel WHERE name = ?`, c.ID); err != nil {
			return err
		}
	}
	if c.Remounted {
		if err := t.mountByHand(c.ID, c.Feeder); err != nil {
			return err
		}
	}
	return t.audit(by, plant.AuditReel, c.ID, c.Words)
}

// mountByHand makes a reel the only one on a feeder, or with "" takes it off. A running
// slot whose reel was not known takes it over, as unconfirmed: it may have been there for a while.
func (t *tx) mountByHand(id, feeder string) error {
	if feeder == "" {
		return t.exec(`UPDATE reel SET feeder = '', rank = 0, tray_slot = '' WHERE name = ?`, id)
	}
	return cmp.Or(
		t.exec(`UPDATE reel SET feeder = '', rank = 0 WHERE feeder = ?`, feeder),
		t.exec(`UPDATE reel SET feeder = ?, rank = 0, tray_slot = '' WHERE name = ?`, feeder, id),
		t.openReel(id, time.Now().UnixMilli()),
		t.exec(`UPDATE slot SET next_reel = '' WHERE feeder = ? AND feeder != ''`, feeder),
		t.exec(`UPDATE slot SET reel = r.name, part = r.part, lot = r.lot, quantity = r.quantity, loaded = r.loaded, doubted = 1 FROM reel r
			WHERE r.name = ? AND slot.feeder = ? AND slot.feeder != '' AND slot.reel = '' AND slot.part IN ('', r.part) AND status = 'ok'`, id, feeder))
}

// openReel starts the clock of a reel that is put to use: it cannot be on a feeder and in its bag.
func (t *tx) openReel(id string, at int64) error {
	return t.exec(`UPDATE reel SET storage = 'open', opened_at = ? WHERE name = ? AND storage != 'open'`, at, id)
}

// changeReel runs a change to one reel, and notes what it returns in the audit trail.
func (s *Store) changeReel(ctx context.Context, id, by string, run func(*tx, plant.Reel) (string, error)) error {
	return s.changeReels(ctx, func(t *tx) error {
		reel, found, err := t.reel(id)
		if err != nil || !found {
			return cmp.Or(err, plant.ErrNotFound)
		}
		words, err := run(t, reel)
		if err != nil {
			return err
		}
		return t.audit(by, plant.AuditReel, id, words)
	})
}

// MountReel puts a reel on a feeder in place of any others, or with "" takes it off.
func (s *Store) MountReel(ctx context.Context, id, feeder, by string) error {
	return s.changeReel(ctx, id, by, func(t *tx, reel plant.Reel) (string, error) {
		if feeder == "" {
			return "Taken off feeder " + reel.Feeder, t.mountByHand(id, "")
		}
		return "Mounted on feeder " + feeder, cmp.Or(t.mountByHand(id, feeder), t.tellSlotsOf(id))
	})
}

// HandleReel notes that a reel was opened, stored dry or baked.
func (s *Store) HandleReel(ctx context.Context, id string, h plant.Handling, by string) error {
	return s.changeReel(ctx, id, by, func(t *tx, reel plant.Reel) (string, error) {
		e := reel.After(h, time.Now())
		return h.Done(), t.exec(`UPDATE reel SET storage = ?, spent = ?, opened_at = ? WHERE name = ?`,
			e.Storage, e.Spent.Milliseconds(), nullTime(e.OpenedAt), id)
	})
}

// RemoveReel takes a slip out of the register. A reel that a machine has had stays, for its panels' sake.
func (s *Store) RemoveReel(ctx context.Context, id, by string) error {
	return s.changeReel(ctx, id, by, func(t *tx, reel plant.Reel) (string, error) {
		if reel.Used || reel.Place != nil {
			return "", plant.Refuse("reel", "%s has been in a machine, so it stays in the register", id)
		}
		if t.tell("", time.Now(), plant.ReelsLabelled{Labels: []plant.TraceLabel{{Reel: id}}}); reel.Quarantine != "" {
			t.tellBar(plant.BarReel, id, "")
		}
		return "Removed from the register", t.exec(`DELETE FROM reel WHERE name = ?`, id)
	})
}

// Quarantine bars a reel or a whole lot, or with no reason releases it.
func (s *Store) Quarantine(ctx context.Context, m plant.ReelOrLot, reason, by string) error {
	words := "Quarantined: " + reason
	if reason == "" {
		words = "Released from quarantine"
	}
	if m.Reel != "" {
		return s.changeReel(ctx, m.Reel, by, func(t *tx, _ plant.Reel) (string, error) {
			t.tellBar(plant.BarReel, m.Reel, reason)
			return words, t.exec(`UPDATE reel SET quarantine = ? WHERE name = ?`, reason, m.Reel)
		})
	}
	return s.changeReels(ctx, func(t *tx) error {
		t.tellBar(plant.BarLot, m.Lot, reason)
		return cmp.Or(t.exec(`DELETE FROM quarantined_lot WHERE lot = ?`, m.Lot),
			t.exec(`INSERT INTO quarantined_lot (lot, reason) SELECT ?, ?2 WHERE ?2 != ''`, m.Lot, reason),
			t.audit(by, plant.AuditLot, m.Lot, words))
	})
}
