package store

import (
	"cmp"
	"context"
	"slices"

	"linewatch/internal/plant"
)

const atSlot = ` WHERE module = ? AND stage = ? AND slot = ?`

func (s scene) ensureSlot(p plant.Position) error {
	return s.exec(`INSERT OR IGNORE INTO slot (module, stage, slot, status, since) VALUES (?, ?, ?, 'unreported', ?)`,
		s.module.id, p.Stage, p.Slot, s.at)
}

// setSlot runs "UPDATE slot SET ..." on one position, adding it to the map if it is new.
func (s scene) setSlot(p plant.Position, update string, args ...any) error {
	s.touch(plant.SubjectSlots)
	args = append(args, s.module.id, p.Stage, p.Slot)
	found, err := s.update(update, args...)
	if err != nil || found {
		return err
	}
	if err := s.ensureSlot(p); err != nil {
		return err
	}
	return s.exec(update, args...)
}

// resetSlot forgets the reel: a feeder may have been reloaded while it was out.
func (s scene) resetSlot(p plant.Position, feeder string, status plant.SlotStatus) error {
	s.touch(plant.SubjectSlots)
	return s.exec(`INSERT OR REPLACE INTO slot (module, stage, slot, feeder, status, since) VALUES (?, ?, ?, ?, ?, ?)`,
		s.module.id, p.Stage, p.Slot, feeder, status, s.at)
}

func (s scene) startReel(e plant.ReelStarted) error {
	return s.setSlot(e.Position, `UPDATE slot SET part = ?1, feeder = iif(?2 = '', feeder, ?2), reel = ?3, lot = ?4, next_reel = '',
		quantity = ?5, loaded = coalesce(?5, 0), deducted = 0, doubted = 0, status = 'ok', note = '', since = ?6, due = NULL`+atSlot,
		e.Part, e.Feeder, e.Reel, e.Lot, e.Quantity, s.at)
}

// endReel spares a reel that has taken over already: the two reports come in either order.
func (s scene) endReel(e plant.ReelEnded) error {
	s.touch(plant.SubjectSlots)
	return s.exec(`UPDATE slot SET reel = '', lot = '', quantity = NULL, loaded = 0`+atSlot+` AND reel = ?`,
		s.module.id, e.Stage, e.Slot, e.Reel)
}

// spliceReel lifts a block, as splicing does at the machine.
func (s scene) spliceReel(e plant.ReelSpliced) error {
	return s.setSlot(e.Position, `UPDATE slot SET next_reel = ?, status = 'ok', note = '', since = ?, due = NULL`+atSlot, e.Reel, s.at)
}

// markSlot never lets a warning hide a status that stops picking.
func (s scene) markSlot(e plant.SlotMarked) error {
	if e.Status == plant.SlotWarning {
		const harmless = `status IN ('ok', 'unreported', 'parts_out_warning')`
		return s.setSlot(e.Position, `UPDATE slot SET due = ?, since = iif(`+harmless+`, ?, since),
			status = iif(`+harmless+`, 'parts_out_warning', status)`+atSlot, s.at+int64(e.Seconds)*1000, s.at)
	}
	// A reported quantity has part of this panel's use in it; without an earlier count, take it to have all.
	return s.setSlot(e.Position, `UPDATE slot SET status = ?, note = ?, since = ?, due = NULL, quantity = coalesce(?4, quantity),
		deducted = deducted + iif(?4 IS NULL, 0, coalesce(max(quantity - ?4, 0), 1 << 30))`+atSlot,
		e.Status, e.Note, s.at, e.Quantity)
}

