package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

// alarmWords joins the catalogue's entry t for the alarm a of the machine m.
const alarmWords = ` LEFT JOIN alarm_text t ON t.key = ltrim(upper(a.code), '0')
	AND t.link = (SELECT max(link) FROM alarm_text WHERE link IN (m.link, substr(m.link, 1, instr(m.link, '~'))) AND key = ltrim(upper(a.code), '0'))`

const shelfOfAlarm = ` LEFT JOIN shelf h ON (h.machine, h.module, h.code) = (a.machine, a.module, a.code)`

// Alarms returns a page of alarms and the Before of the next page, or 0.
func (s *Store) Alarms(ctx context.Context, f plant.AlarmFilter) ([]plant.Alarm, int64, error) {
	// Left to itself, the planner walks the whole history to keep its order.
	from, w, active := `alarm a`, newest("a.id", f.Page), f.Active != nil && *f.Active
	switch {
	case active:
		from += ` INDEXED BY alarm_active`
	case f.Unacknowledged:
		from += ` INDEXED BY alarm_unacknowledged`
	case f.OnShelf:
		w.and(true, `a.id IN (SELECT alarm FROM shelf)`)
	case !f.To.IsZero():
		w.and(true, `a.id IN (SELECT id FROM alarm INDEXED BY alarm_by_time WHERE machine IN (SELECT id FROM machine) AND raised_at BETWEEN ? AND ?
			UNION ALL SELECT id FROM alarm INDEXED BY alarm_active WHERE cleared_at IS NULL
			UNION ALL SELECT id FROM alarm INDEXED BY alarm_long WHERE cleared_at - raised_at > 86400000)`, f.From.Add(-24*time.Hour).UnixMilli(), f.To.UnixMilli())
	case f.Handled:
		from += ` INDEXED BY alarm_handled`
	case len(f.Machines) == 1:
		from += ` INDEXED BY alarm_by_machine`
		w.and(true, `a.machine = (SELECT id FROM machine WHERE key = ?)`, f.Machines[0])
	}
	w.and(active, `a.cleared_at IS NULL`)
	w.and(f.Active != nil && !active, `a.cleared_at IS NOT NULL`)
	w.and(f.Unacknowledged, `a.acknowledged_at IS NULL AND NOT a.repeated AND NOT a.shelved`)
	w.and(f.Handled, `(a.acknowledged_at IS NOT NULL OR a.shelved)`)
	w.and(f.Unshelved, `h.until IS NULL`)
	w.and(f.Grouped, `NOT a.repeated`)
	w.and(f.Machines != nil, `m.key IN (SELECT value FROM json_each(?))`, list(f.Machines))
	w.and(!f.To.IsZero(), `a.raised_at <= ? AND (a.cleared_at IS NULL OR a.cleared_at >= ?)`, f.To.UnixMilli(), f.From.UnixMilli())
	w.and(f.Site != "", `m.site = ?`, f.Site)
	w.and(f.Code != "", `a.code = ? COLLATE NOCASE`, f.Code)
	w.and(f.Person != "", `? COLLATE NOCASE IN (a.acknowledged_by, a.closed_by)`, f.Person)
	w.and(f.Search != "", `concat_ws(' ', a.code, a.sub_code, a.text, t.text, t.local, a.note) LIKE ? ESCAPE '\'`, contains(f.Search))
	alarms, err := all(ctx, s, func(r row, a *plant.Alarm) error {
		err := r.Scan(&a.ID, &a.Machine, &a.MachineName, &a.Module, &a.ModuleTitle, &a.Code, &a.SubCode, &a.Text, &a.LocalText, &a.Severity,
			instant{&a.RaisedAt}, instant{&a.ClearedAt}, &a.ClosedBy, instant{&a.LapsesAt}, &a.Lapsed,
			&a.Unconfirmed, instant{&a.AcknowledgedAt}, &a.AcknowledgedBy, &a.Note, &a.Repeats, instant{&a.FirstAt}, instant{&a.PendingSince},
			instant{&a.Shelf.Until}, &a.Shelf.Reason, &a.Shelf.By)
		if _, behind := s.writer.behind(a.Machine.Link()); behind && a.Active() {
			a.Unconfirmed = true
		}
		return err
	}, `SELECT a.id, m.key, m.name, a.module, `+moduleTitle("a.machine", "a.module")+`, a.code, a.sub_code,
			coalesce(t.text, a.text), coalesce(t.local, ''), coalesce(nullif(t.severity, ''), a.severity),
			a.raised_at, a.cleared_at, a.closed_by, a.lapses_at, a.lapsed, a.unconfirmed, a.acknowledged_at, a.acknowledged_by,
			a.note, a.repeats, coalesce((SELECT raised_at FROM alarm WHERE id = a.run), a.raised_at),
			iif(a.acknowledged_at IS NULL AND a.cleared_at IS NULL, coalesce((SELECT raised_at FROM alarm WHERE id = a.run AND acknowledged_at IS NULL AND NOT shelved),
				(SELECT raised_at FROM alarm WHERE run = a.run AND acknowledged_at IS NULL AND NOT shelved ORDER BY id LIMIT 1), a.raised_at), NULL),
			h.until, coalesce(h.reason, ''), coalesce(h.user, '')
		FROM `+from+` CROSS JOIN machine m ON m.id = a.machine`+alarmWords+shelfOfAlarm+w.String()+` ORDER BY a.id DESC LIMIT ?`,
		append(w.args, f.Limit+1)...)
	alarms, next := cut(alarms, f.Page, func(a plant.Alarm) int64 { return a.ID })
	return alarms, next, err
}

// CountActiveAlarms counts over the whole plant, without those on the shelf.
func (s *Store) CountActiveAlarms(ctx context.Context) (int, error) {
	return one(ctx, s, scalar[int], `SELECT count(*) FROM alarm a INDEXED BY alarm_active`+shelfOfAlarm+` WHERE cleared_at IS NULL AND h.until IS NULL`)
}

// CountRaised counts the alarms that machines have put before people since a time.
func (s *Store) CountRaised(ctx context.Context, machines []plant.MachineID, since time.Time) (int, error) {
	return one(ctx, s, scalar[int], `SELECT count(*) FROM machine m CROSS JOIN alarm a INDEXED BY alarm_by_time ON a.machine = m.id
		WHERE m.key IN (SELECT value FROM json_each(?)) AND raised_at >= ? AND NOT shelved`, list(machines), since.UnixMilli())
}
