package store

import (
	"context"
	"encoding/json"

	"linewatch/internal/plant"
)

// loadProgram is the part of changeProgram that leaves the slots of the last job alone.
func (s scene) loadProgram(e plant.ProgramChanged) error {
	s.touch(plant.SubjectStates | plant.SubjectSlots)
	changed, err := s.update(`INSERT INTO program_change (module, lane, at, program) SELECT ?1, ?2, ?3, ?4
		WHERE NOT EXISTS (SELECT 1 FROM lane WHERE module = ?1 AND lane = ?2 AND program = ?4)`,
		s.module.id, e.Number, s.at, e.Program)
	if err == nil && changed && s.module.usage.Reports > 0 {
		s.module.usage.NewJob()
		err = s.saveUsage()
	}
	if err != nil {
		return err
	}
	if err := s.exec(`INSERT INTO lane (module, lane, program) VALUES (?, ?, ?)
		ON CONFLICT DO UPDATE SET program = excluded.program, serial = '', started_at = NULL, completed = 0
		WHERE program != excluded.program`, s.module.id, e.Number, e.Program); err != nil {
		return err
	}
	if err := s.exec(`DELETE FROM job_part WHERE module = ? AND lane = ?`, s.module.id, e.Number); err != nil {
		return err
	}
	for _, slot := range e.Slots {
		if err := s.ensureSlot(slot.Position); err != nil {
			return err
		}
		for rank, part := range slot.Parts {
			if err := s.exec(`INSERT OR REPLACE INTO job_part (module, stage, slot, lane, rank, part, program) VALUES (?, ?, ?, ?, ?, ?, ?)`,
				s.module.id, slot.Stage, slot.Slot, e.Number, rank, part, e.Program); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s scene) changeProgram(e plant.ProgramChanged) error {
	if err := s.loadProgram(e); err != nil {
		return err
	}
	// A machine that lists a job reports all its feeders next, so one from before a gap is gone unless it is named again.
	if e.Slots != nil {
		gone, err := s.update(`DELETE FROM slot WHERE module = ? AND doubted
			AND NOT EXISTS (SELECT 1 FROM job_part j WHERE (j.module, j.stage, j.slot) = (slot.module, slot.stage, slot.slot))
			AND NOT EXISTS (SELECT 1 FROM lane l WHERE l.module = ?1 AND l.lane != ?2 AND l.program != '')`, s.module.id, e.Number)
		if gone {
			err = s.reviewVerdicts()
		}
		if err != nil {
			return err
		}
	}
	// A slot that no job uses, and that has no feeder that we know of, leaves the map,
	// unless another lane may use it without having listed it.
	return s.exec(`DELETE FROM slot WHERE module = ? AND feeder = '' AND reel = '' AND status IN ('ok', 'empty', 'unreported')
		AND NOT EXISTS (SELECT 1 FROM job_part j WHERE (j.module, j.stage, j.slot) = (slot.module, slot.stage, slot.slot))
		AND NOT EXISTS (SELECT 1 FROM lane l WHERE l.module = ?1 AND l.lane != ?2 AND l.program != '' AND ?3)`,
		s.module.id, e.Number, e.Slots == nil)
}

// nameProgram takes the program for that of the module's only lane or, while
// none is known, of lane 0. With several it cannot tell.
func (s scene) nameProgram(e plant.ProgramNamed) error {
	lane, open, err := find(s.tx, scalar[int], `SELECT coalesce(max(lane), 0) FROM lane WHERE module = ?
		HAVING count(*) <= 1 AND max(program) IS NOT ?`, s.module.id, e.Program)
	if err != nil || !open {
		return err
	}
	return s.changeProgram(plant.ProgramChanged{Lane: plant.Lane{Number: lane, Program: e.Program}})
}

func saveList[T any](s scene, kind, program string, items []T) error {
	text, err := json.Marshal(append([]T{}, items...))
	if err != nil {
		return err
	}
	s.touch(plant.SubjectPrograms)
	return s.exec(`INSERT OR REPLACE INTO program_list (machine, kind, program, at, items) VALUES (?, ?, ?, ?, ?)`,
		s.machine.id, kind, program, s.at, string(text))
}

const listsOfMachine = ` FROM program_list WHERE machine = (SELECT id FROM machine WHERE key = ?) AND kind = ?`

// BOM returns the bill of materials that a machine last gave for a program.
func (s *Store) BOM(ctx context.Context, machine plant.MachineID, program string) ([]plant.BOMItem, error) {
	return one(ctx, s, func(r row, items *[]plant.BOMItem) error { return r.Scan(document[[]plant.BOMItem]{items}) },
		`SELECT items`+listsOfMachine+` AND program = ?`, machine, "bom", program)
}

// LatestFeederList returns the feeder list that was last fetched from a machine.
func (s *Store) LatestFeederList(ctx context.Context, machine plant.MachineID) (plant.FeederList, error) {
	return one(ctx, s, func(r row, l *plant.FeederList) error {
		return r.Scan(&l.Program, instant{&l.At}, document[[]plant.ListedFeeder]{&l.Feeders})
	}, `SELECT program, at, items`+listsOfMachine+` ORDER BY at DESC LIMIT 1`, machine, "feeders")
}
