package store

import (
	"cmp"
	"context"
	"database/sql"
	"maps"
	"slices"
	"time"

	"linewatch/internal/pack"
	"linewatch/internal/plant"
)

const hourMillis = int64(time.Hour / time.Millisecond)

// openCounts is a module's latest row of counts. It is written whole, so that a report costs one statement and not one for each slot or nozzle.
type openCounts struct {
	id, hour int64
	pack.Picks
}

func (s scene) countPicks(kind plant.PickerKind, pickers []plant.Picker, feeders []string) error {
	const fullRow = 512 // pickers
	s.touch(plant.SubjectPicks)
	open, hour := s.module.counts[kind], s.at/hourMillis
	if open == nil || open.hour != hour || open.Len() >= fullRow {
		open = &openCounts{hour: hour}
		s.module.counts[kind] = open
	}
	for i, p := range pickers {
		key := pack.PickKey{Place: p.Place, Serial: p.Serial, Model: p.Model}
		if feeders != nil {
			key.Feeder = feeders[i]
		}
		open.Add(key, p.Counts)
	}
	args := []any{open.Bytes(), s.module.id, string(kind), hour, open.id}
	found, err := s.update(`UPDATE pick_count SET counts = ? WHERE module = ? AND kind = ? AND hour = ? AND id = ?`, args...)
	if err == nil && !found {
		open.id, err = s.insert(`INSERT INTO pick_count (counts, module, kind, hour) VALUES (?, ?, ?, ?)`, args[:4]...)
	}
	return err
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
	type counted struct {
		machine, module string
		pack.Picks
	}
	kind := `c.kind = ?2`
	if f.Kind == plant.ByFeeder {
		kind = `c.kind IN (?2, 'part') AND (c.kind = ?2 OR NOT EXISTS (SELECT 1 FROM pick_count WHERE module = c.module AND kind = ?2 AND hour = c.hour))`
	}
	type key struct {
		module int64
		kind   plant.PickerKind
	}
	sums := map[key]*counted{}
	var packed sql.RawBytes
	_, err := all(ctx, s, func(r row, _ *struct{}) error {
		var k key
		var c counted
		if err := r.Scan(&k.module, &k.kind, &c.machine, &c.module, &packed); err != nil {
			return err
		}
		if sums[k] == nil {
			sums[k] = &counted{machine: c.machine, module: c.module}
		}
		return sums[k].AddPacked(packed)
	}, `SELECT o.id, c.kind, m.name, o.name, c.counts
		FROM machine m CROSS JOIN module o ON o.machine = m.id AND NOT o.retired CROSS JOIN pick_count c ON c.module = o.id
		WHERE m.key IN (SELECT value FROM json_each(?1)) AND c.hour BETWEEN ?3 AND ?4 AND `+kind,
		list(f.Machines), f.Kind, f.From.UnixMilli()/hourMillis, (f.To.UnixMilli()-1)/hourMillis)
	type unit struct {
		module        int64
		place, serial string
	}
	units := map[unit]plant.Picker{}
	for k, sum := range sums {
		for of, counts := range sum.All() {
			u := unit{k.module, of.Place, of.Serial}
			if k.kind != f.Kind {
				if u.serial = of.Feeder; u.serial == "" {
					continue
				}
			}
			before := units[u]
			units[u] = plant.Picker{MachineName: sum.machine, Module: sum.module, Place: u.place, Serial: u.serial, Model: max(before.Model, of.Model), Counts: before.Plus(counts)}
		}
	}
	pickers := slices.Collect(maps.Values(units))
	slices.SortFunc(pickers, func(a, b plant.Picker) int {
		return cmp.Or(cmp.Compare(a.MachineName, b.MachineName), plant.CompareModules(a.Module, b.Module), plant.CompareModules(a.Place, b.Place),
			cmp.Compare(a.Serial, b.Serial), cmp.Compare(a.Picks, b.Picks))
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
