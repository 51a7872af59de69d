package store

import (
	"context"
	"slices"
	"time"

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
	return s.exec(`INSERT INTO alarm (machine, module, code, sub_code, text, severity, raised_at) VALUES (?, ?, ?, ?, ?, ?, ?)`,
		s.machine.id, s.moduleName(), e.Code, e.SubCode, e.Text, e.Severity, s.at)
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

// AcknowledgeAlarm notes who saw an alarm first.
func (s *Store) AcknowledgeAlarm(ctx context.Context, id int64, by string) error {
	return s.write(ctx, func(t *tx) error {
		t.touch("", plant.SubjectAlarms)
		return t.updateOne(`UPDATE alarm SET acknowledged_by = iif(acknowledged_at IS NULL, ?, acknowledged_by),
			acknowledged_at = coalesce(acknowledged_at, ?) WHERE id = ?`, by, time.Now().UnixMilli(), id)
	})
}

// CloseAlarm ends an unconfirmed alarm or a shortage on a person's word. One that the
// machine stands by can only be cleared by the machine.
func (s *Store) CloseAlarm(ctx context.Context, id int64, by string) error {
	return s.write(ctx, func(t *tx) error {
		confirmed, found, err := find(t, scalar[bool], `SELECT cleared_at IS NULL AND NOT unconfirmed AND lapses_at IS NULL FROM alarm WHERE id = ?`, id)
		switch {
		case err != nil:
			return err
		case !found:
			return plant.ErrNotFound
		case confirmed:
			return plant.Refuse("alarm", "the machine still reports this alarm; clear it there")
		}
		t.touch("", plant.SubjectAlarms|plant.SubjectSlots)
		return t.exec(`UPDATE alarm SET cleared_at = max(?, raised_at), closed_by = ?, unconfirmed = 0
			WHERE id = ? AND cleared_at IS NULL`, time.Now().UnixMilli(), by, id)
	})
}

// Alarms returns a page of alarms and the Before of the next page, or 0.
func (s *Store) Alarms(ctx context.Context, f plant.AlarmFilter) ([]plant.Alarm, int64, error) {
	from := `alarm a`
	w := newest("a.id", f.Page)
	if f.Active != nil && *f.Active {
		from += ` INDEXED BY alarm_active` // else the planner walks the whole history to keep its order
		w.and(true, `a.cleared_at IS NULL`)
	}
	w.and(f.Active != nil && !*f.Active, `a.cleared_at IS NOT NULL`)
	w.and(f.Machines != nil, `m.key IN (SELECT value FROM json_each(?))`, list(f.Machines))
	w.and(!f.To.IsZero(), `a.raised_at <= ? AND (a.cleared_at IS NULL OR a.cleared_at >= ?)`, f.To.UnixMilli(), f.From.UnixMilli())
	w.and(f.Search != "", `concat_ws(' ', a.code, a.sub_code, a.text, t.text, t.local) LIKE ? ESCAPE '\'`, contains(f.Search))
	alarms, err := all(ctx, s, func(r row, a *plant.Alarm) error {
		err := r.Scan(&a.ID, &a.Machine, &a.MachineName, &a.Module, &a.ModuleTitle, &a.Code, &a.SubCode, &a.Text, &a.LocalText, &a.Severity,
			instant{&a.RaisedAt}, instant{&a.ClearedAt}, &a.ClosedBy, instant{&a.LapsesAt}, &a.Lapsed,
			&a.Unconfirmed, instant{&a.AcknowledgedAt}, &a.AcknowledgedBy)
		if _, behind := s.writer.behind(a.Machine.Link()); behind && a.Active() {
			a.Unconfirmed = true
		}
		return err
	}, `SELECT a.id, m.key, m.name, a.module, `+moduleTitle("a.machine", "a.module")+`, a.code, a.sub_code,
			coalesce(t.text, a.text), coalesce(t.local, ''), coalesce(nullif(t.severity, ''), a.severity),
			a.raised_at, a.cleared_at, a.closed_by, a.lapses_at, a.lapsed, a.unconfirmed, a.acknowledged_at, a.acknowledged_by
		FROM `+from+` CROSS JOIN machine m ON m.id = a.machine
		LEFT JOIN alarm_text t ON t.key = ltrim(upper(a.code), '0')
			AND t.link = (SELECT max(link) FROM alarm_text WHERE link IN (m.link, '') AND key = ltrim(upper(a.code), '0'))`+w.String()+` ORDER BY a.id DESC LIMIT ?`,
		append(w.args, f.Limit+1)...)
	alarms, next := cut(alarms, f.Page, func(a plant.Alarm) int64 { return a.ID })
	return alarms, next, err
}

// CountActiveAlarms counts over the whole plant.
func (s *Store) CountActiveAlarms(ctx context.Context) (int, error) {
	return one(ctx, s, scalar[int], `SELECT count(*) FROM alarm WHERE cleared_at IS NULL`)
}
