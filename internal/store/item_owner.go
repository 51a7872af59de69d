package store

import "linewatch/internal/plant"

// owners finds the lot of an item. An item names none, and its ID is unique only within one.
type owners struct {
	scene
	running lotRow // the one that started last; without an id if none runs
	before  int64  // the lot before it, if that may have items on their way
}

func (s scene) findOwners() (o *owners, err error) {
	o = &owners{scene: s}
	// That items come confirms a running lot, unless another could have started in the gap.
	if o.running, _, err = find(s.tx, scanLotRow, `UPDATE lot
		SET doubted = doubted AND (status != 'running' OR (SELECT count(*) FROM lot WHERE machine = ?1 AND ended_at IS NULL) > 1)
		WHERE id = (SELECT id FROM lot WHERE machine = ?1 AND ended_at IS NULL AND status != 'created'
			ORDER BY status = 'running' DESC, started_at DESC, id DESC LIMIT 1)
		RETURNING id, status, doubted`, s.machine.id); err != nil {
		return nil, err
	}
	o.before, _, err = find(s.tx, scalar[int64], `SELECT iif(status IN ('running', 'completed'), id, 0) FROM lot
		WHERE machine = ? AND started_at IS NOT NULL AND id != ? ORDER BY started_at DESC, id DESC LIMIT 1`, s.machine.id, o.running.id)
	return o, err
}

// of returns the lot before for an item that is still on its way from there, and else the
// running one. If none is known to run, that is a lot without a name.
func (o *owners) of(phase plant.Phase, seen plant.Sighting) (int64, error) {
	if o.before != 0 {
		// It is that item if it has moved on, or if it was seen here after the next lot began.
		_, straggles, err := find(o.tx, scalar[int64], `SELECT id FROM item i WHERE lot = ?1 AND parent = 0 AND name = ?2
			AND iif(?3 != '' AND tracking != '', tracking = ?3, NOT EXISTS (SELECT 1 FROM item WHERE lot = ?4 AND parent = 0 AND name = ?2))
			AND (NOT finished AND module < ?5 OR module = ?5 AND (
				?6 AND (SELECT completed_at FROM item_step WHERE item = i.id AND module = ?5) IS NULL
				OR at > coalesce((SELECT started_at FROM lot WHERE id = ?4), (SELECT ended_at FROM lot WHERE id = ?1))))`,
			o.before, seen.Name, seen.Tracking, o.running.id, seen.Module, phase == plant.Completed)
		if err != nil || straggles {
			return o.before, err
		}
	}
	foreign, err := o.running.id == 0, error(nil)
	if o.running.doubted { // another item of this name shows that another lot runs
		_, foreign, err = find(o.tx, scalar[int64], `SELECT id FROM item WHERE lot = ? AND parent = 0 AND name = ?
			AND iif(?3 != '' AND tracking != '', tracking != ?3, module > ?4)`, o.running.id, seen.Name, seen.Tracking, seen.Module)
	}
	if err == nil && foreign {
		if o.running, err = o.addLot(""); err == nil {
			err = o.moveLot(o.running.id, plant.LotRunning, false)
		}
	}
	return o.running.id, err
}
