package store

import (
	"cmp"
	"context"

	"linewatch/internal/plant"
)

type lotRow struct {
	id      int64
	status  plant.LotStatus
	doubted bool
}

func scanLotRow(r row, l *lotRow) error { return r.Scan(&l.id, &l.status, &l.doubted) }

func (s scene) latestLot(name string) (lotRow, error) {
	lot, _, err := find(s.tx, scanLotRow,
		`SELECT id, status, doubted FROM lot WHERE machine = ? AND name = ? ORDER BY id DESC LIMIT 1`, s.machine.id, name)
	return lot, err
}

// observeLot reads a lot's life from what its machine is doing.
func (s scene) observeLot(e plant.LotObserved) error {
	s.touch(plant.SubjectLots)
	if err := s.endOtherLots(e.Name); err != nil || e.Name == "" {
		return err
	}
	lot, err := s.latestLot(e.Name)
	switch {
	case err != nil:
		return err
	case lot.status == "", !lot.status.Open() && e.State == plant.Running, lot.status == plant.LotDeleted:
		if lot, err = s.addLot(e.Name); err != nil {
			return err
		}
	case !lot.status.Open(): // a finished lot stays loaded until the next one
		return nil
	}
	if err := s.describeLot(lot.id, e.Product, e.Quantity); err != nil {
		return err
	}
	status := lot.status
	switch started := lot.status != plant.LotCreated; {
	case e.State == plant.Running:
		status = plant.LotRunning
	case e.State == plant.Unknown:
		return nil
	case started && e.State.Down(), lot.status == plant.LotPaused: // after a fault it is idle until it is started again
		status = plant.LotPaused
	case lot.status == plant.LotRunning && e.State == plant.Idle && !lot.doubted:
		status = plant.LotCompleted
	case started:
		status = plant.LotEnded
	}
	return s.moveLot(lot.id, status, true)
}

func (s scene) endOtherLots(names ...string) error {
	return s.exec(`UPDATE lot SET status = iif(started_at IS NULL AND NOT doubted, 'deleted', 'ended'), ended_at = ?, doubted = 0
		WHERE machine = ? AND ended_at IS NULL AND name NOT IN (SELECT value FROM json_each(?))`, s.at, s.machine.id, list(names))
}

func (s scene) addLot(name string) (lot lotRow, err error) {
	lot.status = plant.LotCreated
	lot.id, err = s.insert(`INSERT INTO lot (machine, name, product, status, created_at) VALUES (?, ?, '', ?, ?)`,
		s.machine.id, name, lot.status, s.at)
	return lot, err
}

// describeLot leaves the product of a lot that has started: that is what it ran with.
func (s scene) describeLot(id int64, product string, quantity *int) error {
	return s.exec(`UPDATE lot SET product = iif(?1 != '' AND (started_at IS NULL OR product = ''), ?1, product),
		quantity = coalesce(?2, quantity) WHERE id = ?3`, product, quantity, id)
}

// moveLot gives a lot a status. At its start it notes the library version that
// the machine's copy of its recipe equals. If the recipe was loaded with the
// lot, a copy that has changed since may not be what runs.
func (s scene) moveLot(id int64, status plant.LotStatus, loaded bool) error {
	err := s.exec(`UPDATE lot SET status = ?1, doubted = 0, ended_at = iif(?3, NULL, ?2),
		version = iif(started_at IS NULL AND status = 'created' AND ?1 = 'running', (SELECT max(v.number) FROM held_recipe h
			JOIN recipe_version v ON (v.family, v.name, v.settings) = (h.family, h.name, h.settings)
			WHERE h.machine = lot.machine AND h.name = lot.product AND h.read_at IS NOT NULL AND NOT h.gone
				AND (NOT ?5 OR h.changed_at <= lot.created_at)), version),
		started_at = coalesce(started_at, iif(?1 = 'running', ?2, NULL)) WHERE id = ?4`, status, s.at, status.Open(), id, loaded)
	return cmp.Or(err, tellRows(s.tx, func(r row, l *linked[plant.LotVersioned]) error {
		return r.Scan(&l.link, &l.event.Machine, &l.event.Name, &l.event.Version)
	},
		`SELECT m.link, m.name, l.name, version FROM lot l JOIN machine m ON m.id = l.machine WHERE l.id = ? AND started_at = ? AND version IS NOT NULL`, id, s.at))
}

const lotColumns = `SELECT l.id, m.key, m.name, l.name, l.product, coalesce(l.version, 0), l.quantity, l.status, l.doubted,
	l.created_at, l.started_at, l.ended_at, l.custom, l.result, l.items, l.finished, l.good, l.bad
	FROM lot l JOIN machine m ON m.id = l.machine`

func (s *Store) scanLot(r row, l *plant.Lot) error {
	err := r.Scan(&l.ID, &l.Machine, &l.MachineName, &l.Name, &l.Product, &l.Version, &l.Quantity, &l.Status, &l.Unconfirmed,
		instant{&l.CreatedAt}, instant{&l.StartedAt}, instant{&l.EndedAt},
		document[[]plant.Setting]{&l.Custom}, &l.Result, &l.Items, &l.Finished, &l.Good, &l.Bad)
	if _, behind := s.writer.behind(l.Machine.Link()); behind && l.Status.Open() {
		l.Unconfirmed = true
	}
	return err
}

// Lot returns one lot.
func (s *Store) Lot(ctx context.Context, id int64) (plant.Lot, error) {
	return one(ctx, s, s.scanLot, lotColumns+` WHERE l.id = ?`, id)
}

// Lots returns a page of lots and the Before of the next page, or 0.
func (s *Store) Lots(ctx context.Context, f plant.LotFilter) ([]plant.Lot, int64, error) {
	w := newest("l.id", f.Page)
	w.and(f.Machines != nil, `m.key IN (SELECT value FROM json_each(?))`, list(f.Machines))
	w.and(f.Site != "", `m.site = ?`, f.Site)
	w.and(f.Status != "", `l.status = ?`, f.Status)
	w.and(f.Open, `l.ended_at IS NULL`)
	w.and(!f.To.IsZero(), `l.started_at <= ? AND (l.ended_at IS NULL OR l.ended_at >= ?)`, f.To.UnixMilli(), f.From.UnixMilli())
	w.and(f.Search != "", `(l.name || ' ' || l.product) LIKE ? ESCAPE '\'`, contains(f.Search))
	lots, err := all(ctx, s, s.scanLot, lotColumns+w.String()+` ORDER BY l.id DESC LIMIT ?`, append(w.args, f.Limit+1)...)
	lots, next := cut(lots, f.Page, func(l plant.Lot) int64 { return l.ID })
	return lots, next, err
}

// Extremes returns the range of each trended value while a lot ran.
func (s *Store) Extremes(ctx context.Context, lot int64) ([]plant.Extremes, error) {
	return all(ctx, s, func(r row, e *plant.Extremes) error {
		return r.Scan(&e.Name, &e.Low, &e.High, &e.HoldingLow, &e.HoldingHigh)
	}, `SELECT v.name, low, high, holding_low, holding_high FROM lot_extreme e JOIN value v ON v.id = e.value WHERE lot = ?`, lot)
}
