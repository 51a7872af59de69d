package store

import (
	"cmp"
	"database/sql"
	"time"

	"linewatch/internal/plant"
)

// longestStay is how long after one module another may still report the same
// panel: it can wait inside a machine over a long weekend.
const longestStay = 4 * 24 * time.Hour

// sameNumberStay is how long panels that follow each other with one number, as after a failed reading, are told apart.
const sameNumberStay = 15 * time.Minute

func (s scene) startPanel(e plant.PanelStarted) error {
	s.touch(plant.SubjectStates)
	return s.exec(`INSERT OR REPLACE INTO lane (module, lane, program, serial, started_at) VALUES (?, ?, ?, ?, ?)`,
		s.module.id, e.Panel.Number, e.Panel.Program, e.Panel.Serial, s.at)
}

func (s scene) completePanel(e plant.PanelCompleted) error {
	type work struct {
		startedAt sql.NullInt64
		completed bool
	}
	p := e.Panel
	w, _, err := find(s.tx, func(r row, w *work) error { return r.Scan(&w.startedAt, &w.completed) },
		`SELECT started_at, completed FROM lane WHERE module = ? AND lane = ? AND program = ? AND serial = ?`,
		s.module.id, p.Number, p.Program, p.Serial)
	if err != nil || w.completed && p.Serial != "" { // the same completion again
		return err
	}
	s.touch(plant.SubjectStates | plant.SubjectOutput)
	// The next panel may have started already; its start stays.
	if err := s.exec(`INSERT INTO lane (module, lane, program, serial, completed) VALUES (?, ?, ?, ?, 1)
		ON CONFLICT DO UPDATE SET program = excluded.program, serial = excluded.serial, started_at = NULL, completed = 1
		WHERE started_at IS NULL OR serial = excluded.serial`, s.module.id, p.Number, p.Program, p.Serial); err != nil {
		return err
	}
	if w.startedAt.Valid && !p.Pass {
		if err := s.exec(`UPDATE module SET cycle = ? WHERE id = ?`, max(s.at-w.startedAt.Int64, 0), s.module.id); err != nil {
			return err
		}
	}
	panel, err := s.countPanel(e)
	if err != nil {
		return err
	}
	return s.exec(`INSERT INTO cycle (panel, module, started_at, completed_at, reported) VALUES (?, ?, ?, ?, ?)`,
		panel, s.module.id, w.startedAt, s.at, e.ReportedCycle)
}

// countPanel finds the panel that other modules have reported, or adds it. Numbers start over with
// each job, so it is a new panel if this module has given the number already, if it is from before the
// module's last other job, or (since a gap can hide that job) if more have followed it than the lane holds.
func (s scene) countPanel(e plant.PanelCompleted) (int64, error) {
	const perModule, onConveyors = 2, 8
	p := e.Panel
	type candidate struct {
		id, completed int64
		reported      bool // by this module
	}
	candidates, err := gather(s.tx, func(r row, c *candidate) error { return r.Scan(&c.id, &c.completed, &c.reported) },
		`SELECT id, completed_at, EXISTS (SELECT 1 FROM cycle WHERE panel = p.id AND module = ?6) FROM (
			SELECT id, completed_at, serial, program FROM panel INDEXED BY panel_by_time WHERE machine = ?1 AND lane = ?4 AND completed_at > max(?3,
				coalesce((SELECT at FROM program_change WHERE module = ?6 AND lane = ?4 AND program != ?5 ORDER BY id DESC LIMIT 1), 0))
			ORDER BY completed_at DESC, id DESC LIMIT 1 + (SELECT count(*) FROM module WHERE machine = ?1) * ?7 + ?8) p
		WHERE serial = ?2 AND program = ?5`,
		s.machine.id, p.Serial, s.at-longestStay.Milliseconds(), p.Number, p.Program, s.module.id, perModule, onConveyors)
	if err != nil {
		return 0, err
	}
	for i, c := range candidates {
		if !c.reported && (i == 0 || c.completed > s.at-sameNumberStay.Milliseconds()) {
			return c.id, cmp.Or(s.reopen(c.completed), s.exec(`UPDATE panel SET completed_at = ?, pass = pass AND ?, boards = max(boards, ?), skipped = max(skipped, ?)
				WHERE id = ?`, s.at, p.Pass, e.Boards, e.Skipped, c.id))
		}
	}
	id, err := s.insert(`INSERT INTO panel (machine, lane, program, serial, pass, boards, skipped, completed_at)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?)`, s.machine.id, p.Number, p.Program, p.Serial, p.Pass, e.Boards, e.Skipped, s.at)
	if err != nil || p.Pass {
		return id, err
	}
	return id, s.noteChangeover(id, p.Lane)
}

func (s scene) countBoards(e plant.BoardsCounted) error {
	s.touch(plant.SubjectOutput)
	return s.exec(`UPDATE panel SET boards = max(boards, ?), skipped = max(skipped, ?) WHERE id = (SELECT id FROM (
			SELECT id, serial, lane FROM panel INDEXED BY panel_by_time WHERE machine = ? ORDER BY completed_at DESC, id DESC LIMIT 256)
		WHERE serial = ? AND lane = ? LIMIT 1)`, e.Boards, e.Skipped, s.machine.id, e.Panel.Serial, e.Panel.Number)
}
