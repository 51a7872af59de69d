package store

import (
	"cmp"
	"context"
	"slices"
	"time"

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
	finding, _, err := find(s.tx, scalar[plant.Finding], `SELECT finding FROM verdict WHERE id = (SELECT verdict FROM slot`+atSlot+`)`, s.module.id, p.Stage, p.Slot)
	err = cmp.Or(err, s.exec(`INSERT OR REPLACE INTO slot (module, stage, slot, feeder, status, since) VALUES (?, ?, ?, ?, ?, ?)`,
		s.module.id, p.Stage, p.Slot, feeder, status, s.at))
	if err != nil || !finding.Faulty() {
		return err
	}
	return s.reviewVerdicts()
}

// markSlot never lets a warning hide a status that stops picking.
func (s scene) markSlot(e plant.SlotMarked) error {
	if e.Status == plant.SlotWarning {
		const harmless = `status IN ('ok', 'unreported', 'parts_out_warning')`
		return s.setSlot(e.Position, `UPDATE slot SET due = ?, since = iif(`+harmless+`, ?, since),
			status = iif(`+harmless+`, 'parts_out_warning', status)`+atSlot, s.at+int64(e.Seconds)*1000, s.at)
	}
	// A reported quantity has part of this panel's use in it; without an earlier count, take it to have all.
	return cmp.Or(s.setSlot(e.Position, `UPDATE slot SET status = ?, note = ?, since = ?, due = NULL, quantity = coalesce(?4, quantity),
		deducted = deducted + iif(?4 IS NULL, 0, coalesce(max(quantity - ?4, 0), 1 << 30))`+atSlot,
		e.Status, e.Note, s.at, e.Quantity), s.explainStops())
}

// Slots returns the known slots of these machines by module, stage and slot.
// It leaves Bank to the caller.
func (s *Store) Slots(ctx context.Context, machines ...plant.MachineID) ([]plant.Slot, error) {
	return s.slots(ctx, ``, list(machines))
}

// TroubledSlots is Slots, for those that cannot be picked from, have a warning, or hold a reel that is quarantined or expires by a time.
func (s *Store) TroubledSlots(ctx context.Context, expiring time.Time, machines ...plant.MachineID) ([]plant.Slot, error) {
	return s.slots(ctx, ` AND (s.status NOT IN ('ok', 'unreported', 'empty') OR s.reel || s.next_reel || s.lot != '' AND (barred != '' OR expiry <= ?))`, list(machines), expiring.UnixMilli())
}

// CountedSlots is Slots, for those with a known quantity.
func (s *Store) CountedSlots(ctx context.Context, machines ...plant.MachineID) ([]plant.Slot, error) {
	return s.slots(ctx, ` AND s.quantity IS NOT NULL`, list(machines))
}

func (s *Store) slots(ctx context.Context, condition, machines string, args ...any) ([]plant.Slot, error) {
	const barredLot = `(SELECT 'lot ' || lot || ', ' || reason FROM quarantined_lot WHERE lot = `
	const barredAtSite = `coalesce((SELECT reason FROM site_bar WHERE name IN (s.reel, s.next_reel) AND kind = 'reel' AND site = m.site),
		(SELECT 'lot ' || name || ', ' || reason FROM site_bar WHERE kind = 'lot' AND site = m.site
			AND name IN (SELECT s.lot UNION ALL SELECT lot FROM site_reel WHERE name IN (s.reel, s.next_reel) AND site = m.site)))`
	var used []bool
	slots, err := all(ctx, s, func(r row, s *plant.Slot) error {
		used = append(used, false)
		err := r.Scan(&s.Machine, &s.Module, &s.Stage, &s.Slot, &s.Part, &s.Feeder, &s.Reel, &s.Lot, &s.NextReel, &s.Quantity,
			&s.Loaded, &s.Unconfirmed, &s.Status, &s.Note, instant{&s.Since}, instant{&s.Due}, &s.Shortage, &used[len(used)-1], document[[]string]{&s.JobParts},
			&s.Waiting, &s.Verdict.ID, &s.Verdict.Occasion, instant{&s.Verdict.At}, &s.Verdict.Finding, &s.Verdict.Reason, &s.Verdict.Refused, &s.Quarantine, instant{&s.ExpiresAt}, &s.NextLot)
		for i := len(s.JobParts) - 1; i > 0; i-- { // two lanes may allow the same; DISTINCT would make a table for each slot
			if slices.Contains(s.JobParts[:i], s.JobParts[i]) {
				s.JobParts = slices.Delete(s.JobParts, i, i+1)
			}
		}
		if s.Planned = s.Part == "" && len(s.JobParts) > 0; s.Planned {
			s.Part = s.JobParts[0]
		}
		return err
	}, `SELECT m.key, o.name, s.stage, s.slot, s.part, s.feeder, s.reel, s.lot, s.next_reel, s.quantity,
			s.loaded, s.doubted, s.status, s.note, s.since, s.due, s.alarm IS NOT NULL, s.picked,
			(SELECT json_group_array(part) FROM job_part j JOIN lane USING (module, lane, program) WHERE (j.module, j.stage, j.slot) = (s.module, s.stage, s.slot)),
			iif(n.id IS NULL, 0, max(n.quantity, (SELECT coalesce(sum(quantity), 0) FROM reel WHERE feeder = s.feeder AND rank > 0))),
			coalesce(v.id, 0), coalesce(v.occasion, ''), v.at, coalesce(v.finding, ''), coalesce(v.reason, ''), coalesce(v.refused, 0),
			coalesce(nullif(r.quarantine, ''), nullif(n.quarantine, ''),
				`+barredLot+`s.lot), `+barredLot+`r.lot), `+barredLot+`n.lot), iif(m.site = '', NULL, `+barredAtSite+`), '') AS barred,
			iif(r.life > 0, r.opened_at + r.life - r.spent, NULL) AS expiry, coalesce(n.lot, '')
		FROM machine m CROSS JOIN module o ON o.machine = m.id AND NOT o.retired CROSS JOIN slot s ON s.module = o.id
		LEFT JOIN verdict v ON v.id = s.verdict LEFT JOIN reel r ON r.name = nullif(s.reel, '') LEFT JOIN reel n ON n.name = nullif(s.next_reel, '')
		WHERE m.key IN (SELECT value FROM json_each(?))`+condition, append([]any{machines}, args...)...)
	picked := map[plant.Place]*plant.Slot{}
	for i, slot := range slots {
		if used[i] {
			picked[plant.Place{Machine: slot.Machine, Module: slot.Module, Position: slot.Position}] = &slots[i]
		}
	}
	if err == nil {
		err = s.addUsage(ctx, picked, machines)
	}
	slices.SortFunc(slots, func(a, b plant.Slot) int {
		return cmp.Or(cmp.Compare(a.Machine, b.Machine), plant.CompareModules(a.Module, b.Module),
			cmp.Compare(a.Stage, b.Stage), cmp.Compare(a.Slot, b.Slot))
	})
	return slots, err
}
