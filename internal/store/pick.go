package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"linewatch/internal/plant"
)

const hourMillis = int64(time.Hour / time.Millisecond)

const (
	insertCounts = `INSERT INTO pick_count (module, kind, hour, place, serial, model, picks, misses, vision, rejected, dropped, rescanned, no_pickup, feeder)
		VALUES (?, ?, ?, ?, ?, ?, ?7, ?8, ?9, ?10, ?11, ?12, ?13, `
	addCounts = `) ON CONFLICT DO UPDATE SET picks = picks + ?7, misses = misses + ?8, vision = vision + ?9, rejected = rejected + ?10,
		dropped = dropped + ?11, rescanned = rescanned + ?12, no_pickup = no_pickup + ?13`
)

func (s scene) countPicks(kind plant.PickerKind, pickers ...plant.Picker) error {
	s.touch(plant.SubjectPicks)
	for _, p := range pickers {
		if err := s.exec(insertCounts+`''`+addCounts, s.module.id, kind, s.at/hourMillis, p.Place, p.Serial, p.Model,
			p.Picks, p.Misses, p.Vision, p.Rejected, p.Dropped, p.Rescanned, p.NoPickup); err != nil {
			return err
		}
	}
	return nil
}

func (s scene) countParts(u plant.SlotUse) error {
	s.touch(plant.SubjectPicks)
	return s.exec(insertCounts+`(SELECT feeder FROM slot WHERE module = ?1 AND stage = ?14 AND slot = ?15)`+addCounts,
		s.module.id, plant.ByPart, s.at/hourMillis, u.String(), u.Part, "",
		u.Picks, u.Misses, u.Vision, u.Rejected, u.Dropped, u.Rescanned, u.NoPickup, u.Stage, u.Slot)
}

func (s scene) failPicks(e plant.PicksFailed) error {
	s.touch(plant.SubjectPicks)
	for _, f := range e.Faults {
		if err := s.exec(`INSERT INTO pick_fault (machine, module, at, stage, slot, head, holder, reference, code, sub_code)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
			s.machine.id, s.moduleName(), s.at, f.Stage, f.Slot, f.Head, f.Holder, f.Reference, f.Code, f.SubCode); err != nil {
			return err
		}
	}
	return nil
}

// Pickers sums counts of one kind, by machine, module and place. In an hour in which a module
// has not counted by feeder, its counts by part stand in, wherever the slot's feeder was known.
func (s *Store) Pickers(ctx context.Context, f plant.PickFilter) ([]plant.Picker, error) {
	const columns = `SELECT m.name, o.name, c.place, iif(c.kind = ?2, c.serial, c.feeder) AS unit, max(c.model),
			sum(picks), sum(misses), sum(vision), sum(rejected), sum(dropped), sum(rescanned), sum(no_pickup)
		FROM machine m CROSS JOIN module o ON o.machine = m.id AND NOT o.retired CROSS JOIN pick_count c ON c.module = o.id
		WHERE m.key IN (SELECT value FROM json_each(?1)) AND c.hour BETWEEN ?3 AND ?4 AND `
	kind := `c.kind = ?2`
	if f.Kind == plant.ByFeeder {
		kind = `c.kind IN (?2, 'part') AND (c.kind = ?2 OR c.feeder != ''
			AND NOT EXISTS (SELECT 1 FROM pick_count WHERE module = c.module AND kind = ?2 AND hour = c.hour))`
	}
	pickers, err := all(ctx, s, func(r row, p *plant.Picker) error {
		return r.Scan(&p.MachineName, &p.Module, &p.Place, &p.Serial, &p.Model,
			&p.Picks, &p.Misses, &p.Vision, &p.Rejected, &p.Dropped, &p.Rescanned, &p.NoPickup)
	}, columns+kind+` GROUP BY o.id, c.place, unit`, list(f.Machines), f.Kind, f.From.UnixMilli()/hourMillis, (f.To.UnixMilli()-1)/hourMillis)
	slices.SortStableFunc(pickers, func(a, b plant.Picker) int {
		return cmp.Or(cmp.Compare(a.MachineName, b.MachineName), plant.CompareModules(a.Module, b.Module), plant.CompareModules(a.Place, b.Place))
	})
	return pickers, err
}

// PickFaults returns a machine's latest failed placements, newest first.
func (s *Store) PickFaults(ctx context.Context, machine plant.MachineID, limit int) ([]plant.PickFault, error) {
	return all(ctx, s, func(r row, f *plant.PickFault) error {
		return r.Scan(instant{&f.At}, &f.Module, &f.Stage, &f.Slot, &f.Head, &f.Holder, &f.Reference, &f.Code, &f.SubCode)
	}, `SELECT at, module, stage, slot, head, holder, reference, code, sub_code FROM pick_fault
		WHERE machine = (SELECT id FROM machine WHERE key = ?) ORDER BY id DESC LIMIT ?`, machine, limit)
}
