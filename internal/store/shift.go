package store

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"time"

	"linewatch/internal/plant"
	"linewatch/internal/shift"
)

// AdoptCalendar stores rules that differ from the last ones, and returns every version. New
// rules hold from the start of the shift that they put now in, and leave earlier shifts as they were.
func (s *Store) AdoptCalendar(ctx context.Context, rules shift.Version, now time.Time) (shift.Calendar, error) {
	text, err := json.Marshal(rules.Rules)
	if err != nil {
		return nil, err
	}
	since := now
	for _, pattern := range rules.Shifts {
		if current := (shift.Calendar{rules}).At(append(pattern.Lines, "")[0], now); current.Name != "" && current.From.Before(since) {
			since = current.From
		}
	}
	if err := s.write(ctx, func(t *tx) error { return t.adoptCalendar("", since, string(text)) }); err != nil {
		return nil, err
	}
	return s.Calendar(ctx, "")
}

func (t *tx) adoptCalendar(site string, since time.Time, rules string) error {
	last, _, err := find(t, scalar[string], `SELECT rules FROM calendar WHERE site = ? ORDER BY since DESC`, site)
	if err != nil || last == rules {
		return err
	}
	t.forget()
	return cmp.Or(t.exec(`DELETE FROM calendar WHERE site = ? AND since > ? AND since > (SELECT min(since) FROM calendar WHERE site = ?1)`, site, since.UnixMilli()),
		t.exec(`INSERT INTO calendar (site, since, rules) SELECT ?1, iif(count(*) = 0, 0, ?), ? FROM calendar WHERE site = ?1
			ON CONFLICT DO UPDATE SET rules = excluded.rules`, site, since.UnixMilli(), rules),
		t.exec(`UPDATE machine SET tallied_until = min(tallied_until, max(first_at, ?))`, since.Truncate(plant.TallyLength).UnixMilli()))
}

// Calendar returns every version of a site's calendar; "" is this one.
func (s *Store) Calendar(ctx context.Context, site string) (shift.Calendar, error) {
	return all(ctx, s, func(r row, v *shift.Version) (err error) {
		if err = r.Scan(instant{&v.Since}, document[shift.Rules]{&v.Rules}); err == nil {
			v.Location, err = time.LoadLocation(v.Zone)
		}
		return err
	}, `SELECT since, rules FROM calendar WHERE site = ? ORDER BY since`, site)
}

// JobTargets returns what has been set for a line's jobs.
func (s *Store) JobTargets(ctx context.Context, line string) (map[string]plant.JobTarget, error) {
	targets := map[string]plant.JobTarget{}
	_, err := all(ctx, s, func(r row, program *string) error {
		var t plant.JobTarget
		err := r.Scan(program, millis{&t.Ideal}, &t.PerHour)
		targets[*program] = t
		return err
	}, `SELECT program, ideal, per_hour FROM job_target WHERE line = ?`, line)
	return targets, err
}

// SetJobTarget replaces what is set for a job.
func (s *Store) SetJobTarget(ctx context.Context, line, program string, target plant.JobTarget, by string) error {
	return s.write(ctx, func(t *tx) error {
		return cmp.Or(t.setTarget(line, program, target), t.tellTargets(`line = ? AND program = ?`, line, program),
			t.audit(by, plant.AuditShift, line, fmt.Sprintf("Job %s: ideal cycle %v, target %g an hour (0 is not set)", program, target.Ideal, target.PerHour)))
	})
}

func (t *tx) setTarget(line, program string, target plant.JobTarget) error {
	t.touch("", plant.SubjectShifts)
	return t.exec(`INSERT OR REPLACE INTO job_target (line, program, ideal, per_hour) VALUES (?, ?, ?, ?)`, line, program, target.Ideal.Milliseconds(), target.PerHour)
}

// AddShiftEntry stores a note or scrap. It refuses scrap that would take the shift's total above its boards.
func (s *Store) AddShiftEntry(ctx context.Context, e plant.ShiftEntry, of plant.Period, boards int) error {
	return s.write(ctx, func(t *tx) error {
		before, _, err := find(t, scalar[int], `SELECT coalesce(sum(scrap), 0) FROM shift_entry WHERE line = ? AND at >= ? AND at < ?`,
			e.Line, of.From.UnixMilli(), of.To.UnixMilli())
		if err == nil && e.Scrap != nil && *e.Scrap > boards-before {
			return plant.Refuse("scrap", "would be %d in all, which is above the %d that the line made in this shift", uint64(before)+uint64(*e.Scrap), boards)
		}
		return cmp.Or(err, t.addShiftEntry(e))
	})
}

func (t *tx) addShiftEntry(e plant.ShiftEntry) error {
	t.touch("", plant.SubjectShifts)
	id, err := t.insert(`INSERT INTO shift_entry (line, at, scrap, text, user, written_at) VALUES (?, ?, ?, ?, ?, ?)`,
		e.Line, e.At.UnixMilli(), e.Scrap, e.Text, e.User, e.WrittenAt.UnixMilli())
	return cmp.Or(err, t.tellShiftEntry(id, false))
}

// RemoveShiftEntry takes an entry back. Its words stay in the audit trail.
func (s *Store) RemoveShiftEntry(ctx context.Context, line string, id int64, by string) error {
	return s.write(ctx, func(t *tx) error {
		if err := t.tellShiftEntry(id, true); err != nil {
			return err
		}
		words, found, err := find(t, scalar[string], `DELETE FROM shift_entry WHERE id = ? AND line = ?
			RETURNING 'Removed ' || coalesce('scrap of ' || scrap, 'a note') || ' by ' || user || ': ' || text`, id, line)
		if err != nil || !found {
			return cmp.Or(err, plant.ErrNotFound)
		}
		t.touch("", plant.SubjectShifts)
		return t.audit(by, plant.AuditShift, line, words)
	})
}

// ShiftEntries returns a line's notes and scrap for a period, in order.
func (s *Store) ShiftEntries(ctx context.Context, line string, p plant.Period) ([]plant.ShiftEntry, error) {
	return all(ctx, s, func(r row, e *plant.ShiftEntry) error {
		return r.Scan(&e.ID, &e.Line, instant{&e.At}, &e.Scrap, &e.Text, &e.User, instant{&e.WrittenAt})
	}, `SELECT id, line, at, scrap, text, user, written_at FROM shift_entry WHERE line = ? AND at >= ? AND at < ? ORDER BY at, id`,
		line, p.From.UnixMilli(), p.To.UnixMilli())
}
