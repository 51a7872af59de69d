package store

import (
	"cmp"
	"encoding/json"

	"linewatch/internal/plant"
)

// This file makes a machine's rows on a hub what its site says that they are.

// occurrence returns the ID of an alarm, or 0 if it is from before the hub's time.
func (s scene) occurrence(module string, o plant.Occurrence) (int64, error) {
	id, _, err := find(s.tx, scalar[int64], `SELECT coalesce(max(id), 0) FROM (SELECT id FROM alarm INDEXED BY alarm_by_time
		WHERE (machine, raised_at, module, code, sub_code) = (?, ?, ?, ?, ?) ORDER BY id LIMIT ?)`, s.machine.id, o.RaisedAt.UnixMilli(), module, o.Code, o.SubCode, o.Twin+1)
	return id, err
}

func (s scene) mirrorAlarm(e plant.AlarmUpdated) error {
	s.touch(plant.SubjectAlarms | plant.SubjectSlots)
	id, err := s.occurrence(s.moduleName(), e.Occurrence)
	if err == nil && id == 0 && e.ClearedAt.IsZero() {
		id, err = s.insert(`INSERT INTO alarm (machine, module, code, sub_code, text, severity, raised_at) VALUES (?, ?, ?, ?, '', ?, ?)`,
			s.machine.id, s.moduleName(), e.Code, e.SubCode, e.Severity, e.RaisedAt.UnixMilli())
	}
	return cmp.Or(err, s.exec(`UPDATE alarm SET text = ?, severity = ?, unconfirmed = ?, shelved = ?, cleared_at = ?, closed_by = ?, lapses_at = ?, lapsed = ?,
		acknowledged_at = ?, acknowledged_by = ?, note = ? WHERE id = ?`, e.Text, e.Severity, e.Unconfirmed, e.Shelved, nullTime(e.ClearedAt), e.ClosedBy,
		nullTime(e.LapsesAt), e.Lapsed, nullTime(e.AcknowledgedAt), e.AcknowledgedBy, e.Note, id))
}

func (s scene) mirrorShelf(e plant.AlarmShelved) error {
	if s.touch(plant.SubjectAlarms); e.Until.IsZero() {
		return s.exec(`DELETE FROM shelf WHERE (machine, module, code) = (?, ?, ?)`, s.machine.id, s.moduleName(), e.Code)
	}
	id, err := s.occurrence(s.moduleName(), e.Occurrence)
	return cmp.Or(err, s.exec(`INSERT OR REPLACE INTO shelf (machine, module, code, alarm, until, reason, user) VALUES (?, ?, ?, ?, ?, ?, ?)`,
		s.machine.id, s.moduleName(), e.Code, id, e.Until.UnixMilli(), e.Reason, e.By))
}

func (s scene) mirrorActiveAlarms(e plant.AlarmsRestated) (err error) {
	s.touch(plant.SubjectAlarms)
	ids := make([]int64, len(e.Active))
	for i := 0; err == nil && i < len(ids); i++ {
		ids[i], err = s.occurrence(e.Active[i].Module, e.Active[i].Occurrence)
	}
	kept, _ := json.Marshal(ids) // numbers always marshal
	return cmp.Or(err, s.exec(`DELETE FROM shelf WHERE machine = ?`, s.machine.id),
		s.exec(`UPDATE alarm INDEXED BY alarm_active SET cleared_at = max(?, raised_at), unconfirmed = 0
			WHERE cleared_at IS NULL AND machine = ? AND id NOT IN (SELECT value FROM json_each(?))`, s.at, s.machine.id, string(kept)))
}

func (s scene) mirrorSlots(slots []plant.RestatedSlot) error {
	s.touch(plant.SubjectSlots)
	err := s.exec(`DELETE FROM slot WHERE module = ?`, s.module.id)
	for i := 0; err == nil && i < len(slots); i++ {
		x, verdict := slots[i], int64(0)
		if x.Fault != nil {
			verdict, err = s.addVerdict(*x.Fault)
		}
		err = cmp.Or(err, s.exec(`INSERT INTO slot (module, stage, slot, part, feeder, reel, lot, next_reel, quantity, doubted, status, note, since, due, picked, verdict, alarm)
			VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, 0),
				(SELECT id FROM alarm INDEXED BY alarm_active WHERE cleared_at IS NULL AND (machine, module, code, sub_code) = (?, ?, ?, ?)))`,
			s.module.id, x.Stage, x.Slot, x.Part, x.Feeder, x.Reel, x.Lot, x.NextReel, x.Quantity, x.Unconfirmed, x.Status, x.Note, x.Since.UnixMilli(), nullTime(x.Due),
			x.Picked, verdict, s.machine.id, s.module.name, plant.ShortageCode, x.Shortage))
	}
	return cmp.Or(err, s.explainStops())
}

func (s scene) mirrorValues(values []plant.Value) (err error) {
	s.touch(plant.SubjectValues)
	for i := 0; err == nil && i < len(values); i++ {
		_, err = s.saveValue(values[i])
	}
	return err
}

func (s scene) mirrorLots(lots []plant.RestatedLot) (err error) {
	s.touch(plant.SubjectLots)
	ids := make([]int64, len(lots))
	for i := 0; err == nil && i < len(lots); i++ {
		ids[i], err = s.mirrorLot(lots[i])
	}
	kept, _ := json.Marshal(ids) // numbers always marshal
	return cmp.Or(err, s.exec(`UPDATE lot SET status = 'ended', ended_at = ?, doubted = 0
		WHERE machine = ? AND ended_at IS NULL AND id NOT IN (SELECT value FROM json_each(?))`, s.at, s.machine.id, string(kept)))
}

// mirrorLot sets the counts last, since the items before them move those.
func (s scene) mirrorLot(l plant.RestatedLot) (int64, error) {
	id, known, err := find(s.tx, scalar[int64], `SELECT id FROM lot WHERE machine = ? AND name = ? AND created_at = ? ORDER BY id DESC`, s.machine.id, l.Name, l.CreatedAt.UnixMilli())
	if err == nil && !known {
		var lot lotRow
		lot, err = s.addLot(l.Name)
		id = lot.id
	}
	for _, u := range l.Underway {
		then := s
		then.at = u.At.UnixMilli()
		_, seen, fault := find(s.tx, scalar[int], `SELECT 1 FROM item WHERE lot = ? AND parent = 0 AND name = ? AND at > ?`, id, u.Name, then.at)
		if err = cmp.Or(err, fault); err == nil && !seen {
			err = then.seeParts(id, 0, u.Phase, []plant.Sighting{{Name: u.Name, Tracking: u.Tracking, Module: u.Module, Good: u.Good}})
		}
	}
	for _, m := range l.Modules {
		err = cmp.Or(err, s.exec(`INSERT OR REPLACE INTO lot_module (lot, module, good, bad) VALUES (?, ?, ?, ?)`, id, m.Module, m.Good, m.Bad))
	}
	custom, _ := json.Marshal(l.Custom) // strings always marshal
	return id, cmp.Or(err, s.exec(`UPDATE lot SET product = ?, version = ?, quantity = ?, status = ?, doubted = ?, created_at = ?, started_at = ?, ended_at = NULL,
		custom = ?, items = ?, finished = ?, good = ?, bad = ? WHERE id = ?`, l.Product, l.Version, l.Quantity, l.Status, l.Unconfirmed, l.CreatedAt.UnixMilli(),
		nullTime(l.StartedAt), string(custom), l.Items, l.Finished, l.Good, l.Bad, id))
}
