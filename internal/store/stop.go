package store

import (
	"cmp"
	"context"

	"linewatch/internal/plant"
)

// wholeOfFrames is true of a module o that stands for a machine whose other modules sit in frames.
const wholeOfFrames = `(o.frame = '' AND EXISTS (SELECT 1 FROM module WHERE machine = o.machine AND frame != ''))`

// beginStop opens a stop, unless the module only changes from one way of being down to another.
func (s scene) beginStop(state plant.State) error {
	began, err := s.update(`INSERT INTO stop (module, state, began) SELECT ?1, ?, ? WHERE NOT EXISTS (SELECT 1 FROM stop WHERE module = ?1 AND ended IS NULL)`,
		s.module.id, state, s.at)
	if err != nil || !began {
		return err
	}
	// A module that was down when its link dropped, and is down at its first word since, has had one stop.
	return cmp.Or(s.exec(`UPDATE stop SET resumed = 1, alarm = p.alarm, cause = p.cause, reason = p.reason FROM (
			SELECT * FROM stop WHERE module = ?1 AND ended IS NOT NULL ORDER BY began DESC LIMIT 1) p
		WHERE stop.module = ?1 AND stop.ended IS NULL AND p.cut
			AND NOT EXISTS (SELECT 1 FROM state_change WHERE module = ?1 AND at >= p.ended AND at < stop.began AND state != 'unknown')`, s.module.id),
		s.explainStops(), s.exec(`UPDATE stop SET echo = 1 FROM module o WHERE o.machine = ?1 AND stop.module = o.id AND ended IS NULL AND o.frame = ''
		AND EXISTS (SELECT 1 FROM module f JOIN stop s ON s.module = f.id AND s.ended IS NULL WHERE f.machine = ?1 AND f.frame != '')`, s.machine.id))
}

// explainStops ties the machine's open stops to their causes, which come before or after the state. Of the alarms at a
// module it takes the first that came within a minute of the stop, since the later ones follow from it; else the nearest.
func (s scene) explainStops() error {
	return s.exec(`UPDATE stop SET
		alarm = coalesce((SELECT id FROM (
			SELECT id, raised_at, abs(raised_at - stop.began) AS apart FROM alarm a WHERE a.id = stop.alarm
			UNION ALL SELECT id, raised_at, abs(raised_at - stop.began) FROM alarm a INDEXED BY alarm_active WHERE a.machine = ?1 AND cleared_at IS NULL
				AND NOT unconfirmed AND severity = 'error' AND (a.module IN (o.name, '') OR `+wholeOfFrames+`)
		) ORDER BY apart > 60000, iif(apart > 60000, apart, raised_at), id LIMIT 1), alarm),
		cause = iif(cause != '', cause, coalesce((SELECT iif(note = '', 'Slot blocked by the host', note) FROM slot WHERE module = o.id
			AND status NOT IN ('ok', 'unreported', 'empty', 'parts_out_warning', 'running_low') ORDER BY since DESC LIMIT 1), ''))
		FROM module o WHERE o.machine = ?1 AND stop.module = o.id AND ended IS NULL`, s.machine.id)
}

const stopColumns = `SELECT s.id, m.key, m.name, coalesce(nullif(o.label, ''), o.name), s.state, s.began, s.ended, s.cut, s.resumed,
	CASE WHEN a.id IS NULL THEN s.cause WHEN a.code = 'VERIFY' THEN 'Material refused' WHEN a.code = 'SHORTAGE' THEN 'Parts out'
		ELSE trim(a.code || ' ' || coalesce(t.text, a.text)) END, s.reason, s.note, s.user
	FROM machine m CROSS JOIN module o ON o.machine = m.id CROSS JOIN stop s ON s.module = o.id LEFT JOIN alarm a ON a.id = s.alarm` + alarmWords

func scanStop(r row, s *plant.Stop) error {
	return r.Scan(&s.ID, &s.Machine, &s.MachineName, &s.Module, &s.State, instant{&s.From}, instant{&s.To}, &s.Cut, &s.Resumed, &s.Cause, &s.Reason, &s.Note, &s.User)
}

// Stops returns the stops of machines that overlap a period.
func (s *Store) Stops(ctx context.Context, machines []plant.MachineID, p plant.Period) ([]plant.Stop, error) {
	return all(ctx, s, scanStop, stopColumns+` WHERE m.key IN (SELECT value FROM json_each(?1)) AND NOT s.echo AND s.began < ?3 AND coalesce(s.ended, ?3) > ?2
		AND s.began >= coalesce((SELECT max(began) FROM stop WHERE module = o.id AND began <= ?2), ?2)`, list(machines), p.From.UnixMilli(), p.To.UnixMilli())
}

// Stop returns one stop.
func (s *Store) Stop(ctx context.Context, id int64) (plant.Stop, error) {
	return one(ctx, s, scanStop, stopColumns+` WHERE s.id = ?`, id)
}

// ExplainStop gives a stop a supervisor's reason and note.
func (s *Store) ExplainStop(ctx context.Context, id int64, reason, note, by string) error {
	return s.write(ctx, func(t *tx) error {
		t.touch("", plant.SubjectShifts)
		return cmp.Or(t.updateOne(`UPDATE stop SET reason = ?, note = ?, user = ? WHERE id = ?`, reason, note, by, id),
			tellRows(t, func(r row, l *linked[plant.StopExplained]) error {
				l.event = plant.StopExplained{Reason: reason, Note: note, By: by}
				return r.Scan(&l.link, &l.event.Machine, &l.event.Module, instant{&l.event.Began})
			}, `SELECT m.link, m.name, o.name, began FROM stop s JOIN module o ON o.id = s.module JOIN machine m ON m.id = o.machine WHERE s.id = ?`, id))
	})
}
