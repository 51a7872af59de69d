package store

import (
	"cmp"
	"slices"

	"linewatch/internal/plant"
)

func (s scene) raiseAlarm(e plant.AlarmRaised) error {
	s.touch(plant.SubjectAlarms)
	known, err := s.update(`UPDATE alarm SET unconfirmed = 0, text = iif(text = '', ?, text)
		WHERE cleared_at IS NULL AND machine = ? AND module = ? AND code = ? AND sub_code = ?`,
		e.Text, s.machine.id, s.moduleName(), e.Code, e.SubCode)
	if err != nil || known {
		return err
	}
	type earlier struct{ run, repeats *int64 }
	before, _, err := find(s.tx, func(r row, e *earlier) error { return r.Scan(&e.run, &e.repeats) },
		`UPDATE alarm SET repeated = 1 WHERE id = (SELECT id FROM alarm INDEXED BY alarm_by_time WHERE machine = ? AND raised_at >= ?2 - 3600000
			AND module = ? AND code = ? AND sub_code = ? ORDER BY raised_at DESC, id DESC LIMIT 1) AND cleared_at >= ?2 RETURNING coalesce(run, id), repeats + 1`,
		s.machine.id, s.at-plant.ChatterGap.Milliseconds(), s.moduleName(), e.Code, e.SubCode)
	return cmp.Or(err, s.exec(`INSERT INTO alarm (machine, module, code, sub_code, text, severity, raised_at, run, repeats, shelved)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, coalesce(?, 0), EXISTS (SELECT 1 FROM shelf WHERE machine = ?1 AND module = ?2 AND code = ?3))`,
		s.machine.id, s.moduleName(), e.Code, e.SubCode, e.Text, e.Severity, s.at, before.run, before.repeats), s.explainStops())
}

func (s scene) clearAlarm(e plant.AlarmCleared) error {
	s.touch(plant.SubjectAlarms)
	return s.exec(`UPDATE alarm SET cleared_at = max(?1, raised_at), unconfirmed = 0
		WHERE cleared_at IS NULL AND machine = ?2 AND module = ?3 
			AND (code = ?4 AND (sub_code IN (?5, '') OR ?5 = '') OR ?6 AND lapses_at IS NULL)`,
		s.at, s.machine.id, s.moduleName(), e.Code, e.SubCode, e.All)
}

func (s scene) listAlarms(e plant.AlarmsListed) error {
	s.touch(plant.SubjectAlarms)
	kept := slices.Clone(e.Ours)
	for _, set := range e.Set {
		if err := s.raiseAlarm(set); err != nil {
			return err
		}
		kept = append(kept, set.Code)
	}
	return s.exec(`UPDATE alarm SET cleared_at = max(?, raised_at), unconfirmed = 0
		WHERE cleared_at IS NULL AND machine = ? AND code NOT IN (SELECT value FROM json_each(?))`, s.at, s.machine.id, list(kept))
}
