package store

import (
	"context"
	"time"

	"linewatch/internal/plant"
)

// reportShortage keeps one alarm for a shortage, however often and for however
// many slots it is told. A warning that turns into an error wants acknowledging
// again, and later warnings do not keep an error from lapsing.
func (s scene) reportShortage(e plant.ShortageReported) error {
	s.touch(plant.SubjectAlarms)
	raised := plant.AlarmRaised{Code: plant.ShortageCode, SubCode: e.Key, Severity: plant.SeverityWarning}
	if e.Status.Halts() {
		raised.Severity = plant.SeverityError
	}
	if err := s.raiseAlarm(raised); err != nil {
		return err
	}
	id, _, err := find(s.tx, scalar[int64], `UPDATE alarm SET lapses_at = iif(severity = 'error' AND ?2 != 'error', lapses_at, ?1),
			acknowledged_at = iif(severity != 'error' AND ?2 = 'error', NULL, acknowledged_at),
			acknowledged_by = iif(severity != 'error' AND ?2 = 'error', '', acknowledged_by), severity = iif(?2 = 'error', ?2, severity)
		WHERE cleared_at IS NULL AND machine = ?3 AND module = ?4 AND code = ?5 AND sub_code = ?6 RETURNING id`,
		s.at+e.Lapse.Milliseconds(), raised.Severity, s.machine.id, s.moduleName(), raised.Code, raised.SubCode)
	if err != nil {
		return err
	}
	const kept = `(?1 AND ?2 IN ('', part) AND status NOT IN ('ok', 'unreported', 'running_low'))` // a warning hides no error
	if err := s.setSlot(e.Position, `UPDATE slot SET part = iif(?2 = '', part, ?2), alarm = iif(`+kept+`, alarm, ?3),
		since = iif(`+kept+` OR status = ?4, since, ?6), note = iif(`+kept+`, note, ?5), status = iif(`+kept+`, status, ?4)`+atSlot,
		!e.Status.Halts(), e.Part, id, e.Status, e.Words, s.at); err != nil {
		return err
	}
	return s.exec(`UPDATE alarm SET text = ?1 || coalesce(' at slot ' ||
		(SELECT group_concat(slot, ', ' ORDER BY slot) FROM slot WHERE module = ?2 AND alarm = ?3), '') WHERE id = ?3 AND severity = ?4`,
		e.Title(), s.module.id, id, raised.Severity)
}

// LapseAlarms ends the shortages that have not been told again in their time, and the shelves whose time is up.
func (s *Store) LapseAlarms(ctx context.Context, now time.Time) error {
	const due = ` WHERE cleared_at IS NULL AND lapses_at <= ?`
	if some, err := one(ctx, s, scalar[bool], `SELECT EXISTS (SELECT 1 FROM alarm`+due+`) OR EXISTS (SELECT 1 FROM shelf WHERE until <= ?1)`, now.UnixMilli()); err != nil || !some {
		return err
	}
	return s.write(ctx, func(t *tx) error {
		t.touch("", plant.SubjectAlarms|plant.SubjectSlots)
		if err := t.unshelve(now); err != nil {
			return err
		}
		_, err := t.amendAlarms(`UPDATE alarm SET cleared_at = lapses_at, lapsed = 1, unconfirmed = 0`+due, now.UnixMilli())
		return err
	})
}
