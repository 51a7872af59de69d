package store

import (
	"encoding/json"

	"linewatch/internal/plant"
)

// reportLot is for machines that tell each turn of a lot. A turn told twice is one.
func (s scene) reportLot(e plant.LotReported) error {
	s.touch(plant.SubjectLots)
	lot, err := s.latestLot(e.Name)
	switch {
	case err != nil:
		return err
	case lot.status == plant.LotEnded && e.Status != "" && !e.Status.Open(): // now it is known how
	case !lot.status.Open() && e.Status == plant.LotDeleted, !lot.status.Open() && lot.status != "" && (e.Status == lot.status || e.Status == ""):
		return nil
	case !lot.status.Open():
		if lot, err = s.addLot(e.Name); err != nil {
			return err
		}
		lot.doubted = true
	}
	if lot, err = s.nameUnnamedLot(lot, e); err != nil {
		return err
	}
	if err := s.describeLot(lot.id, e.Product, e.Quantity); err != nil {
		return err
	}
	custom, _ := json.Marshal(e.Custom) // strings always marshal
	if err := s.exec(`UPDATE lot SET custom = iif(?1 = 'null', custom, ?1), result = iif(?2 = '', result, ?2), doubted = ?3 WHERE id = ?4`,
		string(custom), e.Result, lot.doubted, lot.id); err != nil {
		return err
	}
	if e.Status == "" || e.Status == plant.LotCreated && lot.status != plant.LotCreated {
		return nil
	}
	if e.Status == plant.LotCompleted { // whichever module judged last was the line's last
		if err := s.exec(`UPDATE item SET finished = 1 WHERE lot = ?1 AND NOT finished AND (good = 0 OR module =
			(SELECT module FROM lot_module WHERE lot = ?1 ORDER BY length(module) DESC, module DESC LIMIT 1))`, lot.id); err != nil {
			return err
		}
	}
	return s.moveLot(lot.id, e.Status, false)
}

// nameUnnamedLot gives the running lot its name once a lot that we never saw start pauses or ends.
// The start of another one ends it.
func (s scene) nameUnnamedLot(lot lotRow, e plant.LotReported) (lotRow, error) {
	unnamed, err := s.latestLot("")
	switch {
	case err != nil || !unnamed.status.Open() || lot.status != plant.LotCreated:
		return lot, err
	case e.Status == plant.LotRunning && !e.Resumed:
		return lot, s.moveLot(unnamed.id, plant.LotEnded, false)
	case e.Status == "" || e.Status == plant.LotCreated || e.Status == plant.LotDeleted || !lot.doubted:
		return lot, nil
	}
	if err := s.exec(`UPDATE lot SET (name, product, quantity, custom) = (SELECT name, product, quantity, custom FROM lot WHERE id = ?)
		WHERE id = ?`, lot.id, unnamed.id); err != nil {
		return lot, err
	}
	return unnamed, s.exec(`DELETE FROM lot WHERE id = ?`, lot.id)
}

// listLots ends the lots that the machine no longer has. A list tells no status, so it confirms none.
func (s scene) listLots(e plant.LotsListed) error {
	s.touch(plant.SubjectLots)
	names := []string{}
	for _, lot := range e.Lots {
		if err := s.reportLot(lot); err != nil {
			return err
		}
		names = append(names, lot.Name, "")
	}
	return s.endOtherLots(names...)
}

func (s scene) renameLot(e plant.LotRenamed) error {
	s.touch(plant.SubjectLots)
	return s.exec(`UPDATE lot SET name = ? WHERE machine = ? AND name = ? AND ended_at IS NULL`, e.To, s.machine.id, e.From)
}