// useParts counts reels down. A good pick after a fault that the machine
// reported ends it, but not a status that the host set. A count that would
// pass zero was wrong, and becomes unknown; so does the reel of another part.
func (s scene) useParts(e plant.PartsUsed) error {
	const recovered = `?3 > ?4 AND ?2 > deducted AND status NOT IN ('ok', 'blocked', 'no_data', 'parts_out_warning', 'running_low')`
	const same = `(?1 IN ('', part) OR part = '')`
	for _, use := range e.Slots {
		if err := s.setSlot(use.Position, `UPDATE slot SET part = iif(?1 = '', part, ?1),
			reel = iif(`+same+`, reel, ''), lot = iif(`+same+`, lot, ''), deducted = 0,
			quantity = iif(`+same+` AND quantity >= ?2 - deducted, quantity - max(?2 - deducted, 0), NULL),
			feeder = iif(?6 = '', feeder, ?6), picks = picks + ?3, misses = misses + ?4,
			since = iif(`+recovered+`, ?5, since), note = iif(`+recovered+`, '', note), status = iif(`+recovered+`, 'ok', status)`+atSlot,
			use.Part, use.Used, use.Picks, use.Misses, s.at, use.Feeder); err != nil {
			return err
		}
		if err := s.countPicks(plant.ByPart, plant.Picker{Place: use.String(), Serial: use.Part, Counts: use.Counts}); err != nil {
			return err
		}
	}
	return nil
}

// learnReels fills in what is missing or doubted. A check-out tells of picks made
// minutes ago, so it must not replace what a splice has reported since.
func (s scene) learnReels(reels []plant.UsedReel) error {
	for _, r := range reels {
		changed, err := s.update(`UPDATE slot SET reel = ?1, feeder = ?2, lot = iif(reel = ?1 AND ?3 = '', lot, ?3),
				quantity = iif(reel IN ('', ?1), quantity, NULL), doubted = doubted OR reel != ?1
			WHERE module = (SELECT id FROM module WHERE machine = ?4 AND name = ?5) AND stage = ?6 AND slot = ?7
				AND ?1 != '' AND (doubted OR reel IN ('', ?1) AND feeder IN ('', ?2)) AND part IN ('', ?8) AND status != 'empty'
				AND (reel != ?1 OR feeder != ?2 OR (lot = '' AND ?3 != ''))`,
			r.Reel, r.Feeder, r.Lot, s.machine.id, r.Module, r.Stage, r.Slot, r.Part)
		if err != nil {
			return err
		}
		if changed {
			s.touch(plant.SubjectSlots)
		}
	}
	return nil
}

// Slots returns the known slots of these machines by module, stage and slot.
// It leaves Bank to the caller.
func (s *Store) Slots(ctx context.Context, machines ...plant.MachineID) ([]plant.Slot, error) {
	return s.slots(ctx, ``, machines)
}

// TroubledSlots is Slots, for those that cannot be picked from or have a warning.
func (s *Store) TroubledSlots(ctx context.Context, machines ...plant.MachineID) ([]plant.Slot, error) {
	return s.slots(ctx, ` AND s.status NOT IN ('ok', 'unreported', 'empty')`, machines)
}

func (s *Store) slots(ctx context.Context, condition string, machines []plant.MachineID) ([]plant.Slot, error) {
	slots, err := all(ctx, s, func(r row, s *plant.Slot) error {
		err := r.Scan(&s.Machine, &s.Module, &s.Stage, &s.Slot, &s.Part, &s.Feeder, &s.Reel, &s.Lot, &s.NextReel, &s.Quantity,
			&s.Loaded, &s.Unconfirmed, &s.Status, &s.Note, instant{&s.Since}, instant{&s.Due}, &s.Shortage, &s.Picks, &s.Misses, document[[]string]{&s.JobParts})
		if s.Planned = s.Part == "" && len(s.JobParts) > 0; s.Planned {
			s.Part = s.JobParts[0]
		}
		return err
	}, `SELECT m.key, o.name, s.stage, s.slot, s.part, s.feeder, s.reel, s.lot, s.next_reel, s.quantity,
			s.loaded, s.doubted, s.status, s.note, s.since, s.due, s.alarm IS NOT NULL, s.picks, s.misses,
			(SELECT json_group_array(DISTINCT part) FROM job_part j WHERE (j.module, j.stage, j.slot) = (s.module, s.stage, s.slot))
		FROM machine m JOIN module o ON o.machine = m.id AND NOT o.retired JOIN slot s ON s.module = o.id
		WHERE m.key IN (SELECT value FROM json_each(?))`+condition, list(machines))
	slices.SortFunc(slots, func(a, b plant.Slot) int {
		return cmp.Or(cmp.Compare(a.Machine, b.Machine), plant.CompareModules(a.Module, b.Module),
			cmp.Compare(a.Stage, b.Stage), cmp.Compare(a.Slot, b.Slot))
	})
	return slots, err
}
