package store

import (
	"bytes"
	"cmp"
	"encoding/json"
	"strings"

	"linewatch/internal/pack"
	"linewatch/internal/plant"
)

// maxCachedSources is several set-ups of the largest machine.
const maxCachedSources = 8192

type sourceKey struct {
	program string
	plant.Source
}

// recent is the latest passages with a barcode. Without a limit, panels that all come without an ID would be read through each time.
const recent = `(SELECT * FROM passage WHERE barcode = ?1 AND ` + atSameSite + ` ORDER BY id DESC LIMIT 256)`

// atSameSite keeps a hub from taking a passage for one of the site of the machine ?2.
const atSameSite = `(SELECT site FROM machine WHERE id = passage.machine) = (SELECT site FROM machine WHERE id = ?2)`

const onLane = ` WHERE machine = ?2 AND lane = ?3 AND program = ?4`

// enterPanel takes a second check-in for a repeat, unless the ID could be any panel's.
func (s scene) enterPanel(e plant.PanelEntered) error {
	s.touch(plant.SubjectOutput)
	if e.Reading != plant.Unread {
		again, err := s.update(`UPDATE passage SET entered_at = ?5 WHERE id IN (SELECT id FROM `+recent+onLane+` AND left_at IS NULL)`,
			e.Barcode, s.machine.id, e.Number, e.Program, s.at)
		if again || err != nil {
			return err
		}
	}
	return s.exec(`INSERT INTO passage (machine, lane, program, barcode, entered_at) VALUES (?, ?, ?, ?, ?)`,
		s.machine.id, e.Number, e.Program, e.Barcode, s.at)
}

func (s scene) leavePanel(e plant.PanelLeft) error {
	sources, fresh, err := s.internSources(e)
	if err != nil {
		return err
	}
	record := pack.Placements(sources, e.Placements)
	id, repeated, err := s.passageOf(e, record)
	if err != nil || repeated {
		return err
	}
	panel, err := s.panelOf(e)
	if err != nil {
		return err
	}
	panel = cmp.Or(panel, id)
	onPanel := make([]int64, 0, len(sources))
	for _, p := range e.Placements {
		if p.Result.OnPanel() && sources[p.Source] != 0 {
			onPanel, sources[p.Source] = append(onPanel, sources[p.Source]), 0
		}
	}
	indexed, _ := json.Marshal(onPanel) // numbers always marshal
	s.touch(plant.SubjectOutput)
	err = cmp.Or(
		s.exec(`UPDATE passage SET left_at = ?, complete = ?, panel = ?, side = ?, no_read = ? WHERE id = ?`,
			s.at, e.Complete, panel, e.Side, e.Reading != plant.Read, id),
		s.exec(`INSERT INTO placements (passage, record) VALUES (?, ?)`, id, record),
		s.exec(`INSERT OR IGNORE INTO source_panel (source, panel) SELECT value, ? FROM json_each(?)`, panel, string(indexed)),
		s.learnReels(e))
	var reels []string
	for _, x := range fresh {
		reels, err = append(reels, x.Reel), cmp.Or(err, s.exec(`UPDATE reel SET used = 1, lot = iif(lot = '', ?, lot) WHERE name = ?`, x.Lot, x.Reel))
	}
	return cmp.Or(err, s.tellLabels(reels))
}

// passageOf finds the passage that a check-out ends, or adds it. A machine whose check-out was refused sends it again.
func (s scene) passageOf(e plant.PanelLeft, record []byte) (id int64, repeated bool, err error) {
	id, entered, err := find(s.tx, scalar[int64], `SELECT id FROM `+recent+onLane+` AND left_at IS NULL ORDER BY id DESC`, e.Barcode, s.machine.id, e.Number, e.Program)
	if err != nil || entered {
		return id, false, err
	}
	before, _, err := find(s.tx, scalar[[]byte], `SELECT record FROM `+recent+` JOIN placements ON passage = id`+onLane+` ORDER BY id DESC`,
		e.Barcode, s.machine.id, e.Number, e.Program)
	if err != nil || e.Reading != plant.Unread && bytes.Equal(before, record) {
		return 0, true, err
	}
	id, err = s.insert(`INSERT INTO passage (machine, lane, program, barcode) VALUES (?, ?, ?, ?)`, s.machine.id, e.Number, e.Program, e.Barcode)
	return id, false, err
}

// panelOf returns the number of a panel that has been checked out before, or 0. A made-up ID
// is trusted only along one lane of one link, and never twice through the same machine.
func (s scene) panelOf(e plant.PanelLeft) (panel int64, err error) {
	switch e.Reading {
	case plant.Read:
		panel, _, err = find(s.tx, scalar[int64], `SELECT panel FROM passage INDEXED BY passage_by_barcode WHERE barcode = ?1 AND panel IS NOT NULL AND `+atSameSite, e.Barcode, s.machine.id)
	case plant.Stamped:
		panel, _, err = find(s.tx, scalar[int64], `SELECT panel FROM `+recent+` p WHERE panel IS NOT NULL AND lane = ?4
			AND machine IN (SELECT id FROM machine WHERE link = ?3)
			AND NOT EXISTS (SELECT 1 FROM passage WHERE panel = p.panel AND machine = ?2) ORDER BY id`, e.Barcode, s.machine.id, s.link, e.Number)
	}
	return panel, err
}

// internSources returns the stored ID of each source, and those that were not seen lately.
func (s scene) internSources(e plant.PanelLeft) (ids []int64, fresh []plant.Source, err error) {
	if s.machine.sources == nil || len(s.machine.sources) > maxCachedSources {
		s.machine.sources = map[sourceKey]int64{}
	}
	ids = make([]int64, len(e.Sources))
	for i, source := range e.Sources {
		if ids[i] = s.machine.sources[sourceKey{e.Program, source}]; ids[i] != 0 {
			continue
		}
		if ids[i], err = s.internSource(e, source); err != nil {
			return nil, nil, err
		}
		fresh = append(fresh, source)
		s.machine.sources[sourceKey{strings.Clone(e.Program), source.Clone()}] = ids[i]
	}
	return ids, fresh, nil
}

func (s scene) internSource(e plant.PanelLeft, x plant.Source) (int64, error) {
	const columns = `(reel, slot, machine, program, side, module, stage, part, feeder, vendor, lot, date_code, lighting)`
	const values = `(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`
	args := []any{x.Reel, x.Slot, s.machine.id, e.Program, e.Side, x.Module, x.Stage, x.Part, x.Feeder,
		x.Vendor, x.Lot, x.DateCode, x.Lighting}
	id, found, err := find(s.tx, scalar[int64], `SELECT id FROM source INDEXED BY source_by_reel WHERE `+columns+` = `+values, args...)
	if err != nil || found {
		return id, err
	}
	return s.insert(`INSERT INTO source `+columns+` VALUES `+values, args...)
}
