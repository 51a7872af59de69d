package store

import (
	"cmp"
	"fmt"

	"linewatch/internal/plant"
)

// This file follows reels through the slots, as machines report them. The machine's word moves the register.

func (s scene) traySlot(p plant.Position) string {
	return fmt.Sprint(s.module.id, "/", p.Stage, "/", p.Slot)
}

// firstWaiting is the registered reel that is next behind a slot's splice.
const firstWaiting = `(SELECT name FROM reel r WHERE r.feeder = slot.feeder AND r.feeder != '' AND rank > 0 ORDER BY rank LIMIT 1)`

func (s scene) startReel(e plant.ReelStarted) error {
	loaded, registered, err := find(s.tx, scalar[int], `SELECT loaded FROM reel WHERE name = ?`, e.Reel)
	if err == nil && registered {
		err = s.takeUp(&e)
		s.retell(e)
	}
	if err != nil {
		return err
	}
	if err := s.setSlot(e.Position, `UPDATE slot SET part = ?1, feeder = iif(?2 = '', feeder, ?2), reel = ?3, lot = ?4,
		quantity = ?5, loaded = max(coalesce(?5, 0), ?7), deducted = iif(reel = '', deducted, 0), doubted = 0, status = 'ok', note = '', since = ?6, due = NULL`+atSlot,
		e.Part, e.Feeder, e.Reel, e.Lot, e.Quantity, s.at, loaded); err != nil {
		return err
	}
	if e.Reel == "" {
		return s.setSlot(e.Position, `UPDATE slot SET next_reel = ''`+atSlot)
	}
	// Whatever the register had in use there has given way.
	return cmp.Or(
		s.exec(`UPDATE reel SET feeder = '' WHERE rank = 0 AND name != ? AND feeder = (SELECT nullif(feeder, '') FROM slot`+atSlot+`)`,
			e.Reel, s.module.id, e.Stage, e.Slot),
		s.exec(`UPDATE reel SET tray_slot = '' WHERE name != ? AND tray_slot = ? AND tray_slot != ''`, e.Reel, s.traySlot(e.Position)),
		s.setSlot(e.Position, `UPDATE slot SET next_reel = coalesce(`+firstWaiting+`, '')`+atSlot))
}

// takeUp puts a registered reel to use, and completes the report from its label.
func (s scene) takeUp(e *plant.ReelStarted) error {
	reel, _, err := s.reel(e.Reel)
	if err != nil {
		return err
	}
	e.Part, e.Lot, e.Quantity = cmp.Or(e.Part, reel.Part), cmp.Or(e.Lot, reel.Lot), cmp.Or(e.Quantity, &reel.Quantity)
	tray := ""
	if e.Tray {
		tray = s.traySlot(e.Position)
	}
	s.touch(plant.SubjectReels)
	if reel.Place != nil {
		s.tx.touch(reel.Place.Machine.Link(), plant.SubjectSlots)
	}
	return cmp.Or(
		s.exec(`UPDATE slot SET reel = '', lot = '', quantity = NULL WHERE reel = ? AND reel != ''`, e.Reel),
		s.exec(`UPDATE reel SET feeder = iif(?1 = '', feeder, ?1), rank = 0, tray_slot = ?2, used = 1 WHERE name = ?3`, e.Feeder, tray, e.Reel),
		s.openReel(e.Reel, s.at))
}

// endReel spares a reel that has taken over already: the two reports come in either order.
// What the panel in work took of the old reel is not taken from the new one.
func (s scene) endReel(e plant.ReelEnded) error {
	s.touch(plant.SubjectSlots | plant.SubjectReels)
	return cmp.Or(
		s.exec(`UPDATE slot SET reel = '', lot = '', quantity = NULL, loaded = 0, deducted = deducted + coalesce(max(quantity - ?, 0), 0)`+atSlot+` AND reel = ?`,
			e.Quantity, s.module.id, e.Stage, e.Slot, e.Reel),
		s.exec(`UPDATE reel SET quantity = max(coalesce(?, quantity), 0), overdrawn = 0, feeder = '', rank = 0, tray_slot = '', used = 1 WHERE name = ?`, e.Quantity, e.Reel))
}

// wronglySpliced is true of a reel that was found wrong when it was last spliced.
const wronglySpliced = `coalesce((SELECT finding FROM verdict WHERE reel = name AND occasion = 'splice' ORDER BY id DESC LIMIT 1), 'ok')
	IN ('wrong_part', 'quarantined', 'expired')`

