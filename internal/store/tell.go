package store

import (
	"slices"
	"time"

	"linewatch/internal/plant"
)

// This file tells the uplink of changes that no machine's event stands for, by reading the rows back.

// perEvent is how many entries of a list share an event, which keeps it far below what a broker takes.
const perEvent = 200

// linked is an event with its link.
type linked[E plant.Event] struct {
	link  string
	event E
}

// tellRows tells an event for each row of a query.
func tellRows[E plant.Event](t *tx, scan func(row, *linked[E]) error, query string, args ...any) error {
	if !t.telling {
		return nil
	}
	rows, err := gather(t, scan, query, args...)
	for _, r := range rows {
		t.tell(r.link, time.Now(), r.event)
	}
	return err
}

// occurrenceColumns name the alarm a.
const occurrenceColumns = `a.code, a.sub_code, a.raised_at, (SELECT count(*) FROM alarm w INDEXED BY alarm_by_time
	WHERE (w.machine, w.raised_at, w.module, w.code, w.sub_code) = (a.machine, a.raised_at, a.module, a.code, a.sub_code) AND w.id < a.id)`

const toldAlarms = `SELECT m.link, m.name, a.module, ` + occurrenceColumns + `, a.text, a.severity, a.unconfirmed, a.shelved, a.cleared_at, a.closed_by,
	a.lapses_at, a.lapsed, a.acknowledged_at, a.acknowledged_by, a.note FROM alarm a JOIN machine m ON m.id = a.machine WHERE `

func scanToldAlarm(r row, l *linked[plant.AlarmUpdated]) error {
	e := &l.event
	return r.Scan(&l.link, &e.Machine, &e.Module, &e.Code, &e.SubCode, instant{&e.RaisedAt}, &e.Twin, &e.Text, &e.Severity, &e.Unconfirmed, &e.Shelved,
		instant{&e.ClearedAt}, &e.ClosedBy, instant{&e.LapsesAt}, &e.Lapsed, instant{&e.AcknowledgedAt}, &e.AcknowledgedBy, &e.Note)
}

// amendAlarms runs an "UPDATE alarm", and reports whether it met any row.
func (t *tx) amendAlarms(update string, args ...any) (bool, error) {
	ids, err := gather(t, scalar[int64], update+` RETURNING id`, args...)
	slices.Sort(ids)
	for i := 0; err == nil && i < len(ids); i++ {
		err = tellRows(t, scanToldAlarm, toldAlarms+`a.id = ?`, ids[i])
	}
	return len(ids) > 0, err
}

// tellShelves tells of those that meet a condition. One whose time is up by ?1 is told as ended.
func (t *tx) tellShelves(condition string, args ...any) error {
	return tellRows(t, func(r row, l *linked[plant.AlarmShelved]) error {
		e := &l.event
		return r.Scan(&l.link, &e.Machine, &e.Module, &e.Code, &e.SubCode, instant{&e.RaisedAt}, &e.Twin, instant{&e.Until}, &e.Reason, &e.By)
	}, `SELECT m.link, m.name, a.module, `+occurrenceColumns+`, iif(until > ?1, until, NULL), reason, user
		FROM (SELECT h.*, coalesce(x.id, 0) AS id, coalesce(x.sub_code, '') AS sub_code, x.raised_at FROM shelf h LEFT JOIN alarm x ON x.id = h.alarm) a
		JOIN machine m ON m.id = a.machine WHERE `+condition, args...)
}

func (t *tx) tellTargets(condition string, args ...any) error {
	return tellRows(t, func(r row, l *linked[plant.TargetSet]) error {
		return r.Scan(&l.event.Line, &l.event.Program, millis{&l.event.Ideal}, &l.event.PerHour)
	}, `SELECT line, program, ideal, per_hour FROM job_target WHERE `+condition, args...)
}

func (t *tx) tellShiftEntry(id int64, removed bool) error {
	return tellRows(t, func(r row, l *linked[plant.ShiftNoted]) error {
		e := &l.event
		return r.Scan(&e.Line, instant{&e.At}, &e.Scrap, &e.Text, &e.By, instant{&e.WrittenAt}, &e.Removed)
	}, `SELECT line, at, scrap, text, user, written_at, ? FROM shift_entry WHERE id = ?`, removed, id)
}

// tellLabels tells of those of some reels that are registered.
func (t *tx) tellLabels(reels []string) error {
	if !t.telling || len(reels) == 0 {
		return nil
	}
	labels, err := gather(t, func(r row, l *plant.TraceLabel) error {
		return r.Scan(&l.Reel, &l.Part, &l.Vendor, &l.Lot, &l.DateCode, &l.Lighting)
	},
		`SELECT name, part, vendor, lot, date_code, lighting FROM reel WHERE name IN (SELECT value FROM json_each(?))`, list(reels))
	for some := range slices.Chunk(labels, perEvent) {
		t.tell("", time.Now(), plant.ReelsLabelled{Labels: some})
	}
	return err
}

func (t *tx) tellBar(kind plant.BarKind, id, reason string) {
	t.tell("", time.Now(), plant.BarsChanged{Bars: []plant.Bar{{Kind: kind, ID: id, Reason: reason}}})
}

func scanBar(r row, b *plant.Bar) error { return r.Scan(&b.Kind, &b.ID, &b.Reason) }

// tellBars tells of the kinds, IDs and reasons that a query gives.
func (t *tx) tellBars(query string, args ...any) error {
	bars, err := gather(t, scanBar, query, args...)
	for some := range slices.Chunk(bars, perEvent) {
		t.tell("", time.Now(), plant.BarsChanged{Bars: some})
	}
	return err
}
