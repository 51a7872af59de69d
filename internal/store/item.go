package store

import (
	"context"

	"linewatch/internal/plant"
)

func (s scene) seeItems(e plant.ItemsSeen) error {
	s.touch(plant.SubjectLots)
	owners, err := s.findOwners()
	for _, seen := range e.Items {
		var lot int64
		if err == nil {
			lot, err = owners.of(e.Phase, seen)
		}
		if err == nil {
			err = s.seeParts(lot, 0, e.Phase, []plant.Sighting{seen})
		}
	}
	if err != nil {
		return err
	}
	// After a gap, a lot that is known to run tells the product again.
	told, err := s.update(`UPDATE machine SET program = l.product FROM lot l
		WHERE machine.id = ? AND program = '' AND l.id = ? AND NOT l.doubted AND l.product != ''`, s.machine.id, owners.running.id)
	if told {
		s.touch(plant.SubjectStates)
	}
	return err
}

func (s scene) seeParts(lot, parent int64, phase plant.Phase, items []plant.Sighting) error {
	for _, seen := range items {
		id, _, err := find(s.tx, scalar[int64], `INSERT INTO item (lot, parent, name, tracking, module, at) VALUES (?, ?, ?, ?4, ?5, ?6)
			ON CONFLICT DO UPDATE SET tracking = iif(?4 = '', tracking, ?4), module = ?5, at = ?6 RETURNING id`,
			lot, parent, seen.Name, seen.Tracking, seen.Module, s.at)
		if err == nil {
			err = s.addStep(id, phase, seen)
		}
		if err == nil {
			err = s.seeParts(lot, id, phase, seen.Parts)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addStep sets a result by an update of its own, which is what the triggers count.
func (s scene) addStep(item int64, phase plant.Phase, seen plant.Sighting) error {
	at := map[plant.Phase]*int64{phase: &s.at}
	err := s.exec(`INSERT INTO item_step (item, module, first_at, arrived_at, started_at, completed_at, position, data)
		VALUES (?, ?, ?, ?4, ?5, ?6, ?7, ?8)
		ON CONFLICT DO UPDATE SET arrived_at = coalesce(arrived_at, ?4), started_at = coalesce(started_at, ?5),
			completed_at = coalesce(?6, completed_at), position = iif(?7 = '', position, ?7), data = iif(?8 = '', data, ?8)`,
		item, seen.Module, s.at, at[plant.Arrived], at[plant.Started], at[plant.Completed], seen.Position, seen.Data)
	if err != nil || phase != plant.Completed {
		return err
	}
	if err := s.exec(`UPDATE item_step SET good = ? WHERE item = ? AND module = ?`, seen.Good, item, seen.Module); err != nil || !seen.Last {
		return err
	}
	return s.exec(`UPDATE item SET finished = 1, finished_at = iif(parent = 0, coalesce(finished_at, ?), NULL) WHERE id = ?`, s.at, item)
}

// moduleTitle is the label of a module of a machine, or its ID if it has none.
func moduleTitle(machine, module string) string {
	return `coalesce((SELECT nullif(o.label, '') FROM module o WHERE o.machine = ` + machine + ` AND o.name = ` + module + `), ` + module + `)`
}

var itemColumns = `SELECT i.id, i.lot, i.parent, i.name, i.tracking, ` + moduleTitle("l.machine", "i.module") + `, i.at, i.finished, i.good
	FROM item i JOIN lot l ON l.id = i.lot`

func scanItem(r row, i *plant.Item) error {
	return r.Scan(&i.ID, &i.Lot, &i.Parent, &i.Name, &i.Tracking, &i.Module, instant{&i.At}, &i.Finished, &i.Good)
}

// Item returns one item.
func (s *Store) Item(ctx context.Context, id int64) (plant.Item, error) {
	return one(ctx, s, scanItem, itemColumns+` WHERE i.id = ?`, id)
}

// Items returns a page of items and the Before of the next page, or 0.
func (s *Store) Items(ctx context.Context, f plant.ItemFilter) ([]plant.Item, int64, error) {
	w := newest("i.id", f.Page)
	w.and(true, `i.lot = ? AND i.parent = ?`, f.Lot, f.Parent)
	w.and(f.Bad, `i.good = 0`)
	w.and(f.Search != "", `(i.name || ' ' || i.tracking) LIKE ? ESCAPE '\'`, contains(f.Search))
	items, err := all(ctx, s, scanItem, itemColumns+w.String()+` ORDER BY i.id DESC LIMIT ?`, append(w.args, f.Limit+1)...)
	items, next := cut(items, f.Page, func(i plant.Item) int64 { return i.ID })
	return items, next, err
}

// Steps returns the way of an item and of its sub-items, in the order of time.
func (s *Store) Steps(ctx context.Context, item plant.Item) ([]plant.Step, error) {
	return all(ctx, s, func(r row, p *plant.Step) error {
		return r.Scan(&p.Item, &p.Module, &p.ModuleTitle, instant{&p.FirstAt}, instant{&p.ArrivedAt}, instant{&p.StartedAt},
			instant{&p.CompletedAt}, &p.Position, &p.Good, &p.Data)
	}, `SELECT p.item, p.module, `+moduleTitle("(SELECT machine FROM lot WHERE id = ?1)", "p.module")+`, p.first_at, p.arrived_at,
			p.started_at, p.completed_at, p.position, p.good, p.data
		FROM item_step p WHERE p.item IN (SELECT ?2 UNION ALL SELECT id FROM item WHERE lot = ?1 AND parent = ?2)
		ORDER BY p.first_at, p.module, p.item`, item.Lot, item.ID)
}

// Yields returns each module's results in a lot.
func (s *Store) Yields(ctx context.Context, lot int64) ([]plant.ModuleYield, error) {
	return all(ctx, s, func(r row, y *plant.ModuleYield) error { return r.Scan(&y.Module, &y.ModuleTitle, &y.Good, &y.Bad) },
		`SELECT y.module, `+moduleTitle("l.machine", "y.module")+`, y.good, y.bad FROM lot_module y JOIN lot l ON l.id = y.lot
		WHERE y.lot = ? ORDER BY length(y.module), y.module`, lot)
}