// spliceReel lifts a block, as splicing does at the machine. A wrong reel that waited there has been cut off for it.
func (s scene) spliceReel(e plant.ReelSpliced) error {
	s.touch(plant.SubjectReels)
	feeder, _, err := find(s.tx, scalar[string], `SELECT feeder FROM slot`+atSlot, s.module.id, e.Stage, e.Slot)
	if err == nil && feeder != "" {
		err = cmp.Or(
			s.exec(`UPDATE reel SET feeder = '', rank = 0 WHERE feeder = ? AND rank > 0 AND name != ? AND `+wronglySpliced, feeder, e.Reel),
			s.exec(`UPDATE reel SET rank = 1 + (SELECT coalesce(max(rank), 0) FROM reel WHERE feeder = ?1), feeder = ?1
				WHERE name = ?2 AND (feeder != ?1 OR rank = 0)`, feeder, e.Reel))
	}
	err = cmp.Or(err, s.tellLabels([]string{e.Reel}), s.openReel(e.Reel, s.at), s.setSlot(e.Position, `UPDATE slot SET next_reel = coalesce(`+firstWaiting+`, ?)`+atSlot, e.Reel))
	if err != nil || e.Untold {
		return err
	}
	return s.setSlot(e.Position, `UPDATE slot SET status = 'ok', note = '', since = ?, due = NULL`+atSlot, s.at)
}

type slotKey struct {
	module string
	plant.Position
}

// seat is what a check-out is held against.
type seat struct {
	slotKey
	part, feeder, reel, lot string
	quantity                *int
	doubted, empty          bool
	metered                 bool // its module reports its use of parts, so a check-out is old news
}

// learnReels fills in what is missing or doubted. A check-out tells of picks made
// minutes ago, so it must not replace what a splice has reported since.
func (s scene) learnReels(e plant.PanelLeft) error {
	rows, err := gather(s.tx, func(r row, x *seat) error {
		return r.Scan(&x.module, &x.Stage, &x.Slot, &x.part, &x.feeder, &x.reel, &x.lot, &x.quantity, &x.doubted, &x.empty, &x.metered)
	}, `SELECT o.name, stage, slot, part, feeder, reel, lot, quantity, doubted, status = 'empty', o.id IN (SELECT module FROM usage)
		FROM module o JOIN slot s ON s.module = o.id WHERE o.machine = ?`, s.machine.id)
	seats := make(map[slotKey]seat, len(rows))
	for _, x := range rows {
		seats[x.slotKey] = x
	}
	used, latest := make([]int, len(e.Sources)), map[slotKey]int{}
	for _, p := range e.Placements {
		if latest[slotKey{e.Sources[p.Source].Module, e.Sources[p.Source].Position}] = p.Source; p.Result != plant.NotPicked {
			used[p.Source] += p.Count
		}
	}
	for i, source := range e.Sources {
		key := slotKey{source.Module, source.Position}
		if last, placed := latest[key]; err == nil && source.Reel != "" && source.Module != "" && source.Slot != 0 && (last == i || !placed) {
			x, known := seats[key]
			err = s.learnReel(x, known, source, used[i])
		}
	}
	return err
}

func (s scene) learnReel(x seat, known bool, source plant.Source, used int) (err error) {
	same := x.reel == source.Reel
	switch {
	case x.empty, x.part != "" && x.part != source.Part:
		return nil
	case !x.doubted && (x.reel != "" && !same || x.feeder != "" && x.feeder != source.Feeder):
		return nil
	case same && x.feeder == source.Feeder && (x.lot != "" || source.Lot == "") && (x.metered || x.quantity == nil):
		return nil
	}
	lot, quantity, loaded, taken := cmp.Or(source.Lot, x.lot), x.quantity, 0, 0
	if same && !x.metered {
		taken = used
	}
	if !same {
		reel, registered, err := s.reel(source.Reel)
		if err != nil || !known && !registered {
			return err
		}
		if lot = cmp.Or(source.Lot, reel.Lot); x.reel != "" {
			quantity = nil
		}
		if registered && quantity == nil {
			if quantity, loaded = &reel.Quantity, reel.Quantity; !reel.Used || !x.metered {
				taken = used
			}
		}
		if reel.Spliced { // it has taken over in a gap, so those ahead of it are gone
			err = cmp.Or(s.exec(`UPDATE reel SET feeder = '', rank = 0 WHERE feeder = ? AND rank < (SELECT rank FROM reel WHERE name = ?)`, reel.Feeder, reel.ID),
				s.exec(`UPDATE reel SET rank = 0 WHERE name = ?`, reel.ID))
		}
		if err = cmp.Or(err, s.openReel(source.Reel, s.at)); err != nil {
			return err
		}
	}
	if s.module, err = s.ensureModule(source.Module); err != nil {
		return err
	}
	// What is taken here is not taken again if its usage report should follow.
	return s.setSlot(source.Position, `UPDATE slot SET reel = ?1, feeder = ?2, lot = ?3, quantity = iif(?4 >= ?5, ?4 - ?5, NULL),
		loaded = max(loaded, ?6), deducted = deducted + iif(?7, 0, ?5), doubted = doubted OR reel != ?1, part = ?8,
		next_reel = iif(next_reel = ?1, coalesce(`+firstWaiting+`, ''), next_reel)`+atSlot,
		source.Reel, source.Feeder, lot, quantity, taken, loaded, x.metered, source.Part)
}
