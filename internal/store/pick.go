package store

import (
	"cmp"
	"context"
	"slices"
	"time"

	"linewatch/internal/plant"
)

const hourMillis = int64(time.Hour / time.Millisecond)

func (s scene) countPicks(kind plant.PickerKind, pickers ...plant.Picker) error {
	s.touch(plant.SubjectPicks)
	for _, p := range pickers {
		if err := s.exec(`INSERT INTO pick_count
			(module, kind, hour, place, serial, model, picks, misses, vision, rejected, dropped, rescanned, no_pickup)
			VALUES (?, ?, ?, ?, ?, ?, ?7, ?8, ?9, ?10, ?11, ?12, ?13)
			ON CONFLICT DO UPDATE SET picks = picks + ?7, misses = misses + ?8, vision = vision + ?9, rejected = rejected + ?10,
				dropped = dropped + ?11, rescanned = rescanned + ?12, no_pickup = no_pickup + ?13`,
			s.module.id, kind, s.at/hourMillis, p.Place, p.Serial, p.Model,
			p.Picks, p.Misses, p.Vision, p.Rejected, p.Dropped, p.Rescanned, p.NoPickup); err != nil {
			return err
		}
	}
	return nil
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

// Pickers sums a machine's counts of one kind, from the start of the hour of since.
func (s *Store) Pickers(ctx context.Context, machine plant.MachineID, kind plant.PickerKind, since time.Time) ([]plant.Picker, error) {
	pickers, err := all(ctx, s, func(r row, p *plant.Picker) error {
		return r.Scan(&p.Module, &p.Place, &p.Serial, &p.Model,
			&p.Picks, &p.Misses, &p.Vision, &p.Rejected, &p.Dropped, &p.Rescanned, &p.NoPickup)
	}, `SELECT o.name, c.place, c.serial, max(c.model),
			sum(picks), sum(misses), sum(vision), sum(rejected), sum(dropped), sum(rescanned), sum(no_pickup)
		FROM machine m JOIN module o ON o.machine = m.id AND NOT o.retired JOIN pick_count c ON c.module = o.id
		WHERE m.key = ? AND c.kind = ? AND c.hour >= ? GROUP BY o.id, c.place, c.serial`,
		machine, kind, since.UnixMilli()/hourMillis)
	slices.SortStableFunc(pickers, func(a, b plant.Picker) int {
		return cmp.Or(plant.CompareModules(a.Module, b.Module), plant.CompareModules(a.Place, b.Place))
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
