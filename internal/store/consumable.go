package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

// MaxConsumables is how many materials and tools a machine may have mounted.
const MaxConsumables = 1000

func (s scene) seeConsumable(e plant.ConsumableSeen) error {
	s.touch(plant.SubjectConsumables)
	key := []any{s.machine.id, s.moduleName(), e.Kind, e.Code}
	id, found, err := find(s.tx, scalar[int64],
		`SELECT id FROM consumable WHERE machine = ? AND removed_at IS NULL AND module = ? AND kind = ? AND code = ?`, key...)
	if err == nil && !found && !e.Removed {
		id, err = s.insertWithin(MaxConsumables, "materials and tools in a machine",
			`SELECT count(*) FROM consumable WHERE machine = ? AND removed_at IS NULL`,
			`INSERT INTO consumable (machine, module, kind, code, name, seen_at) VALUES (?, ?, ?, ?, '', ?)`, append(key, s.at)...)
	}
	if err != nil {
		return err
	}
	return s.exec(`UPDATE consumable SET name = iif(?1 = '', name, ?1), condition = iif(?2 = '', condition, ?2), level = iif(?3 = '', level, ?3),
		number = iif(?3 = '', number, ?4), highest = coalesce(max(highest, ?4), highest, ?4), doubted_at = NULL,
		used_at = coalesce(used_at, iif(?5, ?7, NULL)), removed_at = iif(?6, ?7, NULL) WHERE id = ?8`,
		e.Name, e.Condition, e.Level, e.Number, e.InUse, e.Removed, s.at, id)
}

// Consumables returns the materials and tools in a machine at some time since from, by module. Without from, those in it now.
func (s *Store) Consumables(ctx context.Context, machine plant.MachineID, from, to time.Time) ([]plant.Consumable, error) {
	_, behind := s.writer.behind(machine.Link())
	var w where
	w.and(true, `m.key = ?`, machine)
	w.and(from.IsZero(), `c.removed_at IS NULL`)
	w.and(!from.IsZero(), `(c.removed_at IS NULL OR c.removed_at >= ?) AND c.seen_at <= ?`, from.UnixMilli(), to.UnixMilli())
	// A counter that has only ever risen has no scale until one of its like has been taken out.
	return all(ctx, s, func(r row, c *plant.Consumable) error {
		err := r.Scan(&c.ID, &c.Machine, &c.Module, &c.ModuleTitle, &c.Kind, &c.Code, &c.Name, &c.Condition, &c.Level, &c.Number,
			&c.Full, instant{&c.DoubtedAt}, instant{&c.UsedAt}, instant{&c.RemovedAt})
		c.Unconfirmed = !c.DoubtedAt.IsZero() || behind && c.RemovedAt.IsZero()
		return err
	}, `SELECT c.id, m.key, c.module, `+moduleTitle("c.machine", "c.module")+`, c.kind, c.code, c.name, c.condition, c.level, c.number,
			coalesce((SELECT e.highest FROM consumable e WHERE (e.machine, e.kind, e.name) = (c.machine, c.kind, c.name) AND (e.name != '' OR e.id = c.id)
				AND (e.removed_at IS NOT NULL OR e.highest > e.number OR e.condition = 'spent') ORDER BY e.highest DESC LIMIT 1), 0),
			c.doubted_at, c.used_at, c.removed_at
		FROM machine m JOIN consumable c ON c.machine = m.id`+w.String()+` ORDER BY length(c.module), c.module, c.kind, c.id`, w.args...)
}
